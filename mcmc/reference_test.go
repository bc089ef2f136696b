package mcmc_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func column(rows []reference.Row, name string) []float64 {
	x := make([]float64, len(rows))
	for i, r := range rows {
		x[i] = r.Float(name)
	}
	return x
}

func readDraws(t *testing.T, file string, names ...string) *mcmc.Draws {
	rows := reference.Rows(t, "mcmc/"+file)
	d := &mcmc.Draws{Names: names, Chains: int(rows[len(rows)-1].Float("chain"))}
	for _, name := range names {
		d.Values = append(d.Values, column(rows, name))
	}
	return d
}

// agree compares with a tolerance of 1e-9: relative above 1, absolute below.
func agree(t *testing.T, want reference.Row, got map[string]float64, label string) {
	t.Helper()
	for name, g := range got {
		if w := want.Float(name); math.IsNaN(w) != math.IsNaN(g) || math.Abs(g-w) > 1e-9*max(1, math.Abs(w)) {
			t.Errorf("%s: %s = %.12g, want %.12g", label, name, g, w)
		}
	}
}

func TestDiagnosticsMatchPosterior(t *testing.T) {
	for _, want := range reference.Rows(t, "mcmc/expected_diagnostics.csv") {
		ss, err := readDraws(t, want.Text("file"), want.Text("name")).Summarize(t.Context(), 1)
		require.NoError(t, err)
		s := ss[0]
		agree(t, want, map[string]float64{"mean": s.Mean, "sd": s.SD, "q05": s.Q05, "q50": s.Q50, "q95": s.Q95, "mcse_mean": s.MCSEMean,
			"ess_bulk": s.ESSBulk, "rhat": s.RHat, "ess_tail": s.ESSTail, "ess_mean": s.ESSMean}, want.Text("file")+" "+s.Name)
		assert.Equal(t, s.Name == "constant", s.Constant)
	}
}

func TestScoresMatchLoo(t *testing.T) {
	scores := map[string]*mcmc.Score{}
	for _, model := range []string{"line", "quartic"} {
		terms := reference.Where(reference.Rows(t, "mcmc/expected_loo_pointwise.csv"), "model", model)
		var names []string
		for _, r := range terms {
			names = append(names, "obs"+r.Text("obs"))
		}
		loglik := readDraws(t, "loglik_"+model+".csv", names...)
		loo, err := mcmc.LOO(t.Context(), loglik, 0)
		require.NoError(t, err)
		waic, err := mcmc.WAIC(t.Context(), loglik, 0)
		require.NoError(t, err)
		for i, want := range terms {
			l, w := loo.Terms[i], waic.Terms[i]
			agree(t, want, map[string]float64{"pareto_k": l.ParetoK, "n_eff": l.ESS, "elpd_loo": l.ELPD, "p_loo": l.PEff, "elpd_waic": w.ELPD, "p_waic": w.PEff}, model+" "+l.Name)
		}
		totals := map[string]codend.Estimate{"elpd_loo": loo.ELPD, "p_loo": loo.PEff, "looic": loo.IC, "elpd_waic": waic.ELPD, "p_waic": waic.PEff, "waic": waic.IC}
		for _, want := range reference.Where(reference.Rows(t, "mcmc/expected_loo.csv"), "model", model) {
			e := totals[want.Text("name")]
			agree(t, want, map[string]float64{"estimate": e.Value, "se": e.SE}, model+" "+want.Text("name"))
		}
		assert.Equal(t, model == "quartic", loo.Warnings.Has(codend.Unreliable))
		scores[model] = loo
	}
	c, err := mcmc.Compare(scores)
	require.NoError(t, err)
	for i, want := range reference.Rows(t, "mcmc/expected_loo_compare.csv") {
		m := c.Models[i]
		assert.Equal(t, want.Text("model"), m.Name)
		agree(t, want, map[string]float64{"elpd_diff": m.Difference.Value, "se_diff": m.Difference.SE}, m.Name)
	}
}

