package lgcp

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
)

// A curve is the dense part of the problem: S = JDs, which all stations share. The vector s and the
// matrices in it run backwards, last class first, so that the root of Cov(S) is lower triangular.
type curve struct {
	n      int
	d, s   []float64
	mode   []float64 // S
	t      []float64 // JᵀFJ
	u      []float64 // UᵀU = I + D·t·D
	logDet float64

	inverse []float64 // U⁻¹
	root    []float64 // R, with RRᵀ = Cov(S) given the parameters

	packed, row []float64
	work        [NumParameters][]float64
}

func newCurve(n int) *curve {
	c := &curve{n: n, packed: make([]float64, n*(n+1)/2)}
	carve(n*n, &c.t, &c.u, &c.inverse, &c.root)
	carve(n, &c.d, &c.s, &c.mode, &c.row, &c.work[0], &c.work[1], &c.work[2], &c.work[3], &c.work[4])
	return c
}

func (c *curve) reset(firstSD, stepSD float64) {
	clear(c.s)
	clear(c.mode)
	for i := range c.d {
		c.d[i] = stepSD
	}
	c.d[c.n-1] = firstSD
}

// factorize adds up F, and reports whether the result is positive definite.
func (c *curve) factorize(chunks []chunk) (ok bool) {
	n := c.n
	copy(c.packed, chunks[0].schur)
	for i := 1; i < len(chunks); i++ {
		vec.Axpy(c.packed, 1, chunks[i].schur)
	}
	for k := range n {
		for l, f := range c.packed[k*(k+1)/2:][:k+1] {
			i, j := n-1-k, n-1-l
			c.t[i*n+j], c.t[j*n+i] = f, f
		}
	}
	for i := range n {
		row := c.t[i*n : (i+1)*n]
		for j := 1; j < n; j++ {
			row[j] += row[j-1]
		}
		if i > 0 {
			vec.Axpy(row, 1, c.t[(i-1)*n:])
		}
		vec.ScaledProduct(c.u[i*n:(i+1)*n], c.d[i], row, c.d)
		c.u[i*n+i]++
	}
	c.logDet, ok = vec.Cholesky(c.u, n)
	return ok
}

// pull sets c.row = DJᵀb.
func (c *curve) pull(b []float64) {
	sum := 0.0
	for i := range c.row {
		sum += b[c.n-1-i]
		c.row[i] = c.d[i] * sum
	}
}

// push sets dst = JD·c.row.
func (c *curve) push(dst []float64) {
	sum := 0.0
	for k := range dst {
		sum += c.d[c.n-1-k] * c.row[c.n-1-k]
		dst[k] = sum
	}
}

// solve overwrites b with Cov(S)·b.
func (c *curve) solve(b []float64) {
	c.pull(b)
	vec.CholeskySolve(c.row, c.u, c.n)
	c.push(b)
}

// advance takes the Newton step in s, given b = Cᵀ(a + δa) at a fixed S, and overwrites b with δS.
func (c *curve) advance(b []float64) {
	c.pull(b)
	vec.Axpy(c.row, -1, c.s)
	vec.CholeskySolve(c.row, c.u, c.n)
	vec.Axpy(c.s, 1, c.row)
	c.push(b)
	vec.Axpy(c.mode, 1, b)
}

// findRoot sets U⁻¹ and R = JDU⁻¹, and returns how many of R's columns are not zero.
func (c *curve) findRoot() (columns int) {
	n := c.n
	clear(c.inverse)
	for i := n - 1; i >= 0; i-- {
		row, scale := c.inverse[i*n:(i+1)*n], 1/c.u[i*n+i]
		vec.AddRows(row[i:], -scale, c.u[i*n+i+1:], c.inverse[min((i+1)*n+i, n*n):], n, n-1-i)
		row[i] = scale
		k := n - 1 - i
		for l := range k + 1 {
			if c.root[k*n+l] = c.d[i] * row[n-1-l]; l < k {
				c.root[k*n+l] += c.root[(k-1)*n+l]
			}
		}
	}
	if c.d[0] == 0 {
		return 1
	}
	return n
}

// trace returns tr(M·∂K̄) for the variance of a step: Σ (t − tD(UᵀU)⁻¹Dt) down the steps' diagonal.
func (c *curve) trace() (sum float64) {
	n := c.n
	if variance := c.d[0] * c.d[0]; variance*c.t[n*n-1] > 1e-2 { // the same, for less, as Σ (1 − Var s)/variance
		steps := c.inverse[:(n-1)*n]
		return (float64(n-1) - vec.Dot(steps, steps)) / variance
	}
	scaled := c.work[0]
	for i := range n - 1 {
		vec.ScaledProduct(scaled, 1, c.t[i*n:], c.d)
		clear(c.row)
		vec.AddRows(c.row, 1, scaled, c.inverse, n, n)
		sum += c.t[i*n+i] - vec.Dot(c.row, c.row)
	}
	return sum
}

// spread overwrites b with (∂Cov S)·b for the variance of a step, a priori.
func spread(b []float64) {
	for k := len(b) - 2; k >= 0; k-- {
		b[k] += b[k+1]
	}
	b[0] = 0
	for k := 1; k < len(b); k++ {
		b[k] += b[k-1]
	}
}

// logRatioScale turns the curve into the log ratio, 2S.
func (s *Solver) logRatioScale() float64 { return 2 / math.Sqrt(s.scale()[Curve]) }
