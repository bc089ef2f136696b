package catchability

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// LogProbs sets dst[i] to the log probability of n fish under a negative binomial with the mean
// means[i] and the variance mean + mean²/phi[i].
func LogProbs(dst []float64, n float64, means, phi []float64) {
	logFactorial, _ := math.Lgamma(n + 1)
	for i, mean := range means {
		dst[i] = -(n+phi[i])*math.Log1p(mean/phi[i]) - logFactorial
		if n > 0 {
			dst[i] += n*math.Log(max(mean, math.SmallestNonzeroFloat64)) + rising(n, phi[i])
		}
	}
}

// rising returns lgamma(n+phi) - lgamma(phi) - n·log(phi).
func rising(n, phi float64) float64 {
	if phi >= stirlingFrom { // Stirling's series is quicker, and the lgammas would cancel for a large phi
		return (n+phi-0.5)*math.Log1p(n/phi) - n + stirlingTail(n+phi) - stirlingTail(phi)
	}
	above, _ := math.Lgamma(n + phi)
	below, _ := math.Lgamma(phi)
	return above - below - n*math.Log(phi)
}

func stirlingTail(x float64) float64 {
	q := 1 / (x * x)
	return (1.0/12 - q*(1.0/360-q*(1.0/1260-q/1680))) / x
}

// Count draws from the distribution of LogProbs, which is Poisson if phi is +Inf.
func Count(mean, phi float64, rng *rand.Rand) float64 {
	if phi < 1e15 {
		mean *= distuv.Gamma{Alpha: phi, Beta: phi, Src: rng}.Rand()
	}
	switch {
	case !(mean > 0):
		return 0
	case mean > 1e12: // the Poisson error is under a millionth
		return math.Round(mean)
	}
	return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
}

// Misfit returns two measures of how counts depart from their means: the sum of the squared
// Pearson residuals, and the correlation between those of neighbouring classes.
func Misfit(counts, means []float64, phi float64) (scatter, runs float64) {
	var last float64
	for i, mean := range means {
		r := (counts[i] - mean) / math.Sqrt(max(mean*(1+mean/phi), 1e-100))
		scatter, runs, last = scatter+r*r, runs+r*last, r
	}
	if scatter == 0 {
		return 0, 0
	}
	return scatter, runs / scatter
}
