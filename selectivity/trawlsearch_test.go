package selectivity

import (
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These sparse paired trials have their highest peak at a knife edge, and a lower one at a smooth curve.
func TestPairedFindsKnifeEdges(t *testing.T) {
	for i, seed := range map[int]uint64{346: 11, 489: 11, 564: 11, 922: 11, 1103: 11, 573: 21} {
		rng := random.Stream(seed, i)
		m, s := awkwardTrial(rng)
		fit := fitTrawl(t, m, simulatedTrial(t, s))
		assert.Less(t, fit.Parameters[1].Value, s.Population.ClassWidth, "SR or SRc of trial %d", i)
		assert.Less(t, randomStartGain(t, fit, rng), 1e-3, "trial %d", i)
		assert.True(t, fit.Warnings.Has(codend.SeveralModes), "trial %d: %v", i, fit)
	}
}

func TestBoundsFollowTheUnit(t *testing.T) {
	for name, c := range map[string]struct {
		model  trawlModel
		counts map[Compartment][]float64
	}{
		"knife edge": {Covered{}, map[Compartment][]float64{Codend: {0, 0, 9, 9, 9}, Cover: {9, 9, 0, 0, 0}}},
		"reversed":   {Covered{}, map[Compartment][]float64{Codend: {9, 7, 5, 3, 1}, Cover: {1, 3, 5, 7, 8}}},
		"paired":     {Paired{Split: 0.5}, map[Compartment][]float64{Codend: {9, 7, 5, 3, 1}, Control: {20, 20, 20, 20, 20}}},
		"grids":      {DoubleGrid{Variant: 4}, map[Compartment][]float64{Cover1: {5, 5, 0, 0, 0}, Cover2: {6, 6, 0, 0, 0}, Codend: {2, 2, 9, 9, 9}}},
	} {
		inUnit := func(perCm float64) *TrawlFit {
			return fitTrawl(t, c.model, oneHaul([]float64{28 * perCm, 29 * perCm, 30 * perCm, 31 * perCm, 32 * perCm}, c.counts))
		}
		cm := inUnit(1)
		require.True(t, cm.Warnings.Has(codend.AtBound), "%s: %v", name, cm)
		for _, perCm := range []float64{10, 0.01} {
			got := inUnit(perCm)
			assert.Equal(t, cm.best.AtBound, got.best.AtBound, name)
			assert.InDelta(t, cm.LogLik, got.LogLik, 1e-9, name)
			assert.InEpsilon(t, perCm*cm.L50.Value, got.L50.Value, 1e-7, name)
			assert.InEpsilon(t, perCm*cm.SR.Value, got.SR.Value, 1e-7, name)
			assert.Len(t, got.Retention, len(cm.Retention), name)
		}
	}
}
