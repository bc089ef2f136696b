package sizespectra

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/codend-go/codend/internal/check"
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
	classes []class  // shared by all years
	hauls   []string // names by row.haul, shared by all years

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
func (d Data) samples(ctx context.Context) ([]*sample, error) {
	if err := d.checkForm(); err != nil {
		return nil, err
	}
	if len(d.Masses) > 0 {
		if err := massRange.Each("Masses", d.Masses); err != nil {
			return nil, err
		}
		return []*sample{{masses: slices.Clone(d.Masses), exact: true, rates: d.Rates}}, nil
	}
	n := len(d.Bins) + len(d.Lengths)
	t := newTabulator(n)
	for from := 0; from < n; from += rowsBetweenChecks {
		to := min(from+rowsBetweenChecks, n)
		err := ctx.Err()
		switch {
		case err != nil:
		case len(d.Bins) > 0:
			err = t.addBins(d.Bins[:to], from)
		default:
			err = t.addLengths(d.Lengths[:to], from)
		}
		if err != nil {
			return nil, err
		}
	}
	return t.byYear(sample{
		classes: t.classes, hauls: t.hauls, fromLengths: len(d.Lengths) > 0, rates: d.Rates,
		exact: !slices.ContainsFunc(t.classes, func(c class) bool { return c.width > 0 }),
	})
}

// A tabulator turns the caller's rows into rows of distinct classes. A survey repeats each class
// in many years and hauls, so powers and logarithms are taken once per class, not once per row.
type tabulator struct {
	rows    []row
	runs    []run
	classes []class
	index   classIndex
	hauls   []string
	haulIDs map[string]int32
}

// A run is a stretch of rows from one year.
type run struct{ year, from int }

func newTabulator(rows int) *tabulator {
	room := min(rows, 4096)
	return &tabulator{
		rows: make([]row, rows), classes: make([]class, 0, room), index: newClassIndex(room),
		hauls: []string{""}, haulIDs: map[string]int32{},
	}
}

func (t *tabulator) addBins(bins []Bin, from int) error {
	for i := from; i < len(bins); i++ {
		b := &bins[i]
		id, isNew := t.index.find(math.Float64bits(b.Min), math.Float64bits(b.Max), 0, 0)
		if isNew {
			if f := binFault(b.Min, b.Max); f != (fault{}) {
				return f.at("Bins", i)
			}
			t.classes = append(t.classes, newClass(b.Min, b.Max))
		}
		if !(b.Count >= 0 && b.Count <= maxCount) {
			return countFault(b.Count).at("Bins", i)
		}
		t.rows[i] = row{id, t.haul(b.Haul), b.Count}
		t.noteYear(b.Year, i)
	}
	return nil
}

func (t *tabulator) addLengths(lengths []LengthClass, from int) error {
	var v converter
	for i := from; i < len(lengths); i++ {
		c := &lengths[i]
		id, isNew := t.index.find(math.Float64bits(c.Length), math.Float64bits(c.Width), math.Float64bits(c.A), math.Float64bits(c.B))
		if isNew {
			lo, hi, f := v.bin(c)
			if f != (fault{}) {
				return f.at("Lengths", i)
			}
			t.classes = append(t.classes, newClass(lo, hi))
		}
		if !(c.Count >= 0 && c.Count <= maxCount) {
			return countFault(c.Count).at("Lengths", i)
		}
		t.rows[i] = row{id, t.haul(c.Haul), c.Count}
		t.noteYear(c.Year, i)
	}
	return nil
}

func (t *tabulator) noteYear(year, i int) {
	if i == 0 || year != t.runs[len(t.runs)-1].year {
		t.runs = append(t.runs, run{year, i})
	}
}

func (t *tabulator) haul(name string) int32 {
	if name == "" {
		return 0
	}
	return t.namedHaul(name)
}

func (t *tabulator) namedHaul(name string) int32 {
	id, ok := t.haulIDs[name]
	if !ok {
		id = int32(len(t.hauls))
		t.haulIDs[name], t.hauls = id, append(t.hauls, name)
	}
	return id
}

// byYear deals the rows into copies of the template.
func (t *tabulator) byYear(template sample) ([]*sample, error) {
	var samples []*sample
	years := map[int]*sample{}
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
		s.year, s.rows = r.year, rows
		years[r.year], samples = &s, append(samples, &s)
	}
	slices.SortFunc(samples, func(a, b *sample) int { return cmp.Compare(a.year, b.year) })
	if len(t.hauls) == 1 {
		return samples, nil
	}
	for _, s := range samples {
		if slices.ContainsFunc(s.rows, func(r row) bool { return (r.haul == 0) != (s.rows[0].haul == 0) }) {
			return nil, check.Errorf("Haul", "some rows of year %d name a haul and some do not; name it in all or in none", s.year)
		}
	}
	return samples, nil
}

// A classIndex numbers distinct keys of four words in order of appearance. It is an open-addressed
// table because with a built-in map the look-ups would take longer than all the rest of a fit.
type classIndex struct {
	keys  [][4]uint64
	slots []int32 // 1 + the key's number, or 0
	shift uint
}

func newClassIndex(room int) classIndex {
	size := bits.Len(uint(4*room - 1))
	return classIndex{make([][4]uint64, 0, room), make([]int32, 1<<size), uint(64 - size)}
}

func (x *classIndex) find(a, b, c, d uint64) (id int32, isNew bool) {
	const odd = 0x9e3779b97f4a7c15
	hi, lo := bits.Mul64(a^bits.RotateLeft64(c, 29)^odd, b^bits.RotateLeft64(d, 35)^0xbf58476d1ce4e5b9)
	at := int((hi ^ lo) * odd >> (x.shift & 63))
	for ; x.slots[at] != 0; at = (at + 1) & (len(x.slots) - 1) {
		id = x.slots[at] - 1
		if k := &x.keys[id]; (k[0]^a)|(k[1]^b)|(k[2]^c)|(k[3]^d) == 0 {
			return id, false
		}
	}
	x.keys = append(x.keys, [4]uint64{a, b, c, d})
	x.slots[at] = int32(len(x.keys))
	if 2*len(x.keys) > len(x.slots) {
		x.grow()
	}
	return int32(len(x.keys) - 1), true
}

func (x *classIndex) grow() {
	keys := x.keys
	*x = newClassIndex(2 * (len(keys) - 1))
	for _, k := range keys {
		x.find(k[0], k[1], k[2], k[3])
	}
}
