package mcmc_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func sample(t testing.TB, s mcmc.Sampler, target mcmc.Target) *mcmc.Fit {
	t.Helper()
	fit, err := s.Sample(t.Context(), target)
	require.NoError(t, err)
	return fit
}

// assertMoments allows 4.5 Monte Carlo errors.
func assertMoments(t *testing.T, s mcmc.Summary, mean, sd float64) {
	t.Helper()
	assert.InDelta(t, mean, s.Mean, 4.5*s.MCSEMean, "mean of %s", s.Name)
	assert.InDelta(t, sd, s.SD, 4.5*s.MCSESD, "SD of %s", s.Name)
}

func TestEveryMetricRecoversAScaledNormal(t *testing.T) {
	for _, dim := range []int{1, 7, 50} {
		for _, metric := range []mcmc.Metric{mcmc.AutoMetric, mcmc.DiagonalMetric, mcmc.DenseMetric, mcmc.LowRankMetric} {
			fit := sample(t, mcmc.Sampler{Metric: metric, Chains: 2, Warmup: 200}, autoregression(dim, 0.8))
			for i, s := range fit.Summaries {
				assertMoments(t, s, 0, math.Pow10(i%5-2))
			}
			assert.Zero(t, fit.Divergences())
		}
	}
}

// With a large fixed step the energy error is large, so any flaw in how a point is chosen shows as bias.
func TestLargeStepsKeepTheDistribution(t *testing.T) {
	target := mcmc.Target{Parameters: []mcmc.Parameter{mcmc.Positive("x").Vector(2)}, LogDensity: func(grad, x []float64) float64 {
		grad[0], grad[1] = -1, 2/x[1]-1
		return -x[0] + 2*math.Log(x[1]) - x[1]
	}}
	for _, depth := range []int{2, 10} {
		fit := sample(t, mcmc.Sampler{Metric: mcmc.UnitMetric, StepSize: 0.7, MaxDepth: depth, Draws: 25_000}, target)
		assertMoments(t, fit.Summaries[0], 1, 1)
		assertMoments(t, fit.Summaries[1], 3, math.Sqrt(3))
	}
}

func TestNormalNeverReachesTheDepthLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("151 step sizes")
	}
	deepest := 0
	for step := 0.05; step < 0.8001; step += 0.005 {
		fit := sample(t, mcmc.Sampler{Metric: mcmc.UnitMetric, StepSize: step, Chains: 1, Warmup: 20, Draws: 100}, normal(200))
		require.Zero(t, fit.Chains[0].AtMaxDepth, "step %g", step)
		for _, tr := range fit.Chains[0].Transitions {
			deepest = max(deepest, tr.Depth)
		}
	}
	t.Log("deepest tree:", deepest)
	assert.LessOrEqual(t, deepest, 8)
}

func TestLowRankMetricFindsFewDirectionsAmongMany(t *testing.T) {
	if testing.Short() {
		t.Skip("450 dimensions")
	}
	fit := sample(t, mcmc.Sampler{Chains: 2, Draws: 200, Warmup: 200}, skewed(450))
	steps := 0
	for _, tr := range fit.Chains[0].Transitions {
		steps += tr.Steps
	}
	assert.Less(t, steps, 70*200)
	assert.Greater(t, leastESS(fit), 60.0)
}

func TestAnyWarmupSuitsItsFinalMetric(t *testing.T) {
	for _, warmup := range []int{50, 51, 63, 75, 99, 100, 149, 150, 151, 333, 1000} {
		for _, accept := range []float64{0.7, 0.95} {
			fit := sample(t, mcmc.Sampler{Warmup: warmup, Draws: 200, TargetAccept: accept}, autoregression(10, 0.9))
			for _, c := range fit.Chains {
				assert.InDelta(t, accept, c.Accept, 0.6*(1-accept), "warm-up %d", warmup)
			}
			assert.Zero(t, fit.Divergences())
		}
	}
}

