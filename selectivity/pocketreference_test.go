package selectivity

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/pocketnet"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func referencePockets(t testing.TB, name string) PocketNetTrial {
	trial, err := ReadPocketNetCSV(reference.Open(t, "pocketnet/"+name+".csv"))
	require.NoError(t, err)
	require.Empty(t, trial.Warnings)
	return trial
}

func TestPocketNetReferenceLogLik(t *testing.T) {
	w := make([]float64, 12)
	pocketnet.NetShares(w, []float64{0.1, 0.15, 0.2, 0.55, 0.2, 0.5, 0.3, 0.3, 0.4, 0.3, 0.1, 0.6, 0.3, 0.25, 0.35, 0.4})
	worst := 0.0
	for _, want := range reference.Rows(t, "pocketnet/expected_loglik.csv") {
		data, posterior, err := PocketNet{PaperLikelihood: want.Text("likelihood") == "paper"}.posterior(t.Context(), referencePockets(t, want.Text("data")))
		require.NoError(t, err)
		got := 0.0
		for h, haul := range data.hauls {
			if k := float64(haul.number); want.Text("haul") == "all" || want.Text("haul") == haul.name {
				got += posterior.LogLik(h, 14+0.5*k, 11-0.25*k, w)
			}
		}
		worst = max(worst, math.Abs(got-want.Float("loglik")))
	}
	t.Logf("greatest error %.1e", worst)
	assert.Less(t, worst, 1e-7)
}

func leastPocketESS(fit *PocketNetFit) (ess float64, name string) {
	ess = math.Inf(1)
	for _, s := range fit.Posterior.Summaries {
		if s.ESSBulk < ess {
			ess, name = s.ESSBulk, s.Name
		}
	}
	return ess, name
}

// pocketErrors returns the greatest errors of the means, in Monte Carlo errors, and of the SDs, medians and tails, in SDs.
func pocketErrors(t *testing.T, fit *PocketNetFit, rows []reference.Row) (mean, sd, median, tail float64) {
	for i, want := range rows {
		s := fit.Posterior.Summaries[i]
		require.Equal(t, want.Text("name"), s.Name)
		off := func(got float64, column string) float64 { return math.Abs(got-want.Float(column)) / want.Float("sd") }
		mean = max(mean, math.Abs(s.Mean-want.Float("mean"))/math.Hypot(s.MCSEMean, want.Float("mcse_mean")))
		sd, median, tail = max(sd, off(s.SD, "sd")), max(median, off(s.Q50, "q50")), max(tail, off(s.Q05, "q05"), off(s.Q95, "q95"))
	}
	return mean, sd, median, tail
}

func TestPocketNetReferencePosteriors(t *testing.T) {
	if testing.Short() {
		t.Skip("six full fits")
	}
	for _, run := range reference.Rows(t, "pocketnet/expected_dic.csv") {
		name := fmt.Sprintf("%s_%s_%s", run.Text("data"), run.Text("model"), run.Text("likelihood"))
		t.Run(name, func(t *testing.T) {
			model := PocketNet{Light: run.Text("model") == "light", PaperLikelihood: run.Text("likelihood") == "paper"}
			model.Draws = 4000         // the sd of an empty section's share hangs on rare draws
			if model.PaperLikelihood { // whose means alone are compared, so one run will do
				model.Draws, model.TargetAccept = 1000, 0.9
			}
			fit, err := model.Fit(t.Context(), referencePockets(t, run.Text("data")))
			require.NoError(t, err)
			mean, sd, median, tail := pocketErrors(t, fit, reference.Rows(t, "pocketnet/posterior_"+name+".csv"))
			dic := math.Abs(fit.Deviance.DIC - run.Float("DIC"))
			ess, slowest := leastPocketESS(fit)
			t.Logf("means %.1f errors, SDs %.2f, medians %.2f, tails %.2f, DIC %.1f; %d divergent; ESS %.0f (%s) from %d gradients",
				mean, sd, median, tail, dic, fit.Posterior.Divergences(), ess, slowest, fit.Posterior.Gradients())
			assert.Less(t, mean, 4.5)
			if model.PaperLikelihood {
				assert.True(t, fit.Warnings.Has(codend.Unreliable))
				return
			}
			assert.Less(t, sd, 0.25)
			assert.Less(t, median, 0.25)
			assert.Less(t, tail, 0.6)
			assert.Less(t, dic, 3.0)
			assert.Zero(t, fit.Posterior.Divergences())
			assert.Empty(t, fit.Warnings)
		})
	}
}

// BenchmarkPocketNet reports the least bulk ESS of any quantity for each second of a whole fit.
func BenchmarkPocketNet(b *testing.B) { benchmarkPocketNet(b, 1) }

// BenchmarkPocketNetTenfold has each haul ten times.
func BenchmarkPocketNetTenfold(b *testing.B) { benchmarkPocketNet(b, 10) }

func benchmarkPocketNet(b *testing.B, copies int) {
	trial := referencePockets(b, "sim_goa")
	trial.Hauls = slices.Repeat(trial.Hauls, copies)
	var seed uint64
	total := 0.0
	for b.Loop() {
		seed++
		fit, err := PocketNet{Draws: 1000, Seed: seed}.Fit(b.Context(), trial)
		require.NoError(b, err)
		ess, _ := leastPocketESS(fit)
		total += ess
	}
	b.ReportMetric(total/b.Elapsed().Seconds(), "ess/s")
}
