package lgcp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/mat"
)

// The search runs on atanh ρ, and on ½ log(1 + σ²/knee²) for each σ. Well above its knee that is
// log σ, on which L is nearly quadratic; below, it is linear in σ², so that zero is a plain bound.
var knee = Theta{Phi: 0.02, White: 0.05, AR: 0.05, Curve: 0.003}

// Bounds on the parameters.
const (
	MaxRho   = 0.9999
	MaxSigma = 20
)

// Names are the parameters' names in messages.
var Names = [NumParameters]string{"sigma_phi", "rho", "sigma_wn", "sigma_ar", "sigma_s"}

// Value returns ρ or σ at a coordinate of the search, and its derivative.
func Value(p int, x float64) (value, slope float64) {
	v, d := parameter(p, x)
	if p == Rho {
		return v, d
	}
	return math.Sqrt(v), d / (2 * math.Sqrt(v))
}

// parameter returns ρ or the variance at a coordinate, and its derivative.
func parameter(p int, x float64) (value, slope float64) {
	if p == Rho {
		rho := math.Tanh(x)
		return rho, 1 - rho*rho
	}
	k2 := knee[p] * knee[p]
	return k2 * math.Expm1(2*x), 2 * k2 * math.Exp(2*x)
}

// coordinate is the inverse of Value.
func coordinate(p int, value float64) float64 {
	if p == Rho {
		return math.Atanh(value)
	}
	return math.Log1p(value*value/(knee[p]*knee[p])) / 2
}

// An objective is L in the coordinates of the search.
type objective struct {
	*Solver
	ctx      context.Context
	progress codend.Progress

	x, slope Theta // of the last evaluation that succeeded
	last     Evaluation
}

func (o *objective) value(grad, x []float64) float64 {
	var theta, slope, change Theta
	far := 0.0
	for p := range NumParameters {
		theta[p], slope[p] = parameter(p, x[p])
		change[p], far = o.slope[p]*(x[p]-o.x[p]), max(far, math.Abs(x[p]-o.x[p]))
	}
	if far > 1.5 {
		change = Theta{}
	}
	e, err := o.Evaluate(o.ctx, theta, change)
	if err != nil {
		return math.Inf(1)
	}
	o.x, o.slope, o.last = Theta(x), slope, e
	for p := range grad {
		grad[p] = e.Gradient[p] * slope[p]
	}
	return e.Value
}

func (o *objective) guide(h *mat.SymDense, _ []float64) {
	for p := range NumParameters {
		for q := range p + 1 {
			h.SetSym(q, p, o.last.Information[p][q]*o.slope[p]*o.slope[q])
		}
	}
}

// hessian takes forward differences of the gradient. The step is so short
// that the predicted mode is exact, and each costs one factorisation.
func (o *objective) hessian(h *mat.SymDense, x, lower, upper []float64) {
	const step = 1e-5
	var base Theta
	for p := range base {
		base[p] = o.last.Gradient[p] * o.slope[p]
	}
	var rows [NumParameters]Theta
	for p := range NumParameters {
		if lower[p] == upper[p] {
			continue
		}
		at := Theta(x)
		if at[p] += step; math.IsInf(o.value(rows[p][:], at[:]), 1) {
			rows[p][p] = math.NaN()
		}
		for q := range p + 1 {
			h.SetSym(q, p, (rows[p][q]-base[q]+rows[q][p]-base[p])/(2*step))
		}
	}
}

// minimize fits the free parameters from x, and holds the others at zero.
func (o *objective) minimize(x Theta, free [NumParameters]bool, level float64) (*laplace.Fit, error) {
	lower, upper := make([]float64, NumParameters), make([]float64, NumParameters)
	for p := range NumParameters {
		switch {
		case !free[p]:
			x[p] = 0
		case p == Rho:
			upper[p] = coordinate(p, MaxRho)
		default:
			upper[p] = coordinate(p, MaxSigma)
		}
	}
	return laplace.Problem{
		Func: o.value, Guide: o.guide, Hessian: func(h *mat.SymDense, x []float64) { o.hessian(h, x, lower, upper) },
		Names: Names[:], Lower: lower, Upper: upper,
		Tolerance: 2e-5, MaxStep: 1, MaxIterations: 200, Level: level, Progress: o.progress,
	}.Minimize(o.ctx, x[:])
}

// Start is where a search begins when nothing better is known.
func Start() Theta {
	return coordinates(Theta{Phi: 0.5, Rho: 0.9, White: 0.4, AR: 0.6, Curve: 0.05})
}

