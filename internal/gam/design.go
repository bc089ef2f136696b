package gam

import (
	"cmp"
	"slices"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

const (
	maxRun    = 192        // the rows of a run, which must stay in the cache
	maxFormed = 20_000_000 // the elements of the smooths' columns, where those are formed
)

// A design is the design matrix X of some rows, which it keeps sorted by time and levels.
// It is for one goroutine.
type design struct {
	*layout
	workshop
	strips []strip // the layout's, unless the smooths are formed
	spaces int     // likewise
	timed  bool    // whether a run's rows must share a time

	order []int     // the caller's number of each row
	space vec.Block // the spatial functions
	parts []*part
}

// A part is some neighbouring runs, with the memory that one worker needs for them.
type part struct {
	*design
	runs  []run
	pairs []pair
	cross vec.Block // the rows of a symmetric matrix from the first indicator column on
	sums  []float64 // one to a column

	spatial, ones, perRow, scratch []float64
	square                         vec.Block
}

// A run is the rows [lo, hi), which share a time.
type run struct {
	lo, hi int
	season []float64 // the seasonal functions
	spaceT vec.Block // the run's spatial functions, one to a row
	cells  []cell
}

// A cell is the rows [lo, hi) of a run that share their levels, and so their indicator columns.
type cell struct {
	lo, hi int
	cols   []int
}

// A pair is the block of a symmetric matrix where a strip meets itself or an earlier one.
// For long vector operations, its rows span all the spatial functions.
type pair struct {
	row, col strip
	block    vec.Block
}

// fittingDesign returns the design of the data, which settle the columns' means and the penalties' scales.
func fittingDesign(spec Spec, x Covariates, shop workshop) *design {
	d := newDesign(newLayout(spec), x, shop)
	d.centre()
	d.setPenalties(x)
	return d
}

func newDesign(l *layout, x Covariates, shop workshop) *design {
	d := &design{layout: l, workshop: shop, strips: l.strips, spaces: l.spaces, timed: l.Season != nil}
	if d.timed && scattered(x.Time) && len(x.Time)*l.smoothColumns() <= maxFormed {
		d.formSmooths(x)
	} else {
		d.sortRows(x)
		d.space = d.arena.Block(len(x.Time), d.spaces)
		for i, from := range d.order {
			copy(d.space.Row(i), l.spaceAt(x, from))
		}
	}
	n, parts := len(x.Time), partsOf(len(x.Time), d.spaces)
	for lo, hi := 0, 0; lo < n; lo = hi {
		for hi = lo + 1; hi < min(n, lo+maxRun) && (!d.timed || x.Time[d.order[hi]] == x.Time[d.order[lo]]); hi++ {
		}
		if lo == 0 || (lo+hi)/2*parts/n >= len(d.parts) {
			d.parts = append(d.parts, d.newPart())
		}
		p := d.parts[len(d.parts)-1]
		p.runs = append(p.runs, d.newRun(x, lo, hi))
	}
	return d
}

// partsOf depends on the size alone, so that the number of workers does not change the sums.
func partsOf(rows, spaces int) int {
	switch size := rows * spaces; {
	case size < 8000:
		return 1
	case size < 400_000:
		return 2
	}
	return MaxWorkers
}

func (d *design) newPart() *part {
	k, a := d.spaces, d.arena
	p := &part{
		design: d, sums: a.Zeros(d.size), spatial: a.Zeros(k), ones: slices.Repeat([]float64{1}, k),
		perRow: a.Zeros(maxRun), scratch: a.Zeros(k * min(len(d.order), maxRun)), square: a.Block(k, k),
	}
	for i, row := range d.strips {
		for _, col := range d.strips[:i+1] {
			p.pairs = append(p.pairs, pair{row, col, a.Block(row.width, k)})
		}
	}
	return p
}

func (d *design) eachPart(task func(*part)) { d.share(len(d.parts), func(i int) { task(d.parts[i]) }) }

// eachPartLightly is eachPart for one pass over the rows, which only a large design gains by sharing.
func (d *design) eachPartLightly(task func(*part)) {
	if len(d.order)*d.spaces > 80_000 {
		d.eachPart(task)
		return
	}
	for _, p := range d.parts {
		task(p)
	}
}

// scattered reports whether there are fewer than four rows to a time, as when times are exact dates.
func scattered(times []float64) bool {
	seen := map[float64]bool{}
	for _, t := range times {
		seen[t] = true
	}
	return len(seen) > 24 && 4*len(seen) > len(times)
}

// formSmooths forms the smooths' columns and the intercept, and takes them for spatial functions
// that have no season. Runs of one or two rows would cost far more.
func (d *design) formSmooths(x Covariates) {
	d.timed, d.strips, d.spaces = false, slices.Clone(d.strips), 0
	for i, s := range d.strips {
		d.strips[i].from, d.strips[i].time = d.spaces, d.times-1
		d.spaces += s.width
	}
	d.sortRows(x)
	d.space = d.arena.Block(len(x.Time), d.spaces)
	season := make([]float64, d.times)
	for i, from := range d.order {
		d.seasonAt(season, x.Time[from])
		for j, s := range d.layout.strips {
			axpy(d.space.Row(i)[d.strips[j].from:][:s.width], season[s.time], d.spaceAt(x, from)[s.from:][:s.width])
		}
	}
}

func (d *design) sortRows(x Covariates) {
	d.order = make([]int, len(x.Time))
	for i := range d.order {
		d.order[i] = i
	}
	slices.SortFunc(d.order, func(i, j int) int {
		if d.timed && x.Time[i] != x.Time[j] {
			return cmp.Compare(x.Time[i], x.Time[j])
		}
		return cmp.Or(d.compareLevels(x, i, j), i-j)
	})
}

func (l *layout) compareLevels(x Covariates, i, j int) int {
	for f, levels := range x.Levels {
		if levels[i] != levels[j] && l.Factors[f].effects() > 0 {
			return levels[i] - levels[j]
		}
	}
	return 0
}

func (d *design) newRun(x Covariates, lo, hi int) run {
	r := run{lo: lo, hi: hi, season: make([]float64, d.times), spaceT: d.arena.Transposed(d.space.Sub(lo, 0, hi-lo, d.spaces))}
	d.seasonAt(r.season, x.Time[d.order[lo]])
	for i := lo; i < hi; i++ {
		if i == lo || d.compareLevels(x, d.order[i-1], d.order[i]) != 0 {
			c := cell{lo: i}
			for f, levels := range x.Levels {
				if col := d.Column(f, levels[d.order[i]]); col >= 0 {
					c.cols = append(c.cols, col)
				}
			}
			r.cells = append(r.cells, c)
		}
		r.cells[len(r.cells)-1].hi = i + 1
	}
	return r
}

var constant = []float64{1}

func (l *layout) spaceAt(x Covariates, row int) []float64 {
	if l.Space == nil {
		return constant
	}
	return x.Space.Row(row)
}

func (l *layout) seasonAt(dst []float64, time float64) {
	if l.Season != nil {
		l.Season.At(dst, time)
	}
	dst[l.times-1] = 1
}

// centre makes each smooth column sum to zero over these rows.
func (d *design) centre() {
	n := len(d.order)
	sums := make([]float64, d.size)
	d.mulT(sums, slices.Repeat([]float64{1 / float64(n)}, n))
	for s := range d.smooths {
		d.eachColumn(s, func(col, _, _ int) { d.means[col] = sums[col] })
	}
}

// fold adds to the spatial coefficients the smooth part of v, as it acts at a time with these seasonal functions.
func fold(strips []strip, spatial, season, v []float64) {
	for _, s := range strips {
		axpy(spatial[s.from:s.from+s.width], season[s.time], v[s.col:s.col+s.width])
	}
}

// unfold is the transpose of fold.
func unfold(strips []strip, v, season, spatial []float64) {
	for _, s := range strips {
		axpy(v[s.col:s.col+s.width], season[s.time], spatial[s.from:s.from+s.width])
	}
}

// axpy spares the strips of one column a call.
func axpy(dst []float64, a float64, x []float64) {
	if len(dst) == 1 {
		dst[0] += a * x[0]
		return
	}
	vec.Axpy(dst, a, x)
}

// mul sets dst = Xβ.
func (d *design) mul(dst, beta []float64) { d.eachPartLightly(func(p *part) { p.mulRows(dst, beta) }) }

func (p *part) mulRows(dst, beta []float64) {
	offset := -vec.Dot(p.means, beta)
	for i := range p.runs {
		r := &p.runs[i]
		clear(p.spatial)
		fold(p.strips, p.spatial, r.season, beta)
		vec.Product(vec.RowBlock(dst[r.lo:r.hi]), vec.RowBlock(p.spatial), r.spaceT)
		for _, c := range r.cells {
			effect := offset
			for _, col := range c.cols {
				effect += beta[col]
			}
			floats.AddConst(effect, dst[c.lo:c.hi])
		}
	}
}

// sumRows sets p.spatial to the sum of the spatial functions over rows [lo, hi) with weights u.
func (p *part) sumRows(u []float64, lo, hi int) {
	vec.Product(vec.RowBlock(p.spatial), vec.RowBlock(u[lo:hi]), p.space.Sub(lo, 0, hi-lo, p.spaces))
}

// mulT sets dst = X'u.
func (d *design) mulT(dst, u []float64) {
	d.eachPartLightly(func(p *part) { p.sumColumns(u) })
	clear(dst)
	for _, p := range d.parts {
		vec.Axpy(dst, 1, p.sums)
	}
	vec.Axpy(dst, -dst[d.intercept], d.means)
}

func (p *part) sumColumns(u []float64) {
	clear(p.sums)
	for i := range p.runs {
		r := &p.runs[i]
		p.sumRows(u, r.lo, r.hi)
		unfold(p.strips, p.sums, r.season, p.spatial)
		for _, c := range r.cells {
			sum := floats.Sum(u[c.lo:c.hi])
			for _, col := range c.cols {
				p.sums[col] += sum
			}
		}
	}
}
