package selectivity

import (
	"math"

	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
)

// PeakLogistic is the dome-shaped catchability of a survey trawl (Krumsick and Pedersen): small
// fish pass through the meshes, and large ones outswim the net. Its peak may lie well below 1.
// With Gamma2 = 1 it is the plain logistic curve, whose L50 is Alpha1/Beta1 and SR is ln(9)/Beta1.
type PeakLogistic struct {
	Alpha1, Beta1 float64 // The ascending limb has its midpoint at Alpha1/Beta1. Beta1 is per cm, and not negative.
	Alpha2, Beta2 float64 // The descending limb has its midpoint at Alpha2/Beta2. Beta2 is per cm, and not negative.
	Gamma2        float64 // Gamma2, in [0, 1], is the share of the largest fish that stay catchable.
}

// Retention returns the product of the two limbs.
func (c PeakLogistic) Retention(length float64) float64 {
	return c.Ascending(length) * c.Descending(length)
}

// Ascending returns 1/(1 + exp(Alpha1 - Beta1·length)), the share of fish too large to pass through.
func (c PeakLogistic) Ascending(length float64) float64 {
	if !c.exists() {
		return math.NaN()
	}
	return 1 / (1 + math.Exp(c.Alpha1-c.Beta1*length))
}

// Descending returns Gamma2 + (1-Gamma2)/(1 + exp(Beta2·length - Alpha2)), the share that do not get away.
func (c PeakLogistic) Descending(length float64) float64 {
	if !c.exists() {
		return math.NaN()
	}
	return c.Gamma2 + (1-c.Gamma2)/(1+math.Exp(c.Beta2*length-c.Alpha2))
}

func (c PeakLogistic) exists() bool {
	return check.IsFinite(c.Alpha1) && check.IsFinite(c.Alpha2) &&
		check.NonNegative.Has(c.Beta1) && check.NonNegative.Has(c.Beta2) && c.Gamma2 >= 0 && c.Gamma2 <= 1
}

// Spectrum is the size spectrum of one species at equilibrium (Andersen and Beyer 2006).
// One whose parameters are out of range does not exist: its densities are NaN.
type Spectrum struct {
	R      float64 // R is the exponent by which the cost of maintenance grows with mass.
	DeltaR float64 // DeltaR, which is positive, is R less the exponent of food intake. Tables call it dr.
	S      float64 // S, which is not negative, is the ratio of mortality to the rate of assimilation.
	MInf   float64 // MInf is the asymptotic mass, in g.
}

// Density returns the number of fish per gram at a mass in g, up to a constant factor:
// mass^(DeltaR-R-S) · (1 - (mass/MInf)^DeltaR)^(S/DeltaR - 1). It is 0 outside (0, MInf).
func (s Spectrum) Density(mass float64) float64 {
	if !check.IsFinite(s.R) || !check.Positive.Has(s.DeltaR) || !check.NonNegative.Has(s.S) || !check.Positive.Has(s.MInf) {
		return math.NaN()
	}
	if mass <= 0 || mass >= s.MInf {
		return 0
	}
	gap := -math.Expm1(s.DeltaR * math.Log(mass/s.MInf))
	return math.Exp((s.DeltaR-s.R-s.S)*math.Log(mass) + (s.S/s.DeltaR-1)*math.Log(gap))
}

// LengthDensity returns the number of fish per cm at a length in cm, up to the same factor,
// for fish that weigh a·length^b grams. It is NaN unless a and b are positive.
func (s Spectrum) LengthDensity(length, a, b float64) float64 {
	if !check.Positive.Has(a) || !check.Positive.Has(b) {
		return math.NaN()
	}
	mass := a * math.Pow(max(length, 0), b)
	density := s.Density(mass)
	if density == 0 {
		return 0
	}
	return density * b * mass / length
}

func catchShape(s Spectrum, c PeakLogistic) catchability.Shape {
	return catchability.Shape{s.R, s.DeltaR, s.S, s.MInf, c.Alpha1, c.Beta1, c.Alpha2, c.Beta2, c.Gamma2}
}

func catchCurves(p *catchability.Shape) (Spectrum, PeakLogistic) {
	return Spectrum{p[0], p[1], p[2], p[3]}, PeakLogistic{p[4], p[5], p[6], p[7], p[8]}
}
