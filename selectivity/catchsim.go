package selectivity

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
)

// A CatchabilitySimulation is a survey to simulate. The zero value gives one year of Greenland
// halibut, with the true values of the paper's own simulation trial.
type CatchabilitySimulation struct {
	Spectrum Spectrum     // Spectrum is the population's. The zero Spectrum means {0.96, 0.22, 0.61, 43677}.
	Curve    PeakLogistic // Curve is the trawl's. The zero PeakLogistic means {8.14, 0.28, 37.77, 0.58, 0.01}.

	// SpectrumSD and CurveSD hold each parameter's standard deviation between years. A yearly
	// value is normal, but not negative; Gamma2 stays within 1, and MInf above the largest class.
	SpectrumSD Spectrum
	CurveSD    PeakLogistic

	A, B float64 // A and B give the mass in g as A·length^B. If both are zero they are Greenland halibut's.
	Phi  float64 // Phi gives a count the variance mean + mean²/Phi. Zero means 50, and +Inf a Poisson count.
	Fish float64 // Fish is the number expected each year. Zero means 10000.

	Years     int // Years is the number of years. Zero means 1.
	FirstYear int // FirstYear is the first of them. Zero means 2001.

	// MinLength, MaxLength and Width give the class midpoints, in cm. Zeros mean 15, 101 and 1.
	MinLength, MaxLength, Width float64

	Seed uint64 // Seed fixes the data.
}

// Simulate returns a row for every year and class, zeros included.
func (s CatchabilitySimulation) Simulate() (CatchabilityData, error) {
	s, lengths, err := s.withDefaults()
	if err != nil {
		return CatchabilityData{}, err
	}
	lo, hi := s.bounds(lengths)
	mean, sd := catchShape(s.Spectrum, s.Curve), catchShape(s.SpectrumSD, s.CurveSD)
	for j, field := range [...]string{"Spectrum.R", "Spectrum.DeltaR", "Spectrum.S", "Spectrum.MInf",
		"Curve.Alpha1", "Curve.Beta1", "Curve.Alpha2", "Curve.Beta2", "Curve.Gamma2"} {
		if err := cmp.Or(check.Between(lo[j], hi[j]).Check(field, mean[j]), check.Between(0, hi[j]-lo[j]).Check("the SD of "+field, sd[j])); err != nil {
			return CatchabilityData{}, err
		}
	}
	curves := catchability.NewCurves(lengths, s.A, s.B)
	data := CatchabilityData{Rows: make([]CatchabilityRow, 0, s.Years*len(lengths))}
	for y := range s.Years {
		rng := random.Stream(s.Seed, y)
		var p catchability.Shape
		for j := range p {
			p[j] = catchBetween(rng, mean[j], sd[j], lo[j], hi[j])
		}
		means := curves.Expected(&p, s.Fish)
		if !check.AllFinite(means) {
			return CatchabilityData{}, check.Errorf("Spectrum", "got %v, which is too steep to compute over these lengths", s.Spectrum)
		}
		for i, mean := range means {
			data.Rows = append(data.Rows, CatchabilityRow{Year: s.FirstYear + y, Length: lengths[i], Count: catchability.Count(mean, s.Phi, rng)})
		}
	}
	return data, nil
}

// withDefaults checks the design, fills in what was left zero, and returns the classes.
func (s CatchabilitySimulation) withDefaults() (_ CatchabilitySimulation, lengths []float64, err error) {
	s.Spectrum = cmp.Or(s.Spectrum, Spectrum{R: 0.96, DeltaR: 0.22, S: 0.61, MInf: 43677})
	s.Curve = cmp.Or(s.Curve, PeakLogistic{Alpha1: 8.14, Beta1: 0.28, Alpha2: 37.77, Beta2: 0.58, Gamma2: 0.01})
	s.Phi, s.Fish, s.Years, s.FirstYear = cmp.Or(s.Phi, 50), cmp.Or(s.Fish, 10000), cmp.Or(s.Years, 1), cmp.Or(s.FirstYear, 2001)
	s.MinLength, s.MaxLength, s.Width = cmp.Or(s.MinLength, 15), cmp.Or(s.MaxLength, 101), cmp.Or(s.Width, 1)
	if !(s.Phi >= 1e-3) {
		return s, nil, check.Errorf("Phi", "got %g, want at least 0.001", s.Phi)
	}
	s.A, s.B, err = catchWeight(s.A, s.B)
	if err := cmp.Or(err, check.Between(1, 1e9).Check("Fish", s.Fish), check.Size("Years", s.Years, 1, catchMaxYears),
		check.Whole.Check("FirstYear", float64(s.FirstYear)), catchLengthRange.Check("MinLength", s.MinLength),
		catchLengthRange.Check("MaxLength", s.MaxLength), check.Positive.Check("Width", s.Width)); err != nil {
		return s, nil, err
	}
	classes := math.Floor((s.MaxLength-s.MinLength)/s.Width+1e-9) + 1
	if classes < catchMinClasses || classes > check.MaxClasses {
		return s, nil, check.Errorf("Width", "lengths from %g to %g in steps of %g make %.0f classes, want from %d to %d",
			s.MinLength, s.MaxLength, s.Width, max(classes, 0), catchMinClasses, check.MaxClasses)
	}
	return s, check.Grid{First: s.MinLength, Width: s.Width, N: int(classes)}.Lengths(), nil
}

// bounds are where the curves exist, with tops far beyond any species or gear.
func (s CatchabilitySimulation) bounds(lengths []float64) (lo, hi catchability.Shape) {
	heaviest := s.A * math.Pow(lengths[len(lengths)-1]+s.Width/2, s.B)
	return catchShape(Spectrum{DeltaR: 1e-6, MInf: heaviest}, PeakLogistic{}),
		catchShape(Spectrum{10, 10, 10, 1e12 * heaviest}, PeakLogistic{300, 1e4, 1e4, 1e4, 1})
}

// catchBetween draws from a normal cut to [lo, hi]. The mean lies in that range and sd is
// no wider, so a third of the tries succeed, or more.
func catchBetween(rng *rand.Rand, mean, sd, lo, hi float64) float64 {
	for {
		if x := mean + sd*rng.NormFloat64(); x >= lo && x <= hi {
			return x
		}
	}
}
