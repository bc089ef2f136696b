package laplace_test

import (
	"context"
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

var inf = math.Inf(1)

type smooth interface {
	Func(x []float64) float64
	Grad(grad, x []float64)
}

func problemOf(f smooth) laplace.Problem {
	return laplace.Problem{Func: func(grad, x []float64) float64 { f.Grad(grad, x); return f.Func(x) }}
}

func TestClassicProblems(t *testing.T) {
	for name, c := range map[string]struct {
		f           smooth
		hessian     func(*mat.SymDense, []float64)
		start, want []float64
	}{
		"Rosenbrock":   {functions.ExtendedRosenbrock{}, nil, []float64{-1.2, 1, -1.2, 1}, []float64{1, 1, 1, 1}},
		"Beale":        {functions.Beale{}, functions.Beale{}.Hess, []float64{1, 1}, []float64{3, 0.5}},
		"Wood":         {functions.Wood{}, functions.Wood{}.Hess, []float64{-3, -1, -3, -1}, []float64{1, 1, 1, 1}},
		"helix":        {functions.HelicalValley{}, nil, []float64{-1, 0, 0}, []float64{1, 0, 0}},
		"badly scaled": {functions.BrownBadlyScaled{}, functions.BrownBadlyScaled{}.Hess, []float64{1, 1}, []float64{1e6, 2e-6}},
	} {
		for _, mode := range []string{"BFGS", "Newton", "guided"} {
			p := problemOf(c.f)
			switch mode {
			case "Newton":
				p.Hessian = c.hessian
			case "guided":
				p.Guide = c.hessian
			}
			fit, err := p.Minimize(t.Context(), c.start)
			require.NoError(t, err, "%s %s", name, mode)
			assert.InDeltaSlice(t, c.want, fit.X, 1e-5, "%s %s", name, mode)
		}
	}
}

// normal is the likelihood of a sample in its mean and standard deviation.
func normal(y []float64) laplace.Problem {
	return laplace.Problem{Names: []string{"mean", "sd"}, Lower: []float64{-inf, 0}, Func: func(grad, x []float64) (f float64) {
		for _, v := range y {
			z := (v - x[0]) / x[1]
			f += z*z/2 + math.Log(x[1])
			grad[0] -= z / x[1]
			grad[1] += (1 - z*z) / x[1]
		}
		return f
	}}
}

func TestInferenceMatchesClosedFormsInAnyUnit(t *testing.T) {
	for _, unit := range []float64{1e-6, 1, 1e6} {
		fit, err := normal([]float64{unit, 2 * unit, 3 * unit, 6 * unit}).Minimize(t.Context(), []float64{0, unit})
		require.NoError(t, err)
		sd := math.Sqrt(3.5) * unit
		assert.InEpsilonSlice(t, []float64{3 * unit, sd}, fit.X, 1e-6)
		assert.InEpsilon(t, sd/2, fit.Parameters[0].SE, 1e-5)
		assert.InEpsilon(t, sd/math.Sqrt(8), fit.Parameters[1].SE, 1e-5)

		variance, err := fit.Delta(func(x []float64) float64 { return x[1] * x[1] })
		require.NoError(t, err)
		assert.InEpsilon(t, 2*sd*sd/math.Sqrt(8), variance.SE, 1e-5)

		mean, err := fit.Profile(t.Context(), 0)
		require.NoError(t, err)
		half := sd * math.Sqrt(math.Expm1(3.841458820694124/4)) // n·log(1 + d²/sd²) = χ²
		assert.InEpsilonSlice(t, []float64{3*unit - half, 3*unit + half}, []float64{mean.Lower, mean.Upper}, 1e-6)
	}
}

func TestOptimumOnABoundIsAnAnswer(t *testing.T) {
	p := laplace.Problem{Names: []string{"p"}, Lower: []float64{0}, Upper: []float64{1}, Func: func(grad, x []float64) float64 {
		require.True(t, x[0] >= 0 && x[0] <= 1)
		grad[0] = -10 / x[0]
		return -10 * math.Log(x[0]) // ten successes in ten trials
	}}
	fit, err := p.Minimize(t.Context(), []float64{0.3})
	require.NoError(t, err)
	assert.Equal(t, []float64{1}, fit.X)
	assert.Equal(t, "converged, with p at a bound", fit.Verdict.String())
	assert.True(t, fit.Warnings.Has(codend.AtBound))
	e, err := fit.Profile(t.Context(), 0)
	require.NoError(t, err)
	assert.InDelta(t, math.Exp(-3.841458820694124/20), e.Lower, 1e-7)
	assert.Equal(t, 1.0, e.Upper)
}

func TestBoundedQuadraticsMeetTheOptimalityConditions(t *testing.T) {
	for seed := range 300 {
		rng := random.Stream(1, seed)
		n := 1 + rng.IntN(7)
		a, centre := mat.NewDense(n+1, n, nil), make([]float64, n)
		a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
		var h mat.SymDense
		h.SymOuterK(1, a.T())
		p := laplace.Problem{Lower: make([]float64, n), Upper: make([]float64, n), Func: func(grad, x []float64) (f float64) {
			for i := range n {
				for j := range n {
					grad[i] += h.At(i, j) * (x[j] - centre[j])
				}
				f += grad[i] * (x[i] - centre[i]) / 2
			}
			return f
		}}
		for i := range n {
			centre[i], p.Upper[i] = 2*rng.NormFloat64(), 1
		}
		fit, err := p.Minimize(t.Context(), make([]float64, n))
		require.NoError(t, err, "seed %d", seed)
		grad := make([]float64, n)
		p.Func(grad, fit.X)
		for i, x := range fit.X {
			require.True(t, math.Abs(grad[i]) < 1e-5 || x == 0 && grad[i] > 0 || x == 1 && grad[i] < 0, "seed %d: x %v, gradient %v", seed, fit.X, grad)
		}
	}
}

func TestVerdictNamesWhatTheDataDoNotDetermine(t *testing.T) {
	sum := laplace.Problem{Names: []string{"a", "b", "c"}, Func: func(grad, x []float64) float64 {
		d := x[0] + x[1] - 1
		grad[0], grad[1], grad[2] = d, d, x[2]
		return (d*d + x[2]*x[2]) / 2
	}}
	fit, err := sum.Minimize(t.Context(), []float64{3, 1, 1})
	require.ErrorIs(t, err, codend.ErrNotConverged)
	assert.Equal(t, []string{"a", "b"}, fit.Verdict.Flat)
	assert.Nil(t, fit.Covariance)
	_, err = fit.Profile(t.Context(), 0)
	assert.ErrorIs(t, err, codend.ErrNotConverged)

	separated := laplace.Problem{Names: []string{"slope"}, Func: func(grad, x []float64) float64 {
		grad[0] = -1 / (1 + math.Exp(x[0]))
		return math.Log1p(math.Exp(-x[0]))
	}}
	fit, err = separated.Minimize(t.Context(), []float64{0})
	require.ErrorIs(t, err, codend.ErrNotConverged)
	assert.Equal(t, []string{"slope"}, fit.Verdict.Flat)

	separated.Upper = []float64{50}
	fit, err = separated.Minimize(t.Context(), []float64{0})
	require.NoError(t, err)
	assert.Equal(t, []string{"slope"}, fit.Verdict.AtBound)
}

func TestSearchLeavesASaddle(t *testing.T) {
	p := laplace.Problem{Func: func(grad, x []float64) float64 {
		grad[0], grad[1] = 2*x[0], 4*x[1]*(x[1]*x[1]-1)
		return x[0]*x[0] + (x[1]*x[1]-1)*(x[1]*x[1]-1)
	}}
	fit, err := p.Minimize(t.Context(), []float64{1, 0})
	require.NoError(t, err)
	assert.InDelta(t, 1, math.Abs(fit.X[1]), 1e-6)
}

func TestFailuresAreErrors(t *testing.T) {
	for name, f := range map[string]func(grad, x []float64) float64{
		"wrong gradient": func(grad, x []float64) float64 { grad[0] = x[0] + 3; return x[0] * x[0] },
		"no minimum":     func(grad, x []float64) float64 { grad[0] = 1; return x[0] },
		"a cliff":        func(grad, x []float64) float64 { grad[0] = 1; return x[0] + 0*math.Sqrt(x[0]) },
	} {
		_, err := laplace.Problem{Func: f}.Minimize(t.Context(), []float64{1})
		assert.ErrorIs(t, err, codend.ErrNotConverged, name)
	}
	f := normal([]float64{1, 2}).Func
	for want, p := range map[string]laplace.Problem{
		"Func: got nil":          {},
		"Lower: got 1 entries":   {Func: f, Lower: []float64{0}},
		"hold no number":         {Func: f, Lower: []float64{0, math.NaN()}},
		"x[1]: got the start 0":  {Func: f, Lower: []float64{0, 1}},
		"Level: got 95":          {Func: f, Level: 95},
		"Tolerance: got -1":      {Func: f, Tolerance: -1},
		"is not finite at [0 0]": {Func: f},
	} {
		_, err := p.Minimize(t.Context(), []float64{0, 0})
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	var none *laplace.Fit
	_, err := none.Delta(nil)
	assert.ErrorIs(t, err, codend.ErrInput)
	_, err = new(laplace.Searcher).Search(t.Context(), nil)
	assert.ErrorIs(t, err, codend.ErrInput)
}

func TestCancellationStopsTheSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	p, calls := problemOf(functions.ExtendedRosenbrock{}), 0
	p.Progress = func(_ string, done, _ int) {
		if calls = done; done == 5 {
			cancel()
		}
	}
	_, err := p.Minimize(ctx, []float64{-1.2, 1})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 5, calls)
}

