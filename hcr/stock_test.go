package hcr_test

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func points(t *testing.T, s hcr.Stock) hcr.ReferencePoints {
	t.Helper()
	r, err := s.ReferencePoints()
	require.NoError(t, err)
	return r
}

func stockOf(t *testing.T, l hcr.LifeHistory) hcr.Stock {
	t.Helper()
	s, err := l.Stock()
	require.NoError(t, err)
	return s
}

func TestPaperTable1(t *testing.T) {
	for i, want := range []hcr.ReferencePoints{
		{SPR0: 24.753, SPRRatio: 0.533, RPSMax: 0.162, RMax: 0.083, FMSY: 0.118, F20: 0.286, Generation: 18.611},
		{SPR0: 4.250, SPRRatio: 0.384, RPSMax: 2.196, RMax: 0.284, FMSY: 0.458, F20: 1.563, Generation: 9.350},
		{SPR0: 0.008, SPRRatio: 0.375, RPSMax: 1895.556, RMax: 1.202, FMSY: 1.767, F20: 7.921, Generation: 3.052},
	} {
		got := points(t, hcr.PaperStocks()[i])
		assert.InDeltaSlice(t, []float64{want.SPR0, want.RMax, want.Generation}, []float64{got.SPR0, got.RMax, got.Generation}, 0.001)
		assert.InEpsilonSlice(t, []float64{want.RPSMax, want.FMSY, want.F20}, []float64{got.RPSMax, got.FMSY, got.F20}, 0.005)
		assert.InDelta(t, want.SPRRatio, got.SPRRatio, 0.006) // the paper divides rounded values
	}
}

func TestFromMaxAge(t *testing.T) {
	l := hcr.FromMaxAge(15) // the paper's stock B, before rounding
	assert.InDeltaSlice(t, []float64{0.281, 0.187, 5.87}, []float64{l.M, l.K, l.Age50}, 0.006)
	for age := 4; age <= 200; age += 7 {
		assert.Positive(t, points(t, stockOf(t, hcr.FromMaxAge(age))).F20, "maximum age %d", age)
	}
}

func TestPlusGroupIsAnEndlessRunOfAges(t *testing.T) {
	short := hcr.PaperStocks()[1]
	long := short
	extend := func(x []float64) []float64 { return slices.Concat(x, slices.Repeat(x[len(x)-1:], 150)) }
	long.Weight, long.Maturity, long.Mortality = extend(short.Weight), extend(short.Maturity), extend(short.Mortality)
	short.PlusGroup = true
	table, err := hcr.ReferenceTable(short, long)
	require.NoError(t, err)
	assert.InDeltaMapValues(t, cells(table, 1), cells(table, 0), 1e-6)
	assertAlike(t, run(t, hcr.Model{Replicates: 50}, noisy(long)), run(t, hcr.Model{Replicates: 50}, noisy(short)))
}

func TestUnitsOnlyRescale(t *testing.T) {
	life := hcr.FromMaxAge(12)
	base := stockOf(t, life)
	life.Linf, life.VirginSSB = 10*life.Linf, 5000
	scaled := stockOf(t, life)
	a, b := points(t, base), points(t, scaled)
	assert.InEpsilonSlice(t, []float64{1000 * a.SPR0, a.RPSMax / 1000, a.FMSY, a.RMax, 5000 * a.MSY, 5000 * a.SSBMSY, 5000},
		[]float64{b.SPR0, b.RPSMax, b.FMSY, b.RMax, b.MSY, b.SSBMSY, b.SSB0}, 1e-6)
	assertAlike(t, run(t, hcr.Model{Replicates: 50}, noisy(base)), run(t, hcr.Model{Replicates: 50}, noisy(scaled)))
}

func TestMaturityAgeIsInterpolated(t *testing.T) {
	s := hcr.PaperStocks()[0]
	want := points(t, s).RMax
	s.Age50 = 0
	assert.InEpsilon(t, want, points(t, s).RMax, 0.002)
}

func TestSteepnessOne(t *testing.T) {
	s := hcr.PaperStocks()[1]
	s.Steepness, s.Selectivity = 1, slices.Repeat([]float64{1}, 15)
	r := points(t, s)
	assert.True(t, math.IsInf(r.RPSMax, 1) && math.IsInf(r.RMax, 1))
	assert.InEpsilon(t, r.SPRRatio, r.SSBMSY, 1e-12, "recruitment is constant")
	assert.Positive(t, run(t, hcr.Model{Replicates: 20}, noisy(s)).AC50.Value)
}

