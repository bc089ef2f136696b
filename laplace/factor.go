package laplace

import (
	"errors"
	"math"
	"sync"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A Factor is a factorised positive definite matrix H.
type Factor interface {
	Solve(dst, b []float64) // Solve writes H⁻¹b into dst, which is not b.
	LogDet() float64        // LogDet returns log det H.
}

// ErrNotPositive is the error for a matrix that is not positive definite. A [Model] whose
// Factorize returns it is moved on by steepest descent; any other error ends the fit.
var ErrNotPositive = errors.New("the Hessian is not positive definite")

// A Cholesky is the [Factor] of a dense or banded matrix.
type Cholesky struct {
	u       blas64.TriangularBand // H = UᵀU
	once    sync.Once
	inverse []float64 // the band of H⁻¹, stored like u
}

// Dense factorises a symmetric matrix of order n in time n³/3.
func Dense(h *mat.SymDense) (*Cholesky, error) {
	if h == nil || h.IsEmpty() {
		return nil, check.Errorf("h", "the matrix is empty")
	}
	return factorBand(h, h.SymmetricDim()-1)
}

// Banded factorises a symmetric matrix of order n with k diagonals above the main one, in time nk².
// An autoregression or random walk has k = 1, and independent effects have k = 0.
func Banded(h *mat.SymBandDense) (*Cholesky, error) {
	if h == nil || h.IsEmpty() {
		return nil, check.Errorf("h", "the matrix is empty")
	}
	_, k := h.SymBand()
	return factorBand(h, k)
}

func factorBand(h mat.Symmetric, k int) (*Cholesky, error) {
	n := h.SymmetricDim()
	band := blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: k, Stride: k + 1, Data: make([]float64, n*(k+1))}
	for i := range n {
		for j := i; j < min(i+k+1, n); j++ {
			band.Data[i*k+j] = h.At(i, j)
		}
	}
	u, ok := lapack64.Pbtrf(band)
	if !ok || !check.AllFinite(u.Data) {
		return nil, ErrNotPositive
	}
	return &Cholesky{u: u}, nil
}

// Solve writes H⁻¹b into dst. Like gonum's routines, it panics if a length is not the order of H.
func (c *Cholesky) Solve(dst, b []float64) {
	if len(dst) != c.u.N || len(b) != c.u.N {
		panic(mat.ErrShape)
	}
	if copy(dst, b) > 0 {
		lapack64.Pbtrs(c.u, blas64.General{Rows: len(dst), Cols: 1, Stride: 1, Data: dst})
	}
}

// LogDet returns log det H.
func (c *Cholesky) LogDet() float64 {
	sum := 0.0
	for i := range c.u.N {
		sum += math.Log(c.u.Data[i*c.u.Stride])
	}
	return 2 * sum
}

// Inverse returns entry (i, j) of H⁻¹, as an exact gradient of log det H needs, and whether that
// entry lies within the band of H. The first call finds the whole band, at the cost of one more
// factorisation (Takahashi, Fagan and Chen 1973).
func (c *Cholesky) Inverse(i, j int) (entry float64, ok bool) {
	i, j = min(i, j), max(i, j)
	if i < 0 || j >= c.u.N || j-i > c.u.K {
		return 0, false
	}
	c.once.Do(c.invertBand)
	return c.inverse[i*c.u.K+j], true
}

func (c *Cholesky) invertBand() {
	n, k, u := c.u.N, c.u.K, c.u.Data
	z := make([]float64, len(u))
	for i := n - 1; i >= 0; i-- {
		last, d := min(i+k, n-1), u[i*k+i]
		for j := last; j >= i; j-- {
			sum := 0.0
			if j == i {
				sum = 1 / d
			}
			for l := i + 1; l <= last; l++ {
				sum -= u[i*k+l] * z[min(l, j)*k+max(l, j)]
			}
			z[i*k+j] = sum / d
		}
	}
	c.inverse = z
}
