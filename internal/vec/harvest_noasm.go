// Code generated from harvest.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// RowTimes sets dst = a·b.
func RowTimes(dst, a, b *Row) {
	rowTimesGo(dst, a, b)
}

// RowProduct sets dst = m·x. The matrix comes in strips of three rows, so that three sums share
// each load: m[s·len(x) + k] holds column k of rows 3s to 3s+2. The length of dst is a multiple of 3.
func RowProduct(dst []Row, m [][3]float64, x []Row) {
	rowProductGo(dst, m, x)
}

// HarvestSurvivors sets dst[a] to numbers[a] times the a-th polynomial at F. Ages come in pairs:
// polynomials[p][k] holds term k for ages 2p and 2p+1. The oldest go first, so dst may be numbers[1:].
func HarvestSurvivors(dst, numbers []Row, polynomials [][][2]float64, f *Row, reach float64) {
	harvestSurvivorsGo(dst, numbers, polynomials, f, reach)
}

// HarvestCurve sets value and slope to each replicate's own polynomial at its F, and its derivative in F.
func HarvestCurve(value, slope, f *Row, polynomial []Row, reach float64) {
	harvestCurveGo(value, slope, f, polynomial, reach)
}

// HarvestBound sets target = tac·noise and catch = min(target, most), and counts the targets above margin·most.
func HarvestBound(catch, target, tac, noise, most *Row, margin float64) float64 {
	return harvestBoundGo(catch, target, tac, noise, most, margin)
}

// HarvestNewton moves F toward the root of F − target/h(F), given the catch per unit of F, h, and
// its slope. That function is nearly straight, whereas the catch F·h(F) is not. A target of at least
// most, the catch at reach, takes F to reach. Moving becomes 1 where the step was more than
// tolerance·F or not a number, else 0; the result is its sum.
func HarvestNewton(f, moving, h, slope, target, most *Row, reach, tolerance float64) float64 {
	return harvestNewtonGo(f, moving, h, slope, target, most, reach, tolerance)
}

// HarvestRecruits sets dst = alpha·ssb/(beta + ssb)·noise.
func HarvestRecruits(dst, ssb, noise *Row, alpha, beta float64) {
	harvestRecruitsGo(dst, ssb, noise, alpha, beta)
}

// NormalPairs turns a in (0, 1) and b in (−1, 1), both uniform, into two independent standard
// normal deviates: √(−2 ln a) times the cosine and the sine of πb (Box and Muller 1958).
func NormalPairs(a, b *Row) {
	normalPairsGo(a, b)
}

// HarvestNoise advances the autoregression z = phi·z + sd·normal, and sets dst = exp(z + shift).
func HarvestNoise(dst, z, normal *Row, phi, sd, shift float64) {
	harvestNoiseGo(dst, z, normal, phi, sd, shift)
}

// HarvestCount adds one year to the tally.
func HarvestCount(t *HarvestTally, ssb, f, catch *Row, limit, upper, fMSY float64) {
	harvestCountGo(t, ssb, f, catch, limit, upper, fMSY)
}
