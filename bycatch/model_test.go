package bycatch

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

var (
	smallSurvey = Simulation{Stations: 16, Scatter: 1, YearEffects: []float64{0, -0.5}, Vessels: 6, VesselSD: 0.4, Seed: 3}
	smallTerms  = []Term{SpaceTime{Basis: 10}, Year{}, Vessel{}}
)

func simulate(t testing.TB, s Simulation) Data {
	t.Helper()
	data, err := s.Simulate()
	require.NoError(t, err)
	return data
}

func mustFit(t testing.TB, m Model, data Data) *Fit {
	t.Helper()
	fit, err := m.Fit(t.Context(), data)
	require.NoError(t, err)
	return fit
}

// edited returns a copy of the data with each tow changed.
func edited(data Data, edit func(i int, t *Tow)) Data {
	data.Tows = slices.Clone(data.Tows)
	for i := range data.Tows {
		edit(i, &data.Tows[i])
	}
	return data
}

// counted returns Poisson counts at a share of the default rate, times the catch rate of one fish.
func counted(data Data, share, fish float64, seed uint64) Data {
	rng := random.Stream(seed, 0)
	return edited(data, func(_ int, t *Tow) {
		t.CPUE = fish * distuv.Poisson{Lambda: share * MovingHotSpot(t.position(), t.Month), Src: rng}.Rand()
	})
}

func TestFitRecoversTheTruth(t *testing.T) {
	fit := mustFit(t, Model{Level: 0.999}, simulate(t, Simulation{Stations: 60, VesselSD: 0.3, Seed: 2}))
	assert.Empty(t, fit.Warnings)
	for truth, e := range map[float64]codend.Estimate{1.4: fit.Power, 2: fit.Scale, 0.3: fit.VesselSD, -0.4: fit.Years[1].Estimate, -0.6: fit.Years[2].Estimate} {
		assert.True(t, e.Covers(truth), "%v should cover %g", e, truth)
	}
	residuals, err := fit.Residuals(1)
	require.NoError(t, err)
	assert.InDelta(t, 0, stat.Mean(residuals, nil), 0.05)
	assert.InDelta(t, 1, stat.StdDev(residuals, nil), 0.05)
	assert.InDelta(t, 0, stat.Skew(residuals, nil), 0.15)
	assert.Len(t, fit.ParameterTable().Rows, 1+3+12+3)
	assert.Contains(t, fit.String(), "rate in 2013 over 2011")
}

func TestFitIgnoresOrderLabelsOriginAndUnit(t *testing.T) {
	data, m := simulate(t, smallSurvey), Model{Terms: smallTerms}
	original := slices.Clone(data.Tows)
	want := mustFit(t, m, data)
	assert.Equal(t, original, data.Tows, "the input is not modified")

	const unit = 1e6
	order := random.Stream(1, 0).Perm(len(data.Tows))
	got := mustFit(t, m, edited(data, func(i int, t *Tow) {
		*t = original[order[i]]
		t.Vessel, t.Year, t.Easting, t.CPUE = string('z'-t.Vessel[1]+'0'), t.Year+7, t.Easting-650, t.CPUE*unit
	}))
	for i, from := range order {
		require.InDelta(t, want.LogRate[from].Value+math.Log(unit), got.LogRate[i].Value, 1e-7)
		require.InDelta(t, want.LogRate[from].SE, got.LogRate[i].SE, 1e-7)
	}
	assert.InDelta(t, want.Power.SE, got.Power.SE, 1e-8)
	assert.InDelta(t, want.VesselSD.Upper, got.VesselSD.Upper, 1e-6)
	assert.InDelta(t, want.EDF, got.EDF, 1e-6)

	m.Power = 1.4 // mgcv's correction for an estimated power depends a little on the unit
	assert.InDelta(t, mustFit(t, m, data).DF, mustFit(t, m, edited(data, func(_ int, t *Tow) { t.CPUE *= unit })).DF, 1e-6)
}

func TestPeriodIsASettingNotAGuess(t *testing.T) {
	data := simulate(t, smallSurvey)
	months := mustFit(t, Model{Terms: smallTerms}, data)
	weeks := mustFit(t, Model{Terms: smallTerms, Period: 52}, edited(data, func(_ int, t *Tow) { t.Month = 0.5 + (t.Month-0.5)*52/12 }))
	assert.InDelta(t, months.Score, weeks.Score, 1e-7)
	closures, err := weeks.Closures(t.Context(), Closure{Months: 13, Replicates: 100})
	require.NoError(t, err)
	assert.Len(t, closures.Windows, 52)

	summer := smallSurvey
	summer.Months = []float64{5, 6, 7, 8, 9}
	fit := mustFit(t, Model{Terms: []Term{Month{}}}, simulate(t, summer))
	assert.Contains(t, fit.Warnings.String(), "between month 9 and month 5")
	p, err := fit.Predict(t.Context(), []Tow{{Month: 0.5}, {Month: 12.5}, {Month: 5}, {Month: 9}})
	require.NoError(t, err)
	assert.Equal(t, p.LogRate[0], p.LogRate[1])
	assert.Greater(t, p.LogRate[3].Value, p.LogRate[2].Value+0.3)
}

