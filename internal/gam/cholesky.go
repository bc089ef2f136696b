package gam

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
)

// factorInto sets the upper triangle of u to the Cholesky factor of h, of which it reads the lower.
// It reports whether h is positive definite by more than rounding error.
func factorInto(u, h vec.Block) bool {
	n := h.Rows
	for i := range n {
		for j, row := i, u.Row(i); j < n; j++ {
			row[j] = h.Data[j*n+i]
		}
	}
	_, ok := vec.Cholesky(u.Data, n)
	for i := 0; ok && i < n; i++ {
		root := u.Data[i*n+i]
		ok = root*root > 1e-14*h.Data[i*n+i]
	}
	return ok
}

// divide overwrites b with H⁻¹b.
func (in *inner) divide(b []float64) { vec.CholeskySolve(b, in.factor.Data, in.size) }

// logDet returns the log determinant of H's leading block of order n.
func (in *inner) logDet(n int) (sum float64) {
	for i := range n {
		sum += math.Log(in.factor.Row(i)[i])
	}
	return 2 * sum
}
