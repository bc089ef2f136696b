package hcr_test

import (
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

func withLambda(lambda float64) hcr.Rule {
	rule := hcr.PaperRule()
	rule.Lambda = lambda
	return rule
}

func TestComparePairsTheReplicates(t *testing.T) {
	m, s := hcr.Model{Replicates: 70, Bands: true}, noisy(stockB)
	c, err := m.Compare(t.Context(), s, hcr.PaperRule(), hcr.Named("same", hcr.PaperRule()), withLambda(0.7))
	require.NoError(t, err)
	for _, d := range c.Differences[1].All() {
		assert.Zero(t, math.Abs(d.Value)+d.SE, d.Name)
	}
	gentle := s
	gentle.Rule = withLambda(0.7)
	assert.Equal(t, run(t, m, gentle), c.Runs[2])

	var gains []float64
	for i := range 70 {
		a, errA := m.Replicate(t.Context(), s, i+1)
		b, errB := m.Replicate(t.Context(), gentle, i+1)
		require.NoError(t, errA)
		require.NoError(t, errB)
		assert.InEpsilon(t, a.Status[30]/a.SSB[30], b.Status[30]/b.SSB[30], 1e-14)
		gains = append(gains, stat.Mean(b.Catch, nil)-stat.Mean(a.Catch, nil))
	}
	mean, sd := stat.MeanStdDev(gains, nil)
	d := c.Differences[2].AC50
	assert.InDeltaSlice(t, []float64{mean, sd / math.Sqrt(70)}, []float64{d.Value, d.SE}, 1e-9)
	assert.Less(t, d.SE, c.Runs[2].AC50.SE/2)
	assert.Contains(t, c.String(), "same")

	assert.ErrorIs(t, second(m.Compare(t.Context(), s)), codend.ErrInput)
	assert.ErrorContains(t, second(m.Compare(t.Context(), s, hcr.PaperRule(), nil)), "rules[1]")
	assert.ErrorContains(t, second(m.Compare(t.Context(), s, hcr.PaperRule(), withLambda(-1))), "rules[1].Rule.Lambda")
}

var lowRisk = []hcr.Goal{{Statistic: "PBHC", Limit: 0.1}}

func tune(t *testing.T, s hcr.Scenario, tuning hcr.Tuning) *hcr.Tuned {
	t.Helper()
	tuned, err := hcr.Model{Replicates: 128}.Tune(t.Context(), s, tuning)
	require.NoError(t, err)
	return tuned
}

func TestTuneFindsTheBoundary(t *testing.T) {
	s, m := noisy(stockC), hcr.Model{Replicates: 128}
	tuned := tune(t, s, hcr.Tuning{Goals: lowRisk})
	require.True(t, tuned.Met)
	untuned := run(t, m, s)
	s.Rule = withLambda(tuned.Value)
	at := run(t, m, s)
	assert.Equal(t, at, tuned.Result)
	assert.LessOrEqual(t, at.PBHC.Value, 0.1)
	assert.InDelta(t, untuned.AC50.Value-at.AC50.Value, tuned.Cost.Value, 1e-12)
	s.Rule = withLambda(tuned.Value + 0.0005)
	assert.Greater(t, run(t, m, s).PBHC.Value, 0.1)
	assert.Len(t, tuned.CandidateTable().Rows, 37)

	assured := tune(t, noisy(stockC), hcr.Tuning{Goals: lowRisk, Assured: true})
	assert.LessOrEqual(t, assured.Result.PBHC.Upper, 0.1)
	assert.Less(t, assured.Value, tuned.Value)
}

func TestTuneRecoversFMSY(t *testing.T) {
	// With a goal that never binds and a long horizon, the most catch lies at the top of the yield curve.
	tuned := tune(t, hcr.Scenario{Stock: stockC, Years: 1000, Depletion: 1}, hcr.Tuning{
		Goals: []hcr.Goal{{Statistic: "PRHZ", Limit: 1, AtLeast: true}},
		Rule:  func(f float64) hcr.Rule { return hcr.ConstantF{F: f} }, Lower: 0.1, Upper: 4})
	assert.InEpsilon(t, points(t, stockC).FMSY, tuned.Value, 0.005)
	assert.Empty(t, tuned.Warnings)
}

func TestTuneSaysWhenNoValueWillDo(t *testing.T) {
	tuned := tune(t, noisy(stockC), hcr.Tuning{Goals: lowRisk, Lower: 0.95, Upper: 1.2})
	assert.False(t, tuned.Met || tuned.Cost.Defined() || !math.IsNaN(tuned.Value))
	assert.Nil(t, tuned.Result)
	assert.Contains(t, tuned.String(), "no value from 0.95 to 1.2 meets the goals; the nearest is 0.95")
}

func TestTuneWarnsOfARiskThatFallsBecauseNothingRebuilds(t *testing.T) {
	tuning := hcr.Tuning{Goals: lowRisk, Rule: func(x float64) hcr.Rule { return hcr.ConstantF{F: x, OfFMSY: true} }, Upper: 2.5}
	assert.True(t, tune(t, noisy(stockB), tuning).Warnings.Has(codend.SeveralModes))

	tuning.Goals = append(tuning.Goals, hcr.Goal{Statistic: "prhz", Limit: 0.9, AtLeast: true})
	tuned := tune(t, noisy(stockB), tuning)
	assert.False(t, tuned.Warnings.Has(codend.SeveralModes))
	assert.Less(t, tuned.Value, 1.0)
}

func TestTuneWarnsAtTheEndOfItsRange(t *testing.T) {
	tuned := tune(t, hcr.Scenario{Stock: stockB}, hcr.Tuning{Goals: lowRisk})
	assert.Equal(t, []float64{1, 0}, []float64{tuned.Value, tuned.Cost.Value})
	assert.True(t, tuned.Warnings.Has(codend.AtBound))
}

func TestTuneSearchesUpToTheRulesOwnLambda(t *testing.T) {
	s := noisy(stockC)
	s.Rule = withLambda(1.5)
	tuned := tune(t, s, hcr.Tuning{Goals: []hcr.Goal{{Statistic: "PFA5", Limit: 0.2}}, Lower: 0.5})
	assert.Equal(t, []float64{0.5, 1.5}, []float64{tuned.Candidates[0].Value, tuned.Candidates[len(tuned.Candidates)-1].Value})
}

func TestBadTunings(t *testing.T) {
	for want, tuning := range map[string]hcr.Tuning{
		"Goals: want at least one":   {},
		`got "risk", want one of`:    {Goals: []hcr.Goal{{Statistic: "risk"}}},
		"Goals[0].Limit: got 10":     {Goals: []hcr.Goal{{Statistic: "PBHC", Limit: 10}}},
		"Goals[0].Limit: got NaN":    {Goals: []hcr.Goal{{Statistic: "TRHZ", Limit: math.NaN()}}},
		"got the range 0 to 0":       {Goals: lowRisk, Rule: withLambda},
		"got the range 0 to +Inf":    {Goals: lowRisk, Upper: math.Inf(1)},
		"Lambda: got -1":             {Goals: lowRisk, Lower: -1, Upper: 1},
		"Rule: it returned nil for ": {Goals: lowRisk, Upper: 1, Rule: func(float64) hcr.Rule { return nil }},
	} {
		_, err := hcr.Model{}.Tune(t.Context(), noisy(stockC), tuning)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	_, err := hcr.Model{}.Tune(t.Context(), hcr.Scenario{Stock: stockC, Rule: ownPHCR}, hcr.Tuning{Goals: lowRisk})
	assert.ErrorContains(t, err, "not a PHCR")
}
