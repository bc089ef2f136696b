package selectivity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestStudyPocketNetCoverage counts how often 90% intervals hold the truth.
func TestStudyPocketNetCoverage(t *testing.T) {
	reference.Study(t)
	for _, c := range []struct {
		paper  bool
		trials int
	}{{false, 100}, {true, 25}} {
		covered, asked, bias, divergent := map[string]int{}, map[string]int{}, 0.0, 0
		count := func(name string, e codend.Estimate, truth float64) {
			if asked[name]++; e.Covers(truth) {
				covered[name]++
			}
		}
		for seed := range uint64(c.trials) {
			s := PocketNetPollock()
			s.Seed = seed
			trial, curves, err := s.simulate()
			require.NoError(t, err)
			fit := fitPockets(t, PocketNet{Light: true, PaperLikelihood: c.paper, Level: 0.9, Chains: 2, Draws: 400, Seed: seed}, trial)
			count("mean L50", fit.MeanL50, s.L50)
			count("mean SR", fit.MeanSR, s.SR)
			count("light slope", fit.LightSlope, s.LightSlope)
			count("aft share", fit.Escape[12].Mean, 0.68)
			for i, h := range fit.Hauls {
				count("haul L50", h.L50, curves[i].L50)
				count("haul SR", h.SR, curves[i].SR)
			}
			bias, divergent = bias+(fit.MeanL50.Value-s.L50)/float64(c.trials), divergent+fit.Posterior.Divergences()
		}
		t.Logf("paper's likelihood %t: covered %v of %v; bias of mean L50 %.2f cm; %d divergences", c.paper, covered, asked, bias, divergent)
		if !c.paper {
			assert.InDelta(t, 0.9, float64(covered["haul L50"])/float64(asked["haul L50"]), 0.04)
		}
	}
}

func awkwardPockets(rng *rand.Rand) (PocketNet, PocketNetTrial, error) {
	logUniform := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	s := PocketNetSimulation{
		Hauls: 1 + rng.IntN(8), L50: logUniform(8, 40), SR: logUniform(1, 20), SDL50: 4 * rng.Float64(), SDSR: 2 * rng.Float64(),
		Concentration: logUniform(0.5, 100), CodendFraction: logUniform(0.01, 1), Seed: rng.Uint64(),
	}
	s.Population = Population{Fish: logUniform(30, 30_000), MeanLength: s.L50 * logUniform(0.8, 2.5), ClassWidth: float64(2 + rng.IntN(4))}
	for j := range 1 + rng.IntN(4) {
		s.Sections = append(s.Sections, PocketNetSection{fmt.Sprint("s", j), logUniform(0.001, 1), logUniform(0.01, 1), logUniform(0.001, 1), logUniform(0.003, 0.2)})
	}
	for range s.Hauls {
		s.Lights = append(s.Lights, logUniform(1e-6, 1))
	}
	trial, err := s.Simulate()
	missing := max(0, rng.Float64()-0.5)
	for _, h := range trial.Hauls {
		for _, net := range trial.nets() {
			if rng.Float64() < missing {
				delete(h.Catch, net)
			}
		}
	}
	return PocketNet{Light: rng.IntN(3) == 0, Chains: 2, Seed: s.Seed}, trial, err
}

func TestStudyAwkwardPocketNets(t *testing.T) {
	reference.Study(t)
	var clean, warned, refused int
	kinds := map[codend.WarningKind]int{}
	for i := range 200 {
		m, trial, err := awkwardPockets(random.Stream(11, i))
		require.NoError(t, err)
		fit, err := m.Fit(t.Context(), trial)
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			refused++
			continue
		}
		for _, s := range fit.Posterior.Summaries {
			require.True(t, check.IsFinite(s.Mean+s.SD), "set %d: %s", i, s.Name)
		}
		for _, r := range fit.Residuals {
			require.True(t, check.IsFinite(r.Expected+r.Deviance), "set %d: %v", i, r)
		}
		require.NotContains(t, fit.String()+fit.NewHaul.RetentionTable().String()+fmt.Sprint(fit.Escape), "undefined", "set %d", i)
		if len(fit.Warnings) == 0 {
			clean++
			continue
		}
		if warned++; !fit.Warnings.Has(codend.WeaklyKnown) {
			t.Logf("set %d: %v", i, fit.Warnings)
		}
		for _, kind := range []codend.WarningKind{codend.WeaklyKnown, codend.Divergences, codend.PoorMixing, codend.SeveralModes} {
			if fit.Warnings.Has(kind) {
				kinds[kind]++
			}
		}
	}
	t.Logf("%d converged without a warning, %d with one (%v), %d were refused", clean, warned, kinds, refused)
}