// halfCauchy returns the log density at x, and its derivative.
func halfCauchy(x, scale float64) (float64, float64) {
	return -math.Log1p(x * x / (scale * scale)), -2 * x / (scale*scale + x*x)
}

// regression has normal priors on the coefficients, and a half-Cauchy prior on sigma. An infinite scale is flat.
func regression(coefficients []mcmc.Parameter, design [][]float64, y, priorMean, priorSD []float64, sigmaScale float64) mcmc.Target {
	k := len(priorMean)
	return mcmc.Target{
		Parameters: append(coefficients, mcmc.Positive("sigma")),
		LogDensity: func(grad, x []float64) (lp float64) {
			sigma, squares := x[k], 0.0
			precision := 1 / (sigma * sigma)
			lp, grad[k] = halfCauchy(sigma, sigmaScale)
			for j := range k {
				z := (x[j] - priorMean[j]) / priorSD[j]
				lp, grad[j] = lp-z*z/2, -z/priorSD[j]
			}
			for i, row := range design {
				r := y[i]
				for j, v := range row {
					r -= v * x[j]
				}
				for j, v := range row {
					grad[j] += r * v * precision
				}
				squares += r * r * precision
			}
			grad[k] += (squares - float64(len(y))) / sigma
			return lp - squares/2 - float64(len(y))*math.Log(sigma)
		},
	}
}

func line(x []float64) (design [][]float64) {
	for _, v := range x {
		design = append(design, []float64{1, v})
	}
	return design
}

func posteriorDB(t testing.TB, model string) mcmc.Target {
	rows, inf := reference.Rows(t, "mcmc/"+model+".csv"), math.Inf(1)
	switch model {
	case "kidiq":
		return regression([]mcmc.Parameter{mcmc.Real("beta").Vector(2)}, line(column(rows, "mom_iq")), column(rows, "kid_score"),
			[]float64{0, 0}, []float64{inf, inf}, 2.5)
	case "kilpisjarvi":
		return regression([]mcmc.Parameter{mcmc.Real("alpha"), mcmc.Real("beta")}, line(column(rows, "x")), column(rows, "y"),
			[]float64{9.31290322580645, 0}, []float64{100, 0.0333333333333333}, inf)
	case "ark":
		y := column(rows, "y")
		var design [][]float64
		for i := 5; i < len(y); i++ {
			design = append(design, []float64{1, y[i-1], y[i-2], y[i-3], y[i-4], y[i-5]})
		}
		return regression([]mcmc.Parameter{mcmc.Real("alpha"), mcmc.Real("beta").Vector(5)}, design, y[5:],
			make([]float64, 6), []float64{10, 10, 10, 10, 10, 10}, 2.5)
	}
	return schools(column(rows, "y"), column(rows, "sigma"))
}

func TestPosteriorDBIsRecoveredWithDefaults(t *testing.T) {
	for _, model := range []string{"eight_schools", "kidiq", "ark", "kilpisjarvi"} {
		t.Run(model, func(t *testing.T) {
			fit, err := mcmc.Sampler{}.Sample(t.Context(), posteriorDB(t, model))
			require.NoError(t, err)
			worst := 0.0
			for _, want := range reference.Where(reference.Rows(t, "mcmc/expected_posteriors.csv"), "model", model) {
				s, ok := fit.Summaries.Get(want.Text("name"))
				require.True(t, ok, want.Text("name"))
				worst = max(worst, math.Abs(s.Mean-want.Float("mean"))/math.Hypot(s.MCSEMean, want.Float("mcse_mean")),
					math.Abs(s.SD-want.Float("sd"))/math.Hypot(s.MCSESD, want.Float("mcse_sd")))
			}
			t.Log(fmt.Sprintf("means and SDs within %.1f Monte Carlo errors;", worst), cost(fit))
			assert.Less(t, worst, 4.0)
			assert.False(t, fit.Warnings.Has(codend.PoorMixing), fit.Warnings)
		})
	}
}
