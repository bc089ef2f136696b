package lgcp

import (
	"context"
	"errors"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// An Evaluation is L and its derivatives in ρ and the variances.
type Evaluation struct {
	Value       float64
	Gradient    Theta
	Information [NumParameters]Theta     // the average information
	CurveSlopes [NumParameters][]float64 // of the log ratio
}

// modeTolerance is the last Newton step of a mode, which it leaves right to about 1e-10.
const modeTolerance = 3e-5

// Evaluate finds L at theta. The change since the last call need not be exact: it only predicts the mode.
func (s *Solver) Evaluate(ctx context.Context, theta, change Theta) (Evaluation, error) {
	return s.evaluate(ctx, theta, change, modeTolerance)
}

func (s *Solver) evaluate(ctx context.Context, theta, change Theta, tolerance float64) (Evaluation, error) {
	s.setParameters(theta)
	by, warm := s.scale(), s.warm
	floats.Mul(change[:], by[:])
	err := s.findMode(ctx, change, tolerance)
	if warm && errors.Is(err, errNoMode) {
		s.setParameters(theta)
		err = s.findMode(ctx, change, tolerance)
	}
	if err != nil {
		return Evaluation{}, err
	}
	e, err := s.differentiate(ctx)
	if err == nil && !(check.IsFinite(e.Value) && check.AllFinite(e.Gradient[:])) {
		err = errNoMode
	}
	if s.warm = err == nil; err != nil {
		return Evaluation{}, err
	}
	for p := range NumParameters {
		e.Gradient[p] *= by[p]
		floats.Scale(by[p]*s.logRatioScale(), e.CurveSlopes[p])
		for q := range NumParameters {
			e.Information[p][q] *= by[p] * by[q]
		}
	}
	return e, nil
}

// differentiate returns L and its derivatives in the solver's own variances, at the mode.
func (s *Solver) differentiate(ctx context.Context) (Evaluation, error) {
	c := s.curve
	columns := c.findRoot()
	e := Evaluation{Value: s.constant + (c.logDet+vec.Dot(c.s, c.s))/2}
	e.Gradient[Curve] = c.trace() / 2
	err := s.each(ctx, func(ch *chunk, m *scratch) {
		for i := range ch.groups {
			s.traces(&ch.totals, &ch.groups[i], m, columns)
			s.startSlopes(&ch.groups[i], m)
		}
		for p := range NumParameters {
			contrast(ch.sums[p], m.sums[p])
		}
	})
	if err != nil {
		return e, err
	}
	first := s.total()

	// The curve's own y is C·spread(Cᵀa), so its right side is −F·spread(Cᵀa).
	own := make([]float64, s.n)
	s.gather(own, Curve)
	e.Value += first.value - vec.Dot(own, c.mode)/2
	spread(own)
	for p := range NumParameters {
		b := make([]float64, s.n)
		if e.CurveSlopes[p] = b; p == Curve {
			c.subtractProduct(b, own)
		} else {
			s.gather(b, p)
		}
		c.solve(b)
	}
	vec.Axpy(e.CurveSlopes[Curve], 1, own)
	err = s.each(ctx, func(ch *chunk, m *scratch) {
		for i := range ch.groups {
			s.finishSlopes(&ch.totals, &ch.groups[i], m, own, &e.CurveSlopes)
		}
	})
	second := s.total()
	for p := range NumParameters {
		e.Gradient[p] += first.gradient[p] + second.gradient[p]
		for q := range p + 1 {
			e.Information[p][q], e.Information[q][p] = second.information[p][q], second.information[p][q]
		}
	}
	return e, err
}

// subtractProduct takes F·x from b.
func (c *curve) subtractProduct(b, x []float64) {
	for k := range c.n {
		row := c.packed[k*(k+1)/2:][:k+1]
		b[k] -= vec.Dot(row, x)
		vec.Axpy(b[:k], -x[k], row)
	}
}

// traces adds a group's share of L and of ½ tr(M·∂K̄), and leaves w′·Var η in g.e.
// M is the station's own less ααᵀ for each column of the root of Cov(S).
func (s *Solver) traces(t *totals, g *group, m *scratch, columns int) {
	t.value += s.likelihood(m.x, m.y, g) + (vec.PairLogDet(g.gains)+vec.Dot(g.a, g.fit))/2
	vec.PairFilter(g.gains, m.notes, g.w, &s.prior)
	step, ar, rho := vec.PairSmooth(g.e, m.notes, g.gains, &s.prior)
	for first := 0; first < columns; first += blockColumns {
		block := m.columns[:min(blockColumns, columns-first)]
		clear(block)
		clear(m.u[:first*len(block)])
		vec.PairForward(m.u, block, s.curve.root[first:], s.n, first, g.gains, s.prior.Rho)
		clear(block)
		lessStep, lessAR, lessRho := vec.PairBackward(g.e, m.u, block, g.gains, s.prior.Rho)
		step, ar, rho = step-lessStep, ar-lessAR, rho-s.prior.AR*lessRho
	}
	t.gradient[Phi] += step / 2
	t.gradient[AR] += ar / 2
	t.gradient[Rho] += rho / 2
	t.gradient[White] += vec.LeverageCells(g.e, g.w) / 2
	if s.conditional {
		vec.SkewCells(g.e, g.eta, g.offset)
	}
}

// startSlopes puts y = (∂K)a in the group's slopes, and adds up the curve's right sides and Cᵀa.
func (s *Solver) startSlopes(g *group, m *scratch) {
	vec.PairSpread(g.slopes[Phi], g.a, s.zeros, &vec.PairPrior{Step: 1})
	vec.PairSpread(g.slopes[AR], g.a, s.zeros, &vec.PairPrior{AR: 1, Rho: s.prior.Rho})
	vec.PairSpreadRho(g.slopes[Rho], g.a, &s.prior)
	copy(g.slopes[White], g.a)
	for p, y := range g.slopes[:Curve] {
		vec.ScaledProduct(m.x, -1, g.w, y)
		vec.PairSolve(m.x, m.x, s.zeros, g.gains, s.prior.Rho)
		vec.Axpy(m.sums[p], 1, m.x)
	}
	vec.Axpy(m.sums[Curve], 1, g.a)
}

// finishSlopes turns each y into ∂η, and adds the rest of the gradient and the information.
func (s *Solver) finishSlopes(t *totals, g *group, m *scratch, own []float64, curveSlopes *[NumParameters][]float64) {
	for p, slope := range g.slopes {
		y := m.spreads[p]
		if p == Curve { // its y is part of its slope of S
			vec.PairSpread(y, g.a, own, &vec.PairPrior{})
			clear(slope)
		} else {
			copy(y, slope)
		}
		vec.ScaledProduct(m.x, -1, g.w, slope)
		vec.PairSolve(m.x, m.x, curveSlopes[p], g.gains, s.prior.Rho) // −W∂η
		vec.PairSpread(m.y, m.x, curveSlopes[p], &s.prior)
		vec.Axpy(slope, 1, m.y)
		t.gradient[p] += (vec.Dot(g.e, slope) - vec.Dot(g.a, y)) / 2
		for q := range p + 1 {
			t.information[p][q] -= vec.Dot(m.x, m.spreads[q]) / 2
		}
	}
}
