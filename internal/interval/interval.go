// Package interval makes confidence intervals from standard errors and from samples.
package interval

import (
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/mathext"
)

// Level returns the coverage that a Level field asks for: 0.95 if it is zero.
func Level(level float64) (float64, error) {
	if level == 0 {
		return 0.95, nil
	}
	if !(level > 0 && level < 1) {
		return 0, check.Errorf("Level", "got %g, want a coverage in (0, 1), such as 0.95", level)
	}
	return level, nil
}

// Z returns the half-width, in standard errors, of a normal interval with a coverage in (0, 1).
func Z(level float64) float64 { return -mathext.NormalQuantile((1 - level) / 2) }

// Wald returns value ∓ Z(level)·se. A NaN se gives NaN limits.
func Wald(value, se, level float64) codend.Estimate {
	h := Z(level) * se
	return codend.Estimate{Value: value, SE: se, Lower: value - h, Upper: value + h}
}

// Exp carries an estimate of log x over to x: the limits exactly, the error by the delta method.
func Exp(log codend.Estimate) codend.Estimate {
	x := math.Exp(log.Value)
	return codend.Estimate{Value: x, SE: x * log.SE, Lower: math.Exp(log.Lower), Upper: math.Exp(log.Upper)}
}

// Bare returns a value whose uncertainty does not exist. Bare(math.NaN()) is an undefined quantity.
func Bare(value float64) codend.Estimate {
	return codend.Estimate{Value: value, SE: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
}

// Quantile interpolates sorted values at position (n-1)p, as R's default (type 7) does;
// gonum has no such rule. It returns NaN if there are no values.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, frac := math.Modf(float64(len(sorted)-1) * p)
	i := int(whole)
	if frac == 0 || sorted[i] == sorted[i+1] {
		return sorted[i]
	}
	return (1-frac)*sorted[i] + frac*sorted[i+1]
}
