package figure

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"github.com/codend-go/codend/selectivity"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate"
)

func saveInEveryFormat(t *testing.T, f Figure) {
	for _, name := range []string{"f.png", "f.svg", "f.pdf"} {
		require.NoError(t, Save(f, filepath.Join(t.TempDir(), name)))
	}
}

func TestPocketNetFigures(t *testing.T) {
	trial, err := selectivity.PocketNetPollock().Simulate()
	require.NoError(t, err)
	lit, err := selectivity.PocketNet{Light: true, Chains: 1, Draws: 50, Warmup: 50}.Fit(t.Context(), trial)
	require.NoError(t, err)
	plain, err := selectivity.PocketNet{Chains: 1, Draws: 50, Warmup: 50}.Fit(t.Context(), trial)
	require.NoError(t, err)
	for _, draw := range []func(*selectivity.PocketNetFit) (Figure, error){
		func(f *selectivity.PocketNetFit) (Figure, error) { return PocketNetPosteriors(f) },
		func(f *selectivity.PocketNetFit) (Figure, error) { return PocketNetLight(f) },
		func(f *selectivity.PocketNetFit) (Figure, error) { return PocketNetEscape(f) },
		func(f *selectivity.PocketNetFit) (Figure, error) { return PocketNetRetention(f) },
		func(f *selectivity.PocketNetFit) (Figure, error) { return PocketNetResiduals(f) },
	} {
		f, err := draw(lit)
		require.NoError(t, err)
		saveInEveryFormat(t, f)
		f, err = draw(plain)
		require.NoError(t, err)
		require.NoError(t, Save(f, filepath.Join(t.TempDir(), "f.svg")))
		for _, empty := range []*selectivity.PocketNetFit{nil, {}} {
			_, err = draw(empty)
			assert.ErrorIs(t, err, codend.ErrInput)
		}
	}
	plain.Hauls[2].Light = 0
	_, err = PocketNetLight(plain)
	assert.ErrorContains(t, err, "not every haul has a light")
}

func TestFiguresOfDraws(t *testing.T) {
	draws := &mcmc.Draws{Names: []string{"a<b & é", "constant", "tied"}, Chains: 2, Values: [][]float64{{1, 3, 2, 5, 4, 2}, {7, 7, 7, 7, 7, 7}, {0, 0, 0, 0, 1, 0}}}
	for _, draw := range []func(*mcmc.Draws, ...string) (*Panels, error){PosteriorTraces, PosteriorDensities} {
		f, err := draw(draws)
		require.NoError(t, err)
		saveInEveryFormat(t, f)
		_, err = draw(draws, "absent")
		assert.ErrorContains(t, err, "absent")
		for _, bad := range []*mcmc.Draws{nil, {}, {Names: []string{"x"}, Chains: 1, Values: [][]float64{{1, math.NaN()}}}, {Names: []string{"x"}, Values: [][]float64{{1}}}} {
			_, err = draw(bad)
			assert.ErrorIs(t, err, codend.ErrInput)
		}
	}
}

func TestKernelDensityKeepsABoundSharp(t *testing.T) {
	rng, values := random.Stream(1, 0), make([]float64, 20000)
	for i := range values {
		values[i] = math.Abs(rng.NormFloat64())
	}
	x, y := kernelDensity(values)
	assert.InDelta(t, 1, integrate.Trapezoidal(x, y), 0.01)
	assert.InDelta(t, math.Sqrt(2/math.Pi), y[0], 0.04)
}

func TestThinnedTraceKeepsExcursions(t *testing.T) {
	values := make([]float64, 100_000)
	values[31415] = 9
	x, y := thinTrace(values)
	assert.LessOrEqual(t, len(x), maxTracePoints)
	assert.Contains(t, x, 31416.0)
	assert.Contains(t, y, 9.0)
}
