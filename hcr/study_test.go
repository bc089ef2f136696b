package hcr_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runStudy(t *testing.T, m hcr.Model, study hcr.Study) *hcr.StudyResult {
	t.Helper()
	r, err := m.RunStudy(t.Context(), study)
	require.NoError(t, err)
	return r
}

// mixedStudy has scenarios whose memory differs in every dimension.
func mixedStudy() hcr.Study {
	study := hcr.Study{Scenarios: []hcr.Scenario{noisy(hcr.PaperStocks()[2]), noisy(hcr.PaperStocks()[0]), {Stock: stockB}, noisy(stockB), noisy(stockC)}}
	s := study.Scenarios
	s[0].Years, s[3].Lag, s[3].Implementation, s[4].MaxF, s[4].Years = 12, 2, hcr.Noise{Sigma: 0.2, Phi: 0.5}, 30, 70
	return study
}

func TestWorkersChangeNoBit(t *testing.T) {
	for _, independent := range []bool{false, true} {
		var want []*codend.Table
		for _, workers := range []int{1, 2, 7} {
			study := mixedStudy()
			study.Independent = independent
			m := hcr.Model{Replicates: 333, Workers: workers, Seed: 5, Bands: independent}
			r := runStudy(t, m, study)
			c, err := m.Compare(t.Context(), study.Scenarios[0], hcr.PaperRule(), hcr.ConstantF{F: 1})
			require.NoError(t, err)
			got := []*codend.Table{r.StatisticsTable(), r.Runs[3].BandTable(), c.DifferenceTable()}
			if want == nil {
				want = got
			}
			assert.Equal(t, want, got, "%d workers", workers)
		}
	}
}

func TestOrderNamesAndCompanyChangeNothing(t *testing.T) {
	m, study, other := hcr.Model{Replicates: 150}, mixedStudy(), mixedStudy()
	slices.Reverse(other.Scenarios)
	for i := range other.Scenarios {
		other.Scenarios[i].Stock.Name += " renamed"
	}
	want, reversed := runStudy(t, m, study), runStudy(t, m, other)
	m.Bands = true
	for i, s := range study.Scenarios {
		assert.Equal(t, want.Runs[i].StatisticsTable(), reversed.Runs[4-i].StatisticsTable())
		assert.Equal(t, want.Runs[i].StatisticsTable(), run(t, m, s).StatisticsTable())
	}
	assert.Equal(t, mixedStudy(), study, "the input is as it was")
	assert.Equal(t, hcr.PaperStocks(), []hcr.Stock{stockA, stockB, stockC})
}

func TestManyRoundsMergeAsOne(t *testing.T) {
	s := noisy(stockC)
	s.Years = 3
	m := hcr.Model{Replicates: 2000}
	many := runStudy(t, m, hcr.Study{Scenarios: slices.Repeat([]hcr.Scenario{s}, 150)})
	assert.Equal(t, run(t, m, s).StatisticsTable(), many.Runs[149].StatisticsTable())
	assert.Equal(t, 2000, many.Runs[149].AC50.N)
}

func TestIndependentRunsDiffer(t *testing.T) {
	study := hcr.Study{Scenarios: []hcr.Scenario{noisy(stockC), noisy(stockC)}, Independent: true}
	r := runStudy(t, hcr.Model{Replicates: 10}, study)
	assert.NotEqual(t, r.Runs[0].AC50.Value, r.Runs[1].AC50.Value)
}

func TestRangesAgreeWithThePapersTable5(t *testing.T) {
	r := runStudy(t, hcr.Model{}, hcr.PaperStudy(stockC))
	want := map[string][2]float64{"TRCZ": {2, 2.019}, "PBHC": {0, 0.301}, "PFCM": {0, 0.669}, "CV10": {0, 0.679}, "AC50": {0.907, 0.967}}
	require.Len(t, r.Ranges(), 13)
	for _, g := range r.Ranges() {
		if w, ok := want[g.Statistic]; ok {
			assert.InDeltaSlice(t, w[:], []float64{g.Min, g.Max}, 0.04, g.Statistic)
		}
	}
	assert.Equal(t, 1, strings.Count(r.String(), "MaxF:"), "one warning stands for all runs")
}

