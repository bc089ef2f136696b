package vec

import "math"

// These kernels are a Kalman filter and smoother along length, for Width pairs of hauls at once.
// The state is (Φ, U₁, U₂), and haul j sees zⱼᵀx = Φ + Uⱼ plus white noise. K is the prior covariance of
// those cells, W holds their weights, M = (K + W⁻¹)⁻¹, and C spreads a curve over them as +1 and −1.
// Nothing is inverted but 1 + w·variance, so any variance or weight may be zero.
//
// A vector over cells has PairCells numbers to a length class: the lanes of haul 1, then of haul 2.

// PairCells is the number of cells in one length class.
const PairCells = 2 * Width

type pairClass = *[PairCells]float64

// PairPrior gives K.
type PairPrior struct {
	First, Step float64 // the variance of the first Φ, and of each step
	AR, Rho     float64 // the stationary variance of U, and its correlation
	White       float64 // the variance of the white noise
}

// A PairGain is the filter at one cell.
type PairGain struct {
	p0, p1, p2 Lanes // Pz, where P is the state's covariance before the cell
	g, f       Lanes // g = 1/(1 + w·(zᵀPz + white)), f = g·w
}

// A PairNote is what the filter and the smoother note of one class, for the other kernels.
type PairNote struct {
	c01, c02, c11, c12, c22 Lanes // the state's covariance after the class
	q0, q1, q2              Lanes // the class's CᵀMy is −qᵀm, if earlier data y predict the state m
	diagonal                Lanes // of CᵀMC
}

// pairFilterGo finds the gains for the weights w.
//
//vec:kernel PairFilter
func pairFilterGo(gains [][2]PairGain, notes []PairNote, w []float64, prior *PairPrior) {
	for l := range each(Width) {
		rho, rho2 := prior.Rho, prior.Rho*prior.Rho
		fresh := prior.AR * ((1 - rho) * (1 + rho))
		c00, c01, c02, c11, c12, c22 := prior.First, 0.0, 0.0, prior.AR, 0.0, prior.AR
		for k := range gains {
			w, a, b, note := pairClass(w[PairCells*k:]), &gains[k][0], &gains[k][1], &notes[k]

			p0, p1, p2 := c00+c01, c01+c11, c02+c12
			f := setGain(a, l, p0, p1, p2, p0+p1+prior.White, w[l])
			c00, c01, c02, c11, c12, c22 = c00-p0*p0*f, c01-p0*p1*f, c02-p0*p2*f, c11-p1*p1*f, c12-p1*p2*f, c22-p2*p2*f

			p0, p1, p2 = c00+c02, c01+c12, c02+c22
			f = setGain(b, l, p0, p1, p2, p0+p2+prior.White, w[Width+l])
			c00, c01, c02, c11, c12, c22 = c00-p0*p0*f, c01-p0*p1*f, c02-p0*p2*f, c11-p1*p1*f, c12-p1*p2*f, c22-p2*p2*f

			note.c01[l], note.c02[l], note.c11[l], note.c12[l], note.c22[l] = c01, c02, c11, c12, c22
			c00, c01, c02, c11, c12, c22 = c00+prior.Step, rho*c01, rho*c02, rho2*c11+fresh, rho2*c12, rho2*c22+fresh
		}
	}
}

func setGain(gain *PairGain, l int, p0, p1, p2, variance, w float64) (f float64) {
	g := 1 / (1 + w*variance)
	f = g * w
	gain.p0[l], gain.p1[l], gain.p2[l], gain.g[l], gain.f[l] = p0, p1, p2, g, f
	return f
}

// pairLogDetGo returns log det(I + KW).
//
//vec:kernel PairLogDet
func pairLogDetGo(gains [][2]PairGain) (sum float64) {
	for l := range each(Width) {
		for k := range gains {
			sum -= math.Log(gains[k][0].g[l] * gains[k][1].g[l])
		}
	}
	return sum
}

// pairSolveGo sets dst = (I + WK)⁻¹(e − WC·curve).
//
//vec:kernel PairSolve
func pairSolveGo(dst, e, curve []float64, gains [][2]PairGain, rho float64) {
	for l := range each(Width) {
		m0, m1, m2 := 0.0, 0.0, 0.0
		for k := range gains {
			dst, e, a, b := pairClass(dst[PairCells*k:]), pairClass(e[PairCells*k:]), &gains[k][0], &gains[k][1]
			u := a.g[l]*e[l] - a.f[l]*curve[k] - a.f[l]*(m0+m1)
			m0, m1, m2 = m0+a.p0[l]*u, m1+a.p1[l]*u, m2+a.p2[l]*u
			v := b.g[l]*e[Width+l] + b.f[l]*curve[k] - b.f[l]*(m0+m2)
			m0, m1, m2 = m0+b.p0[l]*v, rho*m1+rho*b.p1[l]*v, rho*m2+rho*b.p2[l]*v
			dst[l], dst[Width+l] = u, v
		}
		r0, r1, r2 := 0.0, 0.0, 0.0
		for k := len(gains) - 1; k >= 0; k-- {
			dst, a, b := pairClass(dst[PairCells*k:]), &gains[k][0], &gains[k][1]
			fa, fb := a.f[l], b.f[l]
			v := dst[Width+l] - fb*b.p2[l]*r2 - fb*b.p0[l]*r0 - fb*b.p1[l]*r1
			u := dst[l] - fa*a.p2[l]*r2 - fa*a.p0[l]*r0 - fa*a.p1[l]*r1 - fa*(a.p0[l]+a.p2[l])*v
			dst[l], dst[Width+l] = u, v
			r0, r1, r2 = r0+v+u, rho*r1+rho*u, rho*r2+rho*v
		}
	}
}

