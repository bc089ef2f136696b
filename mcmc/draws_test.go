package mcmc_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func summarize(t *testing.T, chains int, x []float64) mcmc.Summary {
	before := slices.Clone(x)
	ss, err := (&mcmc.Draws{Names: []string{"x"}, Chains: chains, Values: [][]float64{x}}).Summarize(t.Context(), 0)
	require.NoError(t, err)
	require.True(t, floats.Same(before, x), "the draws were changed")
	return ss[0]
}

func TestESSOfAnAutoregression(t *testing.T) {
	for _, rho := range []float64{-0.3, 0, 0.9} {
		x := noise(1, 20_001).Values[0]
		for i := 1; i < len(x); i++ {
			x[i] += rho * x[i-1]
		}
		s := summarize(t, 4, x)
		assert.InEpsilon(t, float64(len(x))*(1-rho)/(1+rho), s.ESSBulk, 0.1)
		assert.InEpsilon(t, s.ESSBulk, s.ESSMean, 0.01)
		assert.InDelta(t, 1, s.RHat, 0.003)
	}
}

// The values are mcse_sd from posterior 1.4.0, of a skewed autoregression and of its exponential.
func TestErrorOfTheSDMatchesPosterior(t *testing.T) {
	for _, c := range []struct {
		chains, perChain int
		skewed, heavy    float64
	}{{4, 200, 0.1075686080085, 11966.8858142812}, {3, 101, 0.214102370970833, 19627.8997681143}, {1, 64, 0.6158391322769, 7828.77188867174}} {
		var skewed, heavy []float64
		state, v := int64(1), 0.0
		for range c.chains * c.perChain {
			state = state * 16807 % math.MaxInt32
			v = 0.7*v - math.Log(float64(state)/math.MaxInt32)
			skewed, heavy = append(skewed, v), append(heavy, math.Exp(v))
		}
		assert.InEpsilon(t, c.skewed, summarize(t, c.chains, skewed).MCSESD, 1e-9)
		assert.InEpsilon(t, c.heavy, summarize(t, c.chains, heavy).MCSESD, 1e-9)
	}
}

func TestDiagnosticsDoNotDependOnTheUnit(t *testing.T) {
	x := noise(1, 101).Values[0]
	want := summarize(t, 4, x)
	for _, unit := range []float64{0x1p-900, 0x1p-60, 0x1p900} {
		s := summarize(t, 4, floats.ScaleTo(make([]float64, len(x)), unit, x))
		assert.Equal(t, []float64{want.SD, want.MCSESD, want.ESSBulk, want.ESSTail, want.ESSMean, want.RHat},
			[]float64{s.SD / unit, s.MCSESD / unit, s.ESSBulk, s.ESSTail, s.ESSMean, s.RHat})
	}
}

func TestSummariesWarn(t *testing.T) {
	warnings := func(chains int, x []float64) string {
		return mcmc.Summaries{summarize(t, chains, x)}.Warnings(chains).String()
	}
	x := noise(1, 500).Values[0]
	assert.Empty(t, warnings(4, x))
	floats.Scale(4, x[:500])
	assert.Contains(t, warnings(4, x), "R-hat", "one chain is wider")
	x[7] = math.Inf(1)
	assert.Contains(t, warnings(4, x), "not finite")
	assert.Contains(t, warnings(2, []float64{1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2}), "R-hat", "each chain is stuck")
	for n := 1; n < 9; n++ {
		assert.Contains(t, warnings(1, x[10:10+n]), "effective sample size")
	}
}

func TestDrawsAsRReadsThem(t *testing.T) {
	d, err := (&mcmc.Draws{Names: []string{"a", "b[1]"}, Chains: 2, Values: [][]float64{{1, 2, 3, 4}, {-0.5, 6, 7, 8}}}).Select("b[1]", "a")
	require.NoError(t, err)
	var b strings.Builder
	require.NoError(t, d.Table().WriteCSV(&b))
	assert.Equal(t, ".chain,.iteration,.draw,b[1],a\n1,1,1,-0.5,1\n1,2,2,6,2\n2,1,3,7,3\n2,2,4,8,4\n", b.String())
	e, err := mcmc.Estimate(d.Get("a"), 0.5)
	require.NoError(t, err)
	assert.Equal(t, codend.Estimate{Value: 2.5, SE: math.Sqrt(5.0 / 3), Lower: 1.75, Upper: 3.25}, e)
}

