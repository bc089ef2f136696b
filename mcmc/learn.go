package mcmc

import (
	"math"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// denseDim is the most coordinates for which AutoMetric keeps every axis.
	denseDim = 40
	// leastStretch is the factor by which a variance must differ from the diagonal's for a low-rank metric to keep its axis.
	leastStretch = 2
	// maxBasis bounds the order of the matrices that a low-rank metric factorises.
	maxBasis = 400
	// ridge keeps sums of squares positive definite when there are fewer draws than coordinates.
	ridge = 1e-5
)

// A sample holds warm-up draws and their gradients by rows, each centred on its own chain's mean.
type sample struct {
	dim     int
	u, grad []float64
}

func (s *sample) len() int { return len(s.u) / s.dim }

// add appends the rows of one chain.
func (s *sample) add(u, grad []float64) {
	s.u, s.grad = appendCentred(s.u, u, s.dim), appendCentred(s.grad, grad, s.dim)
}

func appendCentred(dst, rows []float64, dim int) []float64 {
	if len(rows) < 2*dim {
		return dst
	}
	mean := make([]float64, dim)
	for i := 0; i < len(rows); i += dim {
		floats.Add(mean, rows[i:i+dim])
	}
	floats.Scale(float64(dim)/float64(len(rows)), mean)
	start := len(dst)
	dst = append(dst, rows...)
	for i := start; i < len(dst); i += dim {
		floats.Sub(dst[i:i+dim], mean)
	}
	return dst
}

func columnSquares(rows []float64, dim int) []float64 {
	sums := make([]float64, dim)
	for ; len(rows) > 0; rows = rows[dim:] {
		for j, v := range rows[:dim] {
			sums[j] += v * v
		}
	}
	return sums
}

// learn returns the metric under which the sample is closest to standard normal in Fisher
// divergence. For a normal target it is exact from dim+1 draws, wherever they lie.
// What the sample cannot tell is kept from old. The sample is overwritten.
func (s *sample) learn(kind Metric, old *metric) *metric {
	if s.len() < 3 {
		return old
	}
	m := &metric{scale: make([]float64, s.dim)}
	spread, steepness := columnSquares(s.u, s.dim), columnSquares(s.grad, s.dim)
	for j := range m.scale {
		m.scale[j] = math.Sqrt(math.Sqrt(spread[j]) / math.Sqrt(steepness[j]))
		if !(m.scale[j] > 1e-100 && m.scale[j] < 1e100) {
			m.scale[j] = old.scale[j]
		}
	}
	if kind == DiagonalMetric || s.dim == 1 {
		return m
	}
	for i := 0; i < len(s.u); i += s.dim {
		floats.Div(s.u[i:i+s.dim], m.scale)
		floats.Mul(s.grad[i:i+s.dim], m.scale)
	}
	least := float64(leastStretch)
	if kind == DenseMetric {
		least = 1
	} else if s.dim > maxBasis {
		s.thin(maxBasis / 2)
	}
	variances, axes := s.principalAxes()
	for k, v := range variances {
		if v >= least || v <= 1/least {
			m.stretch = append(m.stretch, math.Sqrt(v)-1)
			m.axes = append(m.axes, mat.Col(nil, k, axes)...)
		}
	}
	m.expand()
	return m
}

// thin keeps at most n evenly spaced rows.
func (s *sample) thin(n int) {
	have := s.len()
	if have <= n {
		return
	}
	for i := range n {
		from := i * have / n * s.dim
		copy(s.u[i*s.dim:], s.u[from:from+s.dim])
		copy(s.grad[i*s.dim:], s.grad[from:from+s.dim])
	}
	s.u, s.grad = s.u[:n*s.dim], s.grad[:n*s.dim]
}

// principalAxes returns the eigenvalues and eigenvectors (columns) of the C that solves
// C·cov(grad)·C = cov(u), within the span of the sample. It returns none if rounding defeats it.
func (s *sample) principalAxes() ([]float64, *mat.Dense) {
	n := s.len()
	u, grad := mat.NewDense(n, s.dim, s.u), mat.NewDense(n, s.dim, s.grad)
	if 2*n >= s.dim {
		return solveRiccati(gram(u), gram(grad))
	}
	var both, basis, uIn, gradIn, axes mat.Dense
	both.Stack(u, grad)
	var svd mat.SVD
	if !check.AllFinite(both.RawMatrix().Data) || !svd.Factorize(&both, mat.SVDThinV) {
		return nil, nil
	}
	svd.VTo(&basis)
	uIn.Mul(u, &basis)
	gradIn.Mul(grad, &basis)
	variances, within := solveRiccati(gram(&uIn), gram(&gradIn))
	if variances == nil {
		return nil, nil
	}
	axes.Mul(&basis, within)
	return variances, &axes
}

// gram returns x'x with a ridge.
func gram(x *mat.Dense) *mat.SymDense {
	var g mat.SymDense
	g.SymOuterK(1, x.T())
	for i := range g.SymmetricDim() {
		g.SetSym(i, i, g.At(i, i)*(1+1e-13)+ridge)
	}
	return &g
}

// solveRiccati returns the eigensystem of the C with C·g·C = q.
// With g = R'R, C = R⁻¹·(R·q·R')^½·R⁻ᵀ.
func solveRiccati(q, g *mat.SymDense) ([]float64, *mat.Dense) {
	var chol mat.Cholesky
	if !chol.Factorize(g) {
		return nil, nil
	}
	var r mat.TriDense
	chol.UTo(&r)
	var rq, inner, root mat.Dense
	rq.Mul(&r, q)
	inner.Mul(&rq, r.T())
	n := g.SymmetricDim()
	values, vectors := eigen(mat.NewSymDense(n, inner.RawMatrix().Data))
	if values == nil {
		return nil, nil
	}
	for k, v := range values {
		values[k] = math.Sqrt(math.Sqrt(v))
	}
	for i := range n {
		floats.Mul(vectors.RawRowView(i), values)
	}
	if r.SolveTo(&root, false, vectors) != nil {
		return nil, nil
	}
	var c mat.SymDense
	c.SymOuterK(1, &root)
	return eigen(&c)
}

// eigen returns the eigensystem of a matrix that is positive definite but for rounding, or nothing.
func eigen(a *mat.SymDense) ([]float64, *mat.Dense) {
	var e mat.EigenSym
	if !check.AllFinite(a.RawSymmetric().Data) || !e.Factorize(a, true) {
		return nil, nil
	}
	values := e.Values(nil)
	floor := 1e-16 * values[len(values)-1]
	if !(floor > 0) {
		return nil, nil
	}
	for k, v := range values {
		values[k] = max(v, floor)
	}
	var vectors mat.Dense
	e.VectorsTo(&vectors)
	return values, &vectors
}
