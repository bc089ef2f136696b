package intercal

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/lgcp"
)

// Limits on a survey.
const (
	maxClasses = 500
	maxCells   = 20_000_000 // hauls times classes
)

// effortRange is wide enough for any unit, and keeps a haul that was made distinct from one that was not.
var effortRange = check.Range{Want: "a positive effort, from 1e-15 to 1e15", Accept: func(x float64) bool { return x >= 1e-15 && x <= 1e15 }}

// Data are the catches of two gears at a set of stations.
type Data struct {
	Lengths  []float64 // Lengths are the classes, in cm: ascending and evenly spaced.
	Hauls    []Haul
	Warnings codend.Warnings // Warnings are the reader's doubts, which a fit repeats.
}

// A Haul is one gear's catch of one species at one station. A haul that
// caught nothing is a Haul of zeros; one that was not made is left out.
type Haul struct {
	Species string // Species may be empty if there is only one.
	Station string
	Gear    string
	Effort  float64   // Effort is the swept area or tow time, in one unit for both gears.
	Counts  []float64 // Counts has one entry for each of the Lengths. Raised counts need not be whole.
}

// Species returns the names of the species, sorted.
func (d Data) Species() []string { return d.labels(func(h Haul) string { return h.Species }) }

func (d Data) labels(of func(Haul) string) []string {
	seen := map[string]bool{}
	for _, h := range d.Hauls {
		seen[of(h)] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

func (d Data) validate() error {
	n := len(d.Lengths)
	if err := cmp.Or(
		check.Size("number of length classes", n, 2, maxClasses),
		check.Size("number of hauls", len(d.Hauls), 2, maxCells/max(n, 1)),
		check.NonNegative.Each("Lengths", d.Lengths),
	); err != nil {
		return err
	}
	width := d.Lengths[1] - d.Lengths[0]
	for k := 1; k < n; k++ {
		if !(math.Abs(d.Lengths[k]-d.Lengths[k-1]-width) < 1e-3*width) {
			return check.Errorf(fmt.Sprintf("Lengths[%d]", k), "%g is off the class grid; want ascending, evenly spaced classes, empty ones included", d.Lengths[k])
		}
	}
	for i, h := range d.Hauls {
		var err error
		if len(h.Counts) != n {
			err = check.Errorf("Counts", "got %d entries, want one for each of the %d lengths", len(h.Counts), n)
		}
		if err = cmp.Or(err, effortRange.Check("Effort", h.Effort), check.Count.Each("Counts", h.Counts)); err != nil {
			fault := err.(*codend.InputError)
			return check.Errorf(fmt.Sprintf("Hauls[%d].%s", i, fault.Field), "%s (station %q, gear %q)", fault.Reason, h.Station, h.Gear)
		}
	}
	return nil
}

// A site is one species at one station.
type site struct{ species, station string }

// A survey is the part of the data that a model fits, paired up.
type survey struct {
	lengths  []float64
	gears    [2]string // the numerator first
	sites    []site
	units    []lgcp.Unit
	warnings codend.Warnings
}

// pair checks the data and pairs the hauls, in an order that does not depend on theirs.
func (m Model) pair(d Data) (*survey, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	gears := d.labels(func(h Haul) string { return h.Gear })
	switch {
	case len(gears) != 2:
		return nil, check.Errorf("Gear", "got the gears %q, want exactly two", gears[:min(len(gears), 10)])
	case m.Numerator == gears[1]:
		slices.Reverse(gears)
	case m.Numerator != "" && m.Numerator != gears[0]:
		return nil, check.Errorf("Numerator", "got %q, want one of the gears %q", m.Numerator, gears)
	}
	units := map[site]lgcp.Unit{}
	for i, h := range d.Hauls {
		if m.Species != "" && h.Species != m.Species {
			continue
		}
		at, j := site{h.Species, h.Station}, slices.Index(gears, h.Gear)
		u := units[at]
		if u.Counts[j] != nil {
			return nil, check.Errorf(fmt.Sprintf("Hauls[%d]", i), "gear %q has a second haul at station %q; give each pair of hauls its own station", h.Gear, h.Station)
		}
		u.Counts[j], u.Effort[j] = h.Counts, h.Effort
		units[at] = u
	}
	if len(units) == 0 {
		return nil, check.Errorf("Species", "got %q, want one of %q", m.Species, d.Species())
	}
	s := &survey{lengths: d.Lengths, gears: [2]string(gears), warnings: slices.Clone(d.Warnings)}
	for _, at := range slices.SortedFunc(maps.Keys(units), func(a, b site) int {
		return cmp.Or(cmp.Compare(a.species, b.species), cmp.Compare(a.station, b.station))
	}) {
		if u := units[at]; paired(u) || !m.Conditional && !m.PairsOnly {
			s.sites, s.units = append(s.sites, at), append(s.units, u)
		}
	}
	if left := len(units) - len(s.units); left > 0 {
		s.warnings = append(s.warnings, check.Warnf(codend.RowsSkipped, "",
			"stations with one haul that are left out, since this model takes only pairs: %d", left))
	}
	s.warnOfRaising()
	return s, s.checkCatch()
}

func paired(u lgcp.Unit) bool { return u.Counts[0] != nil && u.Counts[1] != nil }

// checkCatch refuses a survey that cannot give a ratio, and warns of one that says little.
func (s *survey) checkCatch() error {
	var caught [2]bool
	pairs, withFish, least, greatest := 0, 0, len(s.lengths), -1
	for _, u := range s.units {
		if !paired(u) {
			continue
		}
		pairs++
		some := false
		for j, counts := range u.Counts {
			for k, n := range counts {
				if n > 0 {
					some, caught[j], least, greatest = true, true, min(least, k), max(greatest, k)
				}
			}
		}
		if some {
			withFish++
		}
	}
	switch {
	case pairs == 0:
		return check.Errorf("Station", "no station has a haul by both gears; the two hauls of a pair need the same station label")
	case withFish == 0:
		return check.Errorf("Counts", "there are no fish at all in the paired hauls")
	case !caught[0] || !caught[1]:
		return check.Errorf("Counts", "gear %q caught no fish in the paired hauls, so the ratio is zero or infinite", s.gears[slices.Index(caught[:], false)])
	case withFish < 10:
		s.warnings = append(s.warnings, check.Warnf(codend.WeaklyKnown, "ratio",
			"paired stations with fish: %d; with so few, the variances are poorly known and the intervals too narrow", withFish))
	}
	if least > 0 || greatest < len(s.lengths)-1 {
		s.warnings = append(s.warnings, check.Warnf(codend.Extrapolation, "ratio",
			"the paired hauls caught fish of %g to %g cm only; beyond them the curve is carried on level, so do not rely on it there", s.lengths[least], s.lengths[greatest]))
	}
	return nil
}
