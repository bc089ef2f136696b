// Code generated from harvest.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// RowTimes sets dst = a·b.
func RowTimes(dst, a, b *Row) {
	if useAVX2 {
		rowTimesAVX2(dst, a, b)
		return
	}
	rowTimesGo(dst, a, b)
}

//go:noescape
func rowTimesAVX2(dst, a, b *Row)

// RowProduct sets dst = m·x. The matrix comes in strips of three rows, so that three sums share
// each load: m[s·len(x) + k] holds column k of rows 3s to 3s+2. The length of dst is a multiple of 3.
func RowProduct(dst []Row, m [][3]float64, x []Row) {
	if useAVX2 {
		rowProductAVX2(dst, m, x)
		return
	}
	rowProductGo(dst, m, x)
}

//go:noescape
func rowProductAVX2(dst []Row, m [][3]float64, x []Row)

// HarvestSurvivors sets dst[a] to numbers[a] times the a-th polynomial at F. Ages come in pairs:
// polynomials[p][k] holds term k for ages 2p and 2p+1. The oldest go first, so dst may be numbers[1:].
func HarvestSurvivors(dst, numbers []Row, polynomials [][][2]float64, f *Row, reach float64) {
	if useAVX2 {
		harvestSurvivorsAVX2(dst, numbers, polynomials, f, reach)
		return
	}
	harvestSurvivorsGo(dst, numbers, polynomials, f, reach)
}

//go:noescape
func harvestSurvivorsAVX2(dst, numbers []Row, polynomials [][][2]float64, f *Row, reach float64)

// HarvestCurve sets value and slope to each replicate's own polynomial at its F, and its derivative in F.
func HarvestCurve(value, slope, f *Row, polynomial []Row, reach float64) {
	if useAVX2 {
		harvestCurveAVX2(value, slope, f, polynomial, reach)
		return
	}
	harvestCurveGo(value, slope, f, polynomial, reach)
}

//go:noescape
func harvestCurveAVX2(value, slope, f *Row, polynomial []Row, reach float64)

// HarvestBound sets target = tac·noise and catch = min(target, most), and counts the targets above margin·most.
func HarvestBound(catch, target, tac, noise, most *Row, margin float64) float64 {
	if useAVX2 {
		return harvestBoundAVX2(catch, target, tac, noise, most, margin)
	}
	return harvestBoundGo(catch, target, tac, noise, most, margin)
}

//go:noescape
func harvestBoundAVX2(catch, target, tac, noise, most *Row, margin float64) float64

// HarvestNewton moves F toward the root of F − target/h(F), given the catch per unit of F, h, and
// its slope. That function is nearly straight, whereas the catch F·h(F) is not. A target of at least
// most, the catch at reach, takes F to reach. Moving becomes 1 where the step was more than
// tolerance·F or not a number, else 0; the result is its sum.
func HarvestNewton(f, moving, h, slope, target, most *Row, reach, tolerance float64) float64 {
	if useAVX2 {
		return harvestNewtonAVX2(f, moving, h, slope, target, most, reach, tolerance)
	}
	return harvestNewtonGo(f, moving, h, slope, target, most, reach, tolerance)
}

//go:noescape
func harvestNewtonAVX2(f, moving, h, slope, target, most *Row, reach, tolerance float64) float64

// HarvestRecruits sets dst = alpha·ssb/(beta + ssb)·noise.
func HarvestRecruits(dst, ssb, noise *Row, alpha, beta float64) {
	if useAVX2 {
		harvestRecruitsAVX2(dst, ssb, noise, alpha, beta)
		return
	}
	harvestRecruitsGo(dst, ssb, noise, alpha, beta)
}

//go:noescape
func harvestRecruitsAVX2(dst, ssb, noise *Row, alpha, beta float64)

// NormalPairs turns a in (0, 1) and b in (−1, 1), both uniform, into two independent standard
// normal deviates: √(−2 ln a) times the cosine and the sine of πb (Box and Muller 1958).
func NormalPairs(a, b *Row) {
	if useAVX2 {
		normalPairsAVX2(a, b)
		return
	}
	normalPairsGo(a, b)
}

//go:noescape
func normalPairsAVX2(a, b *Row)

// HarvestNoise advances the autoregression z = phi·z + sd·normal, and sets dst = exp(z + shift).
func HarvestNoise(dst, z, normal *Row, phi, sd, shift float64) {
	if useAVX2 {
		harvestNoiseAVX2(dst, z, normal, phi, sd, shift)
		return
	}
	harvestNoiseGo(dst, z, normal, phi, sd, shift)
}

//go:noescape
func harvestNoiseAVX2(dst, z, normal *Row, phi, sd, shift float64)

// HarvestCount adds one year to the tally.
func HarvestCount(t *HarvestTally, ssb, f, catch *Row, limit, upper, fMSY float64) {
	if useAVX2 {
		harvestCountAVX2(t, ssb, f, catch, limit, upper, fMSY)
		return
	}
	harvestCountGo(t, ssb, f, catch, limit, upper, fMSY)
}

//go:noescape
func harvestCountAVX2(t *HarvestTally, ssb, f, catch *Row, limit, upper, fMSY float64)
