package bycatch

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/tweedie"
)

// Tweedie is the distribution of the sum of a Poisson number of gamma variables, with mean Mu and
// variance Scale·Mu^Power. It has a probability of exactly zero, and a density above zero.
//
// Its methods are named as in gonum's distuv. They return NaN if their argument is NaN, or if
// [Tweedie.Validate] returns an error.
type Tweedie struct {
	Mu    float64     // Mu is the mean, from 1e-100 to 1e100.
	Power float64     // Power is from 1.001 to 1.999.
	Scale float64     // Scale is φ, from 1e-100 to 1e100.
	Src   rand.Source // Src feeds Rand. Nil means the global generator.
}

var (
	powerRange = check.Range{Want: "a power strictly between 1 and 2 (from 1.001 to 1.999)", Accept: func(p float64) bool { return p >= 1.001 && p <= 1.999 }}
	magnitude  = check.Between(1e-100, 1e100)
)

// Validate returns an error that names the first parameter that is out of its range.
func (t Tweedie) Validate() error {
	return cmp.Or(magnitude.Check("Mu", t.Mu), powerRange.Check("Power", t.Power), magnitude.Check("Scale", t.Scale))
}

// LogProb returns the log of the density at x > 0, and the log of the probability at x = 0.
func (t Tweedie) LogProb(x float64) float64 {
	switch {
	case t.Validate() != nil || math.IsNaN(x):
		return math.NaN()
	case x < 0 || math.IsInf(x, 1):
		return math.Inf(-1)
	}
	return tweedie.LogProb(x, t.Mu, t.Power, t.Scale)
}

// Prob returns the density at x > 0, and the probability at x = 0.
func (t Tweedie) Prob(x float64) float64 { return math.Exp(t.LogProb(x)) }

// CDF returns the probability of x or less.
func (t Tweedie) CDF(x float64) float64 { return t.tail(x, false) }

// Survival returns the probability of more than x, to full relative accuracy even when it is tiny.
func (t Tweedie) Survival(x float64) float64 { return t.tail(x, true) }

func (t Tweedie) tail(x float64, upper bool) float64 {
	switch {
	case t.Validate() != nil || math.IsNaN(x):
		return math.NaN()
	case x >= 0 && x <= math.MaxFloat64:
		return tweedie.Tail(x, t.Mu, t.Power, t.Scale, upper)
	case upper == (x < 0):
		return 1
	}
	return 0
}

// Quantile returns the least x whose CDF is p or more. It is NaN for a p outside [0, 1].
func (t Tweedie) Quantile(p float64) float64 {
	switch {
	case t.Validate() != nil || !(p >= 0 && p <= 1):
		return math.NaN()
	case p == 1:
		return math.Inf(1)
	case p <= t.CDF(0):
		return 0
	}
	// Positive floats are ordered as their bits are, so 63 halvings reach neighbours.
	lo, hi := uint64(0), math.Float64bits(math.MaxFloat64)
	for hi-lo > 1 {
		mid := lo + (hi-lo)/2
		if x := math.Float64frombits(mid); p <= 0.5 && t.CDF(x) >= p || p > 0.5 && t.Survival(x) <= 1-p {
			hi = mid
		} else {
			lo = mid
		}
	}
	return math.Float64frombits(hi)
}

// Rand draws one value.
func (t Tweedie) Rand() float64 {
	if t.Validate() != nil {
		return math.NaN()
	}
	return tweedie.Rand(t.Src, t.Mu, t.Power, t.Scale)
}

// Mean returns Mu.
func (t Tweedie) Mean() float64 {
	if t.Validate() != nil {
		return math.NaN()
	}
	return t.Mu
}

// Variance returns Scale·Mu^Power.
func (t Tweedie) Variance() float64 { return t.Scale * math.Pow(t.Mean(), t.Power-1) * t.Mean() }

// StdDev returns the square root of the variance.
func (t Tweedie) StdDev() float64 { return math.Sqrt(t.Variance()) }