func TestScalesFarFromOne(t *testing.T) {
	means, sds := []float64{3e9, 1e-7, -40}, []float64{1e8, 1e-9, 1e-4}
	target := normal(3)
	target.LogDensity = func(grad, x []float64) (lp float64) {
		for i, v := range x {
			z := (v - means[i]) / sds[i]
			lp, grad[i] = lp-z*z/2, -z/sds[i]
		}
		return lp
	}
	fit := sample(t, mcmc.Sampler{}, target)
	for i, s := range fit.Summaries {
		assertMoments(t, s, means[i], sds[i])
	}
	assert.Empty(t, fit.Warnings)
}

func TestStartsAreUsedAsGiven(t *testing.T) {
	starts := [][]float64{{100, 0.25}, {-7, 3}}
	var first [][]float64
	_, err := mcmc.Sampler{Chains: 2, Starts: starts, Draws: 1, Warmup: 50}.SampleEach(t.Context(), func() mcmc.Target {
		chain := len(first)
		first = append(first, nil)
		return mcmc.Target{Parameters: []mcmc.Parameter{mcmc.Real("a"), mcmc.Positive("b")}, LogDensity: func(grad, x []float64) float64 {
			if first[chain] == nil {
				first[chain] = slices.Clone(x)
			}
			return normal(2).LogDensity(grad, x)
		}}
	})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{100, 0.25}, {-7, 3}}, starts)
	assert.InDeltaSlice(t, starts[0], first[0], 1e-15)
	assert.InDeltaSlice(t, starts[1], first[1], 1e-15)
}

// walled is a standard normal that gives a bad value, or a bad gradient, above 1.
func walled(value, slope float64) mcmc.Target {
	t := normal(1)
	t.LogDensity = func(grad, x []float64) float64 {
		if grad[0] = -x[0]; x[0] > 1 {
			grad[0] = slope
			return value
		}
		return -x[0] * x[0] / 2
	}
	return t
}

func TestNonFiniteDensityIsADivergence(t *testing.T) {
	for _, bad := range [][2]float64{{math.NaN(), 0}, {math.Inf(-1), 0}, {math.Inf(1), 0}, {0, math.NaN()}, {0, math.Inf(1)}} {
		fit := sample(t, mcmc.Sampler{}, walled(bad[0], bad[1]))
		assert.True(t, fit.Warnings.Has(codend.Divergences))
		assert.LessOrEqual(t, slices.Max(fit.Draws.Values[0]), 1.0)
		assertMoments(t, fit.Summaries[0], -0.28760, 0.79353)

		_, err := mcmc.Sampler{Chains: 3, Starts: [][]float64{{0}, {0}, {2}}}.Sample(t.Context(), walled(bad[0], bad[1]))
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, "chain 3 cannot start")
	}
}

// Far too long a step reaches coordinates whose values round to a limit, where special functions panic.
func TestTheDensityNeverSeesALimit(t *testing.T) {
	for _, c := range []struct {
		parameter    mcmc.Parameter
		lower, upper float64
	}{{mcmc.Positive("x"), 0, math.Inf(1)}, {mcmc.Bounded("x", 2, 3), 2, 3}, {mcmc.Bounded("x", math.Inf(-1), 3), math.Inf(-1), 3}, {mcmc.Simplex("x", 3), 0, 2}} {
		outside := 0
		fit := sample(t, mcmc.Sampler{Metric: mcmc.UnitMetric, StepSize: 500, Warmup: 1, Draws: 20, Workers: 1}, mcmc.Target{
			Parameters: []mcmc.Parameter{c.parameter},
			LogDensity: func(_, x []float64) float64 {
				if !(slices.Min(x) > c.lower && slices.Max(x) < c.upper) {
					outside++
				}
				return 0
			},
		})
		assert.Zero(t, outside)
		assert.Positive(t, fit.Divergences())
	}
}

