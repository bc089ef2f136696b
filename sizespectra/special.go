package sizespectra

import "math"

// With s = b+1, log mass within a bin of log width D is an exponential tilted by z = sD. Its
// cumulant function g and the derivatives of g carry every formula through b = -1, where the
// textbook (u^s - l^s)/s cancels.

// logNorm returns g(z) = log(expm1(z)/z).
func logNorm(z float64) float64 {
	if z == 0 {
		return 0
	}
	a := math.Abs(z)
	return max(z, 0) + math.Log(-math.Expm1(-a)/a)
}

// tilt returns g(z), g′(z) and g″(z): the last two are the mean and variance of a position in the bin.
func tilt(z float64) (g, mean, variance float64) {
	a := math.Abs(z)
	if a < 0.1 {
		q := z * z
		return z/2 + q*(1.0/24+q*(-1.0/2880+q*(1.0/181440-q/9676800))),
			0.5 + z*(1.0/12+q*(-1.0/720+q*(1.0/30240-q/1209600))),
			1.0/12 + q*(-1.0/240+q*(1.0/6048-q/172800))
	}
	tail := math.Exp(-a)
	body := 1 - tail
	g, mean, variance = math.Log(body/a), 1/a-tail/body, 1/(a*a)-tail/(body*body)
	if z > 0 {
		return g + z, 1 - mean, variance
	}
	return g, mean, variance
}

// logRatio returns log(u/l) for positive u and l, accurately when they are close.
func logRatio(u, l float64) float64 {
	if r := (u - l) / l; r > -0.5 && r < 1e300 {
		return math.Log1p(r)
	}
	return math.Log(u) - math.Log(l)
}

// share returns the part of a power law on [lo, hi] that lies in [l, u], for lo ≤ l ≤ u ≤ hi.
func share(s, l, u, lo, hi float64) float64 {
	part, whole := logRatio(u, l), logRatio(hi, lo)
	offset := logRatio(l, lo)
	if s > 0 { // measure from the dense end, so that no large terms cancel
		s, offset = -s, logRatio(hi, u)
	}
	return min(1, part/whole*math.Exp(s*offset+logNorm(s*part)-logNorm(s*whole)))
}

// findRoot returns the zero in (lo, hi) of a function that is positive to its left and negative
// to its right. It takes Newton steps from x, and bisects or widens its stride when they stray.
// The scale is a change in x that matters.
func findRoot(f func(x float64) (value, slope float64), x, lo, hi, scale float64) (root float64, ok bool) {
	stride := 4 * scale
	for i := range 400 {
		value, slope := f(x)
		switch {
		case value > 0:
			lo = x
		case value < 0:
			hi = x
		default:
			return x, value == 0
		}
		size := scale + math.Abs(x)
		step := -value / slope
		if slope < 0 && math.Abs(step) <= 1e-11*size {
			return x + step, true
		}
		if hi-lo <= 1e-14*size {
			return x, true
		}
		bracketed := !math.IsInf(hi-lo, 0)
		switch {
		case bracketed && (i > 30 || !(x+step > lo && x+step < hi)):
			x = lo + (hi-lo)/2
		case bracketed || slope < 0 && math.Abs(step) <= stride:
			x += step
		default:
			x += math.Copysign(stride, value)
			stride *= 4
		}
	}
	return x, false
}
