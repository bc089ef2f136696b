package laplace

import (
	"context"
	"math"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// acceptable is the distance from the minimum, in standard errors, that counts as converged
// when rounding error keeps a search from its tolerance.
const acceptable = 1e-3

// A Searcher minimises one Problem again and again without allocating: from several starts, or
// for each replicate of a bootstrap, with the data behind Func changed in between.
// It finds no standard errors and gives no verdict. It serves one goroutine at a time.
type Searcher struct {
	p     Problem
	n     int
	meter *parallel.Meter
	calls int

	here, trial, best point
	last              []float64 // where Func was last called

	b          *mat.SymDense // the curvature that steers: upper triangle
	correction []float64     // what the gradients have shown the Guide to lack
	step       stepper
	s, y, r    []float64 // the last step, the change of gradient over it, and scratch
}

// A point is x with the function's value and gradient there.
type point struct {
	x, g []float64
	f    float64
}

func newPoint(n int) point { return point{x: make([]float64, n), g: make([]float64, n)} }

// NewSearcher returns a Searcher for the problem, which has n parameters.
func (p Problem) NewSearcher(n int) (*Searcher, error) {
	p, err := p.prepared(n)
	if err != nil {
		return nil, err
	}
	vector := func() []float64 { return make([]float64, n) }
	return &Searcher{
		p: p, n: n, meter: parallel.NewMeter(p.Progress, "likelihood evaluations", 0),
		here: newPoint(n), trial: newPoint(n), best: newPoint(n), last: vector(),
		b: mat.NewSymDense(n, nil), correction: make([]float64, n*n), step: newStepper(n),
		s: vector(), y: vector(), r: vector(),
	}, nil
}

// Search moves x from the start that it holds to a local minimum, and returns the value there.
// If the error matches [codend.ErrNotConverged], x and the value are the best that were found.
func (s *Searcher) Search(ctx context.Context, x []float64) (float64, error) {
	if s == nil || s.n == 0 {
		return math.Inf(1), check.Errorf("Searcher", "it is empty; make one with Problem.NewSearcher")
	}
	if err := s.start(ctx, x); err != nil {
		return math.Inf(1), err
	}
	err := s.descend(ctx, false)
	copy(x, s.here.x)
	return s.here.f, err
}

func (s *Searcher) start(ctx context.Context, x []float64) error {
	if err := s.p.checkStart(x); err != nil {
		return err
	}
	copy(s.here.x, x)
	if ok := s.eval(ctx, &s.here); ctx.Err() != nil {
		return ctx.Err()
	} else if !ok {
		return check.Errorf("start", "the function or its gradient is not finite at %v; start where the model is possible", s.here.x)
	}
	return nil
}

// eval fills in a point from its x, and reports whether all is finite.
func (s *Searcher) eval(ctx context.Context, at *point) bool {
	if ctx.Err() != nil || !check.AllFinite(at.x) {
		return false
	}
	copy(s.last, at.x)
	clear(at.g)
	at.f = s.p.Func(at.g, at.x)
	s.calls++
	s.meter.Add(1)
	for i := range at.g {
		if s.p.fixed(i) {
			at.g[i] = 0
		}
	}
	return check.IsFinite(at.f) && check.AllFinite(at.g)
}

// descend steps until the minimum is within the tolerance. If seeded, s.b is the Hessian at the
// start, and the search goes on from it by BFGS whatever Guide there is.
func (s *Searcher) descend(ctx context.Context, seeded bool) error {
	supplied := s.p.Guide
	if supplied == nil {
		supplied = s.p.Hessian
	} else if seeded {
		supplied = nil
	}
	guided := supplied != nil && s.p.Guide != nil
	clear(s.correction)
	if !seeded {
		s.curvature(ctx, supplied)
	}
	fresh := true // whether s.b was measured here, rather than updated
	distance := math.Inf(1)
	for range s.p.MaxIterations {
		var lands bool
		distance, lands = s.step.solve(&s.p, s.b.RawSymmetric().Data, s.here.x, s.here.g)
		near := distance <= s.p.Tolerance
		moved := (!near || lands) && s.lineSearch(ctx)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case moved && supplied != nil:
			s.curvature(ctx, supplied)
			if fresh = !guided; guided {
				s.correct()
			}
		case moved:
			s.updateBFGS()
			fresh = false
		case near && (fresh || guided), fresh && distance <= acceptable:
			if !s.leaveCrest(ctx) {
				return ctx.Err()
			}
			clear(s.correction)
			s.curvature(ctx, supplied)
			fresh, distance = !guided, math.Inf(1)
		case fresh:
			return notConverged("no step lowers the function, though its gradient puts the minimum %.2g standard errors away; check the gradient", distance)
		default: // updated curvature may mislead: measure it before stopping
			supplied, guided, fresh = s.p.Hessian, false, true
			s.curvature(ctx, supplied)
		}
	}
	if distance <= acceptable {
		return nil
	}
	return notConverged("after %d steps the minimum is still %.2g standard errors away; try another start, or rescale the parameters", s.p.MaxIterations, distance)
}

