package catchability

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestLikelihoodMatchesReference(t *testing.T) {
	for name, m := range map[string]Model{"halibut_sim_2019": {A: 0.004538, B: 3.158}, "lingcod_2015": {A: 0.002477, B: 3.311}} {
		cells := reference.Where(reference.Rows(t, "catchability/expected_fixed_pointwise.csv"), "data", name)
		m.Counts = make([][]float64, 1)
		for _, c := range cells {
			m.Lengths, m.Counts[0] = append(m.Lengths, c.Float("length")), append(m.Counts[0], c.Float("count"))
		}
		rows := reference.Where(reference.Rows(t, "catchability/expected_fixed.csv"), "data", name)
		row := func(name string) reference.Row { return reference.Where(rows, "name", name)[0] }
		p, g := NewPoint(1), NewPoint(1)
		fields := map[string][2]*float64{"phi": {&p.Phi, &g.Phi}, "log_total": {&p.LogTotal[0], &g.LogTotal[0]}}
		for j, name := range Names {
			fields[name] = [2]*float64{&p.Mean[j], &g.Mean[j]}
		}
		for name, f := range fields {
			*f[0] = row(name).Float("value")
		}
		assert.InEpsilon(t, row("loglik").Float("value"), newLikelihood(newSurvey(m)).at(g, p), 1e-9)
		for name, f := range fields {
			assert.InEpsilon(t, row(name).Float("gradient"), *f[1], 1e-6, name)
		}
		for i, mean := range NewCurves(m.Lengths, m.A, m.B).Expected(&p.Mean, math.Exp(p.LogTotal[0])) {
			assert.InEpsilon(t, cells[i].Float("mu"), mean, 1e-9)
			assert.InEpsilon(t, cells[i].Float("loglik"), logProb(m.Counts[0][i], mean, p.Phi), 1e-9)
		}
	}
}

func TestDispersionTermsAgreeWithTheirProduct(t *testing.T) {
	for _, phi := range []float64{1e-3, 0.7, 50, 11.9, 12, 1e8, 1e15} {
		for _, n := range []float64{0, 1, 5, 11, 12, 13, 700} {
			var want, wantSlope float64
			for k := 0.0; k < n; k++ {
				want += math.Log1p(k/phi) - math.Log(k+1)
				wantSlope -= k / (phi + k)
			}
			got, slope := newTally([]float64{n}).at(phi)
			assert.InDelta(t, want, got, 1e-10, "n %g, phi %g", n, phi)
			assert.InDelta(t, wantSlope, slope*phi, 1e-10, "n %g, phi %g", n, phi)
			assert.InDelta(t, want+n*math.Log(3)-(n+phi)*math.Log1p(3/phi), logProb(n, 3, phi), 1e-10, "n %g, phi %g", n, phi)
		}
	}
}

func TestCountHasItsMoments(t *testing.T) {
	rng, x := random.Stream(1, 0), make([]float64, 40000)
	for _, phi := range []float64{0.5, 8, math.Inf(1)} {
		for i := range x {
			x[i] = Count(20, phi, rng)
		}
		assert.InEpsilon(t, 20, stat.Mean(x, nil), 0.03)
		assert.InEpsilon(t, 20+400/phi, stat.Variance(x, nil), 0.08)
	}
}

func TestPeaksAreThoseOfTheWholeFineGrid(t *testing.T) {
	m, rng := simulated(1), random.Stream(3, 0)
	peaks := NewPeaks(m.Lengths, m.A, m.B)
	fine := NewCurves(floats.Span(make([]float64, 861), 15, 101), m.A, m.B)
	for range 300 {
		var p Shape
		for j, prior := range m.Priors {
			p[j] = prior.Lower + (prior.Upper-prior.Lower)*rng.Float64()
		}
		p[Alpha1] /= 5
		length, top := peaks.Catchability(&p)
		c := fine.Catchability(&p)
		assert.InEpsilon(t, slices.Max(c), top, 1e-12)
		assert.InEpsilon(t, top, c[int(math.Round((length-15)*10))], 1e-12)
		assert.InDelta(t, fine.length[floats.MaxIdx(fine.Expected(&p, 1))], peaks.Catch(&p), 1e-9)
	}
}

func logProb(n, mean, phi float64) float64 {
	var dst [1]float64
	LogProbs(dst[:], n, []float64{mean}, []float64{phi})
	return dst[0]
}
