package selectivity

import (
	"context"
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBootstrapSeesVariationBetweenHauls(t *testing.T) {
	const hauls, haulSD = 40, 2.0
	alike := fitTrawl(t, Covered{}, simulatedTrial(t, TrawlSimulation{Hauls: 1, Population: Population{Fish: 5000}}))
	within := bootstrapTrawl(t, Bootstrap{WithinLength: true}, alike)
	assert.InEpsilon(t, alike.L50.SE, within.L50.SE, 0.1, "one haul varies as the Hessian says")
	mid := len(alike.Retention) / 2
	assert.InDelta(t, alike.Retention[mid].Lower, within.Retention[mid].Lower, 0.3*alike.Retention[mid].SE)
	assert.Contains(t, within.Warnings.String(), "with one haul")

	varied := fitTrawl(t, Covered{}, simulatedTrial(t, TrawlSimulation{Hauls: hauls, HaulSD: haulSD}))
	boot := bootstrapTrawl(t, Bootstrap{}, varied)
	assert.InEpsilon(t, haulSD/math.Sqrt(hauls), boot.L50.SE, 0.3)
	assert.Greater(t, boot.L50.SE, 3*varied.L50.SE)
	assert.Equal(t, varied.L50.Value, boot.L50.Value)
	assert.Greater(t, bootstrapTrawl(t, Bootstrap{Level: 0.5}, varied).L50.Lower, boot.L50.Lower)
}

func TestBootstrapCountsUndefinedAndFailedReplicates(t *testing.T) {
	trial := simulatedTrial(t, TrawlSimulation{Curve: CLogit{30, 6, 0.52}, Hauls: 5, Population: Population{MeanLength: 30, ClassWidth: 3}})
	boot := bootstrapTrawl(t, Bootstrap{Replicates: 200}, fitTrawl(t, Covered{Shape: CLogitShape}, trial))
	assert.InDelta(t, 0.5, boot.Bootstrap.UndefinedL50, 0.45)
	assert.Equal(t, 1.0, boot.Bootstrap.UndefinedSR)
	assert.True(t, math.IsNaN(boot.L50.Lower) && boot.L50.Upper > 0, "%v", boot.L50)

	// A quarter of the replicates draw the second haul twice, and have no escapees.
	lengths := []float64{20, 30, 40}
	trial = oneHaul(lengths, map[Compartment][]float64{Codend: {10, 20, 30}, Cover: {30, 20, 10}})
	trial.Hauls = append(trial.Hauls, oneHaul(lengths, map[Compartment][]float64{Codend: {1, 2, 3}, Cover: {0, 0, 0}}).Hauls...)
	boot = bootstrapTrawl(t, Bootstrap{}, fitTrawl(t, Covered{}, trial))
	assert.InDelta(t, 0.25, boot.Bootstrap.Failed, 0.05)
	assert.True(t, boot.Warnings.Has(codend.PartFailed))
}

func TestPercentilesRankUndefinedLowest(t *testing.T) {
	// The order is undefined, 1, 2, 3, 4; the quartiles are at places 1 and 3.
	e := percentileEstimate(0, []float64{4, 2, 1, 3}, 1, 0.5)
	assert.Equal(t, [2]float64{1, 3}, [2]float64{e.Lower, e.Upper})
	e = percentileEstimate(0, []float64{4, 2, 1, 3}, 1, 0.75)
	assert.True(t, math.IsNaN(e.Lower))
	assert.Equal(t, 3.5, e.Upper)
}

func TestBootstrapRefusesBadInput(t *testing.T) {
	fit := fitTrawl(t, Covered{}, exactTrial(trawlGear{design: CoveredDesign, curve: Logistic{30, 6}}))
	for cause, b := range map[string]Bootstrap{"whole fish": {}, "at least 2": {Replicates: -1}, "above the limit": {Replicates: 1 << 30}, "Level": {Level: 95}} {
		_, err := b.Run(t.Context(), fit)
		assertRefused(t, err, cause)
	}
}

func TestCompareGears(t *testing.T) {
	gear := func(c Curve, b Bootstrap, s TrawlSimulation) *TrawlFit {
		s.Curve, s.HaulSD = c, 0.5
		return bootstrapTrawl(t, b, fitTrawl(t, Covered{}, simulatedTrial(t, s)))
	}
	sharp, blunt := gear(Logistic{30, 4}, Bootstrap{Replicates: 400}, TrawlSimulation{Unit: "cm"}), gear(Logistic{30, 8}, Bootstrap{Replicates: 300}, TrawlSimulation{Seed: 1})
	c, err := Compare(t.Context(), sharp, blunt)
	require.NoError(t, err)
	require.Len(t, c.More, 1)
	require.Len(t, c.Less, 1)
	require.Len(t, c.Apart, 2)
	assert.InDelta(t, 28.5, c.Less[0].To, 1.5, "the curves cross at 30")
	assert.InDelta(t, 31.5, c.More[0].From, 1.5)
	assert.True(t, c.Apart[0].To <= c.Less[0].To && c.Apart[1].From >= c.More[0].From)
	assert.True(t, c.SR.Covers(-4), "%v", c.SR)
	assert.InEpsilon(t, math.Hypot(sharp.L50.SE, blunt.L50.SE), c.L50.SE, 0.1)

	swapped, err := Compare(t.Context(), blunt, sharp)
	require.NoError(t, err)
	assert.Equal(t, c.More, swapped.Less)
	for i, p := range c.Difference {
		assert.InDelta(t, -p.Lower, swapped.Difference[i].Upper, 1e-12)
	}

	same, err := Compare(t.Context(), sharp, sharp)
	require.NoError(t, err)
	assert.Contains(t, same.String(), "more at no length, and less at no length")
	assert.InEpsilon(t, math.Sqrt2*sharp.L50.SE, same.L50.SE, 0.1, "a shared seed must not pair the replicates")

	few := Bootstrap{Replicates: 5}
	for cause, other := range map[string]*TrawlFit{
		"one unit":         gear(Logistic{30, 4}, few, TrawlSimulation{Unit: "mm"}),
		"one coverage":     gear(Logistic{30, 4}, Bootstrap{Replicates: 5, Level: 0.9}, TrawlSimulation{}),
		"share no lengths": gear(Logistic{300, 40}, few, TrawlSimulation{Population: Population{SDLength: 20}}),
	} {
		_, err := Compare(t.Context(), sharp, other)
		assertRefused(t, err, cause)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Compare(ctx, sharp, blunt)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestBootstrapWarnsOfALimitOnABound(t *testing.T) {
	fit := fitTrawl(t, Covered{}, oneHaul([]float64{20, 21, 22, 23}, map[Compartment][]float64{Codend: {4, 5, 6, 6}, Cover: {6, 6, 5, 4}}))
	require.False(t, fit.Warnings.Has(codend.AtBound))
	boot := bootstrapTrawl(t, Bootstrap{Replicates: 200}, fit)
	assert.InEpsilon(t, 30*23, boot.SR.Upper, 1e-12)
	assert.Contains(t, boot.Warnings.String(), "sets a limit of SR")

	fit = fitTrawl(t, Covered{Shape: CLogitShape}, simulatedTrial(t, TrawlSimulation{}))
	boot = bootstrapTrawl(t, Bootstrap{Replicates: 200}, fit)
	contact, _ := boot.Parameter("C")
	assert.Equal(t, 1.0, contact.Upper)
	assert.NotContains(t, boot.Warnings.String(), "sets a limit", "full contact is no artefact of the search")
}
