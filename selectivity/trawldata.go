package selectivity

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gear"
)

// trawlData is a checked copy of a Trial, without its empty hauls and classes.
type trawlData struct {
	*gear.Trial
	design   Design
	names    []string // of the hauls
	unit     string
	sampled  bool // some fish stand for more than themselves
	warnings codend.Warnings
}

// A haulRow is one length class of a haul.
type haulRow struct {
	length float64
	n, q   [3]float64
}

// A listedHaul is a haul as its classes that have fish, in order of length.
type listedHaul struct {
	name string
	rows []haulRow
}

func prepareTrial(t Trial, design Design, unraised bool) (*trawlData, error) {
	hauls, doubts, err := listHauls(t, design, unraised)
	if err != nil {
		return nil, err
	}
	// Ordering hauls by content makes every result, the bootstrap too, free of their order and names.
	slices.SortStableFunc(hauls, func(a, b listedHaul) int {
		return slices.CompareFunc(a.rows, b.rows, func(x, y haulRow) int {
			return cmp.Or(cmp.Compare(x.length, y.length), slices.Compare(x.n[:], y.n[:]), slices.Compare(x.q[:], y.q[:]))
		})
	})
	var lengths []float64
	for _, h := range hauls {
		for _, r := range h.rows {
			lengths = append(lengths, r.length)
		}
	}
	cells := make([]gear.Cell, 0, len(lengths))
	slices.Sort(lengths)
	lengths = slices.Clone(slices.Compact(lengths))
	if err := check.Size("distinct lengths", len(lengths), 0, maxTrialClasses); err != nil {
		return nil, err
	}
	d := &trawlData{design: design, unit: t.Unit, warnings: slices.Concat(t.Warnings, doubts)}
	for i, h := range hauls {
		d.names = append(d.names, h.name)
		for _, r := range h.rows {
			class, _ := slices.BinarySearch(lengths, r.length)
			cells = append(cells, gear.Cell{Haul: i, Class: class, N: r.n, Q: r.q})
			for c, n := range r.n {
				d.sampled = d.sampled || n > 0 && r.q[c] < 1
			}
		}
	}
	if err := checkSpread(cells, lengths, design); err != nil {
		return nil, err
	}
	for _, w := range check.FarLength(lengthColumn.Name, lengths) {
		if !slices.Contains(d.warnings, w) {
			d.warnings = append(d.warnings, w)
		}
	}
	d.Trial = gear.NewTrial(lengths, cells)
	return d, nil
}

// listHauls checks the hauls, and returns those that have fish.
func listHauls(t Trial, design Design, unraised bool) (hauls []listedHaul, doubts codend.Warnings, err error) {
	size := 0
	for _, h := range t.Hauls {
		size += len(h.Lengths)
	}
	if err := cmp.Or(check.Size("Hauls", len(t.Hauls), 1, maxTrialHauls), check.Size("lengths in all hauls", size, 0, maxTrialCells)); err != nil {
		return nil, nil, err
	}
	compartments := design.compartments()
	var partial []string
	single := 0
	for i, h := range t.Hauls {
		if err := h.validate(fmt.Sprintf("Hauls[%d]", i), compartments); err != nil {
			return nil, nil, err
		}
		listed := listedHaul{cmp.Or(h.Name, fmt.Sprint(i+1)), h.rows(compartments)}
		if len(listed.rows) == 0 {
			continue
		}
		hauls = append(hauls, listed)
		if len(h.Catch) < len(compartments) {
			partial = append(partial, listed.name)
		}
		if len(h.Catch) == 1 {
			single++
		}
	}
	const advice = "give the two tows of an alternate pair the same haul name"
	if _, err := t.Design(); err == nil && unraised && single > 0 && single == len(hauls) {
		return nil, nil, check.Errorf("Unraised", "every haul has only one compartment, and an unraised fit compares them within hauls; %s", advice)
	}
	if len(partial) > 0 {
		doubts = append(doubts, check.Warnf(codend.SuspectData, "haul "+slices.Min(partial),
			"a compartment is not listed and is taken as empty (such hauls: %d); leave out a haul in which it was not fished, and %s", len(partial), advice))
	}
	return hauls, doubts, nil
}

// rows returns the haul's classes that have fish, in order of length.
func (h Haul) rows(compartments []Compartment) []haulRow {
	var catches [3]Catch
	for j, name := range compartments {
		catches[j] = h.Catch[name]
	}
	var rows []haulRow
	for i, length := range h.Lengths {
		r := haulRow{length: length}
		for j, c := range catches {
			if r.q[j] = c.fraction(i); len(c.Counts) > 0 {
				r.n[j] = c.Counts[i]
			}
		}
		if r.n != [3]float64{} {
			rows = append(rows, r)
		}
	}
	slices.SortFunc(rows, func(a, b haulRow) int { return cmp.Compare(a.length, b.length) })
	return rows
}

// checkSpread refuses fish that are all of one length or all in one compartment.
func checkSpread(cells []gear.Cell, lengths []float64, design Design) error {
	var used []Compartment
	for j, name := range design.compartments() {
		if slices.ContainsFunc(cells, func(c gear.Cell) bool { return c.N[j] > 0 }) {
			used = append(used, name)
		}
	}
	switch {
	case len(used) == 0:
		return check.Errorf("Hauls", "there are no fish: every count is zero")
	case len(used) == 1:
		return check.Errorf("Hauls", "every fish is in one compartment, %s, which says nothing of selection; a %s has %q", used[0], design, design.compartments())
	case len(lengths) == 1:
		return check.Errorf("Hauls", "every fish has the length %g; a curve needs at least two", lengths[0])
	}
	return nil
}

// supports refuses a model with more parameters than the classes can determine.
func (d *trawlData) supports(m gear.Model) error {
	if n := len(d.Lengths); n*(len(d.design.compartments())-1) < m.Free() {
		return check.Errorf("Hauls", "%d length classes with fish are too few for %d parameters; use finer classes or a simpler model", n, m.Free())
	}
	return nil
}

// curveLengths returns every class from the shortest of the lengths to the longest or,
// if they lie on no grid, 101 even steps.
func curveLengths(lengths []float64) []float64 {
	grid, _, reason := check.FindGrid(lengths)
	if reason != "" {
		lo, hi := slices.Min(lengths), slices.Max(lengths)
		grid = check.Grid{First: lo, Width: (hi - lo) / 100, N: 101}
	}
	return grid.Lengths()
}