// A normal mean with a flat prior has an exact leave-one-out density.
func TestLOOMatchesAClosedForm(t *testing.T) {
	y := noise(1, 5).Values[0]
	floats.Scale(3, y)
	rng, n, exact := random.Stream(1, 0), float64(len(y)), 0.0
	means, deviances := make([]float64, 8000), make([]float64, 8000)
	for s := range means {
		means[s] = floats.Sum(y)/n + rng.NormFloat64()/math.Sqrt(n)
	}
	p := mcmc.Pointwise{Names: noise(len(y), 1).Names, Chains: 4, Len: len(means), LogLik: func(dst []float64, i int) {
		for s, mean := range means {
			dst[s] = distuv.UnitNormal.LogProb(y[i]-mean) - 900 // whose exponential underflows
		}
	}}
	atMean := 0.0
	for _, v := range y {
		exact += distuv.Normal{Mu: (floats.Sum(y) - v) / (n - 1), Sigma: math.Sqrt(n / (n - 1))}.LogProb(v) - 900
		atMean += math.Pow(v-floats.Sum(y)/n, 2)
		for s, mean := range means {
			deviances[s] += (v - mean) * (v - mean)
		}
	}
	loo, err := p.LOO(t.Context(), 1)
	require.NoError(t, err)
	assert.InDelta(t, exact, loo.ELPD.Value, 0.06)
	assert.Empty(t, loo.Warnings)
	again, err := p.LOO(t.Context(), 7)
	require.NoError(t, err)
	assert.Equal(t, loo, again)
	waic, err := p.WAIC(t.Context(), 0)
	require.NoError(t, err)
	assert.InDelta(t, exact, waic.ELPD.Value, 0.06)
	dic, err := mcmc.DIC(deviances, atMean)
	require.NoError(t, err)
	assert.InDelta(t, 1, dic.PD, 0.06)
	assert.InDelta(t, atMean+2, dic.DIC, 0.12)

	for cause, other := range map[string]*mcmc.Score{"no score": nil, "is scored by": waic, "has 3 observations": {Method: "loo", Terms: loo.Terms[:3]},
		"observation 1 is": {Method: "loo", Terms: append(slices.Clone(loo.Terms[1:]), loo.Terms[0])}} {
		_, err := mcmc.Compare(map[string]*mcmc.Score{"a": loo, "b": other})
		assert.ErrorContains(t, err, cause)
	}
}

func TestLOOOfAwkwardObservations(t *testing.T) {
	d := noise(4, 250)
	clear(d.Values[0])
	floats.Scale(5000, d.Values[1])
	for s, v := range d.Values[2] {
		d.Values[2][s] = math.Copysign(0.1, v)
	}
	floats.Scale(1e-17, d.Values[3])
	loo, err := mcmc.LOO(t.Context(), d, 0)
	require.NoError(t, err)
	for _, term := range loo.Terms {
		assert.False(t, floats.HasNaN([]float64{term.ELPD, term.PEff, term.ParetoK, term.ESS}), term)
	}
	assert.Zero(t, loo.Terms[0].ParetoK)
	assert.Greater(t, loo.Terms[1].ParetoK, 0.7)
	assert.Zero(t, loo.Terms[3].ParetoK)
	assert.True(t, loo.Warnings.Has(codend.Unreliable))

	d.Values[2][5] = math.Inf(-1)
	_, err = mcmc.LOO(t.Context(), d, 0)
	assert.ErrorContains(t, err, "y2[5]: got -Inf")
}

func TestHostileDraws(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	for _, d := range []*mcmc.Draws{nil, {}, {Names: []string{"a"}, Chains: 1, Values: [][]float64{{}}}, {Names: []string{"a"}, Values: [][]float64{{1}}},
		{Names: []string{"a"}, Chains: 2, Values: [][]float64{{1, 2, 3}}}, {Names: []string{"a", "b"}, Chains: 1, Values: [][]float64{{1, 2}, {1}}},
		{Names: []string{"b", "a"}, Chains: 1, Values: [][]float64{{1, 2}}}, {Names: []string{"a", "a"}, Chains: 1, Values: [][]float64{{1}, {2}}}} {
		for _, err := range []error{d.Validate(), errorOf(d.Summarize(t.Context(), 0)), errorOf(d.Select("a")), errorOf(mcmc.LOO(t.Context(), d, 0)), errorOf(mcmc.WAIC(t.Context(), d, 0))} {
			assert.ErrorIs(t, err, codend.ErrInput)
		}
		assert.Empty(t, d.Table().Rows)
		assert.NotPanics(t, func() { d.Get("a") })
	}
	for _, err := range []error{errorOf(mcmc.Estimate(nil, 0)), errorOf(mcmc.Estimate([]float64{math.NaN()}, 0)), errorOf(mcmc.Estimate([]float64{1}, 95)),
		errorOf(mcmc.DIC(nil, 0)), errorOf(mcmc.DIC([]float64{1, 2}, math.NaN())), errorOf(mcmc.Compare(nil)), errorOf(mcmc.Pointwise{}.LOO(t.Context(), 0))} {
		assert.ErrorIs(t, err, codend.ErrInput)
	}
	var fit *mcmc.Fit
	var score *mcmc.Score
	var comparison *mcmc.Comparison
	assert.Empty(t, fit.String()+score.String()+comparison.String())
	assert.Empty(t, slices.Concat(fit.ChainTable().Rows, score.TermTable().Rows, comparison.Table().Rows))
	assert.Zero(t, fit.Divergences()+fit.Gradients())

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, errorOf(noise(2, 9).Summarize(ctx, 0)), context.Canceled)
	assert.ErrorIs(t, errorOf(mcmc.LOO(ctx, noise(2, 9), 0)), context.Canceled)
}