func TestSearcherDoesNotAllocate(t *testing.T) {
	s, err := normal([]float64{1, 2, 3, 6}).NewSearcher(2)
	require.NoError(t, err)
	x, ctx := make([]float64, 2), t.Context()
	assert.Zero(t, testing.AllocsPerRun(5, func() {
		x[0], x[1] = 0, 1
		_, err = s.Search(ctx, x)
	}))
	require.NoError(t, err)
	assert.InDelta(t, 3, x[0], 1e-5)
}

func TestCheckGradientFindsASmallSlip(t *testing.T) {
	f := normal([]float64{1, 2, 3, 6}).Func
	require.NoError(t, laplace.CheckGradient(f, []float64{1, 2}))
	for _, factor := range []float64{1.0001, 0, math.NaN()} {
		assert.ErrorContains(t, laplace.CheckGradient(func(grad, x []float64) float64 {
			v := f(grad, x)
			grad[1] *= factor
			return v
		}, []float64{1, 2}), "grad[1]")
	}
}

func TestLikelihoodRatio(t *testing.T) {
	test, err := laplace.LikelihoodRatio(3.841458820694124/2, 0, 1)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0.05, 0.025}, []float64{test.P, test.PBoundary}, 1e-12)
	test, err = laplace.LikelihoodRatio(3000, 0, 4) // the tail on 4 df is (1 + x)·exp(−x)
	require.NoError(t, err)
	assert.InDelta(t, (math.Log(3001)-3000)/math.Ln10, test.Log10P, 1e-9)
	test, err = laplace.LikelihoodRatio(5, 5+1e-9, 1)
	require.NoError(t, err)
	assert.Equal(t, laplace.Test{DF: 1, P: 1, PBoundary: 1}, test)
	_, err = laplace.LikelihoodRatio(5, 6, 1)
	assert.ErrorIs(t, err, codend.ErrInput)
}
