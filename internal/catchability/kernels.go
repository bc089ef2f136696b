package catchability

import "math"

func stirlingSum(count, cells []float64, phi float64) (value, slope float64) {
	inv := 1 / phi
	for i := range count {
		n := count[i]
		x := n + phi
		r := 1 / x
		q := r * r
		lg := math.Log1p(n * inv)
		series := r * (1.0/12 - q*(1.0/360-q*(1.0/1260-q*(1.0/1680-q*(1.0/1188)))))
		dSeries := q * (1.0/12 - q*(1.0/120-q*(1.0/252-q*(1.0/240-q*(1.0/132)))))
		value += cells[i] * ((x-0.5)*lg - n + series)
		slope += cells[i] * (lg - (1-0.5*r)*n*inv - dSeries)
	}
	return value, slope
}

func spectrumCurve(density, logGap, odds, logMass, count []float64, dr, logMInf, power, exponent, shift float64) (sum float64) {
	for i := range density {
		gap := -math.Expm1(dr * (logMass[i] - logMInf))
		lg := math.Log(gap)
		eta := power*logMass[i] + exponent*lg - shift
		density[i] = math.Exp(eta)
		logGap[i] = lg
		odds[i] = (1 - gap) / gap
		sum += count[i] * eta
	}
	return sum
}

func spectrumSums(weight, logMass, logGap, odds []float64) (m, g, o, om float64) {
	for i := range weight {
		w := weight[i]
		m += w * logMass[i]
		g += w * logGap[i]
		o += w * odds[i]
		om += w * odds[i] * logMass[i]
	}
	return
}

func peakCurve(caught, missed, falling, floor, length, count []float64, alpha1, beta1, alpha2, beta2, gamma float64) (sum float64) {
	for i := range caught {
		ea := math.Exp(min(alpha1-beta1*length[i], 300))
		eb := math.Exp(min(beta2*length[i]-alpha2, 300))
		a := 1 / (1 + ea)
		b := 1 / (1 + eb)
		stay := 1 + gamma*eb
		f := eb / stay
		c := a * b * stay
		caught[i] = c
		missed[i] = ea * a
		floor[i] = f
		falling[i] = (1 - gamma) * b * f
		sum += count[i] * math.Log(c)
	}
	return sum
}

func peakSums(weight, length, missed, falling, floor []float64) (m, ml, f, fl, g float64) {
	for i := range weight {
		w := weight[i]
		m += w * missed[i]
		ml += w * missed[i] * length[i]
		f += w * falling[i]
		fl += w * falling[i] * length[i]
		g += w * floor[i]
	}
	return
}

func product(dst, x, y []float64) (sum float64) {
	for i := range dst {
		p := x[i] * y[i]
		dst[i] = p
		sum += p
	}
	return sum
}

func negBinomial(score, shape, count []float64, scale, phi float64) (sumScore, sumLog, sumCountLog float64) {
	inv := 1 / phi
	for i := range score {
		mu := scale * shape[i]
		ratio := mu * inv
		lg := math.Log1p(ratio)
		e := (count[i] - mu) / (1 + ratio)
		score[i] = e
		sumScore += e
		sumLog += lg
		sumCountLog += count[i] * lg
	}
	return
}
