package vec

import "math"

// These kernels take Newton steps for counts whose linear predictor has a Gaussian prior with
// covariance K. The iterate is fit = Ka; the likelihood is expanded about eta, which may lag behind.

// poissonCellsGo writes the weights w and the right side e of (I + WK)δa = e, and returns half the deviance.
//
//vec:kernel PoissonCells
func poissonCellsGo(w, e, eta, fit, a, offset, count, logCount []float64) (sum float64) {
	for i := range each(len(w)) {
		x := eta[i] + offset[i]
		mu := math.Exp(x)
		w[i], e[i] = mu, count[i]-mu-a[i]+mu*(eta[i]-fit[i])
		sum += mu - count[i] - count[i]*(x-logCount[i])
	}
	return sum
}

// binomialCellsGo is like PoissonCells for count successes in total trials, on the logit scale.
// It returns the negative log-likelihood without the binomial coefficients.
//
//vec:kernel BinomialCells
func binomialCellsGo(w, e, eta, fit, a, offset, count, total []float64) (sum float64) {
	for i := range each(len(w)) {
		x := eta[i] + offset[i]
		odds := math.Exp(-math.Abs(x))
		p, q := 1/(1+odds), odds/(1+odds)
		if x < 0 {
			p, q = q, p
		}
		weight, others := total[i]*p*q, total[i]-count[i]
		w[i], e[i] = weight, count[i]*q-others*p-a[i]+weight*(eta[i]-fit[i])
		sum += total[i]*math.Log1p(odds) + count[i]*max(-x, 0) + others*max(x, 0)
	}
	return sum
}

// advanceCellsGo adds a step to a and fit, and moves eta after fit: no further than rise above the
// greater of its value and −1, nor fall below the lesser of its value and 1, offset included, since
// that is where Newton's method overshoots. It returns the greatest gap that eta had to close.
//
//vec:kernel AdvanceCells
func advanceCellsGo(eta, fit, a, dFit, dA, offset []float64, rise, fall float64) (gap float64) {
	for i := range each(len(eta)) {
		to, from := fit[i]+dFit[i], eta[i]
		fit[i], a[i] = to, a[i]+dA[i]
		eta[i] = max(min(to, max(from, -1-offset[i])+rise), min(from, 1-offset[i])-fall)
		gap = max(gap, math.Abs(to-from))
	}
	return gap
}

// leverageCellsGo turns the diagonal of (K + W⁻¹)⁻¹ into w·Var η, and returns the sum that it had.
//
//vec:kernel LeverageCells
func leverageCellsGo(diagonal, w []float64) (sum float64) {
	for i := range each(len(w)) {
		sum += diagonal[i]
		diagonal[i] = (w[i] - diagonal[i]) / max(w[i], 1e-300)
	}
	return sum
}

// skewCellsGo multiplies x by w′/w = 1 − 2p, for binomial cells.
//
//vec:kernel SkewCells
func skewCellsGo(x, eta, offset []float64) {
	for i := range each(len(x)) {
		x[i] *= 1 - 2/(1+math.Exp(-eta[i]-offset[i]))
	}
}

// scaledProductGo sets dst = scale·x·y.
//
//vec:kernel ScaledProduct
func scaledProductGo(dst []float64, scale float64, x, y []float64) {
	for i := range each(len(dst)) {
		dst[i] = scale * x[i] * y[i]
	}
}
