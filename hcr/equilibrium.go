package hcr

import (
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// Searches over F span these fishing mortalities of the most selected age, per year.
const (
	leastF    = 1e-7
	greatestF = 1000
)

// rounding is the relative margin within which a value counts as equal to a threshold.
const rounding = 1e-9

// A population is a valid stock with its recruitment curve R = alpha·SSB/(beta + SSB),
// in units that make the virgin SSB 1.
type population struct {
	Stock
	selected    []float64
	peak        float64 // the greatest selectivity
	spr0        float64
	alpha, beta float64

	fMSY, ssbMSY, msy float64
	doubts            codend.Warnings
}

func newPopulation(s Stock) (*population, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	p := &population{Stock: s, selected: s.selectivity(), peak: slices.Max(s.selectivity())}
	if p.spr0, _ = p.perRecruit(0); p.spr0 < 1e-100 {
		return nil, check.Errorf("", "%s has no spawning biomass: no mature age has both weight and survivors", s.label())
	}
	h := s.Steepness
	p.alpha = 4 * h / (p.spr0 * (5*h - 1))
	p.beta = (1 - h) / (5*h - 1)
	if err := p.findMSY(); err != nil {
		return nil, err
	}
	if p.peak > 5 {
		p.doubts = append(p.doubts, check.Warnf(codend.SuspectData, "Selectivity",
			"that of %s reaches %g, so an F per year, such as CriticalF, kills at that many times its rate; if these are percentages, divide by 100", s.label(), p.peak))
	}
	return p, nil
}

// harvested returns the share of the fish of age index a that F catches in a year (Baranov).
func (p *population) harvested(a int, f float64) float64 { return f * p.harvestedPerF(a, f) }

func (p *population) harvestedPerF(a int, f float64) float64 {
	z := p.total(a, f)
	return -p.selected[a] * math.Expm1(-z) / z
}

// total returns the total mortality Z.
func (p *population) total(a int, f float64) float64 { return p.Mortality[a] + f*p.selected[a] }

func (p *population) survival(a int, f float64) float64 { return math.Exp(-p.total(a, f)) }

// survivorship returns the equilibrium numbers at age per recruit.
func (p *population) survivorship(f float64) []float64 {
	l := make([]float64, len(p.Weight))
	l[0] = 1
	last := len(l) - 1
	for a := range last {
		l[a+1] = l[a] * p.survival(a, f)
	}
	if p.PlusGroup {
		l[last] /= -math.Expm1(-p.total(last, f))
	}
	return l
}

// perRecruit returns the equilibrium spawning biomass and yield per recruit.
func (p *population) perRecruit(f float64) (spr, ypr float64) {
	for a, l := range p.survivorship(f) {
		spr += l * p.Weight[a] * p.Maturity[a]
		ypr += l * p.Weight[a] * p.harvested(a, f)
	}
	return spr, ypr
}

// equilibrium returns the SSB, recruitment and yield that F settles at: zeros if it collapses the stock.
func (p *population) equilibrium(f float64) (ssb, recruits, yield float64) {
	spr, ypr := p.perRecruit(f)
	if ssb = p.alpha*spr - p.beta; ssb <= 0 {
		return 0, 0, 0
	}
	return ssb, ssb / spr, ssb / spr * ypr
}

func (p *population) yield(f float64) float64 {
	_, _, y := p.equilibrium(f)
	return y
}

// findMSY scans the yield on a logarithmic grid, since it may have several peaks or none,
// and refines the highest.
func (p *population) findMSY() error {
	const steps = 120
	gridF := func(i int) float64 { return leastF / p.peak * math.Exp(math.Log(greatestF/leastF)*float64(i)/steps) }
	var yields [steps + 1]float64
	best := 0
	for i := range yields {
		if yields[i] = p.yield(gridF(i)); yields[i] > yields[best] {
			best = i
		}
	}
	switch {
	case best == 0:
		return check.Errorf("", "%s has no MSY: it gives no lasting yield; check its steepness, and that selected ages have weight", p.label())
	case yields[steps] >= yields[best]*(1-rounding):
		return check.Errorf("", "%s has no MSY: its yield is greatest as F grows without limit, because enough fish spawn "+
			"before they can be caught; check its maturity, selectivity and steepness", p.label())
	}
	p.fMSY = goldenMax(p.yield, gridF(best-1), gridF(best+1))
	p.ssbMSY, _, p.msy = p.equilibrium(p.fMSY)
	for i := 1; i < steps; i++ {
		if i != best && yields[i] > max(yields[i-1], yields[i+1])*(1+rounding) {
			p.doubts = append(p.doubts, check.Warnf(codend.SeveralModes, "FMSY",
				"the yield of %s has a lower peak near F = %.2g as well as the highest, at %.3g, which is used", p.label(), gridF(i), p.fMSY))
			break
		}
	}
	if p.fMSY*p.peak > 5 {
		p.doubts = append(p.doubts, check.Warnf(codend.Unreliable, "FMSY",
			"%s has its MSY at F = %.3g a year, which leaves almost no fully selected fish alive; check its maturity, selectivity and steepness", p.label(), p.fMSY))
	}
	return nil
}

// depletingF returns the F whose equilibrium SSB is depletion·SSBMSY.
func (p *population) depletingF(depletion float64) (float64, error) {
	target := depletion * p.ssbMSY
	floor, _, _ := p.equilibrium(greatestF / p.peak)
	switch {
	case target > 1+rounding:
		return 0, check.Errorf("Depletion", "got %g, but the unfished SSB of %s is only %.6g times SSBMSY", depletion, p.label(), 1/p.ssbMSY)
	case floor >= target:
		return 0, check.Errorf("Depletion", "%s cannot be fished down to %g of SSBMSY: fish that spawn before they can be caught "+
			"keep it above %.3g at any F; start it higher", p.label(), depletion, floor/p.ssbMSY)
	}
	return bisect(0, greatestF/p.peak, func(f float64) bool {
		ssb, _, _ := p.equilibrium(f)
		return ssb > target
	}), nil
}

// bisect returns the last point of [lo, hi], to 14 digits, at which below holds.
func bisect(lo, hi float64, below func(float64) bool) float64 {
	for i := 0; i < 200 && hi-lo > 1e-14*hi; i++ {
		if mid := (lo + hi) / 2; below(mid) {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// goldenMax returns the place of the one peak of f in [lo, hi].
func goldenMax(f func(float64) float64, lo, hi float64) float64 {
	const ratio = math.Phi - 1
	a, b := hi-ratio*(hi-lo), lo+ratio*(hi-lo)
	fa, fb := f(a), f(b)
	for hi-lo > 1e-9*hi {
		if fa < fb {
			lo, a, fa = a, b, fb
			b = lo + ratio*(hi-lo)
			fb = f(b)
		} else {
			hi, b, fb = b, a, fa
			a = hi - ratio*(hi-lo)
			fa = f(a)
		}
	}
	return (lo + hi) / 2
}
