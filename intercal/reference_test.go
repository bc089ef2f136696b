package intercal

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/codend-go/codend/internal/lgcp"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readReference(t testing.TB, name string) Data {
	data, err := ReadCSV(reference.Open(t, "intercal/"+name))
	require.NoError(t, err)
	require.Empty(t, data.Warnings)
	return data
}

func TestReferenceFits(t *testing.T) {
	parameters, ratios := reference.Rows(t, "intercal/parameters.csv"), reference.Rows(t, "intercal/ratio.csv")
	data := readReference(t, "hake.csv")
	worst := map[string]float64{}
	within := func(t *testing.T, what string, miss, tolerance float64) {
		worst[what] = max(worst[what], math.Abs(miss))
		assert.True(t, math.Abs(miss) <= tolerance, "%s is off by %g", what, miss)
	}
	for i, c := range reference.Rows(t, "intercal/cases.csv") {
		if testing.Short() && i > 0 {
			break
		}
		t.Run(c.Text("case"), func(t *testing.T) {
			require.Equal(t, "hake.csv", c.Text("input"))
			fit, err := Model{
				Species: c.Text("species"), Numerator: c.Text("numerator"), Conditional: c.Text("model") == "conditional",
				NoAR: c.Text("ar") == "0", NoWhiteNoise: c.Text("wn") == "0", FlatRatio: c.Text("size") == "0",
			}.Fit(t.Context(), data)
			require.NoError(t, err)
			want, got := reference.Where(parameters, "case", c.Text("case")), fit.ParameterTable().Rows
			require.Len(t, got, len(want))
			for i, w := range want {
				require.Equal(t, w.Text("name"), got[i][0].String())
				estimate, _ := got[i][1].Float()
				if se, ok := got[i][2].Float(); w.Text("name") == "nll" {
					assert.False(t, ok)
					within(t, "nll", estimate-w.Float("estimate"), 1e-4)
				} else {
					within(t, "parameter", estimate-w.Float("estimate"), 1e-4)
					within(t, "se of parameter", se/w.Float("se")-1, 5e-3)
				}
			}
			want = reference.Where(ratios, "case", c.Text("case"))
			require.Len(t, fit.Ratio, len(want))
			for k, w := range want {
				r := fit.Ratio[k]
				require.Equal(t, w.Float("length"), r.Length)
				within(t, "log ratio", math.Log(r.Value/w.Float("ratio")), 1e-5)
				within(t, "log limit", math.Log(r.Lower/w.Float("lower")), 1e-5)
				within(t, "log limit", math.Log(r.Upper/w.Float("upper")), 1e-5)
				within(t, "se of log ratio", r.SE/r.Value/w.Float("se_log_ratio")-1, 1e-4)
				within(t, "se of log ratio", fit.pluginSE[k]/w.Float("se_log_ratio_plugin")-1, 1e-4)
			}
		})
	}
	t.Log("largest differences:", worst)
}

func TestReferenceTests(t *testing.T) {
	if testing.Short() {
		t.Skip("many fits")
	}
	data := readReference(t, "hake.csv")
	for _, w := range reference.Rows(t, "intercal/tests.csv") {
		var got laplace.Test
		var err error
		switch null := w.Text("null"); null {
		case "combined":
			got, err = Model{}.TestCommonCurve(t.Context(), data)
		case "combined_no_ar":
			got, err = Model{}.TestAR(t.Context(), data)
		case "paradoxus_no_wn":
			got, err = Model{Species: "paradoxus"}.TestWhiteNoise(t.Context(), data)
		default:
			got, err = Model{Species: strings.TrimSuffix(null, "_flat")}.TestSizeDependence(t.Context(), data)
		}
		require.NoError(t, err)
		assert.Equal(t, w.Float("df"), float64(got.DF))
		assert.InDelta(t, w.Float("statistic"), got.Statistic, 2e-4)
		assert.InDelta(t, w.Float("log10_p"), got.Log10P, 1e-4)
		assert.InDelta(t, w.Float("p"), got.P, 1e-4*w.Float("p"))
		if want := w.Float("p_boundary"); math.IsNaN(want) {
			assert.True(t, math.IsNaN(got.PBoundary))
		} else {
			assert.InEpsilon(t, want, got.PBoundary, 1e-4)
		}
	}
}

