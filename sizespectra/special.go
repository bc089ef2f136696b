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

// evenSeries holds Bernoulli(2k)/(2k (2k)!) for k = 1, 2, …: g(z) = z/2 + Σ evenSeries[k] z^(2k+2).
var evenSeries = [...]float64{
	1.0 / 24, -1.0 / 2880, 1.0 / 181440, -1.0 / 9676800, 1.0 / 479001600,
	-691.0 / 15692092416000, 1.0 / 1046139494400, -3617.0 / 170729965486080000,
}

// slopeSeries and bendSeries are evenSeries differentiated once and twice.
var slopeSeries, bendSeries = func() (slope, bend [len(evenSeries)]float64) {
	for k, a := range evenSeries {
		power := float64(2*k + 2)
		slope[k], bend[k] = a*power, a*power*(power-1)
	}
	return slope, bend
}()

// tilt returns g(z), g′(z) and g″(z): the last two are the mean and variance of a position in the bin.
func tilt(z float64) (g, mean, variance float64) {
	a := math.Abs(z)
	if a < seriesReach/2 {
		q := z * z
		for k := len(evenSeries) - 1; k >= 0; k-- {
			g, mean, variance = g*q+evenSeries[k], mean*q+slopeSeries[k], variance*q+bendSeries[k]
		}
		return z/2 + g*q, 0.5 + mean*z, variance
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
