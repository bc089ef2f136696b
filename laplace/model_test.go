package laplace_test

import (
	"errors"
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func lgamma(x float64) float64 { v, _ := math.Lgamma(x); return v }

var logRoot2Pi = math.Log(2*math.Pi) / 2

func agreesWithReference(t *testing.T, name string, m laplace.Model) {
	fit, err := m.Fit(t.Context(), make([]float64, len(m.Names)))
	require.NoError(t, err)
	want := reference.Where(reference.Rows(t, "laplace/expected.csv"), "case", name)
	require.Len(t, want, len(m.Names)+1)
	for i, p := range fit.Parameters {
		require.Equal(t, want[i].Text("name"), p.Name)
		assert.InDelta(t, want[i].Float("estimate"), p.Value, 1e-5, p.Name)
		assert.InEpsilon(t, want[i].Float("se"), p.SE, 1e-3, p.Name)
	}
	assert.InDelta(t, want[len(m.Names)].Float("estimate"), fit.NLL, 1e-6)
}

func TestReferenceCattleHerds(t *testing.T) {
	rows := reference.Rows(t, "laplace/cbpp.csv")
	const herds = 15
	each := func(u, theta []float64, do func(herd int, y, n, eta float64)) {
		for _, r := range rows {
			herd, period := int(r.Float("herd"))-1, int(r.Float("period"))-1
			eta := theta[0] + u[herd]
			if period > 0 {
				eta += theta[period]
			}
			do(herd, r.Float("incidence"), r.Float("size"), eta)
		}
	}
	agreesWithReference(t, "cbpp", laplace.Model{
		Names: []string{"intercept", "period2", "period3", "period4", "log_sd"}, NumEffects: herds,
		Joint: func(grad, u, theta []float64) (f float64) {
			for i, v := range u {
				grad[i] = v * math.Exp(-2*theta[4])
				f += v*grad[i]/2 + theta[4] + logRoot2Pi
			}
			each(u, theta, func(i int, y, n, eta float64) {
				f += n*math.Log1p(math.Exp(eta)) - y*eta - lgamma(n+1) + lgamma(y+1) + lgamma(n-y+1)
				grad[i] += n/(1+math.Exp(-eta)) - y
			})
			return f
		},
		Factorize: func(u, theta []float64) (laplace.Factor, error) {
			h := mat.NewSymDense(herds, nil)
			for i := range u {
				h.SetSym(i, i, math.Exp(-2*theta[4]))
			}
			each(u, theta, func(i int, _, n, eta float64) { h.SetSym(i, i, h.At(i, i)+n/(2+2*math.Cosh(eta))) })
			return laplace.Dense(h)
		},
	})
}

func TestReferenceDiscoveries(t *testing.T) {
	var y []float64
	for _, r := range reference.Rows(t, "laplace/discoveries.csv") {
		y = append(y, r.Float("count"))
	}
	n := len(y)
	prior := func(theta []float64) (q *mat.SymBandDense, logDet float64) {
		rho := theta[2] / math.Hypot(1, theta[2])
		a := math.Exp(-2*theta[1]) / (1 - rho*rho)
		q = mat.NewSymBandDense(n, 1, nil)
		for i := range n - 1 {
			q.SetSymBand(i, i, a*(1+rho*rho))
			q.SetSymBand(i, i+1, -a*rho)
		}
		q.SetSymBand(0, 0, a)
		q.SetSymBand(n-1, n-1, a)
		return q, float64(n)*math.Log(a) + math.Log(1-rho*rho)
	}
	agreesWithReference(t, "discoveries", laplace.Model{
		Names: []string{"intercept", "log_sd", "theta"}, NumEffects: n,
		Joint: func(grad, u, theta []float64) float64 {
			q, logDet := prior(theta)
			q.MulVecTo(mat.NewVecDense(n, grad), false, mat.NewVecDense(n, u))
			f := -logDet / 2
			for i, v := range u {
				mu := math.Exp(theta[0] + v)
				f += v*grad[i]/2 + logRoot2Pi + mu - y[i]*(theta[0]+v) + lgamma(y[i]+1)
				grad[i] += mu - y[i]
			}
			return f
		},
		Factorize: func(u, theta []float64) (laplace.Factor, error) {
			h, _ := prior(theta)
			for i, v := range u {
				h.SetSymBand(i, i, h.At(i, i)+math.Exp(theta[0]+v))
			}
			return laplace.Banded(h)
		},
	})
}

// noisyMeans is y[i] = θ₀ + u[i] + N(0, 1), u[i] ~ N(0, θ₁²), for which Laplace's method is exact.
func noisyMeans(y []float64) laplace.Model {
	return laplace.Model{NumEffects: len(y), Lower: []float64{-inf, 1e-3},
		Joint: func(grad, u, theta []float64) (f float64) {
			for i, v := range u {
				e, z := y[i]-theta[0]-v, v/theta[1]
				f += (e*e+z*z)/2 + math.Log(theta[1]) + 2*logRoot2Pi
				grad[i] = z/theta[1] - e
			}
			return f
		},
		Factorize: func(u, theta []float64) (laplace.Factor, error) {
			h := mat.NewSymBandDense(len(u), 0, nil)
			for i := range u {
				h.SetSymBand(i, i, 1+1/(theta[1]*theta[1]))
			}
			return laplace.Banded(h)
		},
	}
}

func TestGaussianModelIsExact(t *testing.T) {
	y := []float64{-2, 0, 1, 5} // mean 1, variance 6.5
	exact := noisyMeans(y)
	exact.Gradient = func(grad, mode, theta []float64, h laplace.Factor) {
		for i, u := range mode {
			v, _ := h.(*laplace.Cholesky).Inverse(i, i)
			grad[0] -= y[i] - theta[0] - u
			grad[1] += (1 - (u*u+v)/(theta[1]*theta[1])) / theta[1]
		}
	}
	for _, m := range []laplace.Model{noisyMeans(y), exact} {
		require.NoError(t, laplace.CheckGradient(func(grad, theta []float64) float64 {
			v, err := m.Marginal(t.Context(), grad, theta)
			require.NoError(t, err)
			return v
		}, []float64{0.3, 0.7}))
		fit, err := m.Fit(t.Context(), []float64{0, 1})
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{1, math.Sqrt(5.5)}, fit.X, 1e-5)
		assert.InDelta(t, 2*math.Log(6.5)+2+4*logRoot2Pi, fit.NLL, 1e-10)

		effects, err := m.Effects(t.Context(), fit)
		require.NoError(t, err)
		shrink := 5.5 / 6.5 // û = shrink·(y − mean); Var shrink = (2/n)/6.5²
		assert.InDelta(t, 4*shrink, effects[3].Value, 1e-5)
		assert.InDelta(t, math.Sqrt(shrink+shrink*shrink*6.5/4+16*0.5/(6.5*6.5)), effects[3].SE, 1e-4)

		mean, err := fit.Profile(t.Context(), 0)
		require.NoError(t, err)
		assert.InDelta(t, 1+math.Sqrt(6.5*math.Expm1(3.841458820694124/4)), mean.Upper, 1e-6)
	}
}

