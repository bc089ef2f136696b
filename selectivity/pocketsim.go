package selectivity

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/pocketnet"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/floats"
)

// A PocketNetSimulation is the truth and plan of a pocket-net trial, in cm. Its zero value is eight
// hauls that all select alike; [PocketNetPollock] returns one with variation and an effect of light.
type PocketNetSimulation struct {
	Hauls int // Hauls is the number of hauls. Zero means one to each of Lights, or else 8.

	L50, SR     float64 // L50 and SR are the means over hauls. Zero means 15 and 9.5.
	SDL50, SDSR float64 // SDL50 and SDSR are the standard deviations between hauls.

	Lights     []float64 // Lights holds each haul's light, or is empty.
	LightSlope float64   // LightSlope is the change in L50 for each unit of ln(light), about its mean.

	// Sections are the parts of the trawl. Nil means four, with two thirds of the escapes aft.
	Sections []PocketNetSection
	// Concentration is the sum of the parameters of each Dirichlet distribution of shares: the less
	// it is, the more they vary. Zero means that they are the same in every haul.
	Concentration float64

	// Population has 20,000 fish to a haul, with a mean length of 1.6 times L50 and an SD of 0.4 times that, unless it says otherwise.
	Population     Population
	CodendFraction float64 // CodendFraction is the share of the codend that is measured. Zero means 0.03.

	Seed uint64
}

// A PocketNetSection is one part of a simulated trawl, with a net on its top, its bottom and one side.
type PocketNetSection struct {
	Name string
	// Top, Bottom and Side are in proportion to the mean shares of all escapes that leave
	// through each panel of the section. Side is for both sides together.
	Top, Bottom, Side float64
	Fraction          float64 // Fraction is the share of its panel that each net samples.
}

// PocketNetPollock returns a simulation like the trials of Williams et al. (2011) on walleye pollock:
// four hauls by night, with an L50 near 20 cm, and four by day, with one near 11 cm.
func PocketNetPollock() PocketNetSimulation {
	return PocketNetSimulation{
		L50: 15.5, SR: 10, SDL50: 1.5, SDSR: 1.5, Concentration: 8,
		Lights: []float64{1e-6, 3e-6, 8e-6, 4e-5, 2e-3, 6e-3, 1.5e-2, 4e-2}, LightSlope: -0.95,
	}
}

// Simulate draws a trial.
func (s PocketNetSimulation) Simulate() (PocketNetTrial, error) {
	t, _, err := s.simulate()
	return t, err
}

// simulate also returns each haul's true curve.
func (s PocketNetSimulation) simulate() (PocketNetTrial, []Logistic, error) {
	s = s.withDefaults()
	var t PocketNetTrial
	for _, section := range s.Sections {
		t.Sections = append(t.Sections, section.Name)
	}
	if err := cmp.Or(checkPocketSize(t.Sections, s.Hauls), s.check()); err != nil {
		return PocketNetTrial{}, nil, err
	}
	lengths, numbers, err := s.Population.classes(20_000, s.Population.MeanLength)
	if err = cmp.Or(err, check.Size("lengths × compartments", s.Hauls*len(lengths)*(len(t.nets())+1), 0, maxPocketCells)); err != nil {
		return PocketNetTrial{}, nil, err
	}
	meanLogLight := 0.0
	for _, light := range s.Lights {
		meanLogLight += math.Log(light) / float64(s.Hauls)
	}
	curves := make([]Logistic, s.Hauls)
	for i := range curves {
		rng := random.Stream(s.Seed, i)
		curves[i] = Logistic{s.L50 + s.SDL50*rng.NormFloat64(), drawPositive(rng, s.SR, s.SDSR)}
		h := PocketNetHaul{Haul: Haul{Name: fmt.Sprint(i + 1), Lengths: slices.Clone(lengths)}}
		if len(s.Lights) > 0 {
			h.Light = s.Lights[i]
			curves[i].L50 += s.LightSlope * (math.Log(h.Light) - meanLogLight)
		}
		h.Catch = s.catches(rng, curves[i], lengths, numbers)
		t.Hauls = append(t.Hauls, h)
	}
	return t, curves, nil
}

