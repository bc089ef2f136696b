package gam

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	minLogScale, maxLogScale = -16, 12 // for catches with a mean of 1

	minFreedom, maxFreedom = 1e-6, 35 // see searcher
	powerStretch           = 8        // so that a step's limit suits the power too
	longestStep            = 3
	tolerance              = 1e-5 // in standard errors
)

// A searcher minimises a criterion in coordinates x that suit a bounded search.
//
// A term with no signal sends its ρ to infinity while V flattens, which takes a search in ρ many
// steps and can strand it. So x = log(1 + exp(stiff − ρ)), where stiff is the ρ that leaves the term
// about one degree of freedom. Below that, x is −ρ shifted; above it, x is the term's variance,
// whose zero is a bound that one step reaches and at which the gradient still tells.
type searcher struct {
	*criterion
	problem laplace.Problem
	stiff   []float64
	at      []float64 // t
	failure error     // of the last evaluation
}

func newSearcher(ctx context.Context, c *criterion, step func()) *searcher {
	n := c.shaping + 1
	s := &searcher{criterion: c, at: make([]float64, n), stiff: make([]float64, c.smoothing)}
	s.problem = laplace.Problem{
		Func: func(grad, x []float64) float64 {
			if step != nil {
				step()
			}
			return s.valueAt(ctx, grad, x)
		},
		Guide: s.guide, MaxStep: longestStep, Tolerance: tolerance, MaxIterations: 200,
		Lower: slices.Repeat([]float64{minFreedom}, n), Upper: slices.Repeat([]float64{maxFreedom}, n),
	}
	if c.freePower {
		s.problem.Lower[c.smoothing], s.problem.Upper[c.smoothing] = powerStretch*MinPower, powerStretch*MaxPower
	}
	s.problem.Lower[c.shaping], s.problem.Upper[c.shaping] = minLogScale, maxLogScale
	return s
}

func (s *searcher) toX(t []float64) []float64 {
	x := slices.Clone(t)
	for j, stiff := range s.stiff {
		x[j] = math.Log1p(math.Exp(stiff - t[j]))
	}
	if s.freePower {
		x[s.smoothing] *= powerStretch
	}
	for i := range x {
		x[i] = min(max(x[i], s.problem.Lower[i]), s.problem.Upper[i])
	}
	return x
}

// rate returns dt_i/dx_i and d²t_i/dx_i².
func (s *searcher) rate(x []float64, i int) (first, second float64) {
	switch {
	case i < s.smoothing:
		k := -1 / math.Expm1(-x[i])
		return -k, k * (k - 1)
	case i < s.shaping:
		return 1.0 / powerStretch, 0
	}
	return 1, 0
}

func (s *searcher) valueAt(ctx context.Context, grad, x []float64) float64 {
	copy(s.at, x)
	for j, stiff := range s.stiff {
		s.at[j] = stiff - math.Log(math.Expm1(x[j]))
	}
	if s.freePower {
		s.at[s.smoothing] /= powerStretch
	}
	if s.failure = s.evaluate(ctx, s.at); s.failure != nil {
		return math.Inf(1)
	}
	for i := range grad {
		first, _ := s.rate(x, i)
		grad[i] = first * s.gradient[i]
	}
	return s.score
}

func (s *searcher) guide(h *mat.SymDense, x []float64) {
	s.quickHessian(h)
	for i := range x {
		first, second := s.rate(x, i)
		for j := range i + 1 {
			other, _ := s.rate(x, j)
			h.SetSym(i, j, h.At(i, j)*first*other)
		}
		add(h, i, i, second*s.gradient[i])
	}
}

// minimise searches from t, and leaves the criterion at the optimum. It returns the optimum's x.
func (s *searcher) minimise(ctx context.Context, t []float64) ([]float64, error) {
	engine, err := s.problem.NewSearcher(len(t))
	if err != nil {
		return nil, err
	}
	x := s.toX(t)
	switch _, err = engine.Search(ctx, x); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && s.failure != nil:
		return nil, s.failure
	case errors.Is(err, codend.ErrNotConverged):
		return nil, fmt.Errorf("the search for the smoothing parameters %w; use fewer terms or smaller bases, or fix the power", codend.ErrNotConverged)
	case err != nil:
		return nil, err
	}
	s.valueAt(ctx, nil, x)
	return x, s.failure
}