func TestModelFaultsAreErrors(t *testing.T) {
	_, err := laplace.Model{}.Fit(t.Context(), []float64{1})
	assert.ErrorIs(t, err, codend.ErrInput)
	m, own := noisyMeans([]float64{1, 2}), errors.New("own")
	for want, factorize := range map[error]func(_, _ []float64) (laplace.Factor, error){
		own:                    func(_, _ []float64) (laplace.Factor, error) { return nil, own },
		codend.ErrInput:        func(_, _ []float64) (laplace.Factor, error) { return laplace.Dense(mat.NewSymDense(1, []float64{1})) },
		codend.ErrNotConverged: func(_, _ []float64) (laplace.Factor, error) { return laplace.Dense(mat.NewSymDense(2, nil)) },
	} {
		m.Factorize = factorize
		_, err = m.Fit(t.Context(), []float64{0, 1})
		assert.ErrorIs(t, err, want)
	}
}

func TestBandedFactorMatchesTheDenseInverse(t *testing.T) {
	const n, k = 9, 2
	rng, h := random.Stream(2, 0), mat.NewSymBandDense(n, k, nil)
	for i := range n {
		for j := i + 1; j < min(i+k+1, n); j++ {
			h.SetSymBand(i, j, rng.Float64())
		}
		h.SetSymBand(i, i, 4+rng.Float64())
	}
	var inverse mat.Dense
	require.NoError(t, inverse.Inverse(h))
	c, err := laplace.Banded(h)
	require.NoError(t, err)
	assert.InDelta(t, math.Log(mat.Det(h)), c.LogDet(), 1e-12)
	for i := range n {
		for j := range n {
			v, ok := c.Inverse(i, j)
			if assert.Equal(t, max(i-j, j-i) <= k, ok); ok {
				assert.InDelta(t, inverse.At(i, j), v, 1e-14)
			}
		}
	}
}
