package selectivity

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

// catchReference returns a reference survey and the model to fit it with.
func catchReference(t testing.TB, name string) (Catchability, CatchabilityData) {
	data, err := ReadCatchabilityCSV(reference.Open(t, "catchability/"+name+".csv"))
	require.NoError(t, err)
	if strings.HasPrefix(name, "lingcod") {
		return Catchability{A: 0.002477, B: 3.311, MaxMass: 59000}, data
	}
	return Catchability{MaxMass: 45000}, data
}

// catchLongerRuns holds what more draws from the same Stan program give, where a stored value is
// from too short a run. docs/catchability.md has the evidence.
var catchLongerRuns = map[[3]string]float64{
	{"expected_halibut_sim_catchability.csv", "s", "mean"}:      0.7305,
	{"expected_halibut_sim_catchability.csv", "s", "mcse_mean"}: 0.0043,
	{"expected_halibut_sim_full.csv", "m_inf[2007]", "q95"}:     32050,
}

// withoutFlatLimbs returns the summaries with the sd of catchability from 60 to 73 cm taken over
// the draws whose beta2 is at least 0.18. The rest, 0.1% of lingcod's posterior, make a fifth of that sd,
// and the stored run of Stan has too few of them. docs/catchability.md has the evidence.
func withoutFlatLimbs(t *testing.T, fit *CatchabilityFit) mcmc.Summaries {
	summaries, d, beta2 := fit.summaries(), fit.draws, fit.Posterior.Draws.Get("beta2")
	weights := make([]float64, len(beta2))
	for i, b := range beta2 {
		if b >= 0.18 {
			weights[i] = 1
		}
	}
	assert.Greater(t, stat.Mean(weights, nil), 0.997)
	for _, kind := range new(CatchabilityCurves).kinds() {
		if !strings.HasSuffix(kind.name, "catchability") {
			continue
		}
		for k, draws := range d.newScratch(0).columns(kind.fill, d.Len()) {
			if l := fit.Lengths[k]; l >= 60 && l <= 73 {
				i := slices.IndexFunc(summaries, func(s mcmc.Summary) bool { return s.Name == fmt.Sprintf("%s[%g]", kind.name, l) })
				summaries[i].SD = stat.StdDev(draws, weights)
			}
		}
	}
	return summaries
}

// catchMatches compares every row of a file of Stan's summaries with the fit's. Quantiles and standard
// deviations are compared where both sides have an effective sample size of 600.
func catchMatches(t *testing.T, summaries mcmc.Summaries, file string) {
	var mean, quantile, sd float64
	for _, want := range reference.Rows(t, "catchability/"+file) {
		got, ok := summaries.Get(want.Text("name"))
		require.True(t, ok, want.Text("name"))
		stan := func(column string) float64 {
			if x, ok := catchLongerRuns[[3]string{file, got.Name, column}]; ok {
				return x
			}
			return want.Float(column)
		}
		gap := func(column string, value, unit, limit float64) float64 {
			gap := math.Abs(value-stan(column)) / unit
			assert.LessOrEqual(t, gap, limit, "%s of %s: got %g, want %g", column, got.Name, value, stan(column))
			return gap
		}
		meanError := math.Hypot(got.MCSEMean, stan("mcse_mean"))
		mean = max(mean, gap("mean", got.Mean, meanError, 4))
		if min(got.ESSBulk, want.Float("ess_bulk")) < 600 {
			continue
		}
		unit := want.Float("sd")
		quantile = max(quantile, gap("q05", got.Q05, unit, 0.35), gap("q50", got.Q50, unit, 0.35), gap("q95", got.Q95, unit, 0.35))
		sd = max(sd, gap("sd", got.SD, unit, 0.12))
	}
	t.Logf("%s: means within %.1f joint errors, quantiles within %.2f sd, sds within %.1f%%", file, mean, quantile, 100*sd)
}

func catchMatchesLOO(t *testing.T, score *mcmc.Score, data string, variant CatchabilityVariant, tolerance float64) {
	rows := reference.Where(reference.Rows(t, "catchability/expected_loo.csv"), "data", data)
	want := reference.Where(rows, "variant", string(variant))[0].Float("elpd_loo")
	assert.InDelta(t, want, score.ELPD.Value, tolerance)
	t.Logf("%s, %s: elpd_loo %.2f for %.2f", data, variant, score.ELPD.Value, want)
}

func TestCatchabilityMatchesStanOnOneYear(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, name := range []string{"halibut_sim_2019", "lingcod_2015"} {
		t.Run(name, func(t *testing.T) {
			model, data := catchReference(t, name)
			model.Draws = 10000 // near its peak, the sd of catchability hangs on rare draws
			fit, err := model.Fit(t.Context(), data)
			require.NoError(t, err)
			assert.True(t, fit.Converged)
			summaries := fit.summaries()
			if name == "lingcod_2015" {
				summaries = withoutFlatLimbs(t, fit)
			}
			catchMatches(t, summaries, "expected_"+name+".csv")
			score, err := fit.LOO(t.Context())
			require.NoError(t, err)
			catchMatchesLOO(t, score, name, CatchabilityPooled, 1)
		})
	}
}

