package intercal

import (
	"context"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func falling(length float64) float64 { return 1 + math.Exp(-(length-20)/10) }

func simulated(t testing.TB, stations int, seed uint64) Data {
	data, err := Simulation{Stations: stations, Ratio: falling, SigmaPhi: 0.3, Rho: 0.8, SigmaWN: 0.25, SigmaAR: 0.4, Seed: seed}.Simulate()
	require.NoError(t, err)
	return data
}

func mustFit(t testing.TB, m Model, data Data) *Fit {
	t.Helper()
	fit, err := m.Fit(t.Context(), data)
	require.NoError(t, err)
	return fit
}

func TestFitRecoversTheTruth(t *testing.T) {
	data := simulated(t, 200, 1)
	for _, m := range []Model{{}, {Conditional: true}} {
		fit := mustFit(t, m, data)
		assert.Empty(t, fit.Warnings)
		for truth, e := range map[float64]codend.Estimate{0.8: fit.Rho, 0.25: fit.SigmaWN, 0.4: fit.SigmaAR, falling(22): fit.Ratio[2].Estimate, falling(50): fit.Ratio[30].Estimate} {
			assert.InDelta(t, truth, e.Value, 3.5*e.SE)
			assert.Less(t, e.SE, 0.1*truth)
		}
		assert.Equal(t, !m.Conditional, fit.SigmaPhi.Defined())
	}
}

func TestExpectedCountsAreTheSumOfTheirParts(t *testing.T) {
	data := simulated(t, 12, 2)
	data.Hauls = data.Hauls[1:]
	data.Hauls[3].Effort = 2.5
	full, conditional := mustFit(t, Model{}, data), mustFit(t, Model{Conditional: true}, data)
	require.Len(t, full.Stations[0].Hauls, 1)
	require.Len(t, conditional.Stations, 11)
	assert.True(t, conditional.Warnings.Has(codend.RowsSkipped))
	logRest := func(f *Fit, h FittedHaul, k int) float64 {
		half := math.Log(f.Ratio[k].Value) / 2
		if h.Gear == f.Denominator {
			half = -half
		}
		return math.Log(h.Expected[k]/h.Effort) - h.AR[k] - h.WhiteNoise[k] - half
	}
	for _, s := range full.Stations {
		for _, h := range s.Hauls {
			assert.InDelta(t, s.LogDensity[7], logRest(full, h, 7), 1e-8)
		}
	}
	for _, s := range conditional.Stations {
		assert.InDelta(t, logRest(conditional, s.Hauls[0], 0), logRest(conditional, s.Hauls[1], 0), 1e-8)
	}
}

func TestZeroVariancesAreFittedAsZero(t *testing.T) {
	data, err := Simulation{Stations: 12, Seed: 3}.Simulate()
	require.NoError(t, err)
	for _, h := range data.Hauls { // less scatter than Poisson counts have
		for k := range h.Counts {
			h.Counts[k] = 10 + (h.Counts[k]-10)/4
		}
	}
	fit := mustFit(t, Model{}, data)
	for _, e := range []codend.Estimate{fit.SigmaPhi, fit.SigmaWN, fit.SigmaAR, fit.SigmaS} {
		assert.Zero(t, e.Value)
	}
	assert.False(t, fit.Rho.Defined())
	assert.True(t, fit.SigmaWN.Upper > 0 && fit.SigmaWN.Upper < 0.1)
	assert.Len(t, fit.Warnings, 4)
	assert.Contains(t, fit.String(), "sigma_wn: fitted as zero")
	reduced := mustFit(t, Model{NoAR: true, NoWhiteNoise: true, FlatRatio: true}, data)
	assert.InDelta(t, reduced.LogLik, fit.LogLik, 1e-9)
	assert.InDelta(t, reduced.AIC+8, fit.AIC, 1e-8)
	test, err := Model{}.TestSizeDependence(t.Context(), data)
	require.NoError(t, err)
	assert.Equal(t, 1.0, test.PBoundary)
}

func TestSymmetries(t *testing.T) {
	for seed := range uint64(3) {
		data := simulated(t, 37, seed)
		want := mustFit(t, Model{Workers: 1}, data)
		require.Equal(t, simulated(t, 37, seed), data, "the input is unchanged")

		var wg sync.WaitGroup // at once, on shared data
		for _, workers := range []int{2, 7} {
			wg.Go(func() {
				if got, err := (Model{Workers: workers}).Fit(t.Context(), data); assert.NoError(t, err) {
					assert.Equal(t, want.Ratio, got.Ratio)
					assert.Equal(t, want.ParameterTable(), got.ParameterTable())
				}
			})
		}
		wg.Wait()

		random.Stream(seed, 0).Shuffle(len(data.Hauls), func(i, j int) { data.Hauls[i], data.Hauls[j] = data.Hauls[j], data.Hauls[i] })
		assert.Equal(t, want.Ratio, mustFit(t, Model{}, data).Ratio)

		for i, h := range data.Hauls {
			data.Hauls[i].Station = h.Station[1:] + h.Station[:1]
		}
		for k := range data.Lengths {
			data.Lengths[k] *= 10
		}
		swapped := mustFit(t, Model{Numerator: "old"}, data)
		assert.InDelta(t, want.LogLik, swapped.LogLik, 1e-7)
		for k, r := range want.Ratio {
			assert.Equal(t, 10*r.Length, swapped.Ratio[k].Length)
			assert.InDeltaSlice(t, []float64{1, 1}, []float64{r.Value * swapped.Ratio[k].Value, r.Lower * swapped.Ratio[k].Upper}, 1e-5)
		}
	}
}

func TestBadDataAreRefused(t *testing.T) {
	every := func(change func(*Haul)) func(*Model, *Data) {
		return func(_ *Model, d *Data) {
			for i := range d.Hauls {
				change(&d.Hauls[i])
			}
		}
	}
	for want, spoil := range map[string]func(*Model, *Data){
		"length classes: got 0":             func(_ *Model, d *Data) { *d = Data{} },
		"Hauls[2].Counts[5]: got -1":        func(_ *Model, d *Data) { d.Hauls[2].Counts[5] = -1 },
		"Hauls[2].Counts[5]: got NaN":       func(_ *Model, d *Data) { d.Hauls[2].Counts[5] = math.NaN() },
		"Hauls[1].Counts: got 3 entries":    func(_ *Model, d *Data) { d.Hauls[1].Counts = d.Hauls[1].Counts[:3] },
		"Hauls[0].Effort: got 0":            func(_ *Model, d *Data) { d.Hauls[0].Effort = 0 },
		"Hauls[0].Effort: got +Inf":         func(_ *Model, d *Data) { d.Hauls[0].Effort = math.Inf(1) },
		"Lengths[4]: 24.5 is off":           func(_ *Model, d *Data) { d.Lengths[4] = 24.5 },
		"Lengths[1]: 58 is off":             func(_ *Model, d *Data) { slices.Reverse(d.Lengths) },
		`["new" "old" "x"], want exactly`:   func(_ *Model, d *Data) { d.Hauls[0].Gear = "x" },
		`Hauls[1]: gear "old" has a second`: func(_ *Model, d *Data) { d.Hauls[0].Gear = "old" },
		`Numerator: got "New"`:              func(m *Model, _ *Data) { m.Numerator = "New" },
		`Species: got "cod"`:                func(m *Model, _ *Data) { m.Species = "cod" },
		"Level: got NaN":                    func(m *Model, _ *Data) { m.Level = math.NaN() },
		"no fish at all":                    every(func(h *Haul) { clear(h.Counts) }),
		"no station has a haul by both":     every(func(h *Haul) { h.Station += h.Gear }),
		`gear "old" caught no fish`:         every(func(h *Haul) { clear(h.Counts[:len(h.Counts)*strings.Count(h.Gear, "old")]) }),
	} {
		m, data := Model{}, simulated(t, 4, 1)
		spoil(&m, &data)
		_, err := m.Fit(t.Context(), data)
		assert.ErrorIs(t, err, codend.ErrInput, want)
		assert.ErrorContains(t, err, want)
	}
	for _, s := range []Simulation{
		{Stations: -1}, {Stations: 1 << 30}, {Rho: 2}, {SigmaAR: math.NaN()}, {SigmaPhi: 20}, {Lengths: []float64{1, 2, 4}}, {Ratio: math.Acos},
	} {
		_, err := s.Simulate()
		assert.ErrorIs(t, err, codend.ErrInput, "%+v", s)
	}
	_, err := Model{}.TestCommonCurve(t.Context(), simulated(t, 4, 1))
	assert.ErrorIs(t, err, codend.ErrInput)
	for _, fit := range []*Fit{nil, {}} {
		assert.Equal(t, "no fit\n", fit.String())
		assert.Empty(t, slices.Concat(fit.RatioTable().Rows, fit.ParameterTable().Rows, fit.StationTable().Rows))
		_, err := fit.Convert("", Series{})
		assert.ErrorIs(t, err, codend.ErrInput)
	}
}

func TestCancellationLeavesNoGoroutine(t *testing.T) {
	before, calls := runtime.NumGoroutine(), 0
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Model{Workers: 3, Progress: func(_ string, done, _ int) { calls = done; cancel() }}.Fit(ctx, simulated(t, 40, 1))
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 1, calls)
	for i := 0; i < 1000 && runtime.NumGoroutine() > before; i++ { // they are done, but may not have exited yet
		time.Sleep(time.Millisecond)
	}
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
}
