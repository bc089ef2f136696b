package laplace

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
)

// An integrator finds the mode of the random effects for one θ after another, each from the last.
type integrator struct {
	m      Model
	bounds Problem // the model's, prepared
	ctx    context.Context

	mode    []float64
	factor  Factor // at the mode
	failure error  // the model's own error, which ends the fit

	u, g, step, next []float64
}

func (m Model) newIntegrator(ctx context.Context, theta []float64) (*integrator, error) {
	if m.Joint == nil || m.Factorize == nil {
		return nil, check.Errorf("Model", "Joint and Factorize are both needed")
	}
	if err := check.Size("NumEffects", m.NumEffects, 1, maxEffects); err != nil {
		return nil, err
	}
	in := &integrator{m: m}
	var err error
	if in.bounds, err = in.problem().prepared(len(theta)); err != nil {
		return nil, err
	}
	if err := in.bounds.checkStart(theta); err != nil {
		return nil, err
	}
	in.m.Names, in.m.Lower, in.m.Upper = in.bounds.Names, in.bounds.Lower, in.bounds.Upper
	return in.fresh(ctx, make([]float64, m.NumEffects)), nil
}

// fresh returns an integrator of the same model that shares no memory with this one.
func (in *integrator) fresh(ctx context.Context, mode []float64) *integrator {
	vector := func() []float64 { return slices.Clone(mode) }
	return &integrator{m: in.m, bounds: in.bounds, ctx: ctx, mode: vector(), u: vector(), g: vector(), step: vector(), next: vector()}
}

func (in *integrator) problem() Problem {
	m := in.m
	return Problem{Names: m.Names, Lower: m.Lower, Upper: m.Upper, Level: m.Level, Progress: m.Progress,
		Func: func(grad, theta []float64) float64 {
			v, _ := in.valueAndGradient(grad, theta) // +Inf on error rejects the point
			return v
		}}
}

func (in *integrator) joint(u, theta []float64) (float64, bool) {
	clear(in.g)
	f := in.m.Joint(in.g, u, theta)
	return f, check.IsFinite(f) && check.AllFinite(in.g)
}

// value returns L(θ), or +Inf and an error. L is of first order in the error of the mode, so the
// search stops on the size of its step, takes that step too, and factorises once more.
func (in *integrator) value(theta []float64) (float64, error) {
	if in.failure != nil {
		return math.Inf(1), in.failure
	}
	copy(in.u, in.mode)
	f, ok := in.joint(in.u, theta)
	if !ok {
		return math.Inf(1), check.Errorf("Joint", "it or its gradient is not finite at the parameters %v", theta)
	}
	final := false
	for range 1000 {
		if err := in.ctx.Err(); err != nil {
			return math.Inf(1), err
		}
		h, err := in.m.Factorize(in.u, theta)
		switch {
		case errors.Is(err, ErrNotPositive):
			final = false
			floats.ScaleTo(in.step, 1/max(floats.Norm(in.g, math.Inf(1)), 1e-300), in.g)
		case err != nil || h == nil:
			if in.failure = err; err == nil {
				in.failure = check.Errorf("Factorize", "it returned neither a Factor nor an error")
			}
			return math.Inf(1), in.failure
		case final:
			return in.accept(f, h, theta)
		default:
			if c, ok := h.(*Cholesky); ok && c.u.N != len(in.u) {
				in.failure = check.Errorf("Factorize", "got a matrix of order %d, want NumEffects, %d", c.u.N, len(in.u))
				return math.Inf(1), in.failure
			}
			h.Solve(in.step, in.g)
			final = in.stepIsTiny()
		}
		if f, ok = in.advance(f, theta); !ok {
			break
		}
	}
	return math.Inf(1), notConverged("the random effects have no mode that can be found at the parameters %v; check Joint's gradient and the Hessian", theta)
}