func TestConstantIsNoFailureToMix(t *testing.T) {
	fit := sample(t, mcmc.Sampler{}, mcmc.Target{
		Parameters: []mcmc.Parameter{mcmc.Simplex("w", 5)}, LogDensity: func(_, _ []float64) float64 { return 0 },
		Derived: []string{"seven", "total"}, Derive: func(dst, x []float64, _ *rand.Rand) { dst[0], dst[1] = 7, x[0]+x[1]+x[2]+x[3]+x[4] },
	})
	assert.Empty(t, fit.Warnings)
	assert.Contains(t, fit.String(), "Constant: seven, total\n")
}

func TestChainsInDifferentModesAreReported(t *testing.T) {
	target := normal(1)
	target.LogDensity = func(grad, x []float64) float64 {
		z := x[0] - math.Copysign(20, x[0])
		grad[0] = -z
		return -z * z / 2
	}
	fit := sample(t, mcmc.Sampler{Starts: [][]float64{{20}, {-20}, {20}, {20}}}, target)
	require.True(t, fit.Warnings.Has(codend.SeveralModes))
	assert.Contains(t, fit.Warnings.String(), "x[1]: chains [2] stay below chains [1 3 4]")
}

// Chains whose modes are equally high but of unlike shape must not be made to share a metric.
func TestEachModeGetsItsOwnMetric(t *testing.T) {
	target := normal(2)
	target.LogDensity = func(grad, x []float64) float64 {
		centre, sd := math.Copysign(50, x[0]), 30.0
		if x[0] > 0 {
			sd = 1 / sd
		}
		grad[0], grad[1] = centre-x[0], -x[1]/(sd*sd)
		return -(grad[0]*grad[0] - grad[1]*x[1]) / 2
	}
	fit := sample(t, mcmc.Sampler{Chains: 2, Starts: [][]float64{{50, 0}, {-50, 0}}}, target)
	assert.Less(t, fit.Gradients(), 2*1400*8)
}

// Warm-up pools the chains' draws and cuts climbs short, but must leave each chain in the mode that it started in.
func TestWarmupKeepsALesserMode(t *testing.T) {
	for _, drop := range []float64{0, 2, 200} {
		target := normal(2)
		target.LogDensity = func(grad, x []float64) float64 {
			centre, sd, height := 30.0, 1.0, 0.0
			if x[0] < 0 {
				centre, sd, height = -30, 3, -drop
			}
			grad[0], grad[1] = centre-x[0], -x[1]/(sd*sd)
			return height - (grad[0]*grad[0]-grad[1]*x[1])/2
		}
		fit := sample(t, mcmc.Sampler{Starts: [][]float64{{30, 0}, {40, 9}, {20, -9}, {-40, 9}}}, target)
		assert.Contains(t, fit.Warnings.String(), "chains [4] stay below chains [1 2 3]")
		assertMoments(t, summarize(t, 3, fit.Draws.Values[1][:3000]), 0, 1)
		assertMoments(t, summarize(t, 1, fit.Draws.Values[1][3000:]), 0, 3)
	}
}

func TestBrokenTargetsEndInWarnings(t *testing.T) {
	for name, density := range map[string]func(grad, x []float64) float64{
		"improper":       func(_, _ []float64) float64 { return 0 },
		"unbounded":      func(grad, x []float64) float64 { grad[0] = 1; return x[0] },
		"wrong gradient": func(grad, x []float64) float64 { grad[0] = x[0]; return -x[0] * x[0] / 2 },
		"one point":      func(_, x []float64) float64 { return math.Log(1 - math.Min(1, math.Abs(x[0])*1e300)) },
	} {
		target := normal(1)
		target.LogDensity = density
		fit := sample(t, mcmc.Sampler{Warmup: 50, Draws: 100, MaxDepth: 6, Starts: [][]float64{{0}}}, target)
		assert.True(t, fit.Warnings.Has(codend.PoorMixing), name)
	}
}

