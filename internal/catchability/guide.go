package catchability

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// The ways in which a pilot fit lets one year depart from a base: each is added to r or to the log
// of its quantity. The last two are not used further, but keep the others' errors honest.
const (
	shiftSlope = iota
	shiftRise
	shiftFall
	shiftTotal
	shiftPhi
	numShifts
)

// shiftSD holds the normal penalties that keep a pilot fit finite when a year has few fish.
var shiftSD = [numShifts]float64{0.7, 0.4, 0.4, 1, 1}

// A pilot is the penalised likelihood of one year's shifts.
type pilot struct {
	likelihood *likelihood
	base       Shape
	phi        float64
	free       [numShifts]bool
	point, by  *Point
}

func newPilot(s *survey, y int, base Shape, phi float64) *pilot {
	one := s.withCounts(s.Counts[y : y+1])
	one.VarySpectrum, one.VaryCurve = false, false
	return &pilot{likelihood: newLikelihood(one), base: base, phi: phi, point: NewPoint(1), by: NewPoint(1),
		free: [numShifts]bool{s.Varies(R), s.Varies(Alpha1), s.Varies(Alpha2), true, true}}
}

func (f *pilot) logDensity(grad, shift []float64) float64 {
	p, g := f.point, f.by
	var x [numShifts]float64
	for k, free := range f.free {
		if free {
			x[k] = shift[k]
		}
	}
	p.Mean, p.Phi, p.LogTotal[0] = f.base, f.phi*math.Exp(x[shiftPhi]), math.Log(f.likelihood.totals[0])+x[shiftTotal]
	p.Mean[R] += x[shiftSlope]
	p.Mean[Alpha1] *= math.Exp(x[shiftRise])
	p.Mean[Alpha2] *= math.Exp(x[shiftFall])
	g.reset()
	logp := f.likelihood.at(g, p)
	by := [numShifts]float64{g.Mean[R], g.Mean[Alpha1] * p.Mean[Alpha1], g.Mean[Alpha2] * p.Mean[Alpha2], g.LogTotal[0], g.Phi * p.Phi}
	for k, sd := range shiftSD {
		logp -= shift[k] * shift[k] / (2 * sd * sd)
		if grad[k] = -shift[k] / (sd * sd); f.free[k] {
			grad[k] += by[k]
		}
	}
	return logp
}

// fit returns the year's guide.
func (f *pilot) fit(ctx context.Context) (guide, error) {
	shift := make([]float64, numShifts)
	if _, err := climb(ctx, f.logDensity, shift); err != nil {
		return guide{}, err
	}
	variance := shiftVariances(curvature(f.logDensity, shift))
	b := &f.base
	g := guide{slope: b[R] + f.likelihood.steepnessAt(b).value() + shift[shiftSlope], slopeVariance: variance[shiftSlope]}
	for i, a := range f.likelihood.limbs() {
		alpha := b[a] * math.Exp(shift[shiftRise+i])
		g.mid[i], g.logitVariance[i] = alpha/b[a+1], alpha*alpha*variance[shiftRise+i]
	}
	return g, nil
}

// shiftVariances returns the error variances without the penalties. Each is the geometric mean of
// the variance with the other shifts known, which sets the step size, and with them unknown.
func shiftVariances(h *mat.SymDense) (variance [numShifts]float64) {
	var chol mat.Cholesky
	var cov mat.SymDense
	ok := chol.Factorize(h) && chol.InverseTo(&cov) == nil
	for k, sd := range shiftSD {
		precision, penalty := h.At(k, k), 1/(sd*sd)
		if ok {
			precision = math.Sqrt(precision / cov.At(k, k))
		}
		variance[k] = 1 / max(precision-penalty, penalty/100)
	}
	return variance
}

