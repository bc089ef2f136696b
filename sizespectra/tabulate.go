package sizespectra

import (
	"context"
	"math"

	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/vec"
)

// A tabulator turns a stretch of the caller's rows into rows of distinct classes. A survey repeats
// each class in many years and hauls, so powers and logarithms are taken once per class.
type tabulator struct {
	offset   int // the place of the first row in the data
	rows     []row
	runs     []run
	classes  []class
	hauls    []string
	haulIDs  map[string]int32
	lastHaul int32
}

// A run is a stretch of rows from one year.
type run struct{ year, from int }

// tabulate validates the rows between each pair of cuts, and gives them to a tabulator of their own.
func (m Model) tabulate(ctx context.Context, d Data, cuts []int) ([]*tabulator, error) {
	parts := make([]*tabulator, len(cuts)-1)
	return parts, parallel.For(ctx, m.Workers, len(parts), func(_, k int) error {
		from, to := cuts[k], cuts[k+1]
		t := &tabulator{offset: from, rows: make([]row, to-from), hauls: []string{""}, haulIDs: map[string]int32{"": 0}}
		if parts[k] = t; len(d.Bins) > 0 {
			return t.addBins(ctx, d.Bins[from:to])
		}
		return t.addLengths(ctx, d.Lengths[from:to], [...]float64{m.Cutoff, m.XMin, m.XMax})
	})
}

func (t *tabulator) addBins(ctx context.Context, bins []Bin) error {
	index := newClassIndex(min(len(bins), 1024))
	for i := range bins {
		if i%rowsBetweenChecks == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		b := &bins[i]
		id, isNew := index.find(math.Float64bits(b.Min), math.Float64bits(b.Max), 0, 0)
		if isNew {
			if f := binFault(b.Min, b.Max); f != (fault{}) {
				return f.at("Bins", t.offset+i)
			}
			t.classes = append(t.classes, newClass(b.Min, b.Max))
		}
		if !isCount(b.Count) {
			return countFault(b.Count).at("Bins", t.offset+i)
		}
		t.rows[i] = row{id, t.haul(b.Haul), b.Count}
		t.noteYear(b.Year, i)
	}
	return nil
}

func (t *tabulator) addLengths(ctx context.Context, lengths []LengthClass, limits [3]float64) error {
	index := lengthIndex{first: make([]int32, 0, min(len(lengths), 4096)), pageIndex: newClassIndex(256), looseIndex: newClassIndex(16)}
	var badCount error
	for i, end := 0, 0; i < len(lengths); {
		if i == end {
			if end = min(i+rowsBetweenChecks, len(lengths)); ctx.Err() != nil {
				return ctx.Err()
			}
		}
		c := &lengths[i]
		id, on := index.find(c, i)
		if !isCount(c.Count) {
			badCount = countFault(c.Count).at("Lengths", t.offset+i)
			break // an earlier row may have a bad class
		}
		t.rows[i] = row{class: id, count: c.Count}
		t.noteYear(c.Year, i)
		next := i + 1
		if on != nil {
			next = index.climb(t.rows, lengths[:end], i, on)
		}
		for ; c.Haul != "" && i < next; i++ {
			t.rows[i].haul = t.haul(lengths[i].Haul)
		}
		i = next
	}
	t.classes = make([]class, 0, len(index.first))
	for from := 0; from < len(index.first); from += batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := t.addClasses(lengths, index.first[from:min(from+batch, len(index.first))], limits); err != nil {
			return err
		}
	}
	return badCount
}

// batch is the number of values that go to a kernel at once.
const batch = 128

// addClasses turns the given rows into bins of mass. The kernel's powers can differ from Pow's in
// the last bit, so an edge next to one of the model's limits is left to Pow: a cut-off that was
// computed as the mass at some length then keeps the class of that length.
func (t *tabulator) addClasses(lengths []LengthClass, rows []int32, limits [3]float64) error {
	var from, to, a, b, lo, hi, logLo, width, logWidth [batch]float64
	for k, i := range rows {
		c := &lengths[i]
		from[k], to[k], a[k], b[k] = c.Length, c.Length+c.Width, c.A, c.B
	}
	for k := range rows { // apart, so that the loads above overlap
		from[k], to[k] = tidy(from[k]), tidy(to[k])
	}
	vec.MassBins(lo[:len(rows)], hi[:], logLo[:], width[:], logWidth[:], from[:], to[:], a[:], b[:])
	plain := func(x float64) bool {
		near := 1e-13 * x
		return x > 2*minMass && x < maxMass/2 && math.Abs(x-limits[0]) > near && math.Abs(x-limits[1]) > near && math.Abs(x-limits[2]) > near
	}
	for k, i := range rows {
		plainLo, plainHi := plain(lo[k]), plain(hi[k])
		if plainLo && plainHi && hi[k] > lo[k] && to[k] > from[k] && b[k] > 0 && b[k] <= maxPower {
			t.classes = append(t.classes, class{lo[k], hi[k], logLo[k], width[k], logWidth[k]})
			continue
		}
		l, u, f := new(converter).bin(&lengths[i])
		if f != (fault{}) {
			return f.at("Lengths", t.offset+int(i))
		}
		if plainLo { // it must still meet its neighbour
			l = lo[k]
		}
		if plainHi {
			u = hi[k]
		}
		t.classes = append(t.classes, newClass(l, max(l, u)))
	}
	return nil
}

func (t *tabulator) noteYear(year, i int) {
	if i == 0 || year != t.runs[len(t.runs)-1].year {
		t.runs = append(t.runs, run{year, i})
	}
}

// haul numbers the hauls from 1; that of no name is 0.
func (t *tabulator) haul(name string) int32 {
	if name != t.hauls[t.lastHaul] {
		id, ok := t.haulIDs[name]
		if !ok {
			id = int32(len(t.hauls))
			t.haulIDs[name], t.hauls = id, append(t.hauls, name)
		}
		t.lastHaul = id
	}
	return t.lastHaul
}
