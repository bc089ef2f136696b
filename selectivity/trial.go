package selectivity

import (
	"fmt"
	"maps"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Compartment is a part of the gear in which fish end up and are counted.
type Compartment string

// The compartments of the trawl designs.
const (
	Codend  Compartment = "codend"  // Codend holds the fish that the gear under test kept.
	Cover   Compartment = "cover"   // Cover holds the fish that escaped from the codend.
	Control Compartment = "control" // Control is a small-meshed gear fished beside the one under test.
	Cover1  Compartment = "cover1"  // Cover1 holds the fish that escaped through the first grid.
	Cover2  Compartment = "cover2"  // Cover2 holds the fish that escaped through the second grid.
)

// A Catch is what was measured of one compartment in one haul.
type Catch struct {
	// Counts are the numbers of fish measured, not raised, at each of the haul's Lengths.
	Counts []float64

	// Fractions are the shares of the catch that were measured, each in (0, 1]: one for all
	// lengths, or one at each. Nil means that every fish was measured.
	Fractions []float64
}

// fraction returns the share measured in length class i.
func (c Catch) fraction(i int) float64 {
	switch len(c.Fractions) {
	case 0:
		return 1
	case 1:
		return c.Fractions[0]
	}
	return c.Fractions[i]
}

// A Haul is one tow, or one pair of tows.
type Haul struct {
	Name    string
	Lengths []float64 // Lengths are distinct, in any order. They are used as given: no half class is added.
	Catch   map[Compartment]Catch
}

// A Trial is the hauls made with one gear. [ReadTrialCSV] and [TrawlSimulation] make one.
type Trial struct {
	Hauls    []Haul
	Unit     string // Unit is that of the lengths, such as "cm", if known. It only labels results.
	Warnings codend.Warnings
}

// A Design is a way to learn what a trawl lets go.
type Design string

// The trawl designs.
const (
	CoveredDesign    Design = "covered codend" // Codend and Cover; see [Covered].
	PairedDesign     Design = "paired gear"    // Codend and Control; see [Paired].
	DoubleGridDesign Design = "double grid"    // Cover1, Cover2 and Codend; see [DoubleGrid].
)

// compartments returns those of the design, in the order of its likelihood; nil if it is unknown.
func (d Design) compartments() []Compartment {
	switch d {
	case CoveredDesign:
		return []Compartment{Codend, Cover}
	case PairedDesign:
		return []Compartment{Codend, Control}
	case DoubleGridDesign:
		return []Compartment{Cover1, Cover2, Codend}
	}
	return nil
}

// Design returns the design that the trial's compartments belong to.
func (t Trial) Design() (Design, error) {
	seen := map[Compartment]bool{}
	for _, h := range t.Hauls {
		for c := range h.Catch {
			seen[c] = true
		}
	}
	found := slices.Sorted(maps.Keys(seen))
	if len(found) == 1 {
		return "", check.Errorf("Hauls", "every fish is in one compartment, %s; want both the fish kept and those to compare them with", found[0])
	}
	for _, d := range []Design{CoveredDesign, PairedDesign, DoubleGridDesign} {
		foreign := func(c Compartment) bool { return !slices.Contains(d.compartments(), c) }
		if len(found) > 0 && !slices.ContainsFunc(found, foreign) {
			return d, nil
		}
	}
	return "", check.Errorf("Hauls", "got the compartments %q; want codend and cover, codend and control, or cover1, cover2 and codend", found)
}

// Limits on a trial, far above real use.
const (
	maxTrialHauls   = 10_000
	maxTrialClasses = 10_000    // distinct lengths
	maxTrialCells   = 2_000_000 // lengths, summed over hauls
)

// trialLength and trialFraction are the values that gear trials accept, in any unit.
var (
	trialLength   = check.Between(0, 1e9)
	trialFraction = check.Range{Want: "a fraction in (0, 1], and at least 1e-9", Accept: func(x float64) bool { return x >= 1e-9 && x <= 1 }}
)

// validate checks a haul, called field in errors, whose compartments must be among those known.
func (h Haul) validate(field string, known []Compartment) error {
	if err := check.Size(field+".Lengths", len(h.Lengths), 0, maxTrialClasses); err != nil {
		return err
	}
	if err := distinctIn(trialLength, field+".Lengths", h.Lengths); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(h.Catch)) {
		c, field := h.Catch[name], fmt.Sprintf("%s.Catch[%q]", field, name)
		switch n := len(h.Lengths); {
		case !slices.Contains(known, name):
			return check.Errorf(field, "unknown compartment %q; this design has %q", name, known)
		case len(c.Counts) != n:
			return check.Errorf(field+".Counts", "got %d counts, want one for each of the %d lengths", len(c.Counts), n)
		case len(c.Fractions) > 1 && len(c.Fractions) != n:
			return check.Errorf(field+".Fractions", "got %d fractions, want none, one, or one for each of the %d lengths", len(c.Fractions), n)
		}
		if err := check.Count.Each(field+".Counts", c.Counts); err != nil {
			return err
		}
		if err := trialFraction.Each(field+".Fractions", c.Fractions); err != nil {
			return err
		}
	}
	return nil
}

// distinctIn returns an error unless the values are in the range and all differ.
func distinctIn(r check.Range, field string, values []float64) error {
	if err := r.Each(field, values); err != nil {
		return err
	}
	sorted := slices.Sorted(slices.Values(values))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			return check.Errorf(field, "%g appears twice; give it once, with its counts added", sorted[i])
		}
	}
	return nil
}
