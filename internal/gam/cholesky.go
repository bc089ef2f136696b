package gam

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// panel is how many rows of a factor share one matrix product.
const panel = 4

// A cholesky is the factor U of a matrix U'U. Unlike vec.Cholesky it works through matrix products,
// which is faster at the full model's size, and gives the leading blocks and the roots that ML and AIC need.
type cholesky struct {
	u       vec.Block // zero below the diagonal
	inverse vec.Block // of U', once it is asked for; zero above the diagonal
	update  vec.Block
}

func newCholesky(n int) *cholesky {
	return &cholesky{u: vec.NewBlock(n, n), update: vec.NewBlock(panel, n)}
}

// factorise reads the lower triangle of h, and reports whether h is positive definite.
func (f *cholesky) factorise(h vec.Block) bool {
	n, u := h.Rows, f.u
	for lo := 0; lo < n; lo += panel {
		rows := min(panel, n-lo)
		vec.ProductT(f.update.Sub(0, lo, rows, n-lo), u.Sub(0, lo, lo, rows), u.Sub(0, lo, lo, n-lo))
		for i := lo; i < lo+rows; i++ {
			row, update := u.Row(i)[i:], f.update.Row(i - lo)[i:]
			for k := lo; k < i; k++ {
				vec.Axpy(update, u.Row(k)[i], u.Row(k)[i:])
			}
			pivot := h.Row(i)[i] - update[0]
			if !(pivot > 1e-14*h.Row(i)[i] && pivot <= math.MaxFloat64) {
				return false
			}
			scale, column := 1/math.Sqrt(pivot), h.Data[i*h.Stride+i:]
			for j, v := range update {
				row[j] = (column[j*h.Stride] - v) * scale
			}
		}
	}
	return true
}

// solve overwrites b with (U'U)⁻¹b.
func (f *cholesky) solve(b []float64) { vec.CholeskySolve(b, f.u.Data, f.u.Rows) }

// logDet returns the log determinant of the matrix's leading block of order n.
func (f *cholesky) logDet(n int) (sum float64) {
	for i := range n {
		sum += math.Log(f.u.Row(i)[i])
	}
	return 2 * sum
}

// lowerInverse returns the inverse of the leading block of U', which the next call overwrites.
func (f *cholesky) lowerInverse(n int) vec.Block {
	if f.inverse.Data == nil {
		f.inverse = vec.NewBlock(f.u.Rows, f.u.Rows)
	}
	const band = 24 // columns of the inverse, whose zeros above the band are skipped
	u, w := f.u, f.inverse
	for lo := 0; lo < n; lo += panel {
		rows := min(panel, n-lo)
		for j := 0; j < lo; j += band {
			cols := min(band, lo-j)
			vec.ProductT(w.Sub(lo, j, rows, cols), u.Sub(j, lo, lo-j, rows), w.Sub(j, j, lo-j, cols))
		}
		for i := lo; i < lo+rows; i++ {
			row := w.Row(i)[:i+1]
			clear(row[lo:])
			for k := lo; k < i; k++ {
				vec.Axpy(row[:k+1], u.Row(k)[i], w.Row(k))
			}
			row[i] = -1
			floats.Scale(-1/u.Row(i)[i], row)
		}
	}
	return w.Sub(0, 0, n, n)
}

// invert sets the leading block of dst to the inverse of the matrix's leading block of order n.
func (f *cholesky) invert(dst vec.Block, n int) {
	dst = dst.Sub(0, 0, n, n)
	vec.TriangleSquare(dst, f.lowerInverse(n))
	dst.Mirror()
}
