package vec

import "math"

// logisticSumsGo returns Σ w·ln(1+e^t), Σ w·s and Σ w·s·x, where t = a + b·x + offset and s = 1/(1+e^-t).
//
//vec:kernel LogisticSums
func logisticSumsGo(w, x, offset []float64, a, b float64) (float64, float64, float64) {
	softplus, chance, moment := 0.0, 0.0, 0.0
	for i := range each(len(w)) {
		t := a + b*x[i] + offset[i]
		e := math.Exp(-math.Abs(t))
		s := 1 / (1 + e)
		if t < 0 {
			s *= e
		}
		softplus += w[i] * (max(t, 0) + math.Log1p(e))
		chance += w[i] * s
		moment += w[i] * s * x[i]
	}
	return softplus, chance, moment
}

// betaLogitGo maps z to a logit x that is close to that of a Beta(a, b) variable if z is standard normal:
//
//	x = ln((a+0.44)/(b+0.44)) + r·z - T(-z)/a + T(z)/b,   r² = 1/(a+3.7) + 1/(b+3.7),
//	T(z) = (t + √(t²+3.7))²/10,   t = z + 0.35.
//
// The constants minimise the Fisher divergence over a from 0.05 to 10 and b from 0.15 to 100.
// It writes x and its derivatives in z, a and b, and those of ln(dx/dz); it returns Σ ln(dx/dz).
//
//vec:kernel BetaLogit
func betaLogitGo(x, xz, xa, xb, jz, ja, jb, z, a, b []float64) float64 {
	logJacobian := 0.0
	for i := range each(len(x)) {
		t1, t2 := 0.35+z[i], 0.35-z[i]
		root1, root2 := math.Sqrt(t1*t1+3.7), math.Sqrt(t2*t2+3.7)
		ia, ib, i1, i2 := 1/a[i], 1/b[i], 1/root1, 1/root2
		up, down := 0.1*(t1+root1)*(t1+root1)*ib, 0.1*(t2+root2)*(t2+root2)*ia
		upZ, downZ := 2*up*i1, 2*down*i2
		ha, hb := 1/(a[i]+3.7), 1/(b[i]+3.7)
		r := math.Sqrt(ha + hb)
		half := -0.5 / r
		ra, rb := half*ha*ha, half*hb*hb
		ca, cb := 1/(a[i]+0.44), 1/(b[i]+0.44)
		slope := r + upZ + downZ
		inverse := 1 / slope
		xz[i] = slope
		xa[i] = ca + ra*z[i] + down*ia
		xb[i] = rb*z[i] - cb - up*ib
		jz[i] = (upZ*i1*(2-t1*i1) - downZ*i2*(2-t2*i2)) * inverse
		ja[i] = (ra - downZ*ia) * inverse
		jb[i] = (rb - upZ*ib) * inverse
		x[i] = math.Log((a[i]+0.44)*cb) + r*z[i] + up - down
		logJacobian += math.Log(slope)
	}
	return logJacobian
}

// betaTermsGo writes v = 1/(1+e^-x) and rest = 1-v, adds their logarithms to ga and gb,
// and returns Σ a·ln v + b·ln(1-v).
//
//vec:kernel BetaTerms
func betaTermsGo(v, rest, ga, gb, x, a, b []float64) float64 {
	sum := 0.0
	for i := range each(len(v)) {
		e := math.Exp(-math.Abs(x[i]))
		large := 1 / (1 + e)
		p, q := large, e*large
		if x[i] < 0 {
			p, q = q, p
		}
		v[i], rest[i] = p, q
		l := math.Log1p(e)
		logV, logRest := min(x[i], 0)-l, min(-x[i], 0)-l
		ga[i] += logV
		gb[i] += logRest
		sum += a[i]*logV + b[i]*logRest
	}
	return sum
}

// logGammaSumGo returns Σ w·ln Γ(x) and writes w·ψ(x) to slope, for x in (1e-30, 1e30).
// It uses Stirling's series at x+8, which is good to 1e-12.
//
//vec:kernel LogGammaSum
func logGammaSumGo(slope, x, w []float64) float64 {
	sum := 0.0
	for i := range each(len(slope)) {
		// The factors x to x+7 pair up as (x+k)(x+7-k) = m + k(7-k).
		m := x[i] * (x[i] + 7)
		outer, inner := m*(m+12), (m+6)*(m+10)
		product := outer * inner
		derivative := (2*x[i] + 7) * ((2*m+12)*inner + (2*m+16)*outer)
		y := x[i] + 8
		logY, r := math.Log(y), 1/y
		s := r * r
		slope[i] = w[i] * (logY - 0.5*r - s*(1.0/12-s*(1.0/120-s*(1.0/252-s*(1.0/240-s*(1.0/132))))) - derivative/product)
		sum += w[i] * ((y-0.5)*logY - y + 0.9189385332046727 + r*(1.0/12-s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s*(1.0/1188))))) - math.Log(product))
	}
	return sum
}

// betaChainGo carries the derivative in x, which is a·(1-v) - b·v + pull, through [BetaLogit].
// It sets gz to jz plus that times xz, and adds that times xa and xb to ga and gb.
//
//vec:kernel BetaChain
func betaChainGo(gz, ga, gb, jz, xz, xa, xb, pull, v, a, b []float64) {
	for i := range each(len(gz)) {
		g := a[i] - (a[i]+b[i])*v[i] + pull[i]
		gz[i] = jz[i] + g*xz[i]
		ga[i] += g * xa[i]
		gb[i] += g * xb[i]
	}
}
