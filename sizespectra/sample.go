package sizespectra

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
)

// A class is a distinct bin of mass, with the logarithms that every row in it needs.
type class struct {
	lo, hi   float64
	logLo    float64
	width    float64 // log(hi/lo); 0 for an exact mass
	constant float64 // the part of one fish's log-likelihood that is free of b, xmin and xmax
}

func newClass(lo, hi float64) class {
	c := class{lo: lo, hi: hi, logLo: math.Log(lo)}
	if c.constant = -c.logLo; hi > lo {
		c.width = logRatio(hi, lo)
		c.constant = math.Log(c.width)
	}
	return c
}

// A row is a count in a class. Its haul is 0 if it names none.
type row struct {
	class, haul int32
	count       float64
}

// A sample is one year's validated data: either rows, or masses. It shares no memory with the caller.
type sample struct {
	year    int
	masses  []float64
	rows    []row
	classes []class  // shared with other years
	hauls   []string // names by row.haul, shared with other years

	fromLengths bool
	exact       bool // no class has a width
	rates       bool
}

// A bin is a count between two masses.
type bin struct{ lo, hi, count float64 }

// above yields the occupied bins that start at or above the cut-off, in the order of the data.
func (s *sample) above(cutoff float64) iter.Seq[bin] {
	return func(yield func(bin) bool) {
		for _, x := range s.masses {
			if x >= cutoff && !yield(bin{x, x, 1}) {
				return
			}
		}
		for _, r := range s.rows {
			if c := &s.classes[r.class]; r.count > 0 && c.lo >= cutoff && !yield(bin{c.lo, c.hi, r.count}) {
				return
			}
		}
	}
}

// samples validates the data and returns each year's, in rising order.
func (m Model) samples(ctx context.Context, d Data) ([]*sample, error) {
	if err := d.checkForm(); err != nil {
		return nil, err
	}
	if len(d.Masses) > 0 {
		if err := massRange.Each("Masses", d.Masses); err != nil {
			return nil, err
		}
		return []*sample{{masses: slices.Clone(d.Masses), exact: true, rates: d.Rates}}, nil
	}
	const worthAWorker = 8192 // rows
	n := len(d.Bins) + len(d.Lengths)
	parts, err := m.tabulate(ctx, d, d.cuts(parallel.Workers(m.Workers, 1+n/worthAWorker)))
	if err == nil && shareYears(parts) {
		parts, err = m.tabulate(ctx, d, []int{0, n})
	}
	if err != nil {
		return nil, err
	}
	exact := !slices.ContainsFunc(parts, func(t *tabulator) bool {
		return slices.ContainsFunc(t.classes, func(c class) bool { return c.width > 0 })
	})
	return byYear(parts, sample{fromLengths: len(d.Lengths) > 0, rates: d.Rates, exact: exact})
}

// cuts returns the bounds of at most the given number of stretches of rows, which end where a year does.
func (d Data) cuts(parts int) []int {
	n := len(d.Bins) + len(d.Lengths)
	year := func(i int) int {
		if len(d.Bins) > 0 {
			return d.Bins[i].Year
		}
		return d.Lengths[i].Year
	}
	cuts := []int{0}
	for k := 1; k < parts && year(0) != year(n-1); k++ {
		i := max(n/parts*k, cuts[len(cuts)-1]+1)
		for i < n && year(i) == year(i-1) {
			i++
		}
		if i >= n {
			break
		}
		cuts = append(cuts, i)
	}
	return append(cuts, n)
}

// shareYears reports whether a year is in two parts, as in data that are not sorted by year.
func shareYears(parts []*tabulator) bool {
	if len(parts) == 1 {
		return false
	}
	owner := map[int]*tabulator{}
	for _, t := range parts {
		for _, r := range t.runs {
			if other := owner[r.year]; other != nil && other != t {
				return true
			}
			owner[r.year] = t
		}
	}
	return false
}

// byYear deals the rows into copies of the template. Each year is in one part.
func byYear(parts []*tabulator, template sample) ([]*sample, error) {
	var samples []*sample
	years := map[int]*sample{}
	for _, t := range parts {
		for k, r := range t.runs {
			to := len(t.rows)
			if k+1 < len(t.runs) {
				to = t.runs[k+1].from
			}
			rows := t.rows[r.from:to:to]
			if s, ok := years[r.year]; ok {
				s.rows = append(s.rows, rows...)
				continue
			}
			if len(samples) == maxYears {
				return nil, check.Errorf("Year", "the data have more different years than the limit of %d", maxYears)
			}
			s := template
			s.year, s.rows, s.classes, s.hauls = r.year, rows, t.classes, t.hauls
			years[r.year], samples = &s, append(samples, &s)
		}
	}
	slices.SortFunc(samples, func(a, b *sample) int { return cmp.Compare(a.year, b.year) })
	for _, s := range samples {
		if len(s.hauls) > 1 && slices.ContainsFunc(s.rows, func(r row) bool { return (r.haul == 0) != (s.rows[0].haul == 0) }) {
			return nil, check.Errorf("Haul", "some rows of year %d name a haul and some do not; name it in all or in none", s.year)
		}
	}
	return samples, nil
}