// pairSpreadGo sets dst = Ka + C·curve.
//
//vec:kernel PairSpread
func pairSpreadGo(dst, a, curve []float64, prior *PairPrior) {
	for l := range each(Width) {
		rho, ar := prior.Rho, prior.AR
		later, r1, r2 := 0.0, 0.0, 0.0
		for k := len(curve) - 1; k >= 0; k-- {
			dst, a := pairClass(dst[PairCells*k:]), pairClass(a[PairCells*k:])
			later, r1, r2 = later+(a[l]+a[Width+l]), rho*r1+a[l], rho*r2+a[Width+l]
			dst[l], dst[Width+l] = prior.White*a[l]+curve[k]+ar*r1, prior.White*a[Width+l]-curve[k]+ar*r2
		}
		phi, u1, u2 := prior.First*later, 0.0, 0.0
		for k := range curve {
			dst, a := pairClass(dst[PairCells*k:]), pairClass(a[PairCells*k:])
			dst[l], dst[Width+l] = dst[l]+phi+ar*rho*u1, dst[Width+l]+phi+ar*rho*u2
			later -= a[l] + a[Width+l]
			phi, u1, u2 = phi+prior.Step*later, rho*u1+a[l], rho*u2+a[Width+l]
		}
	}
}

// pairSpreadRhoGo sets dst = (∂K/∂ρ)a.
//
//vec:kernel PairSpreadRho
func pairSpreadRhoGo(dst, a []float64, prior *PairPrior) {
	for i := range each(PairCells) {
		sum, slope := 0.0, 0.0 // Σ ρ^lag·a and its derivative
		for k := len(dst) - PairCells; k >= 0; k -= PairCells {
			slope, sum = sum+prior.Rho*slope, a[k+i]+prior.Rho*sum
			dst[k+i] = slope
		}
		sum, slope = 0, 0
		for k := 0; k < len(dst); k += PairCells {
			slope, sum = sum+prior.Rho*slope, a[k+i]+prior.Rho*sum
			dst[k+i] = prior.AR * (dst[k+i] + slope)
		}
	}
}

// pairSmoothGo completes the notes after PairFilter, and writes the diagonal of M. It returns tr(M·∂K)
// for the variance of a step, the AR variance and ρ. N is the information that later data hold on the state.
//
//vec:kernel PairSmooth
func pairSmoothGo(diagonal []float64, notes []PairNote, gains [][2]PairGain, prior *PairPrior) (step, ar, rho float64) {
	for l := range each(Width) {
		r := prior.Rho
		n00, n01, n02, n11, n12, n22 := 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
		for k := len(gains) - 1; k >= 0; k-- {
			diagonal, a, b, note := pairClass(diagonal[PairCells*k:]), &gains[k][0], &gains[k][1], &notes[k]
			step += n00
			ar += (1 - r*r) * (n11 + n22)
			rho += 2 * (n01*note.c01[l] + n02*note.c02[l] + r*(n11*(note.c11[l]-prior.AR)+n22*(note.c22[l]-prior.AR)+2*n12*note.c12[l]))
			n01, n02, n11, n12, n22 = r*n01, r*n02, r*r*n11, r*r*n12, r*r*n22

			x0, x1, x2, mb := informGain(b, l, n00, n01, n02, n11, n12, n22)
			d0, d1, d2 := mb-x0, -x1, mb-x2
			n00, n01, n02, n12, n22 = n00-x0+d0, n01-x1, n02-x0+d2, n12-x1, n22-x2+d2
			cross := a.f[l] * (a.p0[l]*d0 + a.p1[l]*d1 + a.p2[l]*d2) // −M between the class's two cells

			x0, x1, x2, ma := informGain(a, l, n00, n01, n02, n11, n12, n22)
			n00, n01, n02, n11, n12 = n00-2*x0+ma, n01-x0-x1+ma, n02-x2, n11-2*x1+ma, n12-x2

			note.q0[l], note.q1[l], note.q2[l] = ma-x0-d0+cross, ma-x1-d1+cross, -x2-d2
			note.diagonal[l], diagonal[l], diagonal[Width+l] = ma+mb+2*cross, ma, mb
		}
		ar += n11 + n22
	}
	return step, ar, rho
}

// informGain returns N·fp, and the cell's entry on the diagonal of M.
func informGain(gain *PairGain, l int, n00, n01, n02, n11, n12, n22 float64) (x0, x1, x2, m float64) {
	k0, k1, k2 := kalman(gain, l)
	x0, x1, x2 = n00*k0+n01*k1+n02*k2, n01*k0+n11*k1+n12*k2, n02*k0+n12*k1+n22*k2
	return x0, x1, x2, gain.f[l] + k0*x0 + k1*x1 + k2*x2
}

