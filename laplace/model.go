package laplace

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
)

const maxEffects = 50_000_000

// A Model has parameters θ, which are estimated, and random effects u, which are integrated out.
// Its functions are called one at a time, with θ within the bounds.
type Model struct {
	NumEffects int // NumEffects is the length of u. The first search for û starts from zeros.

	// Joint returns f(u, θ), the negative log of the joint density of data and effects with all its
	// constants, and writes ∂f/∂u into grad, which arrives as zeros.
	Joint func(grad, u, theta []float64) float64

	// Factorize returns the factorised Hessian ∂²f/∂u∂uᵀ, as [Dense] and [Banded] do.
	Factorize func(u, theta []float64) (Factor, error)

	// Gradient, if not nil, writes the exact ∂L/∂θ into grad, given the mode and the Factor there.
	// Without it the gradient comes from central differences, at two more modes for each parameter.
	// To test it, pass [Model.Marginal] to [CheckGradient].
	Gradient func(grad, mode, theta []float64, h Factor)

	Names        []string  // Names label the parameters. Nil means x[0], x[1], ...
	Lower, Upper []float64 // Lower and Upper bound the parameters, as in a [Problem].
	Level        float64   // Level is the coverage of intervals. Zero means 0.95.

	Progress codend.Progress // Progress is told of each value of L.
}

// Fit maximises the Laplace approximation to the likelihood, from a start for θ.
// It reports a failure to converge as [Problem.Minimize] does.
func (m Model) Fit(ctx context.Context, start []float64) (*Fit, error) {
	in, err := m.newIntegrator(ctx, start)
	if err != nil {
		return nil, err
	}
	if _, err := in.value(start); err != nil {
		return nil, err
	}
	fit, err := in.problem().Minimize(ctx, start)
	if in.failure != nil {
		return nil, in.failure
	}
	if fit == nil {
		return nil, err
	}
	fit.mode = slices.Clone(in.mode)
	fit.renew = func(ctx context.Context) Problem { return in.fresh(ctx, fit.mode).problem() }
	clear(in.mode)
	if cold, coldErr := in.value(fit.X); coldErr == nil && math.Abs(cold-fit.NLL) > 1e-4+1e-9*math.Abs(cold) {
		fit.Warnings = append(fit.Warnings, check.Warnf(codend.SeveralModes, "random effects",
			"a search from zeros finds another mode, with a negative log-likelihood of %.4f; the Laplace approximation allows for one only", cold))
	}
	return fit, err
}

// Marginal returns L(θ) and, if grad is not nil, writes its gradient there.
func (m Model) Marginal(ctx context.Context, grad, theta []float64) (float64, error) {
	in, err := m.newIntegrator(ctx, theta)
	if err != nil {
		return math.Inf(1), err
	}
	if grad == nil {
		return in.value(theta)
	}
	if len(grad) != len(theta) {
		return math.Inf(1), check.Errorf("grad", "got %d entries, want %d", len(grad), len(theta))
	}
	return in.valueAndGradient(grad, theta)
}

// Effects returns the modes of the random effects at a fit of the model. Their standard errors
// include the uncertainty of the parameters, as in TMB's sdreport: Var u = H⁻¹ + JVJᵀ, with
// J = dû/dθ and V the fit's covariance. A Factor other than a [Cholesky] costs one solve an effect.
func (m Model) Effects(ctx context.Context, fit *Fit) ([]codend.Estimate, error) {
	if err := fit.usable(); err != nil {
		return nil, err
	}
	in, err := m.newIntegrator(ctx, fit.X)
	if err != nil {
		return nil, err
	}
	copy(in.mode, fit.mode)
	slopes, err := in.modeSlopes(fit)
	if err != nil {
		return nil, err
	}
	if _, err := in.value(fit.X); err != nil {
		return nil, err
	}
	effects := make([]codend.Estimate, m.NumEffects)
	for k, u := range in.mode {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		v := in.variance(k)
		for i := range slopes {
			for j := range slopes {
				v += slopes[i][k] * fit.Covariance.At(i, j) * slopes[j][k]
			}
		}
		effects[k] = interval.Wald(u, math.Sqrt(v), fit.level)
	}
	return effects, nil
}
