package mcmc

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(seed uint64, n int) []float64 {
	rng, x := random.Stream(seed, n), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func everyTransform(t *testing.T) *density {
	target := Target{
		Parameters: []Parameter{Real("a"), Positive("b").Vector(2), Bounded("c", -2, 5).Vector(2), Simplex("d", 4), Bounded("e", math.Inf(-1), 1)},
		LogDensity: func(grad, x []float64) (lp float64) {
			for i, v := range x {
				lp, grad[i] = lp-float64(i+1)*v*v/2, -float64(i+1)*v
			}
			return lp
		},
	}
	l, err := target.layout()
	require.NoError(t, err)
	return newDensity(l, target)
}

func TestTransformsInvertAndDifferentiate(t *testing.T) {
	d := everyTransform(t)
	for seed := range uint64(20) {
		u, grad, back := normals(seed, d.dim), make([]float64, d.dim), make([]float64, d.dim)
		want := fd.Gradient(nil, func(u []float64) float64 { return d.at(grad, u) }, u, &fd.Settings{Formula: fd.Central})
		d.at(grad, u)
		assert.True(t, floats.EqualApprox(want, grad, 1e-6), "gradient %v, want %v", grad, want)
		require.NoError(t, d.free(back, d.x))
		assert.InDeltaSlice(t, u, back, 1e-12)
	}
	d.x[5] += 0.01
	assert.ErrorContains(t, d.free(make([]float64, d.dim), d.x), "the shares of d sum to 1.01")
}

func TestTransitionsDoNotAllocate(t *testing.T) {
	w := newWalker(t.Context(), everyTransform(t), random.Stream(1, 0))
	w.here.logDensity = w.density.at(w.here.grad, w.here.u)
	w.setMetric(unitMetric(w.density.dim))
	many := func() {
		for i := range 300 {
			w.transition([]float64{0.01, 0.2, 5}[i%3], 6) // to the limit, to a U-turn, and to a divergence
		}
	}
	many()
	assert.Zero(t, testing.AllocsPerRun(1, many))
	assert.LessOrEqual(t, len(w.spare), 3*7)
}

// For a normal target, dim+1 points anywhere give its covariance.
func TestLearntMetricIsExactForANormal(t *testing.T) {
	for _, c := range []struct {
		dim, rank, points int
		kind              Metric
	}{{6, 6, 9, DenseMetric}, {30, 2, 60, DenseMetric}} {
		factor := mat.NewDense(c.dim, c.rank, normals(1, c.dim*c.rank))
		var covariance, u, grad mat.Dense
		covariance.Mul(factor, factor.T())
		for i := range c.dim {
			covariance.Set(i, i, covariance.At(i, i)+0.1)
		}
		grad.Scale(10, mat.NewDense(c.points, c.dim, normals(2, c.points*c.dim)))
		u.Mul(&grad, &covariance)
		s := sample{dim: c.dim}
		s.add(u.RawMatrix().Data, grad.RawMatrix().Data)
		m, n := s.learn(c.kind, unitMetric(c.dim)), padded(c.dim)
		for j := range c.dim {
			unit, force, column, scratch := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, 2*n)
			unit[j] = 1
			m.whiten(force, unit, scratch)
			m.move(column, make([]float64, n), 1, force, scratch)
			assert.InDeltaSlice(t, mat.Col(nil, j, &covariance), column[:c.dim], 1e-4)
		}
	}
}

// The sampler is exact only if move and whiten are each other's transpose.
func TestMetricMapsAreTransposes(t *testing.T) {
	const dim = 21
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(dim, dim, normals(3, dim*dim)))
	qr.QTo(&q)
	n := padded(dim)
	pad := func(seed uint64) []float64 { return append(normals(seed, dim), make([]float64, n-dim)...) }
	for _, rank := range []int{0, 1, 5, dim} {
		var axes [][]float64
		for k := range rank {
			axes = append(axes, q.RawRowView(k))
		}
		m := &metric{scale: pad(4)}
		m.setAxes(axes, normals(5, rank))
		p, g, moved, force, scratch := pad(6), pad(7), make([]float64, n), make([]float64, n), make([]float64, 2*n)
		m.move(moved, make([]float64, n), 1, p, scratch)
		m.whiten(force, g, scratch)
		assert.InDelta(t, floats.Dot(moved, g), floats.Dot(p, force), 1e-12)
		assert.Equal(t, make([]float64, n-dim), force[dim:])
	}
}

func TestSorterAgreesWithTheStandardLibrary(t *testing.T) {
	var s sorter
	for _, shape := range []func(float64) float64{
		func(z float64) float64 { return z }, math.Round, func(z float64) float64 { return 1e15 + z },
		func(z float64) float64 { return 1e-300 * z }, func(z float64) float64 { return math.Sinh(150 * z) },
		func(z float64) float64 { return math.Copysign(0, z) },
	} {
		for _, n := range []int{1, 2, 9, 3000} {
			x := normals(8, n)
			for i, z := range x {
				x[i] = shape(z)
			}
			s.sort(x)
			require.True(t, slices.Equal(slices.Sorted(slices.Values(x)), s.sorted))
			for i, at := range s.order {
				require.Equal(t, s.sorted[i], x[at])
			}
		}
	}
}

func TestFFTAgreesWithDirectSums(t *testing.T) {
	var s series
	s.set(floats.CumSum(make([]float64, 1202), normals(9, 1202)), 2).transform()
	for _, lag := range []int{1, 100, 300, 600} {
		a, b := s.chain(0), s.chain(1)
		assert.InDelta(t, floats.Dot(a[:601-lag], a[lag:])+floats.Dot(b[:601-lag], b[lag:]), s.lags[lag], 1e-7)
	}
}