func catchDiagnostics(fit *CatchabilityFit) (rhat, ess float64) {
	ess = math.Inf(1)
	for _, s := range fit.Posterior.Summaries {
		if !s.Constant {
			rhat, ess = max(rhat, s.RHat), min(ess, s.ESSBulk)
		}
	}
	return rhat, ess
}

// catchVariantFits fits each variant to a whole reference survey with the default settings.
func catchVariantFits(t *testing.T, name string, variants []CatchabilityVariant, check func(*testing.T, *CatchabilityFit, *mcmc.Score)) {
	for _, variant := range variants {
		t.Run(string(variant), func(t *testing.T) {
			model, data := catchReference(t, name)
			model.Variant = variant
			start := time.Now()
			fit, err := model.Fit(t.Context(), data)
			require.NoError(t, err)
			took := time.Since(start)
			score, err := fit.LOO(t.Context())
			require.NoError(t, err)
			rhat, ess := catchDiagnostics(fit)
			t.Logf("converged %v in %.1f s: %d draws a chain, %d gradients, R-hat %.4f, bulk ESS %.0f, %d divergent, elpd_loo %.1f\n%v", fit.Converged,
				took.Seconds(), fit.Model.Draws, fit.Posterior.Gradients(), rhat, ess, fit.Posterior.Divergences(), score.ELPD.Value, fit.Posterior.Warnings)
			check(t, fit, score)
		})
	}
}

func catchCheckHalibut(t *testing.T, fit *CatchabilityFit, score *mcmc.Score) {
	rhat, ess := catchDiagnostics(fit)
	assert.True(t, fit.Converged)
	assert.LessOrEqual(t, rhat, 1.01)
	assert.GreaterOrEqual(t, ess, 400.0)
	assert.Less(t, 100*fit.Posterior.Divergences(), fit.Posterior.Draws.Len())
	variant := fit.Model.Variant
	catchMatchesLOO(t, score, "halibut_sim", variant, 3)
	if variant == CatchabilityYearlyCurve || variant == CatchabilityFull { // Stan converges on these two only
		catchMatches(t, fit.summaries(), "expected_halibut_sim_"+string(variant)+".csv")
	}
}

func TestCatchabilityConvergesOnPooledYears(t *testing.T) {
	catchVariantFits(t, "halibut_sim", catchVariants[:1], catchCheckHalibut)
}

func TestStudyCatchabilityHalibut(t *testing.T) {
	reference.Study(t)
	catchVariantFits(t, "halibut_sim", catchVariants, catchCheckHalibut)
}

func TestStudyCatchabilityLingcod(t *testing.T) {
	reference.Study(t)
	catchVariantFits(t, "lingcod", catchVariants, func(t *testing.T, fit *CatchabilityFit, _ *mcmc.Score) {
		t.Log(fit.causeWarnings(), fit.limbWarnings(), fit.crossingWarnings())
		assert.Less(t, float64(fit.Posterior.Gradients())*float64(len(fit.Years)*len(fit.Lengths)), catchBudget)
		assert.True(t, fit.Converged || len(fit.Posterior.Warnings) > 0 && strings.Contains(fit.String(), "NOT CONVERGED"))
	})
}

// BenchmarkCatchability fits a real year of lingcod with 4 chains of 1000 draws. The time covers
// the whole of Fit: the search for modes, warm-up, diagnostics and predictive checks.
func BenchmarkCatchability(b *testing.B) {
	model, data := catchReference(b, "lingcod_2015")
	model.Draws = 1000
	var total float64
	for b.Loop() {
		model.Seed++
		fit, err := model.Fit(b.Context(), data)
		require.NoError(b, err)
		_, ess := catchDiagnostics(fit)
		total += ess
	}
	b.ReportMetric(total/b.Elapsed().Seconds(), "ess/s")
}

// BenchmarkCatchabilityGradient is one gradient of the full model on 15 simulated years.
func BenchmarkCatchabilityGradient(b *testing.B) { benchmarkCatchGradient(b, 15) }

// BenchmarkCatchabilityGradientTenfold has ten times the years.
func BenchmarkCatchabilityGradientTenfold(b *testing.B) { benchmarkCatchGradient(b, 150) }

func benchmarkCatchGradient(b *testing.B, years int) {
	data, err := CatchabilitySimulation{Years: years, CurveSD: PeakLogistic{Alpha1: 0.4, Alpha2: 1}}.Simulate()
	require.NoError(b, err)
	table, err := data.tabulate()
	require.NoError(b, err)
	m, err := Catchability{}.withDefaults(table)
	require.NoError(b, err)
	model, err := m.define(data, table)
	require.NoError(b, err)
	p, err := catchability.New(b.Context(), *model)
	require.NoError(b, err)
	density, u, grad := p.NewDensity(), p.Start(0, random.Stream(1, 0)), make([]float64, p.Dim())
	for b.Loop() {
		density.LogDensity(grad, u)
	}
}
