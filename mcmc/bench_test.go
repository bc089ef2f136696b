package mcmc_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/require"
)

// autoregression is normal, with a correlation of rho^lag and scales that span four powers of ten.
func autoregression(dim int, rho float64) mcmc.Target {
	inverse := make([]float64, dim)
	for i := range inverse {
		inverse[i] = math.Pow10(2 - i%5)
	}
	t := normal(dim)
	t.LogDensity = func(grad, x []float64) float64 {
		z, precision := x[0]*inverse[0], 1/(1-rho*rho)
		lp := -z * z / 2
		grad[0] = -z * inverse[0]
		for i := 1; i < dim; i++ {
			r := x[i]*inverse[i] - rho*x[i-1]*inverse[i-1]
			lp -= precision * r * r / 2
			grad[i] = -precision * r * inverse[i]
			grad[i-1] += precision * r * rho * inverse[i-1]
		}
		return lp
	}
	return t
}

// skewed has log-gamma coordinates, mixed so that they share one wide direction and one narrow one.
func skewed(dim int) mcmc.Target {
	t := normal(dim)
	t.LogDensity = func(grad, x []float64) (lp float64) {
		var mean, contrast, meanPull, contrastPull float64
		sign := func(i int) float64 { return float64(1 - 2*(i%2)) }
		for i, v := range x {
			mean, contrast = mean+v/float64(dim), contrast+sign(i)*v/float64(dim)
		}
		for i, v := range x {
			z := v - 0.97*mean + 30*contrast*sign(i)
			e := math.Exp(z)
			lp, grad[i] = lp+3*z-e, 3-e
			meanPull, contrastPull = meanPull+grad[i]/float64(dim), contrastPull+sign(i)*grad[i]/float64(dim)
		}
		for i := range x {
			grad[i] += -0.97*meanPull + 30*contrastPull*sign(i)
		}
		return lp
	}
	return t
}

func BenchmarkSampler(b *testing.B) {
	for _, dim := range []int{10, 30, 60, 170} {
		for _, c := range []struct {
			name   string
			target mcmc.Target
		}{{"normal", normal(dim)}, {"autoregression", autoregression(dim, 0.95)}, {"skewed", skewed(dim)}} {
			b.Run(fmt.Sprint(c.name, dim), func(b *testing.B) {
				var ess, gradients float64
				var seed uint64
				for b.Loop() {
					seed++
					fit, err := mcmc.Sampler{Seed: seed}.Sample(b.Context(), c.target)
					require.NoError(b, err)
					ess, gradients = ess+leastESS(fit), gradients+float64(fit.Gradients())
				}
				b.ReportMetric(ess/b.Elapsed().Seconds(), "ess/s")
				b.ReportMetric(1000*ess/gradients, "ess/kgrad")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/gradients, "ns/grad")
			})
		}
	}
}

// noise returns independent normal draws from 4 chains.
func noise(quantities, perChain int) *mcmc.Draws {
	d := &mcmc.Draws{Chains: 4}
	for k := range quantities {
		rng, x := random.Stream(7, k), make([]float64, 4*perChain)
		for i := range x {
			x[i] = 0.3 * rng.NormFloat64()
		}
		d.Names, d.Values = append(d.Names, fmt.Sprint("y", k)), append(d.Values, x)
	}
	return d
}

func BenchmarkSummarize100(b *testing.B) {
	d := noise(100, 1000)
	for b.Loop() {
		_, err := d.Summarize(b.Context(), 0)
		require.NoError(b, err)
	}
}

func BenchmarkLOO100(b *testing.B) {
	d := noise(100, 1000)
	for b.Loop() {
		_, err := mcmc.LOO(b.Context(), d, 0)
		require.NoError(b, err)
	}
}
