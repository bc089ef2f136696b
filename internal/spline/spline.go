// Package spline builds the penalised bases of Wood (2017) as mgcv builds them, then rotates each
// so that its penalty is diagonal. The rotation changes no fit, and keeps a huge smoothing
// parameter from harming the factorisations.
package spline

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
)

// A Margin describes a rotated basis. Its penalised functions come first and its constant last.
type Margin struct {
	Size      int
	Penalised int
	Penalty   []float64 // Penalty is the diagonal of the penalty.
	Constant  float64   // Constant is the value of the last function.

	// Rotation is orthogonal: column j holds rotated function j's coefficients in mgcv's basis.
	Rotation vec.Block
}

// Unrotated returns the penalty in mgcv's basis.
func (m *Margin) Unrotated() vec.Block {
	scaled, out := vec.NewBlock(m.Size, m.Size), vec.NewBlock(m.Size, m.Size)
	for j, s := range m.Penalty {
		for i := range m.Size {
			scaled.Row(j)[i] = s * m.Rotation.Row(i)[j]
		}
	}
	vec.Product(out, m.Rotation, scaled)
	return out
}

// PenaltyNorm returns the largest absolute column sum of the penalty in mgcv's basis.
func (m *Margin) PenaltyNorm() float64 {
	s, norm := m.Unrotated(), 0.0
	for i := range m.Size {
		norm = max(norm, absSum(s.Row(i)))
	}
	return norm
}

// RowNorms returns the absolute sum that each row of values has in mgcv's basis.
func (m *Margin) RowNorms(values vec.Block) []float64 {
	back, rows := m.Rotation.Transposed(), vec.NewBlock(chunk, m.Size)
	norms := make([]float64, values.Rows)
	for lo := 0; lo < values.Rows; lo += chunk {
		n := min(chunk, values.Rows-lo)
		vec.Product(rows.Sub(0, 0, n, m.Size), values.Sub(lo, 0, n, m.Size), back)
		for i := range n {
			norms[lo+i] = absSum(rows.Row(i))
		}
	}
	return norms
}

// chunk is how many rows are worked on at once, so that they stay in the cache.
const chunk = 16

func absSum(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}
