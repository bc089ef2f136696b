package mcmc

import (
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// padded rounds a length up to a whole number of vectors, on which kernels run fastest.
func padded(n int) int { return (n + vec.Width - 1) / vec.Width * vec.Width }

// A metric is a linear map L from a whitened space to the sampler's coordinates, such that LL'
// is close to the posterior's covariance: L = diag(scale)·(I + Σ stretch_k·axis_k·axis_k').
// It never changes once made, so chains may share it. All sizes are padded.
type metric struct {
	scale []float64

	rank           int
	axes, stretchT []float64 // the axes by rows, and the axes times their stretches by columns

	full []float64 // the symmetric factor written out, in place of the axes where that is the shorter sum
}

func unitMetric(dim int) *metric {
	m := &metric{scale: make([]float64, padded(dim))}
	floats.AddConst(1, m.scale[:dim])
	return m
}

// setAxes completes a metric whose scales are set. The axes are orthonormal.
func (m *metric) setAxes(axes [][]float64, stretch []float64) {
	n, rank := len(m.scale), padded(len(axes))
	if 2*rank < n {
		m.rank, m.axes, m.stretchT = rank, make([]float64, rank*n), make([]float64, n*rank)
		for k, axis := range axes {
			for i, v := range axis {
				m.axes[k*n+i], m.stretchT[i*rank+k] = v, stretch[k]*v
			}
		}
		return
	}
	m.rank, m.full = rank, make([]float64, n*n)
	for i := range len(axes[0]) {
		row := m.full[i*n:][:len(axes[0])]
		row[i] = 1
		for k, axis := range axes {
			vec.Axpy(row, stretch[k]*axis[i], axis)
		}
	}
}

// move sets dst to u + step·Lp. Scratch has twice the length of u.
func (m *metric) move(dst, u []float64, step float64, p, scratch []float64) {
	if n := len(p); m.rank > 0 {
		m.stretch(scratch[:n], p, scratch[n:])
		p = scratch[:n]
	}
	vec.Drift(dst, u, step, m.scale, p)
}

// whiten sets dst to L'·grad.
func (m *metric) whiten(dst, grad, scratch []float64) {
	if m.rank == 0 {
		vec.Products(dst, m.scale, grad)
		return
	}
	n := len(dst)
	vec.Products(scratch[:n], m.scale, grad)
	m.stretch(dst, scratch[:n], scratch[n:])
}

// stretch sets dst to v times the symmetric factor of L.
func (m *metric) stretch(dst, v, scratch []float64) {
	if m.full != nil {
		vec.SumRows(dst, v, m.full)
		return
	}
	along := scratch[:m.rank]
	vec.SumRows(along, v, m.stretchT)
	vec.SumRows(dst, along, m.axes)
	vec.Axpy(dst, 1, v)
}