func TestFunnelIsReported(t *testing.T) {
	target := normal(21)
	target.LogDensity = func(grad, x []float64) float64 {
		lp, precision := -x[0]*x[0]/18, math.Exp(-x[0])
		grad[0] = -x[0] / 9
		for i, v := range x[1:] {
			lp -= (v*v*precision + x[0]) / 2
			grad[0] += (v*v*precision - 1) / 2
			grad[i+1] = -v * precision
		}
		return lp
	}
	assert.Contains(t, sample(t, mcmc.Sampler{Draws: 300, Warmup: 200, MaxDepth: 7}, target).Warnings.String(), "E-BFMI")
}

func TestSameBitsForAnyWorkers(t *testing.T) {
	target := skewed(44)
	target.Derived, target.Derive = []string{"noise"}, func(dst, _ []float64, rng *rand.Rand) { dst[0] = rng.Float64() }
	s := mcmc.Sampler{Draws: 50, Warmup: 80, Seed: 3, Workers: 1}
	want := sample(t, s, target)
	for _, s.Workers = range []int{2, 7} {
		assert.Equal(t, want, sample(t, s, target))
	}
	assert.Equal(t, want.Chains, sample(t, s, skewed(44)).Chains, "predictions must not move the chain")
	s.Seed++
	assert.NotEqual(t, want.Draws, sample(t, s, target).Draws)
}

func TestCancellationStopsWithinATrajectory(t *testing.T) {
	for _, after := range []int64{1, 300, 20_000} {
		ctx, cancel := context.WithCancel(t.Context())
		var calls atomic.Int64
		target := normal(2)
		density := target.LogDensity
		target.LogDensity = func(grad, x []float64) float64 {
			if calls.Add(1) == after {
				cancel()
			}
			return density(grad, x)
		}
		_, err := mcmc.Sampler{StepSize: 1e-3, Workers: 1, Warmup: 50}.Sample(ctx, target)
		cancel()
		assert.ErrorIs(t, err, context.Canceled)
		assert.LessOrEqual(t, calls.Load(), after+2)
	}
}

func TestPanicComesBackToTheCaller(t *testing.T) {
	density, derive := normal(1), normal(1)
	density.LogDensity = func(_, _ []float64) float64 { panic("density") }
	derive.Derived, derive.Derive = []string{"y"}, func(_, _ []float64, _ *rand.Rand) { panic("derive") }
	terms := mcmc.Pointwise{Names: []string{"a", "b", "c"}, Chains: 1, Len: 10, LogLik: func([]float64, int) { panic("term") }}
	for _, workers := range []int{1, 4} {
		s := mcmc.Sampler{Workers: workers, Warmup: 50}
		assert.PanicsWithValue(t, "density", func() { _, _ = s.Sample(t.Context(), density) })
		assert.PanicsWithValue(t, "derive", func() { _, _ = s.Sample(t.Context(), derive) })
		s.Progress = func(string, int, int) { panic("progress") }
		assert.PanicsWithValue(t, "progress", func() { _, _ = s.Sample(t.Context(), normal(1)) })
		assert.PanicsWithValue(t, "term", func() { _, _ = terms.LOO(t.Context(), workers) })
	}
}

func TestProgressEndsAtItsTotal(t *testing.T) {
	var last string
	sample(t, mcmc.Sampler{Warmup: 60, Draws: 40, Progress: func(stage string, done, total int) { last = fmt.Sprint(stage, " ", done, total) }}, normal(2))
	assert.Equal(t, "sampling 400 400", last)
}

