package intercal

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Simulation is the design and truth of a paired trial between the gears "new" and "old", each
// with an effort of 1. The zero Simulation gives plain Poisson counts and a ratio of 1.
type Simulation struct {
	Stations int       // Stations is the number of pairs of hauls. Zero means 40.
	Lengths  []float64 // Lengths are the classes, in cm. Nil means 20 to 59.
	Species  string    // Species labels the hauls.

	// Ratio returns the new gear's catch over the old one's at a length. Nil means 1.
	Ratio func(length float64) float64

	// Density returns a station's median catch at a length, midway between the gears. Nil means 10.
	// Each station departs from it by a random walk that starts at zero. The fit takes any
	// shape in Density for steps of that walk, and so finds a larger SigmaPhi.
	Density func(length float64) float64

	SigmaPhi, Rho, SigmaWN, SigmaAR float64 // These are as in a [Fit]; zero means zero.

	Seed uint64
}

// Simulate draws one survey.
func (s Simulation) Simulate() (Data, error) {
	d, stations := Data{Lengths: slices.Clone(s.Lengths)}, cmp.Or(s.Stations, 40)
	if d.Lengths == nil {
		d.Lengths = check.Grid{First: 20, Width: 1, N: 40}.Lengths()
	}
	n, sigma := len(d.Lengths), check.Between(0, 20)
	if err := cmp.Or(
		check.Size("number of length classes", n, 2, maxClasses), check.Size("Stations", stations, 1, maxCells/max(2*n, 1)),
		sigma.Check("SigmaPhi", s.SigmaPhi), sigma.Check("SigmaWN", s.SigmaWN), sigma.Check("SigmaAR", s.SigmaAR),
		check.Between(0, 1).Check("Rho", s.Rho),
	); err != nil {
		return Data{}, err
	}
	medians, err := s.logMedians(d.Lengths)
	if err != nil {
		return Data{}, err
	}
	for i := range stations {
		hauls, err := s.station(i, fmt.Sprintf("%0*d", len(fmt.Sprint(stations)), i+1), medians)
		if err != nil {
			return Data{}, err
		}
		d.Hauls = append(d.Hauls, hauls[:]...)
	}
	if err := d.validate(); err != nil {
		return Data{}, err
	}
	return d, nil
}

// logMedians returns the log of each gear's median catch at each length.
func (s Simulation) logMedians(lengths []float64) ([][2]float64, error) {
	medians := make([][2]float64, len(lengths))
	for k, length := range lengths {
		ratio, density := 1.0, 10.0
		if s.Ratio != nil {
			ratio = s.Ratio(length)
		}
		if s.Density != nil {
			density = s.Density(length)
		}
		if err := cmp.Or(
			check.Positive.Check(fmt.Sprintf("Ratio(%g)", length), ratio),
			check.NonNegative.Check(fmt.Sprintf("Density(%g)", length), density),
		); err != nil {
			return nil, err
		}
		medians[k] = [2]float64{math.Log(density) + math.Log(ratio)/2, math.Log(density) - math.Log(ratio)/2}
	}
	return medians, nil
}

func (s Simulation) station(i int, name string, logMedians [][2]float64) (hauls [2]Haul, err error) {
	rng := random.Stream(s.Seed, i)
	var phi float64
	var ar [2]float64
	for j, gear := range []string{"new", "old"} {
		hauls[j] = Haul{Species: s.Species, Station: name, Gear: gear, Effort: 1, Counts: make([]float64, len(logMedians))}
		ar[j] = s.SigmaAR * rng.NormFloat64()
	}
	for k, median := range logMedians {
		for j := range hauls {
			mean := math.Exp(median[j] + phi + ar[j] + s.SigmaWN*rng.NormFloat64())
			if mean > 1e11 {
				return hauls, check.Errorf("Simulation", "station %s would catch %.2g fish in one class; lower Density or SigmaPhi", name, mean)
			}
			if mean > 0 {
				hauls[j].Counts[k] = distuv.Poisson{Lambda: mean, Src: rng}.Rand()
			}
			ar[j] = s.Rho*ar[j] + s.SigmaAR*math.Sqrt(1-s.Rho*s.Rho)*rng.NormFloat64()
		}
		phi += s.SigmaPhi * rng.NormFloat64()
	}
	return hauls, nil
}
