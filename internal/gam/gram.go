package gam

import (
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// gram sets the lower triangle of h to X'·diag(w)·X. With k spatial functions a row costs k²
// operations, whatever the number of seasonal functions and levels.
func (d *design) gram(h vec.Block, w []float64) {
	if d.cross.Data == nil {
		d.cross = vec.NewBlock(d.size, d.size)
	}
	for _, p := range d.pairs {
		clear(p.block.Data)
	}
	d.eachEffect(func(col int) { clear(d.cross.Row(col)) })
	for i := range d.runs {
		d.addRun(&d.runs[i], w)
	}
	for _, p := range d.pairs {
		for i := range p.row.width {
			copy(h.Row(p.row.col + i)[p.col.col:], p.block.Row(i)[p.col.from:][:p.col.width])
		}
	}
	d.eachEffect(func(col int) {
		sums := d.cross.Row(col)
		copy(h.Row(col), sums[:col+1])
		for i := col + 1; i < d.size; i++ {
			h.Data[i*h.Stride+col] = sums[i]
		}
	})
	d.centreGram(h)
}

func (l *layout) eachEffect(visit func(col int)) {
	for f, factor := range l.Factors {
		for i := range factor.effects() {
			visit(l.first[f] + i)
		}
	}
}

// addRun adds a run's share to the pairs of strips, and to the indicator columns' rows of d.cross.
func (d *design) addRun(r *run, w []float64) {
	k, n := d.spaces, r.hi-r.lo
	weighted := vec.Block{Data: d.scratch, Rows: k, Cols: n, Stride: n}
	for a := range k {
		vec.Products(weighted.Row(a), r.spaceT.Row(a), w[r.lo:r.hi])
	}
	vec.Product(d.square, weighted, d.space.Sub(r.lo, 0, n, k))
	for i := range d.pairs {
		p := &d.pairs[i]
		axpy(p.block.Data, r.season[p.row.time]*r.season[p.col.time], d.square.Data[p.row.from*k:][:len(p.block.Data)])
	}
	for _, c := range r.cells {
		if len(c.cols) > 0 {
			d.sumRows(w, c.lo, c.hi)
		}
		for _, col := range c.cols {
			sums := d.cross.Row(col)
			unfold(d.strips, sums, r.season, d.spatial)
			for _, other := range c.cols {
				sums[other] += d.spatial[k-1]
			}
		}
	}
}

// centreGram carries h over to the centred columns: h − cv' − vc', for the means c and
// v = (the intercept's row) − (its diagonal element)·c/2.
func (d *design) centreGram(h vec.Block) {
	v := d.cross.Row(d.intercept) // a row that no indicator uses
	for j := range v {
		v[j] = h.Row(max(j, d.intercept))[min(j, d.intercept)]
	}
	vec.Axpy(v, -v[d.intercept]/2, d.means)
	for i := range d.size {
		row := h.Row(i)[:i+1]
		vec.Axpy(row, -d.means[i], v[:i+1])
		vec.Axpy(row, -v[i], d.means[:i+1])
	}
}

// quadratic sets dst[i] = x'·g·x for each row x of X and a symmetric g.
func (d *design) quadratic(dst []float64, g vec.Block) {
	// With x = r − c for the means c, x'gx = r'gr − 2x'gc − c'gc.
	gc := make([]float64, d.size)
	vec.Product(vec.RowBlock(gc), vec.RowBlock(d.means), g)
	offset := -vec.Dot(gc, d.means)
	floats.Scale(-2, gc)
	d.mul(dst, gc)
	for _, p := range d.pairs {
		clear(p.block.Data)
		times := 2.0
		if p.row == p.col {
			times = 1
		}
		for i := range p.row.width {
			axpy(p.block.Row(i)[p.col.from:][:p.col.width], times, g.Row(p.row.col + i)[p.col.col:][:p.col.width])
		}
	}
	for i := range d.runs {
		r := &d.runs[i]
		d.addSmoothQuadratic(dst[r.lo:r.hi], r)
		for _, c := range r.cells {
			clear(d.spatial)
			level := offset
			for _, col := range c.cols {
				fold(d.strips, d.spatial, r.season, g.Row(col))
				for _, other := range c.cols {
					level += g.Row(col)[other]
				}
			}
			d.spatial[d.spaces-1] += level / 2
			half := d.perRow[:c.hi-c.lo]
			vec.Product(vec.RowBlock(half), vec.RowBlock(d.spatial), r.spaceT.Sub(0, c.lo-r.lo, d.spaces, len(half)))
			axpy(dst[c.lo:c.hi], 2, half)
		}
	}
}

// addSmoothQuadratic adds to a run's rows the quadratic form that the pairs hold.
func (d *design) addSmoothQuadratic(dst []float64, r *run) {
	k, n := d.spaces, len(dst)
	clear(d.square.Data)
	for i := range d.pairs {
		p := &d.pairs[i]
		axpy(d.square.Data[p.row.from*k:][:len(p.block.Data)], r.season[p.row.time]*r.season[p.col.time], p.block.Data)
	}
	terms := vec.Block{Data: d.scratch[:k*n], Rows: k, Cols: n, Stride: n}
	vec.Product(terms, d.square, r.spaceT)
	vec.Products(terms.Data, terms.Data, r.spaceT.Data)
	vec.Product(vec.RowBlock(d.perRow[:n]), vec.RowBlock(d.ones), terms)
	axpy(dst, 1, d.perRow[:n])
}
