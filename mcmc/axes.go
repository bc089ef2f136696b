package mcmc

import (
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// maxSearch bounds the order of the matrices in which a low-rank metric looks for its axes.
	maxSearch = 300
	// ridge keeps sums of squares positive definite. The sums are about the number of draws.
	ridge = 1e-5
)

// strongAxes returns the axes along which the posterior is much wider or narrower than along the
// rest, their variances relative to the rest's, and that variance. Wide axes stand out among the
// draws and narrow ones among the gradients. Solving within those alone keeps out the noise of
// the many others, which a few hundred draws cannot pin down.
func strongAxes(u, grad vec.Block) (variances []float64, axes [][]float64, rest float64) {
	basis := orthonormal(append(leadingAxes(u), leadingAxes(grad)...))
	if basis.Rows == 0 {
		return nil, nil, 1
	}
	columns := basis.Transposed()
	uIn, gradIn := times(u, columns), times(grad, columns)
	if rest = math.Sqrt((squares(u) - squares(uIn)) / (squares(grad) - squares(gradIn))); basis.Rows == u.Cols || !check.Positive.Has(rest) {
		rest = 1
	}
	all, within := solveRiccati(gram(uIn), gram(gradIn))
	for k, v := range all {
		if v /= rest; v >= leastStretch || v <= 1/leastStretch {
			variances, axes = append(variances, v), append(axes, times(vec.RowBlock(within[k]), basis).Data)
		}
	}
	return variances, axes, rest
}

// leadingAxes returns the principal axes of the rows of x whose variances exceed the mean
// of the lesser ones by more than chance would give (Marchenko and Pastur 1967).
func leadingAxes(x vec.Block) (axes [][]float64) {
	if x.Cols > maxSearch && x.Rows > maxSearch {
		every := (x.Rows + maxSearch - 1) / maxSearch
		x.Rows, x.Stride = x.Rows/every, x.Stride*every
	}
	small := x
	if x.Rows < x.Cols {
		small = x.Transposed()
	}
	values, vectors := eigen(gram(small))
	edge := 1 + math.Sqrt(float64(x.Cols)/float64(x.Rows))
	for k := len(values) - 1; k > 0 && len(axes) < (x.Rows+3)/4; k-- {
		if values[k] < max(leastStretch, edge*edge)*floats.Sum(values[:k])/float64(x.Cols-len(axes)-1) {
			break
		}
		axis := vectors[k]
		if x.Rows < x.Cols {
			axis = times(vec.RowBlock(axis), x).Data
		}
		axes = append(axes, axis)
	}
	return axes
}

// orthonormal returns, by rows, a basis of the span of some vectors, which it overwrites.
func orthonormal(vectors [][]float64) (basis vec.Block) {
	for _, v := range vectors {
		before := vec.Dot(v, v)
		for range 2 { // the second pass removes the rounding of the first
			for k := range basis.Rows {
				vec.Axpy(v, -vec.Dot(v, basis.Row(k)), basis.Row(k))
			}
		}
		if after := vec.Dot(v, v); after > 1e-16*before {
			floats.Scale(1/math.Sqrt(after), v)
			basis = vec.Block{Data: append(basis.Data, v...), Rows: basis.Rows + 1, Cols: len(v), Stride: len(v)}
		}
	}
	return basis
}

func times(a, b vec.Block) vec.Block {
	c := vec.NewBlock(a.Rows, b.Cols)
	vec.Product(c, a, b)
	return c
}

// squares sums the squares of a Block without gaps.
func squares(x vec.Block) float64 { return vec.Dot(x.Data, x.Data) }

// gram returns x'x with a ridge.
func gram(x vec.Block) vec.Block {
	g := vec.NewBlock(x.Cols, x.Cols)
	vec.ProductT(g, x, x)
	for i := range g.Rows {
		g.Row(i)[i] = g.Row(i)[i]*(1+1e-13) + ridge
	}
	return g
}

// solveRiccati returns the eigensystem of the C with C·g·C = q, or nothing if rounding defeats it.
// With g = R'R, C = R⁻¹·(R·q·R')^½·R⁻ᵀ.
func solveRiccati(q, g vec.Block) (values []float64, vectors [][]float64) {
	n := g.Rows
	r := vec.Block{Data: slices.Clone(g.Data), Rows: n, Cols: n, Stride: n}
	if _, ok := vec.Cholesky(r.Data, n); !ok {
		return nil, nil
	}
	for i := range n {
		clear(r.Row(i)[:i])
	}
	if values, vectors = eigen(times(times(r, q), r.Transposed())); values == nil {
		return nil, nil
	}
	root := vec.NewBlock(n, n)
	for k, v := range vectors {
		row := floats.ScaleTo(root.Row(k), math.Sqrt(math.Sqrt(values[k])), v)
		for i := n - 1; i >= 0; i-- {
			row[i] = (row[i] - vec.Dot(r.Row(i)[i+1:], row[i+1:])) / r.Row(i)[i]
		}
	}
	return eigen(times(root.Transposed(), root))
}

// eigen returns the rising eigenvalues, and the eigenvectors, of a
// matrix that is positive definite but for rounding; or else nothing.
func eigen(a vec.Block) (values []float64, vectors [][]float64) {
	var e mat.EigenSym
	if !check.AllFinite(a.Data) || !e.Factorize(mat.NewSymDense(a.Rows, a.Data), true) {
		return nil, nil
	}
	values = e.Values(nil)
	floor := 1e-16 * values[len(values)-1]
	if !(floor > 0) {
		return nil, nil
	}
	var columns mat.Dense
	e.VectorsTo(&columns)
	for k, v := range values {
		values[k], vectors = max(v, floor), append(vectors, mat.Col(nil, k, &columns))
	}
	return values, vectors
}
