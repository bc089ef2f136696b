package lgcp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/vec"
)

var errNoMode = errors.New("the random effects have no mode that can be found")

// scale returns how the variances of the cells and of the curve relate to the parameters. The
// conditional model sees the difference of two hauls: no Φ, twice each nugget variance, and 2S.
func (s *Solver) scale() Theta {
	if s.conditional {
		return Theta{Phi: 0, Rho: 1, White: 2, AR: 2, Curve: 4}
	}
	return Theta{1, 1, 1, 1, 1}
}

func (s *Solver) setParameters(theta Theta) {
	by := s.scale()
	s.prior = vec.PairPrior{
		First: by[Phi] * firstSD * firstSD, Step: by[Phi] * theta[Phi],
		AR: by[AR] * theta[AR], Rho: theta[Rho], White: by[White] * theta[White],
	}
	s.curve.reset(math.Sqrt(by[Curve])*firstSD, math.Sqrt(by[Curve]*theta[Curve]))
}

// findMode runs Newton's method from the last mode, moved along its slopes by the given change in
// the parameters. L is of first order in the error of the mode, so the test is on the step:
// one below the tolerance leaves an error of about its square, and the weights are found once more.
func (s *Solver) findMode(ctx context.Context, change Theta, tolerance float64) error {
	warm := s.warm
	s.warm = false
	gap := math.Inf(1)
	for step := range 400 {
		err := s.each(ctx, func(c *chunk, m *scratch) {
			for i := range c.groups {
				if step == 0 {
					s.restart(&c.groups[i], warm, change)
				}
				s.factorize(&c.groups[i], m)
			}
			m.finishFactorization(c)
		})
		if err != nil {
			return err
		}
		if !s.curve.factorize(s.chunks) {
			break
		}
		if s.Steps++; gap < tolerance {
			s.warm = true
			return nil
		}
		reach := 1.5
		if step > 40 { // a cycle is likelier by now than a long way to go
			reach = 0.5
		}
		if gap, err = s.advance(ctx, reach); err != nil {
			return err
		}
		if gap < tolerance*tolerance {
			s.warm = true
			return nil
		}
	}
	return errNoMode
}

// restart forgets a, which belongs to the old parameters, and chooses where to expand the likelihood.
func (s *Solver) restart(g *group, warm bool, change Theta) {
	clear(g.a)
	clear(g.fit)
	if warm {
		for p, d := range change {
			if d != 0 {
				vec.Axpy(g.eta, d, g.slopes[p])
			}
		}
		return
	}
	for lane := range vec.Width {
		s.coldStart(g, lane)
	}
}

// coldStart puts each mean near its count. Newton's method lowers a log mean by only about
// 1 a step, so it starts lower the further a class is from any fish.
func (s *Solver) coldStart(g *group, lane int) {
	hasFish := func(k int) bool {
		return k >= 0 && k < s.n && g.count[cell(k, 0, lane)]+g.count[cell(k, 1, lane)] > 0
	}
	for k := range s.n {
		away := 0
		for away < 24 && !hasFish(k-away) && !hasFish(k+away) {
			away++
		}
		for j := range 2 {
			switch i := cell(k, j, lane); {
			case g.offset[i] == unseen:
				g.eta[i] = 0
			case s.conditional:
				g.eta[i] = math.Log((g.count[i]+0.5)/(g.other[i]-g.count[i]+0.5)) - g.offset[i]
			case g.count[i] >= 0.5:
				g.eta[i] = g.other[i] - g.offset[i]
			default:
				g.eta[i] = -1 - float64(away)/4 - g.offset[i]
			}
		}
	}
}

// likelihood writes the weights and the right side of a Newton step, and returns ℓ less the constant.
func (s *Solver) likelihood(w, e []float64, g *group) float64 {
	if s.conditional {
		return vec.BinomialCells(w, e, g.eta, g.fit, g.a, g.offset, g.count, g.other)
	}
	return vec.PoissonCells(w, e, g.eta, g.fit, g.a, g.offset, g.count, g.other)
}

// factorize filters a group, and adds its share of F and of the curve's right side to the scratch.
func (s *Solver) factorize(g *group, m *scratch) {
	s.likelihood(g.w, g.e, g)
	vec.PairFilter(g.gains, m.notes, g.w, &s.prior)
	vec.PairSmooth(m.x, m.notes, g.gains, &s.prior)
	vec.PairSchur(m.triangle, m.columns, m.notes, g.gains, s.prior.Rho)
	vec.PairSolve(m.x, g.e, s.zeros, g.gains, s.prior.Rho)
	vec.Axpy(m.sums[0], 1, m.x)
	vec.Axpy(m.sums[0], 1, g.a)
}

func (m *scratch) finishFactorization(c *chunk) {
	contrast(c.sums[0], m.sums[0])
	for i := range m.triangle {
		t := &m.triangle[i]
		c.schur[i] = (t[0] + t[1]) + (t[2] + t[3])
	}
	clear(m.triangle)
}

// advance takes the Newton step, and returns its greatest change in a cell.
func (s *Solver) advance(ctx context.Context, reach float64) (float64, error) {
	step := s.curve.work[0]
	s.gather(step, 0)
	if s.curve.advance(step); slices.ContainsFunc(step, math.IsNaN) {
		return 0, errNoMode
	}
	fall := math.Inf(1) // a Poisson mean cannot fall too far
	if s.conditional {
		fall = reach
	}
	err := s.each(ctx, func(c *chunk, m *scratch) {
		for i := range c.groups {
			g := &c.groups[i]
			vec.PairSolve(m.x, g.e, step, g.gains, s.prior.Rho)
			vec.PairSpread(m.y, m.x, step, &s.prior)
			c.totals.gap = max(c.totals.gap, vec.AdvanceCells(g.eta, g.fit, g.a, m.y, m.x, g.offset, reach, fall))
		}
	})
	return s.total().gap, err
}
