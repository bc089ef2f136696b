package bycatch

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFoldsMatchFitsMadeByHand(t *testing.T) {
	data := simulate(t, smallSurvey)
	r, err := Selection{Candidates: [][]Term{{Year{}}, smallTerms}, Power: 1.4, Folds: 4}.Run(t.Context(), data)
	require.NoError(t, err)
	best := r.Models[0]
	assert.Equal(t, 1, best.Index)
	assert.Greater(t, r.Models[1].DeltaAIC, 50.0)
	assert.Less(t, best.MAPE, r.Models[1].MAPE)
	for _, fold := range best.Folds {
		held := func(t Tow) bool { return r.StationFolds[t.Station] == fold.Number }
		test := slices.DeleteFunc(slices.Clone(data.Tows), func(t Tow) bool { return !held(t) })
		fit := mustFit(t, Model{Terms: smallTerms, Power: 1.4}, Data{Tows: slices.DeleteFunc(slices.Clone(data.Tows), held)})
		p, err := fit.Predict(t.Context(), test)
		require.NoError(t, err)
		want := 0.0
		for i, tow := range test {
			want += math.Abs(tow.CPUE-p.Rate[i].Value) / float64(len(test))
		}
		assert.Equal(t, len(data.Tows)/4, fold.Tows)
		assert.InEpsilon(t, want, fold.MAPE, 1e-5)
	}
}

func TestDealIgnoresOrderAndNames(t *testing.T) {
	data := simulate(t, smallSurvey)
	renamed := edited(data, func(_ int, t *Tow) { t.Station += "9" })
	slices.Reverse(renamed.Tows)
	want, err := Selection{}.deal(data.Tows)
	require.NoError(t, err)
	got, err := Selection{}.deal(renamed.Tows)
	require.NoError(t, err)
	other, err := Selection{Seed: 1}.deal(data.Tows)
	require.NoError(t, err)
	for station, fold := range want {
		assert.Equal(t, fold, got[station+"9"])
	}
	assert.NotEqual(t, want, other)
}

func TestSelectionKeepsWhatCanBeFitted(t *testing.T) {
	// 26 fixed stations carry st but not space, and no fold's 13 carry either.
	data := simulate(t, Simulation{Stations: 26, YearEffects: []float64{0}})
	r, err := Selection{Folds: 2}.Run(t.Context(), data)
	require.NoError(t, err)
	require.Len(t, r.Models, 5)
	assert.True(t, math.IsNaN(r.Models[0].MAPE))
	assert.Positive(t, r.Models[4].MAPE)
	assert.Contains(t, r.String(), "space+month: the model is left out: Basis: the tows have 26 distinct")
	assert.Contains(t, r.String(), "st: it has no MAPE: without fold 1")
}

func TestSelectionRefusesBadSettings(t *testing.T) {
	data := simulate(t, Simulation{Stations: 16})
	for want, c := range map[string]Selection{
		"Folds: got 1,":         {Folds: 1},
		"more than the 16":      {Folds: 17},
		"it lacks station":      {StationFolds: map[string]int{"S1": 1}},
		"Candidates[0]: it has": {Candidates: [][]Term{nil}},
		"fewer than the 200":    {Candidates: [][]Term{{Space{Basis: 200}}, {Year{}}}, Power: 1.5},
		"Power: got 2":          {Power: 2},
	} {
		_, err := c.Run(t.Context(), data)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	_, err := Selection{}.Run(t.Context(), edited(data, func(_ int, t *Tow) { t.CPUE = 0 }))
	assert.ErrorContains(t, err, "every catch is zero")
}