// tune returns the posterior of a survey in which something varies, with its coordinates fitted
// to a Point and one mode near it. The mode's density is -Inf if that Point is of no use.
func tune(ctx context.Context, s *survey, at *Point) (*Posterior, error) {
	p := newPosterior(s)
	if err := p.setGuides(ctx, at); err != nil {
		return nil, err
	}
	p.setUnits(at)
	p.setFollow(at)
	m, d := mode{u: p.coordinates(at)}, p.NewDensity()
	var err error
	if len(s.Counts) <= searchYears {
		m.logp, err = climb(ctx, d.LogDensity, m.u)
	} else {
		m.logp = d.LogDensity(make([]float64, len(m.u)), m.u)
	}
	p.modes = []mode{m}
	return p, err
}

// coordinates returns those of a Point's shared parameters, with each year at its guide.
func (p *Posterior) coordinates(at *Point) []float64 {
	u := make([]float64, p.Dim())
	p.setMeans(u, &at.Mean)
	u[p.phiAt] = positiveCoordinate(1 / math.Sqrt(at.Phi) / (cvUnit * p.Dispersion))
	for i, j := range p.spreads {
		if at.SD[j] > 0 {
			u[p.phiAt+1+i] = positiveCoordinate(at.SD[j] / p.unit[j])
		}
	}
	for y := range p.Counts {
		if _, z := p.yearOf(u, y); p.Varies(Gamma2) {
			z[Gamma2-p.first] = probitCoordinate(at.Years[y][Gamma2], p.Priors[Gamma2])
		}
	}
	return u
}

// setFollow weighs two measures of the years' common slope: the guides', and that at the means.
// Where the second is the poorer, the means are off the thin ridge, and dr is best left unsolved.
func (p *Posterior) setFollow(at *Point) {
	const levelVariance = 0.08 * 0.08 // about what the trade with the ascending limb leaves
	steep := p.steepnessAt(&at.Mean)
	r, dr, s := at.SD[R], steep.byDR()*at.SD[DR], steep.w*at.SD[S]
	p.follow = levelVariance / (levelVariance + (r*r+dr*dr+s*s)/float64(len(p.guides)))
	p.solved = p.follow > 0.5 && solvesDR(p.Priors[DR])
}

func (p *Posterior) setGuides(ctx context.Context, at *Point) error {
	var sum, weight float64
	for y := range p.guides {
		g, err := newPilot(p.survey, y, at.Years[y], at.Phi).fit(ctx)
		if err != nil {
			return err
		}
		p.guides[y] = g
		w := 1 / (g.slopeVariance + 0.01) // the less a year says, the less it counts
		sum, weight = sum+w*g.slope, weight+w
	}
	p.level = sum / weight
	return nil
}

// setUnits gives each standard deviation a unit near what it would be if it alone made the
// guides differ, or its value at a mode if that is more, but within its prior.
func (p *Posterior) setUnits(at *Point) {
	mean := &at.Mean
	spread := func(square func(g guide) float64) float64 {
		squares := make([]float64, len(p.guides))
		for y, g := range p.guides {
			squares[y] = square(g)
		}
		slices.Sort(squares)
		return math.Sqrt(squares[len(squares)*2/3]) // two thirds of a normal lie within one sd
	}
	steep := p.steepnessAt(mean)
	slope := spread(func(g guide) float64 { return (g.slope-p.level)*(g.slope-p.level) + g.slopeVariance })
	p.unit = Shape{R: slope, DR: -slope / steep.byDR(), S: slope / steep.w, MInf: math.Inf(1)}
	for i, a := range p.limbs() {
		mid := mean[a] / mean[a+1]
		p.unit[a] = spread(func(g guide) float64 {
			miss := (g.mid[i] - mid) * mean[a+1]
			return miss*miss + g.logitVariance[i]
		})
		p.unit[a+1] = p.unit[a] / mid
	}
	for _, j := range p.spreads {
		most, _ := p.Priors[j].Spread().Moments()
		p.unit[j] = 0.7 * min(max(p.unit[j], at.SD[j]), most)
	}
}