// stepIsTiny measures the step both in the effects' own size and in standard deviations.
func (in *integrator) stepIsTiny() bool {
	for k, d := range in.step {
		if !(math.Abs(d) <= 1e-7*(1+math.Abs(in.u[k]))) {
			return false
		}
	}
	return floats.Dot(in.step, in.g) < 1e-10
}

// advance moves u against the step, halving it until f does not rise by more than rounding error.
func (in *integrator) advance(f float64, theta []float64) (float64, bool) {
	for t := 1.0; t > 1e-15; t /= 2 {
		floats.AddScaledTo(in.next, in.u, -t, in.step)
		if next, ok := in.joint(in.next, theta); ok && next <= f+1e-11*(1+math.Abs(f)) {
			in.u, in.next = in.next, in.u
			return next, true
		}
	}
	return f, false
}

func (in *integrator) accept(f float64, h Factor, theta []float64) (float64, error) {
	v := f + h.LogDet()/2 - float64(len(in.u))*math.Log(2*math.Pi)/2
	if !check.IsFinite(v) {
		return math.Inf(1), check.Errorf("Factorize", "the log determinant is not finite at the parameters %v", theta)
	}
	copy(in.mode, in.u)
	in.factor = h
	return v, nil
}

func (in *integrator) valueAndGradient(grad, theta []float64) (float64, error) {
	v, err := in.value(theta)
	if err != nil {
		return v, err
	}
	clear(grad)
	if in.m.Gradient != nil {
		in.m.Gradient(grad, in.mode, theta, in.factor)
		return v, nil
	}
	theta = slices.Clone(theta)
	for i := range theta {
		if in.bounds.fixed(i) {
			continue
		}
		if grad[i], err = in.slope(theta, i, v); err != nil {
			return math.Inf(1), err
		}
	}
	return v, nil
}

// slope returns ∂L/∂θ[i] from the parabola through three values, all within the bounds.
// It shortens the step until that is a small part of a standard error.
func (in *integrator) slope(theta []float64, i int, v float64) (slope float64, err error) {
	x, lo, hi := theta[i], in.bounds.Lower[i], in.bounds.Upper[i]
	defer func() { theta[i] = x }()
	h := min(1e-4*max(math.Abs(x), 1), (hi-lo)/4)
	for range 8 {
		a, b := h, -h
		if x+h > hi {
			a = -2 * h
		} else if x-h < lo {
			b = 2 * h
		}
		theta[i] = x + a
		va, errA := in.value(theta)
		theta[i] = x + b
		vb, errB := in.value(theta)
		sa, sb := (va-v)/a, (vb-v)/b
		slope, err = (sa*b-sb*a)/(b-a), errors.Join(errA, errB)
		if bend := (sa - sb) / (a - b) * h * h; err == nil && math.Abs(bend) < 1e-6+1e-12*math.Abs(v) {
			break
		}
		if err != nil && !errors.Is(err, codend.ErrInput) && !errors.Is(err, codend.ErrNotConverged) {
			break
		}
		h /= 10
	}
	return slope, err
}

// modeSlopes returns dû/dθ[i] for each parameter: zeros for one that is held.
func (in *integrator) modeSlopes(fit *Fit) ([][]float64, error) {
	slopes := make([][]float64, len(fit.X))
	for i := range slopes {
		slopes[i] = make([]float64, len(in.mode))
		lo, hi := fit.around(i)
		if lo == hi {
			continue
		}
		theta := slices.Clone(fit.X)
		for _, end := range [][2]float64{{lo, -1}, {hi, 1}} {
			theta[i] = end[0]
			if _, err := in.value(theta); err != nil {
				return nil, err
			}
			floats.AddScaled(slopes[i], end[1]/(hi-lo), in.mode)
		}
	}
	return slopes, nil
}

// variance returns entry (k, k) of the inverse Hessian at the mode.
func (in *integrator) variance(k int) float64 {
	if c, ok := in.factor.(*Cholesky); ok {
		v, _ := c.Inverse(k, k)
		return v
	}
	clear(in.g)
	in.g[k] = 1
	in.factor.Solve(in.step, in.g)
	return in.step[k]
}
