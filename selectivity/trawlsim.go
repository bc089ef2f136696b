package selectivity

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Population is the fish that meet a simulated gear. Their lengths are normal, cut off at zero
// and four standard deviations, and rounded to classes.
type Population struct {
	Fish       float64 // Fish is the mean number that meet the gear in one haul.
	MeanLength float64
	SDLength   float64 // SDLength is the standard deviation of length. Zero means a quarter of MeanLength.
	ClassWidth float64 // ClassWidth is the width of a length class. Zero means 1.
}

// classes returns the length classes and the mean number of fish in each, given the defaults.
func (p Population) classes(fish, mean float64) (lengths, numbers []float64, err error) {
	fish, mean = cmp.Or(p.Fish, fish), cmp.Or(p.MeanLength, mean)
	sd, width := cmp.Or(p.SDLength, mean/4), cmp.Or(p.ClassWidth, 1)
	size := check.Between(1e-6, 1e8)
	if err := cmp.Or(size.Check("Fish", fish), size.Check("MeanLength", mean), size.Check("SDLength", sd), size.Check("ClassWidth", width)); err != nil {
		return nil, nil, err
	}
	first, last := max(1, math.Round((mean-4*sd)/width)), math.Round((mean+4*sd)/width)
	if n := last - first + 1; n < 1 || n > check.MaxClasses {
		return nil, nil, check.Errorf("ClassWidth", "got %g, which makes %.0f classes; want from 1 to %d", width, n, check.MaxClasses)
	}
	lengths = check.Grid{First: first * width, Width: width, N: int(last-first) + 1}.Lengths()
	normal := distuv.Normal{Mu: mean, Sigma: sd}
	whole := normal.CDF((last+0.5)*width) - normal.CDF((first-0.5)*width)
	for _, l := range lengths {
		numbers = append(numbers, fish*(normal.CDF(l+width/2)-normal.CDF(l-width/2))/whole)
	}
	return lengths, numbers, nil
}

// drawCount draws a Poisson number of fish.
func drawCount(rng *rand.Rand, mean float64) float64 {
	if !(mean > 0) {
		return 0
	}
	return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
}

// A TrawlSimulation is the truth and plan of a trial. Its zero value is ten hauls of a covered codend.
type TrawlSimulation struct {
	Design Design // Design is CoveredDesign if empty.

	// Curve is the true retention, and for a double grid must be [TwoGrids]. Nil means
	// Logistic{30, 6} or, for a double grid, the estimates of Larsen et al. (2017), in cm.
	Curve Curve

	Split float64 // Split is the share of fish that enter the gear under test, if it is paired. Zero means 0.5.

	// HaulSD is the standard deviation of a normal shift of the whole curve, and so of L50, from
	// haul to haul. Zero means that every haul selects alike.
	HaulSD float64

	Hauls int // Hauls is the number of hauls. Zero means 10.

	// Population has 500 fish to a haul unless it says otherwise, and their mean length is
	// the curve's L50 or, for a double grid, 1.25 times the second grid's.
	Population Population

	// Fractions are the shares of each compartment that are measured: all of one that is not listed.
	Fractions map[Compartment]float64

	Unit string // Unit is copied to the trial.
	Seed uint64
}

// Simulate draws a trial.
func (s TrawlSimulation) Simulate() (Trial, error) {
	truth, typical, err := s.truth()
	if err != nil {
		return Trial{}, err
	}
	lengths, numbers, err := s.Population.classes(500, typical)
	if err != nil {
		return Trial{}, err
	}
	hauls := cmp.Or(s.Hauls, 10)
	if err := cmp.Or(check.Size("Hauls", hauls, 1, min(maxTrialHauls, maxTrialCells/len(lengths))), check.NonNegative.Check("HaulSD", s.HaulSD)); err != nil {
		return Trial{}, err
	}
	for _, c := range slices.Sorted(maps.Keys(s.Fractions)) {
		field := fmt.Sprintf("Fractions[%q]", c)
		if !slices.Contains(truth.design.compartments(), c) {
			return Trial{}, check.Errorf(field, "unknown compartment; a %s has %q", truth.design, truth.design.compartments())
		}
		if err := trialFraction.Check(field, s.Fractions[c]); err != nil {
			return Trial{}, err
		}
	}
	t := Trial{Hauls: make([]Haul, hauls), Unit: s.Unit}
	for i := range t.Hauls {
		if t.Hauls[i], err = s.haul(i, truth, lengths, numbers); err != nil {
			return Trial{}, err
		}
	}
	return t, nil
}

// truth returns the gear, and the default mean length of its fish.
func (s TrawlSimulation) truth() (g trawlGear, typical float64, err error) {
	g = trawlGear{cmp.Or(s.Design, CoveredDesign), s.Curve, cmp.Or(s.Split, 0.5)}
	switch {
	case g.design.compartments() == nil:
		return g, 0, check.Errorf("Design", "got %q, want %q, %q or %q", s.Design, CoveredDesign, PairedDesign, DoubleGridDesign)
	case !(g.split > 0 && g.split < 1):
		return g, 0, check.Errorf("Split", "got %g, want a share in (0, 1)", s.Split)
	case g.curve == nil && g.design == DoubleGridDesign:
		g.curve = TwoGrids{CLogit{38.56, 17.40, 0.113}, CLogit{38.56, 17.40, 1}}
	case g.curve == nil:
		g.curve = Logistic{30, 6}
	}
	grids, isGrids := g.curve.(TwoGrids)
	if g.design == DoubleGridDesign && !isGrids {
		return g, 0, check.Errorf("Curve", "got %T, want TwoGrids for a double grid", g.curve)
	}
	typical, ok := LengthAt(g.curve, 0.5)
	if isGrids {
		typical, ok = 1.25*grids.Second.L50c, grids.Second.L50c > 0
	}
	if !ok && s.Population.MeanLength == 0 {
		return g, 0, check.Errorf("Curve", "%+v has no L50 to centre the fish on; check its parameters, or set Population.MeanLength", g.curve)
	}
	return g, typical, nil
}

func (s TrawlSimulation) haul(i int, truth trawlGear, lengths, numbers []float64) (Haul, error) {
	rng := random.Stream(s.Seed, i)
	shift := s.HaulSD * rng.NormFloat64()
	h := Haul{Name: fmt.Sprint(i + 1), Lengths: slices.Clone(lengths), Catch: map[Compartment]Catch{}}
	for j, name := range truth.design.compartments() {
		c := Catch{Counts: make([]float64, len(lengths))}
		if q, ok := s.Fractions[name]; ok {
			c.Fractions = []float64{q}
		}
		for k, l := range lengths {
			alone, ends := truth.chances(l - shift)
			if r := alone[0]; !(r >= 0 && r <= 1 && ends[j] >= 0) {
				return Haul{}, check.Errorf("Curve", "%+v gives no retention in [0, 1] at length %g; check its parameters", truth.curve, l-shift)
			}
			c.Counts[k] = drawCount(rng, numbers[k]*ends[j]*c.fraction(k))
		}
		h.Catch[name] = c
	}
	return h, nil
}
