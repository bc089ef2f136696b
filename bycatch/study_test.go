package bycatch

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// A tally sums the outcomes of simulated surveys.
type tally struct{ surveys, covered, found, probability, windowCovered, regret float64 }

// add scores one fit against the truth, in the first year on a 4 km grid, for closures of three months.
func (s *tally) add(t *testing.T, fit *Fit, rate func(Position, float64) float64) {
	surface, err := fit.Surface(t.Context(), Grid{Spacing: 4, Year: 2011})
	require.NoError(t, err)
	monthly := make([]float64, 12)
	for m, rates := range surface.Rate {
		for i, e := range rates {
			truth := rate(surface.Cells[i], float64(m+1))
			if monthly[m] += truth; e.Covers(truth) {
				s.covered += 1 / float64(12*len(rates))
			}
		}
	}
	closure := Closure{Months: 3, Places: surface.Cells, Replicates: 500}
	closures, err := fit.Closures(t.Context(), closure)
	require.NoError(t, err)
	shares, chosen := make([]float64, 12), closures.Windows[0]
	for first := range shares {
		shares[first] = closure.inWindow(monthly, first) / floats.Sum(monthly)
	}
	s.surveys, s.probability, s.regret = s.surveys+1, s.probability+chosen.ProbBest, s.regret+slices.Max(shares)-shares[chosen.First-1]
	if floats.MaxIdx(shares) == chosen.First-1 {
		s.found++
	}
	if chosen.Avoided.Covers(shares[chosen.First-1]) {
		s.windowCovered++
	}
}

func TestStudyCoverage(t *testing.T) {
	reference.Study(t)
	weak := func(at Position, month float64) float64 { return 2 * math.Pow(MovingHotSpot(at, month), 0.3) }
	for _, c := range []struct {
		name  string
		years []float64
		rate  func(Position, float64) float64
		model Model
	}{
		{"three years", nil, MovingHotSpot, Model{}},
		{"three years, REML, unconditional", nil, MovingHotSpot, Model{REML: true, Unconditional: true}},
		{"three years, 9 month knots", nil, MovingHotSpot, Model{Terms: []Term{SpaceTime{MonthKnots: 9}, Year{}, Vessel{}}}},
		{"one year", []float64{0}, MovingHotSpot, Model{}},
		{"three years, weak season", nil, weak, Model{}},
	} {
		var s tally
		for seed := range uint64(300) {
			s.add(t, mustFit(t, c.model, simulate(t, Simulation{YearEffects: c.years, Rate: c.rate, VesselSD: 0.3, Seed: seed})), c.rate)
		}
		n := s.surveys / 100
		t.Logf("%s: surface covered %.1f%%, best window found %.0f%%, stated probability %.0f%%, share covered %.0f%%, bycatch forgone %.2f%%",
			c.name, s.covered/n, s.found/n, s.probability/n, s.windowCovered/n, s.regret/n)
		assert.Greater(t, s.covered/n, 85.0)
	}
}

// awkward returns a small survey that may be sparse, lopsided, whole-numbered or full of zeros, and a model.
func awkward(t *testing.T, rng *rand.Rand) (Data, Model) {
	level, contrast := math.Exp(7*rng.Float64()-5), 3*rng.Float64()
	data := simulate(t, Simulation{
		Stations: 4 + rng.IntN(30), Scatter: float64(rng.IntN(3)), YearEffects: []float64{0, -1, 1}[:1+rng.IntN(3)],
		Months: []float64{3, 9, 6, 12, 7, 1, 4, 10}[:1+rng.IntN(8)], Vessels: 1 + rng.IntN(8), VesselSD: float64(rng.IntN(3)) / 2,
		Rate: func(at Position, month float64) float64 {
			return level * math.Pow(MovingHotSpot(at, month)/4, contrast)
		},
		Power: 1.02 + 0.96*rng.Float64(), Scale: math.Exp(4*rng.Float64() - 2), Seed: rng.Uint64(),
	})
	switch rng.IntN(5) {
	case 0:
		data = edited(data, func(_ int, t *Tow) { t.CPUE = math.Round(t.CPUE) })
	case 1:
		data.Tows = slices.DeleteFunc(data.Tows, func(Tow) bool { return rng.IntN(2) == 0 })
	case 2:
		data.Tows[0].CPUE = 1000 * level
	}
	m := Model{Terms: Candidates()[rng.IntN(9)], REML: rng.IntN(2) == 0, Power: []float64{0, 0, 1.03, 1.5}[rng.IntN(4)]}
	if _, ok := m.Terms[0].(SpaceTime); ok {
		m.Terms[0] = SpaceTime{Basis: 4 + rng.IntN(12)}
	} else if _, ok := m.Terms[0].(Space); ok {
		m.Terms[0] = Space{Basis: 4 + rng.IntN(12)}
	}
	return data, m
}

func TestStudyAwkward(t *testing.T) {
	reference.Study(t)
	outcomes := map[string]int{}
	for i := range 200 {
		data, m := awkward(t, random.Stream(9, i))
		fit, err := m.Fit(t.Context(), data)
		switch {
		case errors.Is(err, codend.ErrInput):
			outcomes["input error"]++
			continue
		case err != nil:
			require.ErrorIs(t, err, codend.ErrNotConverged)
			t.Logf("set %d: %v", i, err)
			outcomes["not converged"]++
			continue
		case len(fit.Warnings) > 0:
			outcomes["warning"]++
		default:
			outcomes["clean"]++
		}
		closures, err := fit.Closures(t.Context(), Closure{Replicates: 100})
		require.NoError(t, err, "set %d", i)
		numbers, err := fit.Residuals(0)
		require.NoError(t, err)
		numbers = append(numbers, fit.AIC, fit.EDF, fit.DevianceExplained, fit.Scale.SE, fit.Intercept.SE, closures.Windows[0].Avoided.SE)
		assert.True(t, check.AllFinite(numbers), "set %d: %v", i, fit)
	}
	t.Log(outcomes)
}