func TestReferenceFixedPoints(t *testing.T) {
	cases := map[string]map[string]float64{}
	for _, r := range reference.Rows(t, "intercal/fixed_point.csv") {
		if cases[r.Text("case")] == nil {
			cases[r.Text("case")] = map[string]float64{}
		}
		cases[r.Text("case")][r.Text("name")] = r.Float("value")
	}
	hake := readReference(t, "hake.csv")
	for name, want := range cases {
		base, conditional := strings.CutSuffix(name, "_conditional")
		data, m, tolerance := hake, Model{Conditional: conditional, Species: base}, 1e-5
		if strings.HasPrefix(base, "tiny") {
			data, m.Species, tolerance = readReference(t, base+".csv"), "", 1e-8
		}
		got := fixedPoint(t, m, data, want)
		for key, w := range want {
			require.Contains(t, got, key, name)
			assert.InDelta(t, w, got[key], tolerance, "%s %s", name, key)
		}
	}
}

// fixedPoint evaluates the model at the named parameters, and names the results as the reference does.
func fixedPoint(t *testing.T, m Model, data Data, at map[string]float64) map[string]float64 {
	s, solver, err := m.prepare(t.Context(), data)
	require.NoError(t, err)
	defer solver.Close()
	theta := lgcp.Theta{lgcp.Rho: at["rho"]}
	for p, name := range lgcp.Names {
		if p != lgcp.Rho {
			theta[p] = math.Exp(2 * at["log_"+name])
		}
	}
	e, err := solver.Evaluate(t.Context(), theta, lgcp.Theta{})
	require.NoError(t, err)
	got := map[string]float64{"nll": e.Value, "rho": theta[lgcp.Rho], "d_rho": e.Gradient[lgcp.Rho]}
	for p, name := range lgcp.Names {
		if p != lgcp.Rho {
			got["log_"+name], got["d_log_"+name] = at["log_"+name], 2*theta[p]*e.Gradient[p]
		}
	}
	mode, cov := solver.LogRatio()
	for k, length := range data.Lengths {
		got[fmt.Sprint("mode_s_", length)], got[fmt.Sprint("var_s_", length)] = mode[k]/2, cov.At(k, k)/4
	}
	if !m.Conditional {
		joint := jointAtMode(s.units, solver.Effects(), mode, theta)
		effects := float64((5*len(s.units) + 1) * len(mode))
		got["joint_nll_at_mode"], got["log_det_hessian"] = joint, 2*(e.Value-joint)+effects*math.Log(2*math.Pi)
	}
	return got
}

// jointAtMode writes out the model's joint density, term by term.
func jointAtMode(units []lgcp.Unit, effects []lgcp.Effects, logRatio []float64, theta lgcp.Theta) (f float64) {
	series := func(x []float64, scale, firstVariance, rho, stepVariance float64) {
		previous, variance := 0.0, firstVariance
		for _, v := range x {
			f += (math.Pow(scale*(v-rho*previous), 2)/variance + math.Log(2*math.Pi*variance)) / 2
			previous, variance = v, stepVariance
		}
	}
	series(logRatio, 0.5, 100, 1, theta[lgcp.Curve])
	rho := theta[lgcp.Rho]
	for i, e := range effects {
		series(e.Phi, 1, 100, 1, theta[lgcp.Phi])
		for j, counts := range units[i].Counts {
			series(e.AR[j], 1, theta[lgcp.AR], rho, theta[lgcp.AR]*(1-rho*rho))
			series(e.White[j], 1, theta[lgcp.White], 0, theta[lgcp.White])
			for k, n := range counts {
				eta := math.Log(units[i].Effort[j]) + e.Phi[k] + e.AR[j][k] + e.White[j][k] + (0.5-float64(j))*logRatio[k]
				logFactorial, _ := math.Lgamma(n + 1)
				f += math.Exp(eta) - n*eta + logFactorial
			}
		}
	}
	return f
}

// BenchmarkHake fits the full model to Merluccius paradoxus, standard errors included.
func BenchmarkHake(b *testing.B) { benchmarkHake(b, 1) }

// BenchmarkHakeTenfold has each station ten times.
func BenchmarkHakeTenfold(b *testing.B) { benchmarkHake(b, 10) }

func benchmarkHake(b *testing.B, copies int) {
	data := readReference(b, "hake.csv")
	hauls := data.Hauls
	for i := 1; i < copies; i++ {
		for _, h := range hauls {
			h.Station += fmt.Sprint("/", i)
			data.Hauls = append(data.Hauls, h)
		}
	}
	b.ReportAllocs()
	evaluations := 0
	m := Model{Species: "paradoxus", Numerator: "blue_sea", Progress: func(_ string, done, _ int) { evaluations = done }}
	for b.Loop() {
		if _, err := m.Fit(b.Context(), data); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(evaluations), "evaluations")
}
