package sizespectra

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Simulation is the truth and design of a trawl survey that records lengths. Each fish draws its
// mass from the year's spectrum and its species at random, and is counted in its length class.
// For bare masses, use [PLB.Rand].
type Simulation struct {
	// Spectrum is that of the first year; its Src is not used. Zero means an exponent of -1.55
	// from 0.5 to 30,000 g.
	Spectrum PLB

	Trend     float64 // Trend is the change in the exponent per year.
	FirstYear int     // FirstYear labels the first year. Zero means 2001.
	Years     int     // Years is the number of years. Zero means 1.
	Fish      int     // Fish is the number caught in a year. Zero means 20,000.
	Width     float64 // Width is that of the length classes, in cm. Zero means 1.

	// Species gives each species' length-weight relation. None means twelve made-up species,
	// from slender to deep-bodied.
	Species map[string]LengthWeight

	Hauls int // Hauls is the number of hauls in a year. Zero means that rows name no haul.

	// Correlation, in [0, 1), makes the fish of a haul alike in size: it is the correlation of
	// their normal scores. The spectrum over all hauls stays the same.
	Correlation float64

	// CatchSD, up to 10, is the standard deviation of the log of a haul's expected catch.
	CatchSD float64

	Seed uint64 // Seed fixes the draws.
}

func madeUpSpecies() map[string]LengthWeight {
	species := map[string]LengthWeight{}
	for i := range 12 {
		b := 2.9 + 0.03*float64(i*5%12)
		at20cm := 30 * math.Pow(4.5, float64(i)/11) // grams
		species[fmt.Sprintf("species %c", 'A'+i)] = LengthWeight{at20cm / math.Pow(20, b), b}
	}
	return species
}

func (s Simulation) withDefaults() (Simulation, error) {
	var err error
	if s.Spectrum, err = spectrumOr(s.Spectrum, PLB{B: -1.55, XMin: 0.5, XMax: 30_000}); err != nil {
		return s, err
	}
	s.FirstYear, s.Years, s.Fish, s.Width = cmp.Or(s.FirstYear, 2001), cmp.Or(s.Years, 1), cmp.Or(s.Fish, 20_000), cmp.Or(s.Width, 1)
	if len(s.Species) == 0 {
		s.Species = madeUpSpecies()
	}
	err = cmp.Or(
		check.Between(-10, 10).Check("Trend", s.Trend), check.Whole.Check("FirstYear", float64(s.FirstYear)),
		check.Size("Years", s.Years, 1, maxYears), check.Size("Fish", s.Fish, 1, maxFish), check.Positive.Check("Width", s.Width),
		check.Size("Hauls", s.Hauls, 0, maxFish), check.Between(0, 10).Check("CatchSD", s.CatchSD), checkRelations("Species", s.Species))
	switch {
	case err != nil:
		return s, err
	case max(s.Fish, s.Hauls) > maxFish/s.Years:
		return s, check.Errorf("Years", "%d years of %d fish and %d hauls are above the limit of %d of either in all", s.Years, s.Fish, s.Hauls, maxFish)
	case !(s.Correlation >= 0 && s.Correlation < 1):
		return s, check.Errorf("Correlation", "got %g, want a number in [0, 1)", s.Correlation)
	case s.Hauls == 0 && (s.Correlation != 0 || s.CatchSD != 0):
		return s, check.Errorf("Hauls", "Correlation and CatchSD need hauls; give their number")
	}
	return s, nil
}

func checkRelations(field string, relations map[string]LengthWeight) error {
	for _, name := range slices.Sorted(maps.Keys(relations)) {
		if f := relations[name].fault(); f != (fault{}) {
			return check.Errorf(fmt.Sprintf("%s[%q].%s", field, name, f.field), "%s", f.reason)
		}
	}
	return nil
}

// Simulate returns whole counts in Data.Lengths, sorted by year, haul, species and length.
func (s Simulation) Simulate() (Data, error) {
	s, err := s.withDefaults()
	if err != nil {
		return Data{}, err
	}
	names := slices.Sorted(maps.Keys(s.Species))
	relations := make([]LengthWeight, len(names))
	for i, name := range names {
		relations[i] = s.Species[name]
		if classes := relations[i].length(s.Spectrum.XMax) / s.Width; !(classes < maxBins) {
			return Data{}, check.Errorf("Width", "the longest %s would be in class %.3g, above the limit of %d", name, classes, maxBins)
		}
	}
	var data Data
	for y := range s.Years {
		spectrum := s.Spectrum
		spectrum.B += s.Trend * float64(y)
		counts := s.catch(random.Stream(s.Seed, y), spectrum, relations)
		for _, c := range slices.SortedFunc(maps.Keys(counts), func(a, b catchCell) int { return slices.Compare(a[:], b[:]) }) {
			w := relations[c[1]]
			row := LengthClass{Year: s.FirstYear + y, Species: names[c[1]], Length: tidy(float64(c[2]) * s.Width), Width: s.Width, Count: counts[c], A: w.A, B: w.B}
			if s.Hauls > 0 {
				row.Haul = fmt.Sprint("haul ", c[0]+1)
			}
			data.Lengths = append(data.Lengths, row)
		}
	}
	return data, nil
}

func (w LengthWeight) length(mass float64) float64 { return math.Exp(math.Log(mass/w.A) / w.B) }

// A catchCell is a haul, a species and a length class.
type catchCell [3]int32

// catch draws one year's fish.
func (s Simulation) catch(rng *rand.Rand, spectrum PLB, relations []LengthWeight) map[catchCell]float64 {
	hauls := max(s.Hauls, 1)
	cumulative, centres := make([]float64, hauls), make([]float64, hauls)
	total := 0.0
	for h := range hauls {
		total += math.Exp(s.CatchSD * rng.NormFloat64())
		cumulative[h], centres[h] = total, math.Sqrt(s.Correlation)*rng.NormFloat64()
	}
	quantile, spread := spectrum.inverse(), math.Sqrt(1-s.Correlation)
	counts := map[catchCell]float64{}
	for range s.Fish {
		haul := sort.SearchFloat64s(cumulative, total*rng.Float64())
		mass := quantile.at(distuv.UnitNormal.CDF(centres[haul] + spread*rng.NormFloat64()))
		species := rng.IntN(len(relations))
		counts[catchCell{int32(haul), int32(species), int32(relations[species].length(mass) / s.Width)}]++
	}
	return counts
}