func TestBadSettingsAreRefused(t *testing.T) {
	for cause, s := range map[string]mcmc.Sampler{
		"Chains: got -1": {Chains: -1}, "Draws: got -5": {Draws: -5}, "Warmup: got 49": {Warmup: 49}, "Warmup: got 1,": {Warmup: 1, StepSize: 0.1},
		"Metric": {Metric: 9}, "TargetAccept: got 1,": {TargetAccept: 1}, "TargetAccept: got NaN": {TargetAccept: math.NaN()},
		"StepSize: got +Inf": {StepSize: math.Inf(1)}, "MaxDepth": {MaxDepth: 64}, "above the limit of 5e+08": {Chains: 1000, Draws: 1e6},
		"got 2 for 4 chains": {Starts: [][]float64{{0, 0}, {0, 0}}}, "got 1 values, want 2": {Starts: [][]float64{{0}}},
		"x[2] is NaN": {Starts: [][]float64{{0, math.NaN()}}},
	} {
		_, err := s.Sample(t.Context(), normal(2))
		assert.ErrorIs(t, err, codend.ErrInput, cause)
		assert.ErrorContains(t, err, cause)
	}
}

func TestBadTargetsAreRefused(t *testing.T) {
	with := func(parameters ...mcmc.Parameter) mcmc.Target {
		return mcmc.Target{Parameters: parameters, LogDensity: func(_, _ []float64) float64 { return math.NaN() }}
	}
	underived := normal(1)
	underived.Derived = []string{"y"}
	for cause, target := range map[string]mcmc.Target{
		"LogDensity": {}, "got none": with(), "zero Parameter": with(mcmc.Parameter{}), "limits 2 and 1": with(mcmc.Bounded("p", 2, 1)),
		"limits NaN": with(mcmc.Bounded("p", math.NaN(), 1)), "want at least 2": with(mcmc.Simplex("w", 1)), "got -3": with(mcmc.Real("x").Vector(-3)),
		"above the limit": with(mcmc.Real("x").Vector(math.MaxInt)), "used twice": with(mcmc.Real("x"), mcmc.Positive("x")),
		"nothing would be recorded": with(mcmc.Real("")), `".chain" cannot`: with(mcmc.Real(".chain")), "or neither": underived,
		"chain 1 cannot start: 100 random points": with(mcmc.Real("x")),
	} {
		_, err := mcmc.Sampler{}.Sample(t.Context(), target)
		assert.ErrorIs(t, err, codend.ErrInput, cause)
		assert.ErrorContains(t, err, cause)
	}
	_, err := mcmc.Sampler{}.SampleEach(t.Context(), nil)
	assert.ErrorIs(t, err, codend.ErrInput)
	dim := 0
	_, err = mcmc.Sampler{}.SampleEach(t.Context(), func() mcmc.Target { dim++; return normal(dim) })
	assert.ErrorContains(t, err, "chain 2 differs")
}

func TestTransformsGiveTheRightDistributions(t *testing.T) {
	alpha := []float64{0.7, 2, 5}
	fit := sample(t, mcmc.Sampler{Draws: 2000}, mcmc.Target{
		Parameters: []mcmc.Parameter{mcmc.Bounded("uniform", -1, 5), mcmc.Bounded("above", 2, math.Inf(1)), mcmc.Bounded("below", math.Inf(-1), 3), mcmc.Simplex("w", 3)},
		LogDensity: func(grad, x []float64) float64 {
			lp := -x[1] + 2*x[2]
			grad[1], grad[2] = -1, 2
			for i, a := range alpha {
				lp, grad[3+i] = lp+(a-1)*math.Log(x[3+i]), (a-1)/x[3+i]
			}
			return lp
		},
	})
	assertMoments(t, fit.Summaries[0], 2, math.Sqrt(3))
	assertMoments(t, fit.Summaries[1], 3, 1)
	assertMoments(t, fit.Summaries[2], 2.5, 0.5)
	for i, a := range alpha {
		assertMoments(t, fit.Summaries[3+i], a/7.7, math.Sqrt(a/7.7*(1-a/7.7)/8.7))
	}
}
