package bycatch

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPredictAgreesWithTheFit(t *testing.T) {
	data := simulate(t, smallSurvey)
	for _, terms := range [][]Term{smallTerms, {Month{}, Space{Basis: 8}, Vessel{}}} {
		fit := mustFit(t, Model{Terms: terms}, data)
		p, err := fit.Predict(t.Context(), data.Tows)
		require.NoError(t, err)
		assert.Empty(t, p.Warnings)
		for i, want := range fit.LogRate {
			require.InDelta(t, want.Value, p.LogRate[i].Value, 1e-7)
			require.InEpsilon(t, math.Exp(want.Upper), p.Rate[i].Upper, 1e-7)
		}
		p, err = fit.Predict(t.Context(), []Tow{{Month: 2.5, Easting: 660, Northing: 4560}, {Vessel: "V2", Year: 2012, Month: 2.5, Easting: 660, Northing: 4560}})
		require.NoError(t, err)
		assert.InDelta(t, fit.Vessels[1].Value, p.LogRate[1].Value-p.LogRate[0].Value, 1e-12)
		assert.Contains(t, p.String(), "V2")
	}
}

func TestPredictNamesWhatItDoesNotKnow(t *testing.T) {
	fit := mustFit(t, Model{Terms: smallTerms}, simulate(t, smallSurvey))
	for want, tows := range map[string][]Tow{
		"tows: got 0":                           nil,
		"tows[0].Year: the data have no year 1": {{Month: 1, Year: 1999}},
		`no vessel "Nautilus"; want one of V1,`: {{Month: 1, Vessel: "Nautilus"}},
		"tows[1].Month: got 0":                  {{Month: 1}, {}},
		"tows[0].Easting: got NaN":              {{Month: 1, Easting: math.NaN()}},
	} {
		_, err := fit.Predict(t.Context(), tows)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	p, err := fit.Predict(t.Context(), []Tow{{Month: 1, Easting: 660, Northing: 4560}, {Month: 1, Easting: 660e3, Northing: 4560e3}})
	require.NoError(t, err)
	assert.Equal(t, 1, p.Outside)
	assert.Contains(t, p.Warnings.String(), "1 of 2 points lie outside")
	assert.False(t, math.IsNaN(p.Rate[1].Value+p.Rate[1].SE+p.Rate[1].Lower+p.Rate[1].Upper))
}

func TestSurfaceIsClippedToTheSampledArea(t *testing.T) {
	data := simulate(t, Simulation{Stations: 80, YearEffects: []float64{0}})
	data.Tows = slices.DeleteFunc(data.Tows, func(t Tow) bool { return t.Easting > 660 && t.Northing > 4555 }) // an L
	fit := mustFit(t, Model{Terms: smallTerms}, data)
	s, err := fit.Surface(t.Context(), Grid{Spacing: 2, Vessel: "V3"})
	require.NoError(t, err)
	has := func(at Position) bool {
		return slices.ContainsFunc(s.Cells, func(c Position) bool { return math.Hypot(c.Easting-at.Easting, c.Northing-at.Northing) < 1.5 })
	}
	for _, station := range fit.Stations() {
		assert.True(t, has(station.Position), "station %v", station)
	}
	assert.False(t, has(Position{695, 4585}), "outside the hull")
	assert.False(t, has(Position{673, 4568}), "inside the hull, far from the tows")
	p, err := fit.Predict(t.Context(), []Tow{{Vessel: "V3", Month: 7, Easting: s.Cells[5].Easting, Northing: s.Cells[5].Northing}})
	require.NoError(t, err)
	assert.InEpsilon(t, p.Rate[0].Lower, s.Rate[6][5].Lower, 1e-10)
	assert.Len(t, s.RateTable().Rows, 12*len(s.Cells))
	assert.Contains(t, s.String(), "year 2011")

	for _, g := range []Grid{{Spacing: -1}, {Spacing: 1e-4}, {Reach: math.NaN()}, {Reach: 1e-6}, {Year: 1}, {Vessel: "?"}} {
		_, err := fit.Surface(t.Context(), g)
		assert.ErrorIs(t, err, codend.ErrInput, "%+v", g)
	}
}

func TestClosuresMatchSumsOfPredictions(t *testing.T) {
	fit := mustFit(t, Model{Terms: smallTerms}, simulate(t, smallSurvey))
	effort, places := []float64{9, 5, 1, 1, 0, 1, 1, 1, 1, 1, 5, 9}, []Position{{660, 4560}, {680, 4570}}
	c, err := fit.Closures(t.Context(), Closure{Months: 4, Effort: effort, Places: places, Replicates: 500})
	require.NoError(t, err)
	var monthly [12]float64
	total := 0.0
	for m := range monthly {
		p, err := fit.Predict(t.Context(), []Tow{{Month: float64(m + 1), Easting: 660, Northing: 4560}, {Month: float64(m + 1), Easting: 680, Northing: 4570}})
		require.NoError(t, err)
		monthly[m] = effort[m] * (p.Rate[0].Value + p.Rate[1].Value)
		total += monthly[m]
	}
	probability := 0.0
	for _, w := range c.Windows {
		assert.InDelta(t, (monthly[w.First-1]+monthly[w.First%12]+monthly[(w.First+1)%12]+monthly[w.Last-1])/total, w.Avoided.Value, 1e-10)
		assert.True(t, w.Avoided.Covers(w.Avoided.Value))
		probability += w.ProbBest
	}
	assert.InDelta(t, 1, probability, 1e-12)
	assert.Greater(t, c.Windows[0].First, c.Windows[0].Last, "the best window passes the new year")
	assert.Len(t, c.WindowTable().Rows, 12)
}

func TestClosuresWithoutASeasonTie(t *testing.T) {
	fit := mustFit(t, Model{Terms: []Term{Year{}}}, simulate(t, smallSurvey))
	c, err := fit.Closures(t.Context(), Closure{Replicates: 100})
	require.NoError(t, err)
	assert.True(t, c.Warnings.Has(codend.Unreliable))
	for _, w := range c.Windows {
		assert.InDelta(t, 0.25, w.Avoided.Value, 1e-12)
		assert.InDelta(t, 1.0/12, w.ProbBest, 1e-12)
	}
	for _, bad := range []Closure{
		{Months: 12}, {Months: -1}, {Effort: []float64{1}}, {Effort: make([]float64, 12)}, {Effort: slices.Repeat([]float64{math.NaN()}, 12)},
		{Replicates: 1e9}, {Places: []Position{{math.Inf(1), 0}}},
	} {
		_, err := fit.Closures(t.Context(), bad)
		assert.ErrorIs(t, err, codend.ErrInput, "%+v", bad)
	}
}