func (s PocketNetSimulation) withDefaults() PocketNetSimulation {
	s.Hauls, s.L50, s.SR = cmp.Or(s.Hauls, len(s.Lights), 8), cmp.Or(s.L50, 15), cmp.Or(s.SR, 9.5)
	s.CodendFraction = cmp.Or(s.CodendFraction, 0.03)
	s.Population.MeanLength = cmp.Or(s.Population.MeanLength, 1.6*s.L50)
	s.Population.SDLength = cmp.Or(s.Population.SDLength, 0.4*s.Population.MeanLength)
	if s.Sections == nil {
		s.Sections = []PocketNetSection{{"forward", 2, 6, 2, 0.004}, {"middle1", 2, 6, 2, 0.02}, {"middle2", 2, 7, 3, 0.02}, {"aft", 8, 44, 16, 0.033}}
	}
	return s
}

func (s PocketNetSimulation) check() error {
	size, spread := check.Between(1e-6, 1e6), check.Between(0, 1e6)
	switch {
	case len(s.Lights) > 0 && len(s.Lights) != s.Hauls:
		return check.Errorf("Lights", "got %d for %d hauls", len(s.Lights), s.Hauls)
	case len(s.Lights) == 0 && s.LightSlope != 0:
		return check.Errorf("Lights", "got none, but LightSlope is %g; want one to each haul", s.LightSlope)
	}
	total := 0.0
	for i, section := range s.Sections {
		field := fmt.Sprintf("Sections[%d].", i)
		err := cmp.Or(spread.Check(field+"Top", section.Top), spread.Check(field+"Bottom", section.Bottom),
			spread.Check(field+"Side", section.Side), trialFraction.Check(field+"Fraction", section.Fraction))
		if err != nil {
			return err
		}
		total += section.Top + section.Bottom + section.Side
	}
	return cmp.Or(size.Check("L50", s.L50), size.Check("SR", s.SR), spread.Check("SDL50", s.SDL50), spread.Check("SDSR", s.SDSR),
		check.Positive.Each("Lights", s.Lights), check.Between(-1e6, 1e6).Check("LightSlope", s.LightSlope), size.Check("the sum of the sections' shares", total),
		size.Check("Concentration", cmp.Or(s.Concentration, 1)), trialFraction.Check("CodendFraction", s.CodendFraction))
}

// vary turns weights into one haul's shares.
func (s PocketNetSimulation) vary(rng *rand.Rand, weights []float64) []float64 {
	total := floats.Sum(weights)
	if total < 1e-300 {
		return weights
	}
	if floats.Scale(1/total, weights); s.Concentration > 0 {
		floats.Scale(s.Concentration, weights)
		drawShares(rng, weights)
	}
	return weights
}

func (s PocketNetSimulation) catches(rng *rand.Rand, curve Logistic, lengths, numbers []float64) map[Compartment]Catch {
	draw := func(fraction float64, chance func(kept float64) float64) Catch {
		c := Catch{Counts: make([]float64, len(lengths)), Fractions: []float64{fraction}}
		for i, l := range lengths {
			c.Counts[i] = drawCount(rng, numbers[i]*fraction*chance(curve.Retention(l)))
		}
		return c
	}
	catches := map[Compartment]Catch{Codend: draw(s.CodendFraction, func(kept float64) float64 { return kept })}
	var weights []float64
	for _, section := range s.Sections {
		weights = append(weights, section.Top+section.Bottom+section.Side)
	}
	for j, share := range s.vary(rng, weights) {
		section := s.Sections[j]
		within := s.vary(rng, []float64{section.Top, section.Bottom, section.Side})
		for p := range pocketnet.Panels {
			chance := func(kept float64) float64 { return (1 - kept) * share * within[p] * pocketReach[p] }
			catches[pocketCompartment(section.Name, pocketPanels[p])] = draw(section.Fraction, chance)
		}
	}
	return catches
}
