package catchability

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

var halibut = Shape{0.96, 0.22, 0.61, 43677, 8.14, 0.28, 37.77, 0.58, 0.01}

// simulated returns a survey of halibut whose years differ in slope and in both limbs.
func simulated(years int) Model {
	m := Model{A: 0.004538, B: 3.158, Dispersion: 1, Priors: [NumShape]Prior{
		{Upper: 1.5, Mean: 1, SD: 0.25, Yearly: 0.5}, {Upper: 1.25, Mean: 0.25, SD: 0.15, Yearly: 0.125},
		{Upper: 1, Mean: 0.84, SD: 0.25, Yearly: 0.25}, {Lower: 9850, Upper: 45000, Rate: 0.00025, Yearly: 22500},
		{Upper: 100, Mean: 3.47, SD: 3, Yearly: 3}, {Upper: 1, Mean: 0.09, SD: 0.06, Yearly: 0.06}, {Upper: 110}, {Upper: 1}, {Upper: 1},
	}}
	for l := 15.0; l <= 101; l++ {
		m.Lengths = append(m.Lengths, l)
	}
	rng, curves := random.Stream(1, 0), NewCurves(m.Lengths, m.A, m.B)
	for range years {
		p := halibut
		for _, j := range []int{R, Alpha1, Alpha2} {
			p[j] *= 1 + 0.05*rng.NormFloat64()
		}
		counts := slices.Clone(curves.Expected(&p, 5000))
		for i, mean := range counts {
			counts[i] = Count(mean, 50, rng)
		}
		m.Counts = append(m.Counts, counts)
	}
	return m
}

// eachForm runs a test on every variant, with and without the descending limb, under the default
// priors and under ones whose bounds bind. It gives points about the mode, near and far.
func eachForm(t *testing.T, test func(t *testing.T, p *Posterior, points [][]float64)) {
	for form := range 16 {
		m := simulated(3)
		m.VarySpectrum, m.VaryCurve, m.Logistic = form&1 > 0, form&2 > 0, form&4 > 0
		if form&8 > 0 {
			m.Dispersion = 0.4
			m.Priors[DR] = Prior{Lower: 0.1, Upper: 0.4}
			m.Priors[Alpha1].Lower, m.Priors[Alpha2].Upper, m.Priors[Alpha2].Yearly = 5, 45, 2
			m.Priors[Gamma2] = Prior{Lower: 0.001, Upper: 0.5, Rate: 20}
		}
		t.Run(fmt.Sprintf("form %04b", form), func(t *testing.T) {
			p, err := New(context.Background(), m)
			require.NoError(t, err)
			rng := random.Stream(2, form)
			points := [][]float64{p.Start(0, rng), p.Start(1, rng), p.Start(2, rng)}
			for i := range points[2] {
				points[2][i] += 0.6 * (rng.Float64() - 0.5)
				if i > p.phiAt && i < p.yearsAt { // very different standard deviations
					points[1][i] += 4 * (rng.Float64() - 0.6)
				}
			}
			test(t, p, points)
		})
	}
}

func TestGradient(t *testing.T) {
	eachForm(t, func(t *testing.T, p *Posterior, points [][]float64) {
		d := p.NewDensity()
		for _, u := range points {
			assert.NoError(t, laplace.CheckGradient(d.LogDensity, u))
		}
		grad := make([]float64, p.Dim())
		assert.Zero(t, testing.AllocsPerRun(3, func() { d.LogDensity(grad, points[0]) }))
	})
}

// plain lists the free parameters of a Point and returns its log posterior, as the model is stated.
func plain(m *Model, p *Point) (values []float64, logp float64) {
	prior := func(x float64, p Prior) {
		values, logp = append(values, x), logp-p.Rate*x
		if p.SD > 0 {
			logp += distuv.Normal{Mu: p.Mean, Sigma: p.SD}.LogProb(x)
		}
	}
	prior(1/math.Sqrt(p.Phi), Prior{SD: m.Dispersion})
	for j := range m.Used() {
		switch bounds := m.Priors[j]; {
		case m.HasSpread(j):
			prior(p.Mean[j], bounds)
			prior(p.SD[j], Prior{SD: bounds.Yearly})
			law := distuv.Normal{Mu: p.Mean[j], Sigma: p.SD[j]}
			for _, year := range p.Years {
				prior(year[j], Prior{Mean: law.Mu, SD: law.Sigma})
				logp -= math.Log(law.CDF(bounds.Upper) - law.CDF(bounds.Lower))
			}
		case m.Varies(j):
			for _, year := range p.Years {
				prior(year[j], bounds)
			}
		default:
			prior(p.Mean[j], bounds)
		}
	}
	for y, q := range p.Years {
		values = append(values, p.LogTotal[y])
		shape, sum := make([]float64, len(m.Lengths)), 0.0
		for i, l := range m.Lengths {
			mass := m.A * math.Pow(l, m.B)
			shape[i] = mass / l * math.Pow(mass, q[DR]-q[R]-q[S]) * math.Pow(1-math.Pow(mass/q[MInf], q[DR]), q[S]/q[DR]-1) /
				(1 + math.Exp(q[Alpha1]-q[Beta1]*l)) * (q[Gamma2] + (1-q[Gamma2])/(1+math.Exp(q[Beta2]*l-q[Alpha2])))
			sum += shape[i]
		}
		for i, n := range m.Counts[y] {
			logp += logProb(n, math.Exp(p.LogTotal[y])*shape[i]/sum, p.Phi)
		}
	}
	return values, logp
}

