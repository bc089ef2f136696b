package laplace_test

import (
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

const rise95 = 1.920729410347062 // half the 95% point of χ² on one degree of freedom

// extraScatter is n values from N(μ, 1 + σ²), with mean 0 and the given mean square. σ is bounded by 0.
func extraScatter(n, meanSquare, unit float64) laplace.Problem {
	return laplace.Problem{Lower: []float64{math.Inf(-1), 0}, Func: func(grad, x []float64) float64 {
		sigma := x[1] * unit
		v, squares := 1+sigma*sigma, meanSquare+x[0]*x[0]
		grad[0], grad[1] = n*x[0]/v, n*sigma*unit*(1-squares/v)/v
		return n / 2 * (math.Log(v) + squares/v)
	}}
}

func TestSearchDoesNotStickAtAStandardDeviationOfZero(t *testing.T) {
	for _, unit := range []float64{1e-6, 1, 1e6} {
		for _, meanSquare := range []float64{0.5, 0.99, 1.01, 1.2, 5} {
			for _, start := range []float64{0, 0.5, 1, 3, 30} {
				fit, err := extraScatter(40, meanSquare, unit).Minimize(t.Context(), []float64{1, start / unit})
				require.NoError(t, err)
				assert.InDelta(t, math.Sqrt(max(meanSquare-1, 0)), fit.X[1]*unit, 1e-4, "unit %g, start %g", unit, start)
				assert.Equal(t, meanSquare < 1, fit.Verdict.AtBound != nil, "unit %g, mean square %g, start %g: %v", unit, meanSquare, start, fit.X)
			}
		}
	}
}

func TestProfileLetsAStandardDeviationLeaveZero(t *testing.T) {
	const n, meanSquare = 5, 0.9
	fit, err := extraScatter(n, meanSquare, 1).Minimize(t.Context(), []float64{0, 0})
	require.NoError(t, err)
	mean, err := fit.Profile(t.Context(), 0)
	require.NoError(t, err)
	assert.InDelta(t, math.Sqrt(math.Exp(meanSquare-1+2*rise95/n)-meanSquare), mean.Upper, 1e-6)
}

// The support of a generalised Pareto distribution depends on both of its parameters.
func TestProfileFollowsAMovingSupport(t *testing.T) {
	p := laplace.Problem{Lower: []float64{1e-3, -0.99}, Upper: []float64{100, 10}, Func: func(grad, x []float64) (f float64) {
		scale, shape := x[0], x[1]
		for i := range 30 {
			y := 4 * (1 - math.Pow((float64(i)+0.5)/30, 0.25))
			z := 1 + shape*y/scale
			f += math.Log(scale) + (1+1/shape)*math.Log(z)
			grad[0] += 1/scale - (1+shape)*y/(scale*scale*z)
			grad[1] += (1+1/shape)*y/(scale*z) - math.Log(z)/(shape*shape)
		}
		return f
	}}
	fit, err := p.Minimize(t.Context(), []float64{1, 0.1})
	require.NoError(t, err)
	for i := range 2 {
		e, err := fit.Profile(t.Context(), i)
		require.NoError(t, err)
		for _, limit := range []float64{e.Lower, e.Upper} {
			held, start := p, []float64{5, 0.1}
			held.Lower, held.Upper = []float64{1e-3, -0.99}, []float64{100, 10}
			held.Lower[i], held.Upper[i], start[i] = limit, limit, limit
			there, err := held.Minimize(t.Context(), start)
			require.NoError(t, err)
			assert.InDelta(t, rise95, there.NLL-fit.NLL, 1e-6, "parameter %d at %g", i, limit)
		}
	}
}

func TestProfileEndsWhereTheModelDoes(t *testing.T) {
	fit, err := laplace.Problem{Func: func(grad, x []float64) float64 {
		if grad[0] = x[0]; x[0] > 0.7 {
			return math.NaN()
		}
		return x[0] * x[0] / 2
	}}.Minimize(t.Context(), []float64{-1})
	require.NoError(t, err)
	e, err := fit.Profile(t.Context(), 0)
	require.NoError(t, err)
	assert.InDelta(t, 0.7, e.Upper, 1e-9)
}

func TestEffectsAreThoseOfTheFitWhenThereAreTwoModes(t *testing.T) {
	wells := laplace.Model{NumEffects: 1,
		Joint: func(grad, u, theta []float64) float64 {
			off := u[0]*u[0] - 1
			grad[0] = 20*u[0]*off - theta[0]
			return 5*off*off - theta[0]*u[0] + 50*math.Pow(theta[0]+0.2, 2)
		},
		Factorize: func(u, _ []float64) (laplace.Factor, error) {
			return laplace.Dense(mat.NewSymDense(1, []float64{60*u[0]*u[0] - 20}))
		},
	}
	for _, side := range []float64{1, -1} { // the start picks the well; at the optimum, zeros lead to −1
		fit, err := wells.Fit(t.Context(), []float64{side})
		require.NoError(t, err)
		assert.Equal(t, side > 0, fit.Warnings.Has(codend.SeveralModes))
		effects, err := wells.Effects(t.Context(), fit)
		require.NoError(t, err)
		assert.InDelta(t, side, effects[0].Value, 0.05)
	}
}
