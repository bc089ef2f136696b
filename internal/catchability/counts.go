package catchability

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// LogProb returns the log probability of n fish under a negative binomial with the given mean
// and a variance of mean + mean²/phi.
func LogProb(n, mean, phi float64) float64 {
	logp := -(n + phi) * math.Log1p(mean/phi)
	if n == 0 {
		return logp
	}
	logFactorial, _ := math.Lgamma(n + 1)
	logp += n*math.Log(mean) - logFactorial
	if phi > 1e3 { // Stirling's series, as the lgammas would cancel
		return logp + (n+phi-0.5)*math.Log1p(n/phi) - n - n/(12*phi*(n+phi))
	}
	above, _ := math.Lgamma(n + phi)
	below, _ := math.Lgamma(phi)
	return logp + above - below - n*math.Log(phi)
}

// Count draws from the distribution of LogProb, which is Poisson if phi is +Inf.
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
