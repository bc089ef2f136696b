package bycatch

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

var tweedies = []Tweedie{
	{Mu: 4, Power: 1.5, Scale: 2}, {Mu: 0.1, Power: 1.3, Scale: 5}, {Mu: 3, Power: 1.03, Scale: 1},
	{Mu: 50, Power: 1.95, Scale: 0.4}, {Mu: 900, Power: 1.2, Scale: 0.1},
}

func TestTweedieDensityIntegratesToItsCDF(t *testing.T) {
	for _, d := range tweedies {
		assert.InDelta(t, d.Prob(0), d.CDF(0), 1e-14)
		lo, hi := max(d.Mu-d.StdDev(), d.Mu/3), d.Mu+2*d.StdDev()
		assert.InDelta(t, d.CDF(hi)-d.CDF(lo), quad.Fixed(d.Prob, lo, hi, 300, nil, 0), 1e-9, "%+v", d)
		assert.InDelta(t, 1, d.CDF(hi)+d.Survival(hi), 1e-10, "%+v", d)
		far := d.Mu + 25*d.StdDev()
		assert.InEpsilon(t, d.Survival(far)-d.Survival(far+d.StdDev()), quad.Fixed(d.Prob, far, far+d.StdDev(), 200, nil, 0), 1e-7, "%+v", d)
	}
}

func TestTweedieQuantileInvertsTheCDF(t *testing.T) {
	for _, d := range tweedies {
		for _, p := range []float64{0, 1e-9, 0.2, 0.5, 0.97, 1 - 1e-9, 1} {
			assert.InDelta(t, max(p, d.CDF(0)), d.CDF(d.Quantile(p)), 1e-10, "%+v at %g", d, p)
		}
	}
}

func TestTweedieDrawsFollowTheCDF(t *testing.T) {
	const n = 20000
	for i, d := range tweedies {
		d.Src = random.Stream(1, i)
		x := make([]float64, n)
		for i := range x {
			x[i] = d.Rand()
		}
		slices.Sort(x)
		assert.InDelta(t, d.Mean(), stat.Mean(x, nil), 4*d.StdDev()/math.Sqrt(n))
		for _, at := range []float64{0, d.Mu / 2, d.Mu, d.Mu + d.StdDev()} {
			assert.InDelta(t, d.CDF(at), stat.CDF(at, stat.Empirical, x, nil), 0.012, "%+v at %g", d, at)
		}
	}
}

func TestTweedieAtTheEndsOfItsRanges(t *testing.T) {
	sizes := []float64{1e-100, 1e-9, 1, 1e9, 1e100}
	for _, p := range []float64{1.001, 1.5, 1.999} {
		for _, mu := range sizes {
			for _, scale := range sizes {
				d, last := Tweedie{mu, p, scale, random.Stream(1, 0)}, 0.0
				assert.GreaterOrEqual(t, d.Rand(), 0.0, "%+v", d)
				for _, x := range slices.Concat([]float64{math.Inf(-1), -1, 0, 5e-324}, sizes, []float64{math.MaxFloat64, math.Inf(1)}) {
					cdf := d.CDF(x)
					assert.True(t, d.LogProb(x) < math.Inf(1), "log density %g of %+v at %g", d.LogProb(x), d, x)
					assert.True(t, cdf >= last-1e-7 && math.Abs(cdf+d.Survival(x)-1) < 1e-6, "CDF %g and survival %g of %+v at %g", cdf, d.Survival(x), d, x)
					last = cdf
				}
			}
		}
	}
}

func TestTweedieRefusesBadParameters(t *testing.T) {
	for _, d := range []Tweedie{{}, {Mu: 1, Power: 1, Scale: 1}, {Mu: 1, Power: 2, Scale: 1}, {Mu: math.NaN(), Power: 1.5, Scale: 1}, {Mu: 1, Power: 1.5, Scale: math.Inf(1)}} {
		assert.ErrorIs(t, d.Validate(), codend.ErrInput)
		for _, v := range []float64{d.Prob(1), d.CDF(1), d.Survival(1), d.Quantile(0.5), d.Rand(), d.Mean(), d.StdDev()} {
			assert.True(t, math.IsNaN(v), "%+v", d)
		}
	}
}
