package selectivity

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func referenceTrial(t testing.TB, name string) Trial {
	t.Helper()
	trial, err := ReadTrialCSV(reference.Open(t, "grid/"+name+".csv"))
	require.NoError(t, err)
	require.Empty(t, trial.Warnings)
	return trial
}

// eachExpectedFit runs a subtest for each run of rows that agree in the given columns.
func eachExpectedFit(t *testing.T, file string, columns []string, test func(*testing.T, []reference.Row)) {
	rows := reference.Rows(t, file)
	key := func(r reference.Row) (s string) {
		for _, c := range columns {
			s += "," + r.Text(c)
		}
		return s[1:]
	}
	for from, to := 0, 0; from < len(rows); from = to {
		for to < len(rows) && key(rows[to]) == key(rows[from]) {
			to++
		}
		t.Run(key(rows[from]), func(t *testing.T) { test(t, rows[from:to]) })
	}
}

func cellValue(c codend.Cell) float64 {
	if x, ok := c.Float(); ok {
		return x
	}
	return math.NaN()
}

// worstErrors are the greatest departures from the reference.
type worstErrors struct{ statistic, estimate, se float64 }

func (w *worstErrors) match(t *testing.T, got *codend.Table, want []reference.Row) {
	require.Len(t, got.Rows, len(want))
	delta := reference.Where(want, "name", "delta")
	flat := len(delta) == 1 && delta[0].Float("value") > 10
	near := func(worst *float64, name string, got, want, scale, tolerance float64) {
		if math.IsNaN(want) {
			assert.True(t, math.IsNaN(got), "%s = %g, want none", name, got)
			return
		}
		assert.InDelta(t, want, got, tolerance*scale, name)
		*worst = max(*worst, math.Abs(got-want)/scale)
	}
	for i, row := range want {
		name, value, se := row.Text("name"), cellValue(got.Rows[i][2]), cellValue(got.Rows[i][3])
		require.Equal(t, name, got.Rows[i][1].String())
		switch x := row.Float("value"); {
		case name == "dof":
			assert.Equal(t, x, value)
		case flat && name == "loglik":
			assert.InDelta(t, x, value, 1e-3)
		case flat && (name == "L50" || name == "SR"):
			assert.InDelta(t, x, value, 0.01, name)
		case flat:
		case name == "loglik" || name == "AIC" || name == "deviance":
			near(&w.statistic, name, value, x, 1, 1e-5)
		case name == "p_value":
			assert.InDelta(t, x, value, 1e-4*x+1e-300, name)
		default:
			near(&w.estimate, name, value, x, math.Abs(x), 1e-4)
			near(&w.se, "se of "+name, se, row.Float("se"), row.Float("se"), 1e-3)
		}
	}
}

func TestReferenceCurves(t *testing.T) {
	var worst worstErrors
	eachExpectedFit(t, "grid/expected_curves.csv", []string{"data", "design", "subsampling", "curve"}, func(t *testing.T, want []reference.Row) {
		trial, shape, unraised := referenceTrial(t, want[0].Text("data")), Shape(want[0].Text("curve")), want[0].Text("subsampling") == "unraised"
		fitTo := Covered{Shape: shape, Unraised: unraised}.Fit
		if design := want[0].Text("design"); design != "cover" {
			fitTo = Paired{Shape: shape, Unraised: unraised, Split: map[string]float64{"paired_equal_split": 0.5}[design]}.Fit
		}
		fit, err := fitTo(t.Context(), trial)
		require.NoError(t, err)
		worst.match(t, fit.ParameterTable(), want)
	})
	t.Logf("%+v", worst)
}

func TestReferenceDoubleGrid(t *testing.T) {
	var worst worstErrors
	eachExpectedFit(t, "grid/expected_double_grid.csv", []string{"data", "subsampling", "model"}, func(t *testing.T, want []reference.Row) {
		model := DoubleGrid{Variant: int(want[0].Float("model")), Unraised: want[0].Text("subsampling") == "unraised"}
		fit, err := model.Fit(t.Context(), referenceTrial(t, want[0].Text("data")))
		require.NoError(t, err)
		worst.match(t, fit.ParameterTable(), want)
	})
	t.Logf("%+v", worst)
}

func TestReferenceGillnets(t *testing.T) {
	var worst worstErrors
	eachExpectedFit(t, "grid/expected_gillnet.csv", []string{"data", "power", "curve"}, func(t *testing.T, want []reference.Row) {
		trial, err := ReadGillnetCSV(reference.Open(t, "grid/"+want[0].Text("data")+".csv"))
		require.NoError(t, err)
		fit, err := Gillnet{Shape: BellShape(want[0].Text("curve")), PowerByMesh: want[0].Text("power") == "mesh"}.Fit(t.Context(), trial)
		require.NoError(t, err)
		worst.match(t, fit.ParameterTable(), want)
	})
	t.Logf("%+v", worst)
}

func TestReferenceBootstrap(t *testing.T) {
	eachExpectedFit(t, "grid/expected_bootstrap.csv", []string{"data", "inner"}, func(t *testing.T, want []reference.Row) {
		fit, err := DoubleGrid{}.Fit(t.Context(), referenceTrial(t, want[0].Text("data")))
		require.NoError(t, err)
		require.Equal(t, want[0].Text("model"), fmt.Sprint(fit.Variant))
		for seed := range uint64(3) {
			boot, err := Bootstrap{Seed: seed, WithinLength: want[0].Text("inner") == "length"}.Run(t.Context(), fit)
			require.NoError(t, err)
			assert.Zero(t, boot.Bootstrap.Failed)
			got, err := boot.IntervalTable(t.Context(), 30, 40, 50, 60)
			require.NoError(t, err)
			require.Len(t, got.Rows, len(want))
			for i, row := range want {
				require.Equal(t, row.Text("name"), got.Rows[i][0].String())
				for j, limit := range strings.Fields("lower upper") {
					// An undefined limit ranks lowest. The bands are printed to six digits.
					x, lo, hi := cellValue(got.Rows[i][1+j]), row.Float(limit+"_min"), row.Float(limit+"_max")
					inBand := math.IsNaN(x) && math.IsNaN(lo) || !(x < lo*(1-1e-6)) && x <= hi*(1+1e-6)
					assert.True(t, inBand, "seed %d: %s limit of %s = %g, want %g to %g", seed, limit, row.Text("name"), x, lo, hi)
				}
				p := row.Float("undefined")
				assert.InDelta(t, p, cellValue(got.Rows[i][4]), 3.5*math.Sqrt(2*p*(1-p)/1000), row.Text("name"))
			}
		}
	})
}

func BenchmarkDoubleGridBootstrap(b *testing.B) {
	benchmarkGridBootstrap(b, referenceTrial(b, "sim_double_grid"))
}

// BenchmarkDoubleGridBootstrapTenfold has each haul ten times, and so ten times the fish.
func BenchmarkDoubleGridBootstrapTenfold(b *testing.B) {
	benchmarkGridBootstrap(b, Trial{Hauls: slices.Repeat(referenceTrial(b, "sim_double_grid").Hauls, 10)})
}

func benchmarkGridBootstrap(b *testing.B, trial Trial) {
	fit, err := DoubleGrid{Variant: 4}.Fit(b.Context(), trial)
	require.NoError(b, err)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := (Bootstrap{Replicates: 1000}).Run(b.Context(), fit); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkDoubleGridFits(b *testing.B) {
	trial := referenceTrial(b, "sim_double_grid")
	for b.Loop() {
		if _, err := (DoubleGrid{}).Fit(b.Context(), trial); err != nil {
			b.Fatal(err)
		}
	}
}
