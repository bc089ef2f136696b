package catchability

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const logRoot2Pi = 0.918938533204672741780329736406

func normalPDF(z float64) float64 { return math.Exp(-z*z/2 - logRoot2Pi) }

// normalTails returns Φ(z) and Φ(-z), each to full relative precision.
func normalTails(z float64) (below, above float64) {
	small := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
	if z < 0 {
		return small, 1 - small
	}
	return 1 - small, small
}

// normalQuantile inverts normalTails. It returns NaN where a tail has underflowed.
func normalQuantile(below, above float64) float64 {
	switch {
	case !(below > 0 && above > 0):
		return math.NaN()
	case below < above:
		return mathext.NormalQuantile(below)
	}
	return -mathext.NormalQuantile(above)
}

// probit maps u to lo + (hi-lo)·Φ(u), and returns the derivative too. The log Jacobian is -u²/2
// and a constant, so a flat prior becomes a standard normal, without a logit's long tails.
func probit(u, lo, hi float64) (x, slope float64) {
	p, _ := normalTails(u)
	return lo + (hi-lo)*p, (hi - lo) * normalPDF(u)
}

// probitCoordinate inverts probit between a prior's bounds.
func probitCoordinate(x float64, p Prior) float64 {
	return normalQuantile((x-p.Lower)/(p.Upper-p.Lower), (p.Upper-x)/(p.Upper-p.Lower))
}

// A positive is the map of a coordinate u to a standard deviation, x = -unit·log Φ(-u), bent by
// x → top·(1 - exp(-x/top)) if there is a top. It grows as a square and falls to zero with a
// normal tail, where exp(u) would leave a long shelf beside a steep wall.
type positive struct {
	x, slope          float64 // x and dx/du
	logJac, logJacDer float64 // log(dx/du), less a constant, and its derivative
}

func newPositive(u, unit, top float64) positive {
	below, above := normalTails(u)
	logAbove := math.Log(above)
	if u < 0 {
		logAbove = math.Log1p(-below)
	}
	hazard := normalPDF(u) / above
	p := positive{x: -unit * logAbove, slope: unit * hazard, logJac: -u*u/2 - logAbove, logJacDer: hazard - u}
	if !math.IsInf(top, 1) {
		t := p.x / top
		p.logJac -= t
		p.logJacDer -= p.slope / top
		p.x, p.slope = -top*math.Expm1(-t), p.slope*math.Exp(-t)
	}
	return p
}

// positiveCoordinate inverts a positive with a unit of 1 and no top.
func positiveCoordinate(x float64) float64 { return normalQuantile(-math.Expm1(-x), math.Exp(-x)) }

// A cut is the value q of a standard normal cut to (a, b) whose quantile is that of z in a whole one.
type cut struct {
	q, mass    float64 // mass is Φ(b) - Φ(a)
	qz, qa, qb float64 // the derivatives of q
	la, lb     float64 // the derivatives of log(mass)
}

func newCut(z, a, b float64) cut {
	// A bound further out than this changes nothing in 16 digits.
	reach := math.Sqrt(72 + z*z)
	if a < -reach && b > reach {
		return cut{q: z, mass: 1, qz: 1}
	}
	aBelow, aAbove, aPDF := 0.0, 1.0, 0.0
	if a >= -reach || b < 0 {
		aBelow, aAbove = normalTails(a)
		aPDF = normalPDF(a)
	}
	bBelow, bAbove, bPDF := 1.0, 0.0, 0.0
	if b <= reach || a > 0 {
		bBelow, bAbove = normalTails(b)
		bPDF = normalPDF(b)
	}
	below, above := normalTails(z)
	c := cut{q: normalQuantile(aBelow*above+bBelow*below, aAbove*above+bAbove*below), mass: bBelow - aBelow}
	if a > 0 {
		c.mass = aAbove - bAbove
	}
	inv := 1 / normalPDF(c.q)
	c.qz, c.qa, c.qb = c.mass*normalPDF(z)*inv, aPDF*above*inv, bPDF*below*inv
	c.la, c.lb = -aPDF/c.mass, bPDF/c.mass
	return c
}