func TestVesselsThatAreAlikeOrAbsent(t *testing.T) {
	data := simulate(t, smallSurvey)
	alone := edited(data, func(_ int, t *Tow) { t.Vessel = "" })
	twins := edited(data, func(_ int, t *Tow) { t.Vessel = "A" })
	twins.Tows = append(twins.Tows, edited(data, func(_ int, t *Tow) { t.Vessel = "B" }).Tows...)
	for _, reml := range []bool{false, true} {
		fit := mustFit(t, Model{Terms: smallTerms, REML: reml}, twins)
		assert.Zero(t, fit.VesselSD.Value)
		assert.True(t, fit.Warnings.Has(codend.AtBound))
		without := mustFit(t, Model{Terms: smallTerms[:2], REML: reml}, twins)
		assert.Equal(t, "st(10x5)+year (no vessel)", without.Name)
		assert.InDelta(t, without.Score, fit.Score, 1e-6)
		assert.InDelta(t, without.AIC, fit.AIC, 1e-3)
	}
	fit := mustFit(t, Model{Terms: smallTerms}, alone)
	assert.False(t, fit.VesselSD.Defined())
	assert.Empty(t, fit.Warnings)
	assert.Len(t, mustFit(t, Model{Terms: []Term{Vessel{}}}, alone).LogRate, len(alone.Tows), "an intercept alone")
}

func TestWholeCatchesFindTheRateOfOneFish(t *testing.T) {
	for i, fish := range []float64{1, 0.37, 2500} {
		data := counted(simulate(t, smallSurvey), 0.3, fish, uint64(i))
		for _, power := range []float64{1.02, 0} {
			fit := mustFit(t, Model{Terms: smallTerms, Power: power}, data)
			assert.InEpsilon(t, math.Pow(fish, 2-fit.Power.Value), fit.Scale.Value, 0.05, "fish %g, power %g", fish, power)
			assert.True(t, fit.Warnings.Has(codend.SeveralModes))
		}
	}
}

