// Code generated from massbins.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// MassBins turns length classes into bins of mass, lo = a·from^b and hi = a·to^b, for b under 15.
// It also writes log lo, width = log(hi/lo) and log width. Whole powers are products, as in math.Pow.
func MassBins(lo, hi, logLo, width, logWidth, from, to, a, b []float64) {
	if useAVX2 {
		massBinsAVX2(lo, hi, logLo, width, logWidth, from, to, a, b)
		return
	}
	massBinsGo(lo, hi, logLo, width, logWidth, from, to, a, b)
}

//go:noescape
func massBinsAVX2(lo, hi, logLo, width, logWidth, from, to, a, b []float64)

// EvenPowers adds Σ w·x^(2k+2) to sums[k], and returns Σ w·x and the greatest x, or 0.
func EvenPowers(sums *[8]float64, w, x []float64) (float64, float64) {
	if useAVX2 {
		return evenPowersAVX2(sums, w, x)
	}
	return evenPowersGo(sums, w, x)
}

//go:noescape
func evenPowersAVX2(sums *[8]float64, w, x []float64) (float64, float64)
