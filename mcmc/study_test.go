package mcmc_test

import (
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
)

// TestStudyRandomStarts counts the runs, with default settings, that end with a warning of poor mixing.
func TestStudyRandomStarts(t *testing.T) {
	reference.Study(t)
	const runs = 100
	for _, model := range []string{"eight_schools", "kidiq", "ark", "kilpisjarvi"} {
		target, failed, divergences := posteriorDB(t, model), 0, 0
		var gradients, ess []float64
		for seed := range uint64(runs) {
			fit := sample(t, mcmc.Sampler{Seed: seed, Workers: 1}, target)
			if fit.Warnings.Has(codend.PoorMixing) {
				failed++
			}
			gradients, ess, divergences = append(gradients, float64(fit.Gradients())), append(ess, leastESS(fit)), divergences+fit.Divergences()
		}
		slices.Sort(gradients)
		slices.Sort(ess)
		t.Logf("%s: %d of %d mixed poorly; %.1f divergences a run; gradients: median %.0f, most %.0f; least bulk ESS: median %.0f, worst %.0f",
			model, failed, runs, float64(divergences)/runs, gradients[runs/2], gradients[runs-1], ess[runs/2], ess[0])
		assert.LessOrEqual(t, failed, 2, model)
	}
}
