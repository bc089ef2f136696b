package hcr

import (
	"cmp"
	"math"
	"slices"

	"github.com/codend-go/codend"
)

// ReferencePoints are the equilibrium properties of a stock. Rates are per year.
type ReferencePoints struct {
	SPR0     float64 // SPR0 is the spawning biomass per recruit without fishing, in kg.
	SPRMSY   float64 // SPRMSY is the spawning biomass per recruit at FMSY, in kg.
	SPRRatio float64 // SPRRatio is SPRMSY/SPR0.

	// RPSMax is the greatest number of recruits per kg of spawners, and RMax the greatest rate of
	// population growth (Myers et al. 1997). Both are +Inf at a steepness of 1.
	RPSMax, RMax float64

	FMSY float64 // FMSY is the fishing mortality that gives the maximum sustainable yield.
	F20  float64 // F20 holds the stock at 20% of SSBMSY. It is NaN if no F takes the stock so low.

	Generation float64 // Generation is the mean age of the unfished spawning biomass, in years.

	// SSB0 is the virgin SSB, SSBMSY the SSB at FMSY and MSY the yearly yield there,
	// all in the unit of the stock's VirginSSB.
	SSB0, SSBMSY, MSY float64
}

// ReferencePoints returns the stock's reference points, or an error if it has no MSY.
func (s Stock) ReferencePoints() (ReferencePoints, error) {
	p, err := newPopulation(s)
	if err != nil {
		return ReferencePoints{}, err
	}
	return p.referencePoints(), nil
}

func (p *population) referencePoints() ReferencePoints {
	k := cmp.Or(p.VirginSSB, 1)
	r := ReferencePoints{SPR0: p.spr0, RPSMax: p.alpha / p.beta, FMSY: p.fMSY, F20: math.NaN(), SSB0: k, SSBMSY: k * p.ssbMSY, MSY: k * p.msy}
	r.SPRMSY, _ = p.perRecruit(p.fMSY)
	r.SPRRatio = r.SPRMSY / r.SPR0
	if f, err := p.depletingF(0.2); err == nil {
		r.F20 = f
	}
	m := 0.0 // the mean natural mortality of spawners
	for a, l := range p.survivorship(0) {
		share, age := l*p.Weight[a]*p.Maturity[a]/p.spr0, float64(a+1)
		if p.PlusGroup && a == len(p.Weight)-1 {
			age += 1 / math.Expm1(p.Mortality[a]) // the mean number of years already spent in the group
		}
		r.Generation += share * age
		m += share * p.Mortality[a]
	}
	r.RMax = greatestGrowth(r.RPSMax*r.SPR0, m, p.maturityAge())
	return r
}

// greatestGrowth solves exp(r·age) − exp(r·(age − 1) − m) = lifetime·(1 − exp(−m)) for r.
func greatestGrowth(lifetime, m, age float64) float64 {
	if math.IsInf(lifetime, 1) {
		return lifetime
	}
	want := math.Log(-lifetime * math.Expm1(-m))
	return bisect(0, math.Log(lifetime)/age, func(r float64) bool { return r*age+math.Log(-math.Expm1(-r-m)) < want })
}

func (s Stock) maturityAge() float64 {
	if s.Age50 > 0 {
		return s.Age50
	}
	half := slices.Max(s.Maturity) / 2
	a := slices.IndexFunc(s.Maturity, func(m float64) bool { return m >= half })
	if a == 0 {
		return 1
	}
	return float64(a) + (half-s.Maturity[a-1])/(s.Maturity[a]-s.Maturity[a-1])
}

// ReferenceTable gives the reference points of each stock, as in Shelton's (2017) Table 1.
func ReferenceTable(stocks ...Stock) (*codend.Table, error) {
	t := codend.NewTable("population", "spr0", "spr_msy", "rps_max", "r_max", "fmsy", "f20", "generation", "ssb_msy", "msy", "spr_ratio")
	for _, s := range stocks {
		r, err := s.ReferencePoints()
		if err != nil {
			return nil, err
		}
		t.Add(appendNumbers([]codend.Cell{codend.Text(s.Name)},
			r.SPR0, r.SPRMSY, r.RPSMax, r.RMax, r.FMSY, r.F20, r.Generation, r.SSBMSY, r.MSY, r.SPRRatio)...)
	}
	return t, nil
}

func appendNumbers(row []codend.Cell, values ...float64) []codend.Cell {
	for _, x := range values {
		row = append(row, codend.Number(x))
	}
	return row
}
