package vec

import "math"

// massBinsGo turns length classes into bins of mass, lo = a·from^b and hi = a·to^b, for b under 15.
// It also writes log lo, width = log(hi/lo) and log width. Whole powers are products, as in math.Pow.
//
//vec:kernel MassBins
func massBinsGo(lo, hi, logLo, width, logWidth, from, to, a, b []float64) {
	scaledPowers(lo, a, from, b)
	scaledPowers(hi[:len(lo)], a, to, b)
	for i := range each(len(lo)) {
		width[i] = math.Log1p((hi[i] - lo[i]) / lo[i])
	}
	for i := range each(len(lo)) {
		logLo[i] = math.Log(lo[i])
	}
	for i := range each(len(lo)) {
		logWidth[i] = math.Log(width[i])
	}
}

// scaledPowers sets dst = a·x^y. Short loops let the processor overlap their passes.
func scaledPowers(dst, a, x, y []float64) {
	for i := range each(len(dst)) {
		dst[i] = (y[i] - math.RoundToEven(y[i])) * math.Log(x[i])
	}
	for i := range each(len(dst)) {
		dst[i] = math.Exp(dst[i])
	}
	for i := range each(len(dst)) {
		p, square, whole := dst[i], x[i], math.RoundToEven(y[i])
		for range 4 {
			half := math.Floor(whole * 0.5)
			if whole > half+half {
				p = p * square
			}
			whole = half
			square = square * square
		}
		dst[i] = a[i] * p
	}
}

// evenPowersGo adds Σ w·x^(2k+2) to sums[k], and returns Σ w·x and the greatest x, or 0.
//
//vec:kernel EvenPowers
func evenPowersGo(sums *[8]float64, w, x []float64) (float64, float64) {
	var first, most, p2, p4, p6, p8, p10, p12, p14, p16 float64
	for i := range each(len(w)) {
		x2 := x[i] * x[i]
		x4 := x2 * x2
		first += w[i] * x[i]
		most = max(most, x[i])
		t := w[i] * x2
		p2 += t
		p4 += t * x2
		t = t * x4
		p6 += t
		p8 += t * x2
		t = t * x4
		p10 += t
		p12 += t * x2
		t = t * x4
		p14 += t
		p16 += t * x2
	}
	sums[0] += p2
	sums[1] += p4
	sums[2] += p6
	sums[3] += p8
	sums[4] += p10
	sums[5] += p12
	sums[6] += p14
	sums[7] += p16
	return first, most
}