// The coordinates must not change the posterior: the density is the plain one times the
// determinant of the map, found here by differences, and a constant.
func TestDensityIsThePlainOneInOtherCoordinates(t *testing.T) {
	eachForm(t, func(t *testing.T, p *Posterior, points [][]float64) {
		d, n := p.NewDensity(), p.Dim()
		var gaps []float64
		for _, u := range points {
			jacobian := mat.NewDense(n, n, nil)
			fd.Jacobian(jacobian, func(dst, u []float64) {
				values, _ := plain(&p.Model, d.Point(u))
				copy(dst, values)
			}, u, &fd.JacobianSettings{Formula: fd.Central})
			logDet, _ := mat.LogDet(jacobian)
			values, logp := plain(&p.Model, d.Point(u))
			require.Len(t, values, n)
			gaps = append(gaps, d.LogDensity(make([]float64, n), u)-logp-logDet)
		}
		assert.InDelta(t, gaps[0], gaps[1], 1e-5)
		assert.InDelta(t, gaps[0], gaps[2], 1e-5)
	})
}

func TestFarPointsAreImpossibleNotNaN(t *testing.T) {
	m := simulated(2)
	m.VarySpectrum, m.VaryCurve = true, true
	p, err := New(context.Background(), m)
	require.NoError(t, err)
	d, grad := p.NewDensity(), make([]float64, p.Dim())
	for i := range grad {
		for _, x := range []float64{-1e300, -50, -9, 9, 50, 1e300, math.NaN(), math.Inf(1)} {
			u := slices.Clone(p.modes[0].u)
			u[i] = x
			assert.Less(t, d.LogDensity(grad, u), p.modes[0].logp, "coordinate %d at %g", i, x)
			assert.False(t, slices.ContainsFunc(grad, math.IsNaN))
		}
	}
}

func TestOverflowingCurvatureHasNoVolume(t *testing.T) {
	h := mat.NewSymDense(3, []float64{1, math.Inf(1), 1, math.Inf(1), 1e300, math.NaN(), 1, math.NaN(), 1})
	assert.Equal(t, math.Inf(-1), logVolume(h))
}

func TestSolveDR(t *testing.T) {
	for _, s := range []float64{1e-4, 0.2, 0.999} {
		for _, dr := range []float64{1e-6, 0.01, 0.25, 1.2} {
			for _, span := range []float64{0.05, 3, 20} {
				assert.InEpsilon(t, dr, solveDR(newSteepness(s, dr, span).value(), s, span), 1e-10)
			}
		}
	}
}

func TestPriorMoments(t *testing.T) {
	for _, c := range []struct {
		prior    Prior
		mean, sd float64
	}{
		{Prior{Lower: 2, Upper: 8}, 5, math.Sqrt(3)},
		{Prior{Lower: 10, Upper: 1e9, Rate: 0.5}, 12, 2},
		{Prior{Upper: 100, Mean: 50, SD: 0.01}, 50, 0.01},
		{Prior{Yearly: 2}.Spread(), 2 * math.Sqrt(2/math.Pi), 2 * math.Sqrt(1-2/math.Pi)},
	} {
		mean, sd := c.prior.Moments()
		assert.InEpsilon(t, c.mean, mean, 1e-3)
		assert.InEpsilon(t, c.sd, sd, 1e-3)
	}
}

// BenchmarkGradient shows how the cost of a gradient grows with the years.
func BenchmarkGradient(b *testing.B) {
	for form, name := range []string{"pooled", "spectrum", "catchability", "full"} {
		for _, years := range []int{1, 15, 150} {
			if years == 1 && form > 0 {
				continue
			}
			b.Run(fmt.Sprintf("%s/%d", name, years), func(b *testing.B) {
				m := simulated(years)
				m.VarySpectrum, m.VaryCurve = form&1 > 0, form&2 > 0
				p, err := New(context.Background(), m)
				require.NoError(b, err)
				d, u, grad := p.NewDensity(), p.Start(0, random.Stream(1, 0)), make([]float64, p.Dim())
				for b.Loop() {
					d.LogDensity(grad, u)
				}
			})
		}
	}
}
