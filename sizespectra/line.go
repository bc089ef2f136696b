package sizespectra

import (
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/interval"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A line is a weighted least-squares fit, whose residual variance is estimated.
type line struct {
	points          int
	meanX, meanY    float64
	slope           float64
	weight, squareX float64 // Σ w and Σ w (x - meanX)²
	variance        float64 // NaN with two points
	r2              float64
}

// fitLine needs two different x. Nil weights are all 1.
func fitLine(x, y, weights []float64) line {
	l := line{points: len(x), meanX: stat.Mean(x, weights), meanY: stat.Mean(y, weights), variance: math.NaN()}
	weight := func(i int) float64 {
		if weights == nil {
			return 1
		}
		return weights[i]
	}
	var product, total, residual float64
	for i := range x {
		w, dx, dy := weight(i), x[i]-l.meanX, y[i]-l.meanY
		l.weight += w
		l.squareX += w * dx * dx
		product += w * dx * dy
		total += w * dy * dy
	}
	l.slope = product / l.squareX
	for i := range x {
		e := y[i] - l.meanY - l.slope*(x[i]-l.meanX)
		residual += weight(i) * e * e
	}
	if l.points > 2 {
		l.variance = residual / float64(l.points-2)
	}
	if total > 0 {
		l.r2 = max(0, 1-residual/total)
	}
	return l
}

// estimate gives a value its t interval, from its variance as a multiple of the residual variance.
func (l line) estimate(value, multiple, level float64) codend.Estimate {
	if l.points <= 2 {
		return interval.Bare(value)
	}
	se := math.Sqrt(l.variance * multiple)
	reach := studentT(level, float64(l.points-2)) * se
	return codend.Estimate{Value: value, SE: se, Lower: value - reach, Upper: value + reach}
}

// studentT returns the half-width, in standard errors, of a t interval on nu degrees of freedom.
func studentT(level, nu float64) float64 {
	if nu > 10_000 { // Fisher's expansion: the incomplete beta function loses digits here
		z := interval.Z(level)
		return z + z*(z*z+1)/(4*nu) + z*(3+z*z*(16+5*z*z))/(96*nu*nu)
	}
	return -distuv.StudentsT{Sigma: 1, Nu: nu}.Quantile((1 - level) / 2)
}
