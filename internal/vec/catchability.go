package vec

import "math"

// spectrumCurveGo evaluates a size spectrum, with x = exp(dr·(logMass − logMInf)): it sets
// logGap = log(1 − x), odds = x/(1 − x) and density = exp(power·logMass + exponent·logGap − shift),
// and returns Σ count·log(density). Short loops let the processor overlap their passes.
//
//vec:kernel SpectrumCurve
func spectrumCurveGo(density, logGap, odds, logMass, count []float64, dr, logMInf, power, exponent, shift float64) float64 {
	for i := range each(len(density)) {
		logGap[i] = -math.Expm1(dr * (logMass[i] - logMInf))
	}
	for i := range each(len(density)) {
		gap := logGap[i]
		odds[i] = (1 - gap) / gap
		logGap[i] = math.Log(gap)
	}
	sum := 0.0
	for i := range each(len(density)) {
		eta := power*logMass[i] + exponent*logGap[i] - shift
		density[i] = math.Exp(eta)
		sum += count[i] * eta
	}
	return sum
}

// spectrumSumsGo returns the weighted sums of logMass, logGap, odds and odds·logMass.
//
//vec:kernel SpectrumSums
func spectrumSumsGo(weight, logMass, logGap, odds []float64) (float64, float64, float64, float64) {
	m, g, o, om := 0.0, 0.0, 0.0, 0.0
	for i := range each(len(weight)) {
		w := weight[i]
		wo := w * odds[i]
		m += w * logMass[i]
		g += w * logGap[i]
		o += wo
		om += wo * logMass[i]
	}
	return m, g, o, om
}

// peakCurveGo sets caught to the peak-logistic curve c, and missed, falling and floor to the
// derivatives of log c by −alpha1, alpha2 and gamma. It returns Σ count·log c.
// Exponents stop at 300, so that c never underflows.
//
//vec:kernel PeakCurve
func peakCurveGo(caught, missed, falling, floor, length, count []float64, alpha1, beta1, alpha2, beta2, gamma float64) float64 {
	for i := range each(len(caught)) {
		missed[i] = math.Exp(min(alpha1-beta1*length[i], 300))
		floor[i] = math.Exp(min(beta2*length[i]-alpha2, 300))
	}
	for i := range each(len(caught)) {
		ea, eb := missed[i], floor[i]
		a, b, stay := 1/(1+ea), 1/(1+eb), 1+gamma*eb
		f := eb / stay
		caught[i] = a * (b * stay)
		missed[i] = ea * a
		floor[i] = f
		falling[i] = (1 - gamma) * b * f
	}
	sum := 0.0
	for i := range each(len(count)) {
		sum += count[i] * math.Log(caught[i])
	}
	return sum
}

// peakSumsGo returns the weighted sums of missed, missed·length, falling, falling·length and floor.
//
//vec:kernel PeakSums
func peakSumsGo(weight, length, missed, falling, floor []float64) (float64, float64, float64, float64, float64) {
	m, ml, f, fl, g := 0.0, 0.0, 0.0, 0.0, 0.0
	for i := range each(len(weight)) {
		wm, wf := weight[i]*missed[i], weight[i]*falling[i]
		m += wm
		ml += wm * length[i]
		f += wf
		fl += wf * length[i]
		g += weight[i] * floor[i]
	}
	return m, ml, f, fl, g
}

// summedProductsGo sets dst[i] = x[i]·y[i], and returns their sum.
//
//vec:kernel SummedProducts
func summedProductsGo(dst, x, y []float64) float64 {
	sum := 0.0
	for i := range each(len(dst)) {
		p := x[i] * y[i]
		dst[i] = p
		sum += p
	}
	return sum
}

// negBinomialGo sets score to the derivative of a negative binomial's log probability by the log
// of its mean, μ = scale·shape. It returns Σ score, Σ log1p(μ/phi) and Σ count·log1p(μ/phi).
//
//vec:kernel NegBinomial
func negBinomialGo(score, shape, count []float64, scale, phi float64) (float64, float64, float64) {
	perPhi := scale / phi
	scores, logs, countLogs := 0.0, 0.0, 0.0
	for i := range each(len(score)) {
		ratio := perPhi * shape[i]
		lg := math.Log1p(ratio)
		e := (count[i] - scale*shape[i]) / (1 + ratio)
		score[i] = e
		scores += e
		logs += lg
		countLogs += count[i] * lg
	}
	return scores, logs, countLogs
}

// risingFactorsGo returns Σ cells·log1p(k/phi) and its derivative by phi.
//
//vec:kernel RisingFactors
func risingFactorsGo(k, cells []float64, phi float64) (float64, float64) {
	inv := 1 / phi
	value, slope := 0.0, 0.0
	for i := range each(len(k)) {
		ratio := k[i] * inv
		value += cells[i] * math.Log1p(ratio)
		slope -= cells[i] * ratio / (phi + k[i])
	}
	return value, slope
}

// risingStirlingGo returns Σ cells·(lgamma(count + phi) − count·log(phi) − h(phi)) and its derivative
// by phi, by Stirling's series, where h(phi) = (phi − ½)·log(phi) − phi + ½·log(2π).
//
//vec:kernel RisingStirling
func risingStirlingGo(count, cells []float64, phi float64) (float64, float64) {
	inv := 1 / phi
	value, slope := 0.0, 0.0
	for i := range each(len(count)) {
		n := count[i]
		x := n + phi
		lg, r := math.Log1p(n*inv), 1/x
		q := r * r
		tail := r * (1.0/12 - q*(1.0/360-q*(1.0/1260-q*(1.0/1680-q*(1.0/1188)))))
		tailSlope := q * (1.0/12 - q*(1.0/120-q*(1.0/252-q*(1.0/240-q*(1.0/132)))))
		value += cells[i] * ((x-0.5)*lg - n + tail)
		slope += cells[i] * (lg - (1-0.5*r)*n*inv - tailSlope)
	}
	return value, slope
}
