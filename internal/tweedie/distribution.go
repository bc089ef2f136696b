package tweedie

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// nearlyNormal is the shape of the summed gamma variables, and their number, beyond which the
// saddlepoint approximation is more accurate than a sum of terms in float64.
const nearlyNormal = 1e7

// Kernel returns y·μ^(1−p)/(1−p) − μ^(2−p)/(2−p), the part of φ·log f that involves the mean.
func Kernel(y, mu, p float64) float64 {
	a := math.Exp((2 - p) * math.Log(mu))
	return a * (y/mu/(1-p) - 1/(2-p))
}

// Deviance returns the unit deviance, 2·(Kernel(y, y, p) − Kernel(y, μ, p)).
func Deviance(y, mu, p float64) float64 {
	if y == 0 {
		return -2 * Kernel(0, mu, p)
	}
	t := math.Log(mu) - math.Log(y) // expm1 keeps the digits when μ is near y
	if t > 100 {
		return 2 * (Kernel(y, y, p) - Kernel(y, mu, p))
	}
	return max(0, 2*math.Exp((2-p)*math.Log(y))*(math.Expm1((2-p)*t)/(2-p)-math.Expm1((1-p)*t)/(1-p)))
}

// events returns the Poisson mean of the number of gamma variables, and their shape and scale.
func events(mu, p, phi float64) (rate, shape, scale float64) {
	return math.Pow(mu, 2-p) / (2 - p) / phi, (2 - p) / (p - 1), phi * (p - 1) * math.Pow(mu, p-1)
}

// LogProb returns the log density at a finite y > 0, or the log of the probability of y = 0.
func LogProb(y, mu, p, phi float64) float64 {
	if y == 0 {
		return Kernel(0, mu, p) / phi
	}
	var s series
	s.set(p, math.Log(phi), false)
	logY := math.Log(y)
	if peak := s.peak(logY); peak*min(1, s.alpha) > nearlyNormal || peak >= peakLimit {
		return -(math.Log(2*math.Pi)+s.logScale+p*logY)/2 - Deviance(y, mu, p)/phi/2
	}
	var sum Sum
	s.sum(&sum, logY, false)
	return Kernel(y, mu, p)/phi + sum.Value
}

// Tail returns P(Y ≤ y), or P(Y > y) if upper is set, for a finite y ≥ 0. Each is summed by
// itself, over the number of events, so that a small one keeps its digits.
func Tail(y, mu, p, phi float64, upper bool) float64 {
	rate, shape, scale := events(mu, p, phi)
	switch {
	case y == 0 && upper:
		return -math.Expm1(-rate)
	case y == 0:
		return math.Exp(-rate)
	}
	deviance := Deviance(y, mu, p) / phi
	if deviance > 1500 && upper == (y > mu) { // the tail is under exp(−deviance/2), which is 0
		return 0
	}
	if rate*min(1, shape) > nearlyNormal || rate >= peakLimit {
		r := math.Copysign(math.Sqrt(deviance), y-mu) + p/math.Sqrt(rate*(2-p))/6 // the signed root, less its mean
		if upper {
			r = -r
		}
		return distuv.UnitNormal.CDF(r)
	}
	if deviance > 20 && upper != (y > mu) && rate > 1 {
		return 1 - Tail(y, mu, p, phi, !upper)
	}
	peak, _, _ := events(y, p, phi)
	if upper {
		return sumEvents(rate, shape, y/scale, max(rate, peak), mathext.GammaIncRegComp)
	}
	return min(1, math.Exp(-rate)+sumEvents(rate, shape, y/scale, min(rate, peak), mathext.GammaIncReg))
}

// sumEvents returns Σ Poisson(j; rate)·gamma(j·shape, x) over j ≥ 1, whose terms peak near start.
func sumEvents(rate, shape, x, start float64, gamma func(a, x float64) float64) float64 {
	start, step := max(1, math.Round(min(start, peakLimit))), 1.0
	if start > 100 {
		step = stride(start, shape)
	}
	x = min(x, math.MaxFloat64)
	logRate := math.Log(rate)
	term := func(j float64) float64 { return math.Exp(j*logRate-rate-lgamma(j+1)) * gamma(j*shape, x) }
	sum := term(start)
	for _, h := range [2]float64{step, -step} {
		for k := 1.0; start+k*h >= 1 && k < 1e5; k++ {
			t := term(start + k*h)
			if sum += t; !(t > negligible*sum) {
				break
			}
		}
	}
	return min(1, sum*step)
}

// Rand draws one value. A nil src means the global generator.
func Rand(src rand.Source, mu, p, phi float64) float64 {
	rate, shape, scale := events(mu, p, phi)
	if rate > 1e12 { // too many events for gonum's Poisson; the sum is normal to within 1e-6
		return max(0, distuv.Normal{Mu: mu, Sigma: mu / math.Sqrt(rate*(2-p)), Src: src}.Rand())
	}
	n := distuv.Poisson{Lambda: rate, Src: src}.Rand()
	if n == 0 {
		return 0
	}
	return scale * distuv.Gamma{Alpha: n * shape, Beta: 1, Src: src}.Rand()
}