func kalman(gain *PairGain, l int) (k0, k1, k2 float64) {
	f := gain.f[l]
	return f * gain.p0[l], f * gain.p1[l], f * gain.p2[l]
}

// A PairColumn is the state of the recursions for one column of a matrix.
type PairColumn struct{ x0, x1, x2, slope1, slope2 Lanes }

// pairSchurGo adds CᵀMC to a lower triangle packed by rows, after PairSmooth. It needs a column for each class.
//
//vec:kernel PairSchur
func pairSchurGo(triangle []Lanes, columns []PairColumn, notes []PairNote, gains [][2]PairGain, rho float64) {
	for l := range each(Width) {
		for k := range gains {
			row, note := triangle[k*(k+1)>>1:], &notes[k]
			a0, a1, a2 := kalman(&gains[k][0], l)
			b0, b1, b2 := kalman(&gains[k][1], l)
			for c := range k {
				m, entry := &columns[c], &row[c]
				m0, m1, m2 := m.x0[l], m.x1[l], m.x2[l]
				entry[l] = entry[l] - note.q0[l]*m0 - note.q1[l]*m1 - note.q2[l]*m2
				u := m0 + m1
				m0, m1, m2 = m0-a0*u, m1-a1*u, m2-a2*u
				v := m0 + m2
				m.x0[l], m.x1[l], m.x2[l] = m0-b0*v, rho*(m1-b1*v), rho*(m2-b2*v)
			}
			row[k][l] += note.diagonal[l]
			m, v := &columns[k], 1+a0+a2
			m.x0[l], m.x1[l], m.x2[l] = a0-b0*v, rho*(a1-b1*v), rho*(a2-b2*v)
		}
	}
}

// pairForwardGo starts α = MCR for some columns of a lower-triangular R, whose rows lie stride apart
// and are zero above row first. The columns come as zeros; u gets len(columns) entries to a class.
//
//vec:kernel PairForward
func pairForwardGo(u [][2]Lanes, columns []PairColumn, r []float64, stride, first int, gains [][2]PairGain, rho float64) {
	for l := range each(Width) {
		for k := first; k < len(gains); k++ {
			u, r := u[k*len(columns):], r[k*stride:]
			a0, a1, a2 := kalman(&gains[k][0], l)
			b0, b1, b2 := kalman(&gains[k][1], l)
			fa, fb := gains[k][0].f[l], -gains[k][1].f[l]
			for c := range columns {
				m, u, y := &columns[c], &u[c], r[c]
				m0, m1, m2 := m.x0[l], m.x1[l], m.x2[l]
				d := y - m0 - m1
				m0, m1, m2 = m0+a0*d, m1+a1*d, m2+a2*d
				e := y + m0 + m2
				m.x0[l], m.x1[l], m.x2[l] = m0-b0*e, rho*(m1-b1*e), rho*(m2-b2*e)
				u[0][l], u[1][l] = fa*d, fb*e
			}
		}
	}
}

// pairBackwardGo finishes α from u, the columns being zeros again, and takes each cell's Σα² from the
// diagonal. It returns Σ αᵀ(∂K)α for the variance of a step, the AR variance, and ρ per unit of AR variance.
//
//vec:kernel PairBackward
func pairBackwardGo(diagonal []float64, u [][2]Lanes, columns []PairColumn, gains [][2]PairGain, rho float64) (step, ar, byRho float64) {
	for l := range each(Width) {
		for k := len(gains) - 1; k >= 0; k-- {
			u, diagonal := u[k*len(columns):], pairClass(diagonal[PairCells*k:])
			a0, a1, a2 := kalman(&gains[k][0], l)
			b0, b1, b2 := kalman(&gains[k][1], l)
			squareA, squareB, walk, lag, slope := 0.0, 0.0, 0.0, 0.0, 0.0
			for c := range columns {
				r, u := &columns[c], &u[c]
				r0, r1, r2 := r.x0[l], r.x1[l], r.x2[l]
				walk += r0 * r0
				b := u[1][l] - b0*r0 - b1*r1 - b2*r2
				r0 += b
				sumB := r2 + b
				a := u[0][l] - a1*r1 - a0*r0 - a2*sumB
				sumA, s1, s2 := r1+a, r.slope1[l], r.slope2[l]
				squareA, squareB = squareA+a*a, squareB+b*b
				lag, slope = lag+b*r2+a*r1, slope+b*s2+a*s1
				r.x0[l], r.x1[l], r.x2[l], r.slope1[l], r.slope2[l] = r0+a, rho*sumA, rho*sumB, sumA+rho*s1, sumB+rho*s2
			}
			diagonal[l], diagonal[Width+l] = diagonal[l]-squareA, diagonal[Width+l]-squareB
			step += walk
			ar += squareA + squareB + 2*lag
			byRho += 2 * slope
		}
	}
	return step, ar, byRho
}