func coordinates(values Theta) (x Theta) {
	for p, v := range values {
		x[p] = coordinate(p, v)
	}
	return x
}

// An Optimum is a fit in the coordinates of the search. The solver is left at its mode.
type Optimum struct {
	*laplace.Fit
	CurveSlopes [NumParameters][]float64 // of the log ratio, in those coordinates
}

// Fit minimises L over the free parameters, from x.
func (s *Solver) Fit(ctx context.Context, x Theta, free [NumParameters]bool, level float64, progress codend.Progress) (*Optimum, error) {
	o := &objective{Solver: s, ctx: ctx, progress: progress}
	fit, err := o.search(x, free, level)
	if ctx.Err() == nil && (err != nil || vague(fit, free)) {
		for _, x := range otherStarts() {
			if other, otherErr := o.search(x, free, level); otherErr == nil && (fit == nil || other.NLL < fit.NLL-1e-6) {
				fit, err = other, nil
			}
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if errors.Is(err, codend.ErrInput) { // the start is ours, so the user's input is not at fault
		err = fmt.Errorf("%w: %w; look for counts or efforts that are far out of line", codend.ErrNotConverged, errNoMode)
	}
	if err != nil {
		return nil, err
	}
	if math.IsInf(o.value(nil, fit.X), 1) {
		return nil, errors.Join(ctx.Err(), codend.ErrNotConverged)
	}
	best := &Optimum{Fit: fit, CurveSlopes: o.last.CurveSlopes}
	for p, slopes := range best.CurveSlopes {
		for k := range slopes {
			slopes[k] *= o.slope[p]
		}
	}
	return best, nil
}

// search is one search, in which the AR term may drop out.
func (o *objective) search(x Theta, free [NumParameters]bool, level float64) (*laplace.Fit, error) {
	fit, err := o.minimize(x, free, level)
	if free[AR] && fit != nil && vanished(fit, free) {
		return o.withoutAR(fit, free, level)
	}
	return fit, err
}

// vague reports whether the data are too few to tell the nuggets apart. L may then have several minima.
func vague(fit *laplace.Fit, free [NumParameters]bool) bool {
	const loose = 0.25 // a standard error on the scale of the search
	return free[AR] && !(fit.Parameters[Rho].SE < loose && fit.Parameters[AR].SE < loose) || fit.Parameters[White].SE > loose
}

// otherStarts each give the scatter between hauls another explanation.
func otherStarts() []Theta {
	return []Theta{
		coordinates(Theta{Phi: 0.5, Rho: 0.3, White: 0, AR: 0.8, Curve: 0}),
		coordinates(Theta{Phi: 0.5, Rho: 0.9, White: 0, AR: 1, Curve: 0.2}),
		coordinates(Theta{Phi: 0.1, Rho: 0.5, White: 1, AR: 0, Curve: 0}),
		coordinates(Theta{Phi: 0.5, Rho: 0.999, White: 0.5, AR: 1, Curve: 0.2}),
	}
}

// vanished reports whether the AR term has gone, or has become one more white noise.
func vanished(fit *laplace.Fit, free [NumParameters]bool) bool {
	flat := fit.Verdict.Flat
	return fit.X[AR] == 0 || fit.X[Rho] == 0 && free[White] || slices.Contains(flat, Names[Rho]) || slices.Contains(flat, Names[AR])
}

// withoutAR fits the model without the AR term. With σ_AR = 0, L does not depend on ρ, so the search
// may have stopped at a ρ that hides a better optimum: it goes on from any ρ at which L falls with σ_AR².
func (o *objective) withoutAR(first *laplace.Fit, free [NumParameters]bool, level float64) (*laplace.Fit, error) {
	fewer := free
	fewer[AR], fewer[Rho] = false, false
	plain, err := o.minimize(Theta(first.X), fewer, level)
	if err != nil {
		return nil, err
	}
	for _, rho := range []float64{0.9, MaxRho, 0.98, 0.6, 0.2, 0.02} {
		x, grad := Theta(plain.X), Theta{}
		x[Rho] = coordinate(Rho, rho)
		if o.value(grad[:], x[:]); grad[AR] > -1e-7 {
			continue
		}
		fit, err := o.minimize(x, free, level)
		if err == nil && fit.NLL < plain.NLL-1e-6 {
			return fit, nil
		}
	}
	if first.NLL < plain.NLL-1e-4 {
		return nil, fmt.Errorf("%w: the data call for the AR term but do not determine it; fit with NoAR or NoWhiteNoise", codend.ErrNotConverged)
	}
	return plain, o.ctx.Err()
}
