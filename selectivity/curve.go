package selectivity

import (
	"math"

	"github.com/codend-go/codend/internal/check"
)

// A Curve gives the share of fish of each length that a gear keeps.
//
// Most curves are stated by L50, the length at which half are kept, and the selection range
// SR = L75 - L25, both in the unit of the lengths. A curve whose parameters are out of range,
// such as an SR of zero, does not exist: its Retention is NaN.
type Curve interface {
	Retention(length float64) float64
}

// ln9 is the rise in log odds over one selection range, from 1:3 to 3:1.
const ln9 = 2.1972245773362193827904904738450514

// Logistic is the usual curve of a codend, symmetric about L50.
type Logistic struct{ L50, SR float64 }

// Retention returns 1/(1 + exp(-ln(9)·(length-L50)/SR)).
func (c Logistic) Retention(length float64) float64 {
	return 1 / (1 + math.Exp(-ln9*rangesAbove(length, c.L50, c.SR)))
}

// Probit is the normal distribution function: symmetric, with shorter tails than [Logistic].
type Probit struct{ L50, SR float64 }

// Retention returns Φ(2z·(length-L50)/SR), where Φ(z) = 0.75.
func (c Probit) Retention(length float64) float64 {
	const z = 0.674489750196082
	return math.Erfc(-math.Sqrt2*z*rangesAbove(length, c.L50, c.SR)) / 2
}

// CLogLog is the complementary log-log curve, which has a long tail among small fish.
type CLogLog struct{ L50, SR float64 }

// Retention returns 1 - exp(-ln(2)·exp(k·(length-L50)/SR)), where k = ln(ln(4)/ln(4/3)).
func (c CLogLog) Retention(length float64) float64 {
	k := math.Log(math.Log(4) / math.Log(4.0/3))
	return -math.Expm1(-math.Ln2 * math.Exp(k*rangesAbove(length, c.L50, c.SR)))
}

// Richards is a power of the logistic curve, which lets the data choose the asymmetry.
type Richards struct {
	L50, SR float64
	Delta   float64 // Delta is positive: 1 is logistic, and more gives a longer tail among small fish.
}

// Retention returns (1 + exp(-x))^(-1/Delta), where x = g(0.5) + (g(0.75) - g(0.25))·(length-L50)/SR
// and g(p) = logit(p^Delta).
func (c Richards) Retention(length float64) float64 {
	if !check.Positive.Has(c.Delta) {
		return math.NaN()
	}
	g := func(p float64) float64 {
		y := c.Delta * math.Log(p)
		return y - math.Log(-math.Expm1(y))
	}
	x := g(0.5) + (g(0.75)-g(0.25))*rangesAbove(length, c.L50, c.SR)
	return math.Exp((min(x, 0) - math.Log1p(math.Exp(-math.Abs(x)))) / c.Delta)
}

// CLogit is the curve of a grid or panel that only some fish meet in a way that lets it sort
// them. The rest are kept, whatever their length.
type CLogit struct {
	L50c, SRc float64 // L50c and SRc hold for the fish that make contact.
	C         float64 // C, in [0, 1], is the chance of contact.
}

// Retention returns 1 - C + C·r, where r is the logistic curve of L50c and SRc.
func (c CLogit) Retention(length float64) float64 {
	if !(c.C >= 0 && c.C <= 1) {
		return math.NaN()
	}
	return 1 - c.C + c.C*Logistic{c.L50c, c.SRc}.Retention(length)
}

// TwoGrids is the curve of two grids in a row: a fish is kept if it passes both.
type TwoGrids struct{ First, Second CLogit }

// Retention returns the product of the two grids' retentions.
func (c TwoGrids) Retention(length float64) float64 {
	return c.First.Retention(length) * c.Second.Retention(length)
}

// rangesAbove returns (length-l50)/sr, or NaN if they describe no curve.
func rangesAbove(length, l50, sr float64) float64 {
	if !check.IsFinite(l50) || !check.Positive.Has(sr) {
		return math.NaN()
	}
	return (length - l50) / sr
}

// LengthAt returns the length at which a rising curve reaches a retention in (0, 1): L50 for 0.5.
// It reports false if no positive length does, as when too few fish make contact with a grid.
func LengthAt(c Curve, retention float64) (length float64, ok bool) {
	if c == nil || !(retention < 1 && c.Retention(0) < retention) {
		return 0, false
	}
	lo, hi := 0.0, 1.0/1024
	for !(c.Retention(hi) >= retention) {
		if lo, hi = hi, 1.25*hi; hi > 1e12 {
			return 0, false
		}
	}
	for mid := (lo + hi) / 2; lo < mid && mid < hi; mid = (lo + hi) / 2 {
		if c.Retention(mid) < retention {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi, true
}
