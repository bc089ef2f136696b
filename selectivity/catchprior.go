package selectivity

import (
	"cmp"
	"math"

	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
)

// The paper's species, Greenland halibut.
const (
	catchHalibutA       = 0.004538 // g at 1 cm
	catchHalibutB       = 3.158
	catchHalibutMaxMass = 45000 // g
	catchRecordRatio    = 4.6   // of that record mass to the mass of the survey's largest class
)

// CatchabilityPriors are the priors of a [Catchability]. Whatever is left zero is the
// paper's, scaled to the species by ρ, the ratio of its length at MaxMass to Greenland halibut's
// 164.2 cm. Each field's comment gives the default's bounds, shape and YearlySD; N is a normal
// with its mean and standard deviation.
type CatchabilityPriors struct {
	R      CatchabilityPrior // 0 to 1.5; N(1, 0.25); 0.5
	DeltaR CatchabilityPrior // 0 to 1.25; N(0.25, 0.15); 0.125
	S      CatchabilityPrior // 0 to 1; N(0.84, 0.25); 0.25
	MInf   CatchabilityPrior // from the mass at the top of the largest class, at least, to MaxMass; Rate 11.25/MaxMass; MaxMass/2
	Alpha1 CatchabilityPrior // 0 to 100; N(3.47, 3); 3
	Beta1  CatchabilityPrior // 0 to 1/ρ; N(0.09/ρ, 0.06/ρ); 0.06/ρ
	Alpha2 CatchabilityPrior // 0 to 110; flat; the spread between years is flat from 0 to Upper
	Beta2  CatchabilityPrior // 0 to 1/ρ; flat; the spread between years is flat from 0 to Upper
	Gamma2 CatchabilityPrior // 0 to 1; flat; each year follows this prior on its own, so there is no YearlySD

	// Dispersion is the scale of the half-normal prior of 1/√phi, the coefficient of variation
	// of a count beyond the Poisson's. Zero means 1.
	Dispersion float64
}

// A CatchabilityPrior is the prior of one parameter or, if that varies, of its mean over the years.
// Its three parts (bounds, shape and YearlySD) keep their defaults separately.
type CatchabilityPrior struct {
	Lower, Upper float64 // Lower and Upper bound every value, and are not negative. An Upper of zero means the default.

	// The shape between the bounds is one of these three, or the default if all are zero.
	Mean, SD float64 // Mean and SD, which is positive, give a normal.
	Rate     float64 // Rate gives a density that falls as exp(-Rate·x).
	Flat     bool    // Flat gives a uniform.

	// YearlySD is the scale of the half-normal prior of the standard deviation between years.
	// Zero means the default.
	YearlySD float64
}

// resolve fills in the defaults, for a species whose m_inf lies between two masses.
func (p CatchabilityPriors) resolve(a, b, leastMass, maxMass float64) ([catchability.NumShape]catchability.Prior, error) {
	rho := math.Pow(maxMass/a, 1/b) / math.Pow(catchHalibutMaxMass/catchHalibutA, 1/catchHalibutB)
	var priors [catchability.NumShape]catchability.Prior
	for j, one := range []struct {
		field string
		given CatchabilityPrior
		paper catchability.Prior
	}{
		{"R", p.R, catchability.Prior{Upper: 1.5, Mean: 1, SD: 0.25, Yearly: 0.5}},
		{"DeltaR", p.DeltaR, catchability.Prior{Upper: 1.25, Mean: 0.25, SD: 0.15, Yearly: 0.125}},
		{"S", p.S, catchability.Prior{Upper: 1, Mean: 0.84, SD: 0.25, Yearly: 0.25}},
		{"MInf", p.MInf, catchability.Prior{Lower: leastMass, Upper: maxMass, Rate: 11.25 / maxMass, Yearly: maxMass / 2}},
		{"Alpha1", p.Alpha1, catchability.Prior{Upper: 100, Mean: 3.47, SD: 3, Yearly: 3}},
		{"Beta1", p.Beta1, catchability.Prior{Upper: 1 / rho, Mean: 0.09 / rho, SD: 0.06 / rho, Yearly: 0.06 / rho}},
		{"Alpha2", p.Alpha2, catchability.Prior{Upper: 110}},
		{"Beta2", p.Beta2, catchability.Prior{Upper: 1 / rho}},
		{"Gamma2", p.Gamma2, catchability.Prior{Upper: 1}},
	} {
		var err error
		if priors[j], err = one.given.over(one.paper, "Priors."+one.field); err != nil {
			return priors, err
		}
	}
	switch {
	case p.Gamma2.Upper > 1:
		return priors, check.Errorf("Priors.Gamma2.Upper", "got %g, want a share of at most 1", p.Gamma2.Upper)
	case p.Gamma2.YearlySD != 0:
		return priors, check.Errorf("Priors.Gamma2.YearlySD", "got %g, want 0: each year's gamma2 follows the prior on its own", p.Gamma2.YearlySD)
	case p.MInf.Upper > maxMass:
		return priors, check.Errorf("Priors.MInf.Upper", "got %g, want at most MaxMass, %g g", p.MInf.Upper, maxMass)
	}
	return priors, check.NonNegative.Check("Priors.Dispersion", p.Dispersion)
}

// catchLeastPriorShare is the least standard deviation of a prior, as a share of the default upper bound.
const catchLeastPriorShare = 1e-9

// over returns the paper's prior with the parts that p sets.
func (p CatchabilityPrior) over(paper catchability.Prior, field string) (catchability.Prior, error) {
	if err := cmp.Or(
		check.NonNegative.Check(field+".Lower", p.Lower), check.NonNegative.Check(field+".Upper", p.Upper),
		check.Finite.Check(field+".Mean", p.Mean), check.NonNegative.Check(field+".SD", p.SD),
		check.NonNegative.Check(field+".Rate", p.Rate), check.NonNegative.Check(field+".YearlySD", p.YearlySD),
	); err != nil {
		return paper, err
	}
	out := paper
	out.Lower, out.Upper, out.Yearly = max(p.Lower, paper.Lower), cmp.Or(p.Upper, paper.Upper), cmp.Or(p.YearlySD, paper.Yearly)
	if p.SD > 0 || p.Rate > 0 || p.Flat {
		out.Mean, out.SD, out.Rate = p.Mean, p.SD, p.Rate
	}
	switch {
	case out.Upper <= out.Lower:
		return out, check.Errorf(field, "got the bounds %g and %g, want the lower below the upper", out.Lower, out.Upper)
	case p.Mean != 0 && p.SD == 0:
		return out, check.Errorf(field+".SD", "got 0 with a Mean of %g, want a positive number", p.Mean)
	case p.SD > 0 && p.Rate > 0 || p.Flat && p.SD+p.Rate > 0:
		return out, check.Errorf(field, "got more than one shape, want only one of SD, Rate and Flat")
	}
	if _, sd := out.Moments(); p != (CatchabilityPrior{}) && !(sd >= catchLeastPriorShare*paper.Upper) {
		return out, check.Errorf(field, "it is too narrow, too wide or too far outside its bounds to sample; want a finite standard deviation of at least %.3g between them",
			catchLeastPriorShare*paper.Upper)
	}
	return out, nil
}
