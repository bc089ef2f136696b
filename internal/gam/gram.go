package gam

import (
	"slices"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// band is the width at which vec.Product is fastest.
const band = 12

// gram sets the lower triangle of h to X'·diag(w)·X. With k spatial functions a row costs k²
// operations, whatever the number of seasonal functions and levels.
func (d *design) gram(h vec.Block, w []float64) {
	from := slices.Min(append([]int{d.size}, d.first...))
	for _, p := range d.parts {
		if p.cross.Data == nil {
			p.cross = d.arena.Block(d.size-from, d.size)
		}
	}
	d.eachPart(func(p *part) {
		for _, pair := range p.pairs {
			clear(pair.block.Data)
		}
		clear(p.cross.Data)
		for i := range p.runs {
			p.addRun(&p.runs[i], w)
		}
	})
	total := d.parts[0]
	for _, p := range d.parts[1:] {
		for i, pair := range p.pairs {
			vec.Axpy(total.pairs[i].block.Data, 1, pair.block.Data)
		}
		vec.Axpy(total.cross.Data, 1, p.cross.Data)
	}
	for _, p := range total.pairs {
		for i := range p.row.width {
			copy(h.Row(p.row.col + i)[p.col.col:], p.block.Row(i)[p.col.from:][:p.col.width])
		}
	}
	d.eachEffect(func(col int) {
		sums := total.crossRow(col)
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

func (p *part) crossRow(col int) []float64 { return p.cross.Row(col - p.size + p.cross.Rows) }

// addRun adds a run's share to the pairs of strips, and to the indicator columns' rows of p.cross.
func (p *part) addRun(r *run, w []float64) {
	k, n := p.spaces, r.hi-r.lo
	weighted := vec.Block{Data: p.scratch, Rows: k, Cols: n, Stride: n}
	for a := range k {
		vec.Products(weighted.Row(a), r.spaceT.Row(a), w[r.lo:r.hi])
	}
	for lo := 0; lo < k; lo += band { // the lower triangle
		rows := min(band, k-lo)
		vec.Product(p.square.Sub(lo, 0, rows, lo+rows), weighted.Sub(lo, 0, rows, n), p.space.Sub(r.lo, 0, n, lo+rows))
	}
	for i := band; i < k; i++ {
		for j, v := range p.square.Row(i)[:i-i%band] {
			p.square.Data[j*k+i] = v
		}
	}
	for i := range p.pairs {
		pair := &p.pairs[i]
		axpy(pair.block.Data, r.season[pair.row.time]*r.season[pair.col.time], p.square.Data[pair.row.from*k:][:len(pair.block.Data)])
	}
	for _, c := range r.cells {
		if len(c.cols) > 0 {
			p.sumRows(w, c.lo, c.hi)
		}
		for _, col := range c.cols {
			sums := p.crossRow(col)
			unfold(p.strips, sums, r.season, p.spatial)
			for _, other := range c.cols {
				sums[other] += p.spatial[k-1]
			}
		}
	}
}

// centreGram carries h over to the centred columns: h − cv' − vc', for the means c and
// v = (the intercept's row) − (its diagonal element)·c/2.
func (d *design) centreGram(h vec.Block) {
	v := d.parts[0].sums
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
	d.eachPart(func(p *part) {
		p.mulRows(dst, gc)
		p.addQuadratic(dst, g, offset)
	})
}

// addQuadratic adds offset + r'·g·r for each of the part's rows r, before centring.
func (p *part) addQuadratic(dst []float64, g vec.Block, offset float64) {
	for _, pair := range p.pairs {
		clear(pair.block.Data)
		times := 2.0
		if pair.row == pair.col {
			times = 1
		}
		for i := range pair.row.width {
			axpy(pair.block.Row(i)[pair.col.from:][:pair.col.width], times, g.Row(pair.row.col + i)[pair.col.col:][:pair.col.width])
		}
	}
	for i := range p.runs {
		r := &p.runs[i]
		p.addSmoothQuadratic(dst[r.lo:r.hi], r)
		for _, c := range r.cells {
			clear(p.spatial)
			level := offset
			for _, col := range c.cols {
				fold(p.strips, p.spatial, r.season, g.Row(col))
				for _, other := range c.cols {
					level += g.Row(col)[other]
				}
			}
			p.spatial[p.spaces-1] += level / 2
			half := p.perRow[:c.hi-c.lo]
			vec.Product(vec.RowBlock(half), vec.RowBlock(p.spatial), r.spaceT.Sub(0, c.lo-r.lo, p.spaces, len(half)))
			axpy(dst[c.lo:c.hi], 2, half)
		}
	}
}

// addSmoothQuadratic adds to a run's rows the quadratic form that the pairs hold.
func (p *part) addSmoothQuadratic(dst []float64, r *run) {
	k, n := p.spaces, len(dst)
	clear(p.square.Data)
	for i := range p.pairs {
		pair := &p.pairs[i]
		axpy(p.square.Data[pair.row.from*k:][:len(pair.block.Data)], r.season[pair.row.time]*r.season[pair.col.time], pair.block.Data)
	}
	terms := vec.Block{Data: p.scratch[:k*n], Rows: k, Cols: n, Stride: n}
	vec.Product(terms, p.square, r.spaceT)
	vec.Products(terms.Data, terms.Data, r.spaceT.Data)
	vec.Product(vec.RowBlock(p.perRow[:n]), vec.RowBlock(p.ones), terms)
	axpy(dst, 1, p.perRow[:n])
}
