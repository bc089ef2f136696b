// Code generated from catchability.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// SpectrumCurve evaluates a size spectrum, with x = exp(dr·(logMass − logMInf)): it sets
// logGap = log(1 − x), odds = x/(1 − x) and density = exp(power·logMass + exponent·logGap − shift),
// and returns Σ count·log(density). Short loops let the processor overlap their passes.
func SpectrumCurve(density, logGap, odds, logMass, count []float64, dr, logMInf, power, exponent, shift float64) float64 {
	return spectrumCurveGo(density, logGap, odds, logMass, count, dr, logMInf, power, exponent, shift)
}

// SpectrumSums returns the weighted sums of logMass, logGap, odds and odds·logMass.
func SpectrumSums(weight, logMass, logGap, odds []float64) (float64, float64, float64, float64) {
	return spectrumSumsGo(weight, logMass, logGap, odds)
}

// PeakCurve sets caught to the peak-logistic curve c, and missed, falling and floor to the
// derivatives of log c by −alpha1, alpha2 and gamma. It returns Σ count·log c.
// Exponents stop at 300, so that c never underflows.
func PeakCurve(caught, missed, falling, floor, length, count []float64, alpha1, beta1, alpha2, beta2, gamma float64) float64 {
	return peakCurveGo(caught, missed, falling, floor, length, count, alpha1, beta1, alpha2, beta2, gamma)
}

// PeakSums returns the weighted sums of missed, missed·length, falling, falling·length and floor.
func PeakSums(weight, length, missed, falling, floor []float64) (float64, float64, float64, float64, float64) {
	return peakSumsGo(weight, length, missed, falling, floor)
}

// SummedProducts sets dst[i] = x[i]·y[i], and returns their sum.
func SummedProducts(dst, x, y []float64) float64 {
	return summedProductsGo(dst, x, y)
}

// NegBinomial sets score to the derivative of a negative binomial's log probability by the log
// of its mean, μ = scale·shape. It returns Σ score, Σ log1p(μ/phi) and Σ count·log1p(μ/phi).
func NegBinomial(score, shape, count []float64, scale, phi float64) (float64, float64, float64) {
	return negBinomialGo(score, shape, count, scale, phi)
}

// RisingFactors returns Σ cells·log1p(k/phi) and its derivative by phi.
func RisingFactors(k, cells []float64, phi float64) (float64, float64) {
	return risingFactorsGo(k, cells, phi)
}

// RisingStirling returns Σ cells·(lgamma(count + phi) − count·log(phi) − h(phi)) and its derivative
// by phi, by Stirling's series, where h(phi) = (phi − ½)·log(phi) − phi + ½·log(2π).
func RisingStirling(count, cells []float64, phi float64) (float64, float64) {
	return risingStirlingGo(count, cells, phi)
}
