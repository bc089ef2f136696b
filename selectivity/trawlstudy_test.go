package selectivity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/gear"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestStudyL50Coverage counts how often each interval holds the L50 of the average haul's curve.
func TestStudyL50Coverage(t *testing.T) {
	reference.Study(t)
	for _, c := range []struct {
		model         trawlModel
		design        Design
		hauls, trials int
		haulSD        float64
	}{
		{Covered{}, CoveredDesign, 10, 500, 0},
		{Covered{}, CoveredDesign, 5, 500, 2},
		{Covered{}, CoveredDesign, 10, 500, 2},
		{Covered{}, CoveredDesign, 20, 500, 2},
		{Paired{}, PairedDesign, 10, 250, 2},
		{DoubleGrid{}, DoubleGridDesign, 10, 250, 3},
	} {
		s := TrawlSimulation{Design: c.design, Hauls: c.hauls, HaulSD: c.haulSD, Population: Population{Fish: 200, ClassWidth: 2}}
		truth, _, err := s.truth()
		require.NoError(t, err)
		l50, _ := LengthAt(averageHaul{truth.curve, c.haulSD}, 0.5)
		var hessian, bootstrap, failed float64
		for i := range c.trials {
			s.Seed = uint64(i)
			fit := fitTrawl(t, c.model, simulatedTrial(t, s))
			boot := bootstrapTrawl(t, Bootstrap{Seed: random.Split(s.Seed, 1)}, fit)
			if fit.L50.Covers(l50) {
				hessian++
			}
			if !(l50 < boot.L50.Lower) && l50 <= boot.L50.Upper { // an undefined lower limit ranks lowest
				bootstrap++
			}
			failed += boot.Bootstrap.Failed
		}
		n := float64(c.trials) / 100
		t.Logf("%s, %d hauls, sd %g, %d trials: Hessian %.1f%%, bootstrap %.1f%%; failed replicates %.4f%%", c.design, c.hauls, c.haulSD, c.trials, hessian/n, bootstrap/n, failed/n)
		assert.Greater(t, bootstrap/n, 80.0)
	}
}

// averageHaul is the mean of a curve over normal shifts.
type averageHaul struct {
	Curve
	sd float64
}

func (c averageHaul) Retention(length float64) (r float64) {
	for z := -6.0; z <= 6; z += 0.25 {
		r += 0.25 * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) * c.Curve.Retention(length-c.sd*z)
	}
	return r
}

// unexplainedNaN returns an error if a fit holds a NaN that no warning accounts for.
func unexplainedNaN(f *TrawlFit) error {
	if math.IsNaN(f.LogLik+f.Deviance) || math.IsInf(f.LogLik, 0) {
		return fmt.Errorf("the statistics are not finite: %v", f)
	}
	for _, p := range f.Parameters {
		if !p.Defined() && !f.Warnings.Has(codend.Undefined) ||
			p.Defined() && math.IsNaN(p.SE) && !f.Warnings.Has(codend.AtBound) && !f.Warnings.Has(codend.WeaklyKnown) && !f.Warnings.Has(codend.Undefined) {
			return fmt.Errorf("%s is NaN without a warning: %v", p.Name, f)
		}
	}
	for _, p := range f.Retention {
		if !(p.Value >= 0 && p.Value <= 1) {
			return fmt.Errorf("the retention is %v: %v", p, f)
		}
	}
	return nil
}