func TestStocksThatCannotBeSimulated(t *testing.T) {
	early := hcr.LifeHistory{MaxAge: 4, M: 1.2, Linf: 15, K: 1.5, WeightA: 1e-5, WeightB: 3, Age50: 0.5, MaturitySlope: 4, Steepness: 0.95}
	_, err := stockOf(t, early).ReferencePoints()
	assert.ErrorIs(t, err, codend.ErrInput)
	assert.ErrorContains(t, err, "has no MSY")

	early.K, early.M, early.MaxAge = 0.5, 0.6, 8
	sturdy := stockOf(t, early)
	assert.True(t, math.IsNaN(points(t, sturdy).F20))
	_, err = hcr.Model{}.Run(t.Context(), hcr.Scenario{Stock: sturdy})
	assert.ErrorIs(t, err, codend.ErrInput)
	assert.ErrorContains(t, err, "cannot be fished down to 0.2")
	run(t, hcr.Model{}, hcr.Scenario{Stock: sturdy, Depletion: 0.7})

	_, err = hcr.Model{}.Run(t.Context(), hcr.Scenario{Stock: hcr.PaperStocks()[0], Depletion: 3})
	assert.ErrorContains(t, err, `the unfished SSB of stock "A" is only 2.66`)
}

func TestBadStocks(t *testing.T) {
	for want, spoil := range map[string]func(*hcr.Stock){
		"len(Weight): got 0":             func(s *hcr.Stock) { *s = hcr.Stock{} },
		"above the limit of 200":         func(s *hcr.Stock) { s.Weight = make([]float64, 201) },
		"Maturity: got 4 ages":           func(s *hcr.Stock) { s.Maturity = s.Maturity[1:] },
		"Selectivity: got 0 ages":        func(s *hcr.Stock) { s.Selectivity = []float64{} },
		"Selectivity: it is zero":        func(s *hcr.Stock) { s.Selectivity = make([]float64, 5) },
		"Weight[2]: got NaN":             func(s *hcr.Stock) { s.Weight[2] = math.NaN() },
		"Maturity[1]: got 50":            func(s *hcr.Stock) { s.Maturity[1] = 50 },
		"Mortality[0]: got +Inf":         func(s *hcr.Stock) { s.Mortality[0] = math.Inf(1) },
		"got 0.2, want a steepness in":   func(s *hcr.Stock) { s.Steepness = 0.2 },
		"got 1.01, want a steepness in":  func(s *hcr.Stock) { s.Steepness = 1.01 },
		"VirginSSB: got -1":              func(s *hcr.Stock) { s.VirginSSB = -1 },
		"has no spawning biomass":        func(s *hcr.Stock) { s.Weight, s.Maturity = []float64{1, 0, 0, 0, 0}, []float64{0, 1, 1, 1, 1} },
		"no MSY: it gives no lasting yi": func(s *hcr.Stock) { s.Weight[0], s.Selectivity = 0, []float64{1, 0, 0, 0, 0} },
	} {
		s := hcr.PaperStocks()[2]
		spoil(&s)
		_, err := hcr.ReferenceTable(s)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		for i := range 10 {
			l := hcr.FromMaxAge(10)
			*[]*float64{&l.M, &l.Linf, &l.K, &l.A0, &l.WeightA, &l.WeightB, &l.Age50, &l.MaturitySlope, &l.Steepness, &l.VirginSSB}[i] = x
			_, err := l.Stock()
			assert.ErrorIs(t, err, codend.ErrInput, "field %d = %g", i, x)
		}
	}
	for _, age := range []int{-1, 0, 201, math.MaxInt} {
		_, err := hcr.FromMaxAge(age).Stock()
		assert.ErrorContains(t, err, "MaxAge")
	}
}

func TestSelectivityInPerCentIsDoubted(t *testing.T) {
	s := stockC
	s.Selectivity = []float64{10, 50, 90, 100, 100}
	assert.Contains(t, run(t, hcr.Model{}, hcr.Scenario{Stock: s}).Warnings.String(), "percentages")
	s.Selectivity = []float64{0.1, 0.5, 0.9, 1.4, 1.4}
	assert.Empty(t, run(t, hcr.Model{}, hcr.Scenario{Stock: s}).Warnings)
}