func TestANOVAByHand(t *testing.T) {
	// Groups {1, 2, 3} and {5, 6, 7}: 24 between on 1 df, 4 within on 4. F = 24 is t = √24.
	var r hcr.StudyResult
	for i, y := range []float64{1, 2, 3, 5, 6, 7, math.NaN()} {
		run := &hcr.Result{Scenario: hcr.Scenario{Process: hcr.Noise{Sigma: float64(i / 3), Phi: float64(i/3) / 10}}}
		run.TRCZ.Value = y
		r.Runs = append(r.Runs, run)
	}
	a, err := r.ANOVA()
	require.NoError(t, err)
	e, x := a.Effects[1], math.Sqrt(24.0/28)
	assert.InDeltaSlice(t, []float64{1, 4, 24, 24, 1 - x*(3-x*x)/2}, []float64{float64(e.DF), float64(e.ResidualDF), e.SumSquares, e.F, e.P}, 1e-12)
	assert.True(t, math.IsNaN(a.Effects[0].P), "one population")
	assert.Zero(t, a.Effects[2].DF, "phi_p repeats sigma_p")
	assert.True(t, math.IsNaN(a.Effects[6].P), "a statistic that does not vary")
	assert.True(t, a.Warnings.Has(codend.Undefined) && a.Warnings.Has(codend.RowsSkipped) && a.Warnings.Has(codend.Unreliable))

	r.Runs[0].Scenario.Lag = 1
	a, err = r.ANOVA()
	require.NoError(t, err)
	assert.Equal(t, "other", a.Factors[5])
}

func TestStudyFaults(t *testing.T) {
	assert.ErrorIs(t, second(hcr.Model{}.RunStudy(t.Context(), hcr.Study{})), codend.ErrInput)
	study := mixedStudy()
	study.Scenarios[3].Process.Phi = 2
	assert.ErrorContains(t, second(hcr.Model{}.RunStudy(t.Context(), study)), "Scenarios[3].Process.Phi: got 2")

	twin := stockB
	twin.Steepness = 0.6
	r := runStudy(t, hcr.Model{}, hcr.Study{Scenarios: []hcr.Scenario{{Stock: stockB}, {Stock: twin}}})
	assert.True(t, r.Warnings.Has(codend.SuspectData))
	assert.NotEqual(t, r.Runs[0].Reference.FMSY, r.Runs[1].Reference.FMSY)
}

func TestAnIndependentRunCanBeRepeatedAlone(t *testing.T) {
	study := hcr.Study{Scenarios: []hcr.Scenario{noisy(stockB), noisy(stockC)}, Independent: true}
	r := runStudy(t, hcr.Model{Replicates: 20, Seed: 3}, study).Runs[1]
	assert.Equal(t, r, run(t, hcr.Model{Replicates: 20, Seed: r.Seed}, r.Scenario))

	study.Scenarios[1].Rule = hcr.RuleFunc(func(a hcr.Assessment, _ hcr.ReferencePoints) float64 { return 1 - a.Status })
	_, err := hcr.Model{Replicates: 20, Seed: 3}.RunStudy(t.Context(), study)
	assert.ErrorIs(t, err, codend.ErrInput)
	assert.ErrorContains(t, err, fmt.Sprint("Seed is ", r.Seed))
}

func TestRulesWithoutNamesAreToldApart(t *testing.T) {
	gentle := hcr.RuleFunc(func(hcr.Assessment, hcr.ReferencePoints) float64 { return 0.1 })
	c, err := hcr.Model{}.Compare(t.Context(), hcr.Scenario{Stock: stockC}, hcr.NoFishing{}, ownPHCR, gentle)
	require.NoError(t, err)
	assert.Equal(t, []string{"no fishing", "own rule (2)", "own rule (3)"}, []string{c.Runs[0].RuleName, c.Runs[1].RuleName, c.Runs[2].RuleName})

	study := hcr.Study{Scenarios: []hcr.Scenario{{Stock: stockC, Rule: ownPHCR}, {Stock: stockB, Rule: ownPHCR}, {Stock: stockC, Rule: gentle}}}
	assert.Contains(t, runStudy(t, hcr.Model{}, study).Warnings.String(), "runs 1 and 3 differ at most in a rule without a name")
	study.Scenarios[2].Rule = hcr.Named("gentle", gentle)
	assert.Empty(t, runStudy(t, hcr.Model{}, study).Warnings)
}
