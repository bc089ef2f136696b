// Code generated from cells.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// PoissonCells writes the weights w and the right side e of (I + WK)δa = e, and returns half the deviance.
func PoissonCells(w, e, eta, fit, a, offset, count, logCount []float64) (sum float64) {
	if useAVX2 {
		return poissonCellsAVX2(w, e, eta, fit, a, offset, count, logCount)
	}
	return poissonCellsGo(w, e, eta, fit, a, offset, count, logCount)
}

//go:noescape
func poissonCellsAVX2(w, e, eta, fit, a, offset, count, logCount []float64) (sum float64)

// BinomialCells is like PoissonCells for count successes in total trials, on the logit scale.
// It returns the negative log-likelihood without the binomial coefficients.
func BinomialCells(w, e, eta, fit, a, offset, count, total []float64) (sum float64) {
	if useAVX2 {
		return binomialCellsAVX2(w, e, eta, fit, a, offset, count, total)
	}
	return binomialCellsGo(w, e, eta, fit, a, offset, count, total)
}

//go:noescape
func binomialCellsAVX2(w, e, eta, fit, a, offset, count, total []float64) (sum float64)

// AdvanceCells adds a step to a and fit, and moves eta after fit: no further than rise above the
// greater of its value and −1, nor fall below the lesser of its value and 1, offset included, since
// that is where Newton's method overshoots. It returns the greatest gap that eta had to close.
func AdvanceCells(eta, fit, a, dFit, dA, offset []float64, rise, fall float64) (gap float64) {
	if useAVX2 {
		return advanceCellsAVX2(eta, fit, a, dFit, dA, offset, rise, fall)
	}
	return advanceCellsGo(eta, fit, a, dFit, dA, offset, rise, fall)
}

//go:noescape
func advanceCellsAVX2(eta, fit, a, dFit, dA, offset []float64, rise, fall float64) (gap float64)

// LeverageCells turns the diagonal of (K + W⁻¹)⁻¹ into w·Var η, and returns the sum that it had.
func LeverageCells(diagonal, w []float64) (sum float64) {
	if useAVX2 {
		return leverageCellsAVX2(diagonal, w)
	}
	return leverageCellsGo(diagonal, w)
}

//go:noescape
func leverageCellsAVX2(diagonal, w []float64) (sum float64)

// SkewCells multiplies x by w′/w = 1 − 2p, for binomial cells.
func SkewCells(x, eta, offset []float64) {
	if useAVX2 {
		skewCellsAVX2(x, eta, offset)
		return
	}
	skewCellsGo(x, eta, offset)
}

//go:noescape
func skewCellsAVX2(x, eta, offset []float64)

// ScaledProduct sets dst = scale·x·y.
func ScaledProduct(dst []float64, scale float64, x, y []float64) {
	if useAVX2 {
		scaledProductAVX2(dst, scale, x, y)
		return
	}
	scaledProductGo(dst, scale, x, y)
}

//go:noescape
func scaledProductAVX2(dst []float64, scale float64, x, y []float64)