// start sets s.stiff, and returns the first t. Without an earlier fit to go by, each ρ leaves its
// columns about 0.4 degrees of freedom each, as in mgcv.
func (s *searcher) start(ctx context.Context, earlier *Fit) ([]float64, error) {
	t := make([]float64, s.shaping+1)
	s.gram(s.h, slices.Repeat([]float64{1}, len(s.y)))
	for j, penalty := range s.penalties {
		var ratios []float64 // the λ at which a column is half shrunk
		for col, v := range penalty {
			if v > 0 {
				ratios = append(ratios, max(s.h.Row(col)[col], 1e-8)/v)
			}
		}
		s.stiff[j] = math.Log(floats.Sum(ratios))
		slices.Sort(ratios)
		t[j] = math.Log(ratios[len(ratios)*3/5])
	}
	if s.freePower {
		t[s.smoothing] = 1.5
	}
	if earlier != nil && len(earlier.logSmoothing) == s.smoothing {
		copy(t, earlier.t[:s.smoothing])
		t[s.shaping] = earlier.t[len(earlier.t)-1]
		return t, nil
	}
	s.valueAt(ctx, nil, s.toX(t))
	if s.failure != nil {
		return nil, s.failure
	}
	profile := s.profileAt(s.p)
	t[s.shaping] = profile.polish(profile.guess(), 1, 2).logScale
	if s.p < combPower {
		teeth, err := profile.teeth(ctx)
		if len(teeth) > 0 {
			t[s.shaping] = teeth[0].logScale
		}
		return t, err
	}
	return t, nil
}

// search leaves the criterion at the best optimum that it finds, and notes in f what is odd about it.
func (c *criterion) search(ctx context.Context, f *Fit, o Options) error {
	s := newSearcher(ctx, c, o.Step)
	t, err := s.start(ctx, o.Start)
	if err != nil {
		return err
	}
	x, err := s.minimise(ctx, t)
	for round, improved := 0, true; err == nil && improved && round < 4; round++ {
		var rivals []tooth
		if rivals, f.SeveralOptima, err = c.rivals(ctx); err == nil {
			x, improved, err = s.tryRivals(ctx, x, rivals)
		}
	}
	if err == nil && (c.p < combPower || c.sample.Tied()) {
		x, f.SeveralSmoothings, err = s.trySmoothings(ctx, x)
	}
	if err != nil {
		return err
	}
	if x[c.shaping] == minLogScale {
		return fmt.Errorf("the fit %w: the scale fell to zero, because the model can pass through every catch; use fewer terms or more data", codend.ErrNotConverged)
	}
	f.PowerAtBound = c.freePower && (c.p == MinPower || c.p == MaxPower)
	f.Unsmoothed = slices.Contains(x[:c.smoothing], maxFreedom)
	return nil
}

// tryRivals searches from each tooth, and returns to the best optimum, which may be x.
func (s *searcher) tryRivals(ctx context.Context, x []float64, rivals []tooth) (best []float64, improved bool, err error) {
	best, score, t := x, s.score, slices.Clone(s.t)
	for _, rival := range rivals {
		if s.freePower {
			t[s.smoothing] = rival.p
		}
		t[s.shaping] = rival.logScale
		if x, err := s.minimise(ctx, t); err == nil && s.score < score-1e-4 {
			best, score, improved = x, s.score, true
		}
	}
	s.valueAt(ctx, nil, best)
	return best, improved, s.failure
}

// trySmoothings looks for a better optimum in the smoothing parameters than x, and returns to the best.
// There can be one only where V is nearly flat, so each such parameter in turn is moved to its stiff
// end, and a long step the other way. A search starts from there if V has hardly risen.
func (s *searcher) trySmoothings(ctx context.Context, x []float64) (best []float64, improved bool, err error) {
	const flat, rise = 2, 1.5 // a curvature in ρ, and a change in V
	h := mat.NewSymDense(len(x), nil)
	s.quickHessian(h)
	best, score := x, s.score
	for j := range s.smoothing {
		if h.At(j, j) > flat {
			continue
		}
		for _, to := range []float64{minFreedom, min(best[j]+longestStep, maxFreedom)} {
			probe := slices.Clone(best)
			if probe[j] = to; to == best[j] || s.valueAt(ctx, nil, probe) > score+rise {
				continue
			}
			if x, err := s.minimise(ctx, slices.Clone(s.t)); err == nil && s.score < score-1e-4 {
				best, score, improved = x, s.score, true
			}
		}
	}
	s.valueAt(ctx, nil, best)
	return best, improved, cmp.Or(ctx.Err(), s.failure)
}
