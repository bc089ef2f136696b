package mcmc

import "gonum.org/v1/gonum/floats"

// A metric is a linear map L from a whitened space to the sampler's coordinates, such that LL'
// is close to the posterior's covariance: L = diag(scale)·(I + Σ stretch_k·axis_k·axis_k').
// It never changes once made, so chains may share it.
type metric struct {
	scale   []float64
	axes    []float64 // orthonormal rows
	stretch []float64 // one to each axis

	// L and L' by rows, in place of the above where that is the shorter sum.
	full, fullT []float64
}

func unitMetric(dim int) *metric {
	m := &metric{scale: make([]float64, dim)}
	floats.AddConst(1, m.scale)
	return m
}

// expand writes L out in full if that makes products cheaper.
func (m *metric) expand() {
	n := len(m.scale)
	if 2*len(m.stretch) < n {
		return
	}
	m.full, m.fullT = make([]float64, n*n), make([]float64, n*n)
	for i := range n {
		row := m.full[i*n : (i+1)*n]
		row[i] = 1
		for k, s := range m.stretch {
			axis := m.axes[k*n : (k+1)*n]
			floats.AddScaled(row, s*axis[i], axis)
		}
		floats.Scale(m.scale[i], row)
		for j, v := range row {
			m.fullT[j*n+i] = v
		}
	}
}

// move sets dst to u + step·Lp. Scratch has twice the length of u.
func (m *metric) move(dst, u []float64, step float64, p, scratch []float64) {
	n := len(u)
	v := scratch[:n]
	if m.full != nil {
		mulRows(v, m.full, p)
		floats.AddScaledTo(dst, u, step, v)
		return
	}
	if len(m.stretch) > 0 {
		copy(v, p)
		m.stretchAxes(v, scratch[n:])
		p = v
	}
	dst, p, scale := dst[:n], p[:n], m.scale[:n]
	for i := range u {
		dst[i] = u[i] + step*scale[i]*p[i]
	}
}

// whiten sets dst to L'·grad.
func (m *metric) whiten(dst, grad, scratch []float64) {
	if m.full != nil {
		mulRows(dst, m.fullT, grad)
		return
	}
	floats.MulTo(dst, m.scale, grad)
	m.stretchAxes(dst, scratch)
}

func (m *metric) stretchAxes(v, scratch []float64) {
	n, along := len(v), scratch[:len(m.stretch)]
	mulRows(along, m.axes, v)
	for k, s := range m.stretch {
		floats.AddScaled(v, s*along[k], m.axes[k*n:(k+1)*n])
	}
}

// mulRows sets dst to the product of a matrix, stored by rows, and x.
func mulRows(dst, rows, x []float64) {
	n := len(x)
	for i := range dst {
		dst[i] = floats.Dot(rows[i*n:(i+1)*n], x)
	}
}
