package pocketnet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
)

// randomHaul has empty and unfished nets, and a codend fraction that varies with length.
func randomHaul(rng *rand.Rand, sections, classes int) Haul {
	h := Haul{LogLight: 3 * rng.NormFloat64(), Nets: make([]float64, sections*Panels)}
	for m := range h.Nets {
		if h.Coverage = append(h.Coverage, 0.05*rng.Float64()); m > 0 && rng.IntN(5) == 0 {
			h.Coverage[m] = 0
		}
	}
	for i := range classes {
		kept, m, escaped := float64(1+rng.IntN(i+1)), rng.IntN(len(h.Nets)), float64(rng.IntN(1+12/(i+1)))
		if h.Coverage[m] == 0 {
			escaped = 0
		}
		h.Nets[m] += escaped
		h.Lengths, h.Codend, h.Fish = append(h.Lengths, float64(8+i)), append(h.Codend, kept), append(h.Fish, kept+escaped)
		h.LogSampled = append(h.LogSampled, -3*rng.Float64())
	}
	return h
}

func randomPosterior(t testing.TB, rng *rand.Rand, m Model, hauls, classes int) *Posterior {
	m.Priors = Priors{MeanSD: 30, SlopeSD: 2, MaxSDL50: 40, ScaleSDSR: 2.5, ConcentrationSD: 1.3}
	for range hauls {
		m.Hauls = append(m.Hauls, randomHaul(rng, m.Sections, classes))
	}
	p, err := New(t.Context(), m)
	require.NoError(t, err)
	return p
}

func eachModel(t *testing.T, test func(*testing.T, *rand.Rand, *Posterior)) {
	for i, m := range []Model{{Sections: 1}, {Sections: 2, Light: true}, {Sections: 4, Paper: true}, {Sections: 3, Light: true, Paper: true}} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			rng := random.Stream(1, i)
			test(t, rng, randomPosterior(t, rng, m, 1+i, 13+i))
		})
	}
}

func TestGradient(t *testing.T) {
	eachModel(t, func(t *testing.T, rng *rand.Rand, p *Posterior) {
		d, grad := p.NewDensity(), make([]float64, p.Dim())
		for range 5 {
			u := p.Start(rng)
			floats.Scale(3, u[p.atAlphas():p.atSR()])
			floats.Scale(3, u[p.atSticks():])
			want := fd.Gradient(nil, func(u []float64) float64 { return d.LogDensity(grad, u) }, u, &fd.Settings{Formula: fd.Central})
			d.LogDensity(grad, u)
			for i := range want {
				require.InDelta(t, want[i], grad[i], 1e-5*max(1, math.Abs(want[i])), "coordinate %d", i)
			}
		}
	})
}

// plainLogLik evaluates Σ x·ln F - (N+d)·ln T term by term.
func plainLogLik(h Haul, l50, sr float64, w []float64, paper bool) float64 {
	sum := 0.0
	for m, x := range h.Nets {
		if x > 0 {
			sum += x * math.Log(w[m]*h.Coverage[m])
		}
	}
	for i, l := range h.Lengths {
		odds := math.Pow(9, (l-l50)/sr)
		kept, escaped, n := odds/(1+odds)*math.Exp(h.LogSampled[i]), 1/(1+odds), h.Fish[i]
		if paper {
			n++
		}
		sum += h.Codend[i]*math.Log(kept) + (h.Fish[i]-h.Codend[i])*math.Log(escaped) - n*math.Log(escaped*floats.Dot(w, h.Coverage)+kept)
	}
	return sum
}

// plainDensity returns the log posterior of a draw on its own scales, its log-likelihood, and the variables that it is a density of.
func plainDensity(p *Posterior, x *Draw) (lp, loglik float64, variables []float64) {
	normal := func(v, mean, sd float64) {
		lp, variables = lp+distuv.Normal{Mu: mean, Sigma: sd}.LogProb(v), append(variables, v)
	}
	variables = []float64{x.SDL50 * x.SDL50, x.SDSR * x.SDSR}
	lp = distuv.InverseGamma{Alpha: 1, Beta: p.Priors.ScaleSDSR * p.Priors.ScaleSDSR}.LogProb(x.SDSR * x.SDSR)
	normal(x.MeanL50, 0, p.Priors.MeanSD)
	normal(x.MeanSR, 0, p.Priors.MeanSD)
	if p.Light {
		normal(x.Slope, 0, p.Priors.SlopeSD)
	}
	var alpha []float64
	for _, v := range x.LogAlpha {
		normal(v, 0, p.Priors.ConcentrationSD)
		alpha = append(alpha, math.Exp(v))
	}
	w := make([]float64, p.Sections*Panels)
	for h, haul := range p.Hauls {
		normal(x.L50[h], x.MeanL50+x.Slope*haul.LogLight, x.SDL50)
		normal(x.SR[h], x.MeanSR, x.SDSR)
		for k := range p.Sections + 1 {
			first, _, parts := p.dirichlet(k)
			shares := x.Shares[h][first : first+parts]
			lp += distmv.NewDirichlet(alpha[first:first+parts], nil).LogProb(shares)
			variables = append(variables, shares[:parts-1]...)
		}
		NetShares(w, x.Shares[h])
		loglik += plainLogLik(haul, x.L50[h], x.SR[h], w, p.Paper)
	}
	return lp + loglik, loglik, variables
}

// The density of the coordinates must be the plain one times a Jacobian, found here numerically, and a constant.
func TestCoordinatesKeepThePosterior(t *testing.T) {
	eachModel(t, func(t *testing.T, rng *rand.Rand, p *Posterior) {
		d, grad := p.NewDensity(), make([]float64, p.Dim())
		var constants []float64
		for range 3 {
			u := p.Start(rng)
			jacobian := mat.NewDense(p.Dim(), p.Dim(), nil)
			fd.Jacobian(jacobian, func(y, u []float64) {
				_, _, variables := plainDensity(p, d.Decode(u))
				copy(y, variables)
			}, u, &fd.JacobianSettings{Formula: fd.Central})
			logDet, _ := mat.LogDet(jacobian)
			x := d.Decode(u)
			lp, loglik, _ := plainDensity(p, x)
			assert.InDelta(t, loglik, x.LogLik, 1e-8)
			constants = append(constants, d.LogDensity(grad, u)-lp-logDet)
		}
		assert.InDelta(t, slices.Min(constants), slices.Max(constants), 1e-5)
	})
}

func TestLogDensityDoesNotAllocate(t *testing.T) {
	eachModel(t, func(t *testing.T, rng *rand.Rand, p *Posterior) {
		d, grad, u := p.NewDensity(), make([]float64, p.Dim()), p.Start(rng)
		assert.Zero(t, testing.AllocsPerRun(5, func() { d.LogDensity(grad, u); d.Decode(u) }))
	})
}

func BenchmarkLogDensity(b *testing.B) {
	for _, hauls := range []int{8, 80} {
		b.Run(fmt.Sprint(hauls, "hauls"), func(b *testing.B) {
			rng := random.Stream(1, 0)
			p := randomPosterior(b, rng, Model{Sections: 4}, hauls, 50)
			d, grad, u := p.NewDensity(), make([]float64, p.Dim()), p.Start(rng)
			for b.Loop() {
				d.LogDensity(grad, u)
			}
		})
	}
}