func TestFitSaysWhatToChange(t *testing.T) {
	data := simulate(t, Simulation{Stations: 12})
	third := func(edit func(*Tow)) Data {
		return edited(data, func(i int, t *Tow) {
			if i == 3 {
				edit(t)
			}
		})
	}
	for want, bad := range map[string]Data{
		"Tows: got 0":                     {},
		"Tows[3].CPUE: got -1":            third(func(t *Tow) { t.CPUE = -1 }),
		"Tows[3].CPUE: got NaN":           third(func(t *Tow) { t.CPUE = math.NaN() }),
		"Tows[3].Month: got 13":           third(func(t *Tow) { t.Month = 13 }),
		"Tows[3].Northing: got +Inf":      third(func(t *Tow) { t.Northing = math.Inf(1) }),
		"Tows[3].Vessel":                  third(func(t *Tow) { t.Vessel = "" }),
		"nothing was caught in 2020":      third(func(t *Tow) { t.Year, t.CPUE = 2020, 0 }),
		"every catch is zero":             edited(data, func(_ int, t *Tow) { t.CPUE = 0 }),
		"every tow is in month 4":         edited(data, func(_ int, t *Tow) { t.Month = 4 }),
		"one straight line":               edited(data, func(_ int, t *Tow) { t.Northing = 3 * t.Easting }),
		"1 distinct positions":            edited(data, func(_ int, t *Tow) { t.Northing, t.Easting = 1, 1 }),
		"Zone.Number":                     {Tows: data.Tows, Zone: Zone{Number: 99}},
		"coefficients, above the limit o": edited(simulate(t, Simulation{Stations: 60}), func(i int, t *Tow) { t.Vessel = string(rune(i + 256)) }),
	} {
		_, err := Model{Terms: smallTerms}.Fit(t.Context(), bad)
		assert.ErrorIs(t, err, codend.ErrInput, want)
		assert.ErrorContains(t, err, want)
	}
	for want, m := range map[string]Model{
		"12 distinct positions or knots, fewer than the 25": {},
		"Power: got 1,":              {Power: 1},
		"Power: got 2,":              {Power: 2},
		"Power: got NaN":             {Power: math.NaN()},
		"Period: got -12":            {Period: -12},
		"Level: got 95":              {Level: 95},
		"Terms[0]: got nil":          {Terms: []Term{(*Space)(nil)}},
		"Terms[1]: got nil":          {Terms: []Term{Year{}, nil}},
		"already describes the mont": {Terms: []Term{SpaceTime{}, Month{}}},
		"Basis: got 1000000":         {Terms: []Term{Space{Basis: 1e6}}},
		"Knots: got 2":               {Terms: []Term{Month{Knots: 2}}},
		"KnotsAt[0].Easting":         {Terms: []Term{Space{Basis: 4, KnotsAt: slices.Repeat([]Position{{math.NaN(), 0}}, 4)}}},
	} {
		_, err := m.Fit(t.Context(), data)
		assert.ErrorIs(t, err, codend.ErrInput, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestSimulationRefusesBadSettings(t *testing.T) {
	for _, s := range []Simulation{
		{Stations: -1}, {Stations: 1e9}, {Scatter: math.NaN()}, {Months: []float64{0}}, {YearEffects: []float64{math.Inf(1)}},
		{Vessels: -1}, {VesselSD: -1}, {Power: 2}, {Scale: -1}, {Rate: func(Position, float64) float64 { return math.NaN() }},
	} {
		_, err := s.Simulate()
		assert.ErrorIs(t, err, codend.ErrInput, "%+v", s)
	}
}

func TestEmptyResultsDoNotPanic(t *testing.T) {
	for _, f := range []*Fit{nil, {}} {
		_, err1 := f.Predict(t.Context(), []Tow{{Month: 1}})
		_, err2 := f.Surface(t.Context(), Grid{})
		_, err3 := f.Closures(t.Context(), Closure{})
		_, err4 := f.Residuals(0)
		for _, err := range []error{err1, err2, err3, err4} {
			assert.ErrorIs(t, err, codend.ErrInput)
		}
		assert.Empty(t, f.Stations())
		assert.Empty(t, f.ParameterTable().Rows)
		assert.Equal(t, "no fit\n", f.String())
	}
	var (
		p *Prediction
		s *Surface
		c *Closures
		r *Comparison
	)
	assert.Equal(t, "no prediction\nno surface\nno closures\nno comparison\n", p.String()+s.String()+c.String()+r.String())
	assert.Empty(t, slices.Concat(p.RateTable().Rows, s.RateTable().Rows, c.WindowTable().Rows, r.ModelTable().Rows))
}

// Each job is cancelled from its own progress report, and so is known to be under way.
func TestCancellation(t *testing.T) {
	data := simulate(t, smallSurvey)
	fit := mustFit(t, Model{Terms: smallTerms}, data)
	for stage, job := range map[string]func(context.Context, codend.Progress) error{
		"fitting": func(ctx context.Context, p codend.Progress) error {
			_, err := Model{Progress: p}.Fit(ctx, data)
			return err
		},
		"cross-validating": func(ctx context.Context, p codend.Progress) error {
			_, err := Selection{Candidates: [][]Term{smallTerms}, Progress: p}.Run(ctx, data)
			return err
		},
		"drawing surfaces": func(ctx context.Context, p codend.Progress) error {
			_, err := fit.Closures(ctx, Closure{Progress: p})
			return err
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		assert.ErrorIs(t, job(ctx, func(s string, _, _ int) {
			if s == stage {
				cancel()
			}
		}), context.Canceled, stage)
		assert.ErrorIs(t, job(ctx, nil), context.Canceled, "before it starts")
		_, err := fit.Surface(ctx, Grid{})
		assert.ErrorIs(t, err, context.Canceled)
		cancel()
	}
}

// The survey is large enough for its basis and its rows to be shared out.
func TestOneFitHasTheSameBitsForAnyWorkers(t *testing.T) {
	data := simulate(t, Simulation{Stations: 30, Scatter: 1, YearEffects: []float64{0}, VesselSD: 0.3})
	var want []codend.Estimate
	for _, workers := range []int{1, 2, 7} {
		fit, err := Model{Workers: workers, Unconditional: true}.Fit(t.Context(), data)
		require.NoError(t, err)
		if want == nil {
			want = fit.LogRate
		}
		assert.True(t, slices.Equal(want, fit.LogRate), "%d workers", workers)
	}
}

func TestSameBitsForAnyWorkersOnSharedData(t *testing.T) {
	data := simulate(t, smallSurvey)
	tables := make([][]*codend.Table, 3)
	var wg sync.WaitGroup
	for i, workers := range []int{1, 2, 7} {
		wg.Go(func() {
			r, err := Selection{Candidates: [][]Term{smallTerms, {Month{}}}, Folds: 3, Seed: 4, Workers: workers}.Run(t.Context(), data)
			if !assert.NoError(t, err) {
				return
			}
			c, err := r.Models[0].Fit.Closures(t.Context(), Closure{Replicates: 100, Seed: 4, Workers: workers})
			assert.NoError(t, err)
			tables[i] = []*codend.Table{r.ModelTable(), c.WindowTable()}
		})
	}
	wg.Wait()
	assert.Equal(t, tables[0], tables[1])
	assert.Equal(t, tables[0], tables[2])
}
