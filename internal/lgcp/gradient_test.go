package lgcp

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// someUnits has fractional counts, an empty station and, unless paired, a missing haul.
func someUnits(count, n int, paired bool) []Unit {
	rng, units := random.Stream(7, n), make([]Unit, count)
	for i := range units {
		for j := range 2 {
			units[i].Effort[j], units[i].Counts[j] = 0.5+rng.Float64(), make([]float64, n)
			for k := range n * min(i, 1) {
				units[i].Counts[j][k] = 1.5 * math.Floor(math.Exp(1+1.5*rng.NormFloat64()))
			}
		}
	}
	if !paired {
		units[1].Counts[0] = nil
	}
	return units
}

func newSolver(t *testing.T, units []Unit, n int, conditional bool) *Solver {
	s, err := NewSolver(t.Context(), units, n, conditional, 1)
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const n = 15
	for _, conditional := range []bool{false, true} {
		s := newSolver(t, someUnits(6, n, conditional), n, conditional)
		evaluate := func(theta Theta) Evaluation {
			e, err := s.Evaluate(t.Context(), theta, Theta{})
			require.NoError(t, err)
			return e
		}
		for _, theta := range []Theta{{0.4, 0.7, 0.2, 0.3, 0.02}, {2, 0.99, 0.01, 3, 1e-5}} {
			require.NoError(t, laplace.CheckGradient(func(grad, x []float64) float64 {
				e, err := s.Evaluate(t.Context(), Theta(x), Theta{})
				if err != nil || min(x[0], 1-x[1], x[2], x[3], x[4]) < 0 {
					return math.NaN()
				}
				copy(grad, e.Gradient[:])
				return e.Value
			}, theta[:]), "conditional %v at %v", conditional, theta)
		}
		// One-sided differences, which also reach variances of zero.
		for _, theta := range []Theta{{0.4, 0.7, 0.2, 0.3, 0.02}, {0.3, 0.5, 0, 0, 0}, {0, 0, 0.5, 0.2, 0}} {
			e := evaluate(theta)
			mode, _ := s.LogRatio()
			for p := range NumParameters {
				h := Theta{1e-5, 1e-4, 1e-5, 1e-5, 1e-6}[p]
				near, far := theta, theta
				near[p], far[p] = theta[p]+h, theta[p]+2*h
				a := evaluate(near)
				nearMode, _ := s.LogRatio()
				b := evaluate(far)
				farMode, _ := s.LogRatio()
				assert.InDelta(t, (4*a.Value-b.Value-3*e.Value)/(2*h), e.Gradient[p], 1e-3+1e-4*math.Abs(e.Gradient[p]), "%s at %v", Names[p], theta)
				slope := e.CurveSlopes[p][3]
				assert.InDelta(t, (4*nearMode[3]-farMode[3]-3*mode[3])/(2*h), slope, 1e-4+1e-4*math.Abs(slope), "%s at %v", Names[p], theta)
			}
		}
	}
}

func TestCoordinateSlopesMatchDifferences(t *testing.T) {
	for p := range NumParameters {
		require.NoError(t, laplace.CheckGradient(func(grad, x []float64) (v float64) { v, grad[0] = Value(p, x[0]); return v }, []float64{0.8}))
		v, _ := Value(p, coordinate(p, 0.3))
		assert.InDelta(t, 0.3, v, 1e-14)
	}
}

// The general engine, given the cells' dense covariance, must find the same L.
func TestValueMatchesADenseLaplaceApproximation(t *testing.T) {
	const n, stations = 4, 3
	units, theta := someUnits(stations, n, false), Theta{0.4, 0.7, 0.2, 0.3, 0.02}
	const cells = stations * 2 * n
	split := func(c int) (unit, haul, class int) { return c / (2 * n), c / n % 2, c % n }
	cov := mat.NewSymDense(cells, nil)
	for c := range cells {
		for d := range c + 1 {
			i, j, k := split(c)
			i2, j2, k2 := split(d)
			steps := float64(min(k, k2))
			v := float64((1-2*j)*(1-2*j2)) * (100 + steps*theta[Curve])
			if i == i2 {
				v += 100 + steps*theta[Phi]
			}
			if i == i2 && j == j2 {
				v += theta[AR] * math.Pow(theta[Rho], math.Abs(float64(k-k2)))
			}
			cov.SetSym(c, d, v)
		}
		cov.SetSym(c, c, cov.At(c, c)+theta[White])
	}
	var chol mat.Cholesky
	var precision mat.SymDense
	require.True(t, chol.Factorize(cov))
	require.NoError(t, chol.InverseTo(&precision))
	observed := func(eta []float64, do func(c int, count, mean float64)) {
		for c := range cells {
			if i, j, k := split(c); units[i].Counts[j] != nil {
				do(c, units[i].Counts[j][k], units[i].Effort[j]*math.Exp(eta[c]))
			}
		}
	}
	want, err := laplace.Model{NumEffects: cells,
		Joint: func(grad, eta, _ []float64) float64 {
			g, x := mat.NewVecDense(cells, grad), mat.NewVecDense(cells, eta)
			g.MulVec(&precision, x)
			f := (mat.Dot(g, x) + chol.LogDet() + cells*math.Log(2*math.Pi)) / 2
			observed(eta, func(c int, count, mean float64) {
				f += mean - count*math.Log(mean) + logFactorial(count)
				grad[c] += mean - count
			})
			return f
		},
		Factorize: func(eta, _ []float64) (laplace.Factor, error) {
			h := mat.NewSymDense(cells, nil)
			h.CopySym(&precision)
			observed(eta, func(c int, _, mean float64) { h.SetSym(c, c, h.At(c, c)+mean) })
			return laplace.Dense(h)
		},
	}.Marginal(t.Context(), nil, []float64{0})
	require.NoError(t, err)
	got, err := newSolver(t, units, n, false).Evaluate(t.Context(), theta, Theta{})
	require.NoError(t, err)
	assert.InDelta(t, want, got.Value, 1e-8)
}