// awkwardTrial draws a plan of 1 to 6 hauls of 3 to 1000 fish, which may miss the selective range.
func awkwardTrial(rng *rand.Rand) (trawlModel, TrawlSimulation) {
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	grid := func() CLogit { return CLogit{between(25, 40), between(1, 20), min(1, between(0.1, 2))} }
	s := TrawlSimulation{
		Curve: grid(), Split: between(0.3, 0.7), Hauls: 1 + rng.IntN(6), HaulSD: 3 * rng.Float64(), Seed: rng.Uint64(),
		Population: Population{Fish: between(3, 1000), MeanLength: between(20, 50), SDLength: between(2, 12), ClassWidth: []float64{0.5, 1, 5}[rng.IntN(3)]},
		Fractions:  map[Compartment]float64{Codend: min(1, between(0.05, 3))},
	}
	if rng.IntN(2) == 0 {
		s.Curve = Logistic{between(25, 40), between(1, 20)}
	}
	shape, unraised := Shapes()[rng.IntN(5)], rng.IntN(2) == 0
	switch rng.IntN(3) {
	case 0:
		return Covered{Shape: shape, Unraised: unraised}, s
	case 1:
		s.Design = PairedDesign
		return Paired{Shape: shape, Unraised: unraised}, s
	}
	s.Design, s.Curve = DoubleGridDesign, TwoGrids{grid(), grid()}
	return DoubleGrid{Unraised: unraised}, s
}

// TestStudyAwkwardGearTrials also checks each optimum against 100 random starts.
func TestStudyAwkwardGearTrials(t *testing.T) {
	reference.Study(t)
	outcomes := map[string]int{}
	tell := func(kind string, warnings codend.Warnings, err error) {
		requireKnownError(t, err)
		switch {
		case err != nil:
			outcomes[kind+" error"]++
			t.Log(err)
		case len(warnings) > 0:
			outcomes[kind+" warning"]++
		default:
			outcomes[kind+" clean"]++
		}
	}
	for i := range 200 {
		rng := random.Stream(1, i)
		m, s := awkwardTrial(rng)
		fit, err := m.Fit(t.Context(), simulatedTrial(t, s))
		if err != nil {
			tell("trawl", nil, err)
		} else {
			tell("trawl", fit.Warnings, unexplainedNaN(fit))
			if gain := randomStartGain(t, fit, rng); gain > 1e-3 {
				t.Errorf("trial %d: a random start gains %.3g on %v", i, gain, fit)
			}
			boot, err := Bootstrap{Replicates: 50}.Run(t.Context(), fit)
			require.NoError(t, err)
			require.NoError(t, unexplainedNaN(boot))
			outcomes["failed replicates"] += int(math.Round(50 * boot.Bootstrap.Failed))
		}

		curve := Bell{BellShapes()[rng.IntN(4)], 30, 1 + 9*rng.Float64()}
		nets := simulatedGillnets(t, GillnetSimulation{Curve: curve, Meshes: []float64{50, 60, 75, 100}[:2+rng.IntN(3)], Population: s.Population, Seed: s.Seed})
		if fit, err := (Gillnet{Shape: BellShapes()[rng.IntN(4)]}).Fit(t.Context(), nets); err != nil {
			tell("gillnet", nil, err)
		} else {
			assert.True(t, fit.Mode.SE > 0 && fit.SD.SE > 0 && fit.Deviance >= 0, "%v", fit)
			tell("gillnet", fit.Warnings, nil)
		}
	}
	t.Log(outcomes)
}

// randomStartGain returns how much higher a log-likelihood random starts reach.
func randomStartGain(t *testing.T, fit *TrawlFit, rng *rand.Rand) float64 {
	d := fit.data
	l50 := func() float64 {
		return (d.Lengths[0] + rng.Float64()*(d.Lengths[len(d.Lengths)-1]-d.Lengths[0])) / d.Scale
	}
	starts := make([]gear.Params, 100)
	for i := range starts {
		starts[i] = gear.Params{l50(), rng.NormFloat64() - 0.5, rng.Float64(), l50(), rng.NormFloat64() - 0.5, rng.Float64()}
		if fit.Design == PairedDesign {
			starts[i][gear.Split] = rng.NormFloat64()
		}
	}
	best, err := gear.Search(t.Context(), fit.best.Model, d.Trial, starts...)
	require.NoError(t, err)
	better, err := newTrawlFit(t.Context(), d, best, fit.Level)
	require.NoError(t, err)
	return better.LogLik - fit.LogLik
}