// leaveCrest moves a parameter along which the function is level but bends down, and reports whether
// there was one. A standard deviation of zero is such a place: its gradient vanishes whatever the data.
func (s *Searcher) leaveCrest(ctx context.Context) bool {
	for i, x := range s.here.x {
		bend := s.b.At(i, i)
		root := math.Sqrt(math.Abs(bend))
		if s.p.fixed(i) || bend >= 0 && !s.p.onBound(i, x) || math.Abs(s.here.g[i]) > acceptable*root {
			continue
		}
		clear(s.r)
		if s.r[i] = 1 / root; !(s.r[i] < 1e100) {
			s.r[i] = 1
		}
		if s.escape(ctx, s.r) {
			return true
		}
	}
	return false
}

// noise is how much of a change in the value may be rounding error.
func (s *Searcher) noise() float64 { return 1e-11 * (1 + math.Abs(s.here.f)) }

// lineSearch moves along the step to a lower point, and reports whether it found one.
func (s *Searcher) lineSearch(ctx context.Context) bool {
	slope := floats.Dot(s.here.g, s.step.d)
	if !(slope < 0) {
		return false
	}
	t := 1.0
	for range 60 {
		if !s.place(t) {
			return false
		}
		if !s.eval(ctx, &s.trial) {
			t /= 4
			continue
		}
		rise, end := s.trial.f-s.here.f, floats.Dot(s.trial.g, s.step.d)
		// Where rounding hides the fall in value, trust the slopes (Hager and Zhang 2005).
		hidden := rise <= s.noise() && -t*slope <= 100*s.noise() && math.Abs(end) <= -0.9*slope
		if rise <= 1e-4*t*slope && rise < 0 || hidden {
			if t == 1 && end < 0.9*slope {
				s.stretch(ctx, slope)
			}
			floats.SubTo(s.s, s.trial.x, s.here.x)
			floats.SubTo(s.y, s.trial.g, s.here.g)
			s.here, s.trial = s.trial, s.here
			return true
		}
		if -t*slope < 1e-4*s.noise() {
			return false
		}
		t *= min(max(-slope*t/(2*(rise-slope*t)), 0.1), 0.5) // the minimum of a parabola
	}
	return false
}

// stretch lengthens a step at whose end the function still falls nearly as steeply.
func (s *Searcher) stretch(ctx context.Context, slope float64) {
	longest := s.p.MaxStep / floats.Norm(s.step.d, math.Inf(1))
	for t := 4.0; t <= min(longest, 1e6); t *= 4 {
		s.best, s.trial = s.trial, s.best
		if s.place(t); floats.Equal(s.trial.x, s.best.x) || !s.eval(ctx, &s.trial) || s.trial.f >= s.best.f {
			s.best, s.trial = s.trial, s.best
			return
		}
		if floats.Dot(s.trial.g, s.step.d) >= 0.9*slope {
			return
		}
	}
}

// place puts the trial point a share t along the step, and reports whether it differs from here.
func (s *Searcher) place(t float64) bool {
	for i, x := range s.here.x {
		s.trial.x[i] = s.p.clamp(i, x+t*s.step.d[i])
	}
	if t == 1 {
		copy(s.trial.x, s.step.to) // exactly on any bound that the step meets
	}
	return !floats.Equal(s.trial.x, s.here.x)
}
