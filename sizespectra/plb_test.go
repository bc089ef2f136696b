package sizespectra

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

var (
	_ distuv.RandLogProber = PLB{}
	_ distuv.Quantiler     = PLB{}
)

func TestPLBAgreesWithItsIntegrals(t *testing.T) {
	for _, b := range []float64{-7, -3, -2, -1 - 1e-12, -1, -1 + 1e-9, 0, 2.5, 60} {
		for _, xmax := range []float64{2.0002, 2.2, 500} {
			d := PLB{B: b, XMin: 2, XMax: xmax}
			integral := func(to float64, f func(x float64) float64) float64 {
				return quad.Fixed(func(t float64) float64 { x := 2 * math.Exp(t); return f(x) * x * d.Prob(x) }, 0, logRatio(to, 2), 100, nil, 0)
			}
			mean, sd := d.Mean(), d.StdDev()
			moment := func(k float64) float64 {
				return integral(xmax, func(x float64) float64 { return math.Pow((x-mean)/sd, k) })
			}
			near(t, 1, moment(0), 1e-10, d, "total")
			near(t, 0, moment(1), 1e-8, d, "mean")
			near(t, 1, moment(2), 1e-8, d, "variance")
			near(t, moment(3), d.Skewness(), 1e-6*(1+math.Abs(moment(3))), d, "skewness")
			nearRel(t, moment(4), d.ExKurtosis()+3, 1e-6, d, "kurtosis")
			near(t, -integral(xmax, d.LogProb), d.Entropy(), 1e-9, d, "entropy")
			nearRel(t, sd*sd, d.Variance(), 1e-15, d)
			for _, p := range []float64{0, 0.01, 0.5, 0.9999, 1} {
				x := d.Quantile(p)
				near(t, p, d.CDF(x), 1e-10, d, "CDF")
				near(t, 1-p, d.Survival(x), 1e-10, d, "survival")
				near(t, integral(x, func(x float64) float64 { return x }), d.Biomass(0, x), 1e-9*mean, d, "biomass")
				nearRel(t, x*d.Prob(x), d.BiomassDensity(x), 1e-15, d)
			}
			require.GreaterOrEqual(t, d.Prob(d.Mode())*(1+1e-12), d.Prob(d.Median()))
		}
	}
}

func TestPLBEdges(t *testing.T) {
	d, inf := PLB{B: -1 - 1e-12, XMin: 1, XMax: 1000}, math.Inf(1)
	near(t, math.Sqrt(1000), d.Median(), 1e-9, "median")
	require.Equal(t, []float64{0, 0, 0, 0, 1, 1, 0, 0, 0},
		[]float64{d.Prob(0), d.Prob(-inf), d.Prob(inf), d.CDF(-1), d.CDF(inf), d.Survival(-inf), d.Survival(inf), d.Biomass(5, 2), d.BiomassDensity(inf)})
	for _, x := range []float64{d.Quantile(-0.1), d.Quantile(2), d.Prob(math.NaN()), d.CDF(math.NaN()), d.Survival(math.NaN())} {
		require.True(t, math.IsNaN(x))
	}
	for _, b := range []float64{-1e6, -1, 1e6} {
		wide := PLB{B: b, XMin: 1e-300, XMax: 1e300}
		near(t, 0.3, wide.CDF(wide.Quantile(0.3)), 1e-6, wide)
	}
	near(t, d.Mean(), stat.Mean(draws(d, 20000, 1), nil), 4*d.StdDev()/math.Sqrt(20000), "mean of draws")
	require.GreaterOrEqual(t, d.Rand(), 1.0)
	require.Equal(t, 3, d.NumParameters())

	for _, bad := range []PLB{{}, {B: math.NaN(), XMin: 1, XMax: 2}, {B: inf, XMin: 1, XMax: 2}, {XMin: 2, XMax: 1}, {XMin: 1, XMax: inf}} {
		refused(t, bad.Validate(), "want")
		for _, x := range []float64{bad.Prob(1), bad.CDF(1), bad.Survival(1), bad.Quantile(1), bad.Rand(), bad.Mean(), bad.Mode(),
			bad.Variance(), bad.Skewness(), bad.ExKurtosis(), bad.Entropy(), bad.Biomass(1, 2), bad.BiomassDensity(1)} {
			require.True(t, math.IsNaN(x), bad)
		}
	}
}

func derivative(f func(float64) float64, x float64) float64 {
	return fd.Derivative(f, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
}

func TestTiltDerivatives(t *testing.T) {
	for _, z := range []float64{-800, -20, -1, -0.1, -0.05, 0, 1e-9, 0.0999, 0.1, 3, 800} {
		g, mean, variance := tilt(z)
		near(t, logNorm(z), g, 1e-14*(1+math.Abs(z)), z)
		near(t, derivative(logNorm, z), mean, 1e-8, z)
		near(t, derivative(func(z float64) float64 { _, m, _ := tilt(z); return m }, z), variance, 1e-8, z)
	}
}
