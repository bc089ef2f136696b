package tweedie

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/diff/fd"
)

func TestReferenceGrid(t *testing.T) {
	var worst [3]float64
	for _, r := range reference.Rows(t, "bycatch/tweedie.csv") {
		y, mu, p, phi := r.Float("y"), r.Float("mu"), r.Float("p"), r.Float("scale")
		tolerance := [3]float64{1e-9, 1e-7, 1e-5} // by order of derivative; each order cancels more digits
		corner := y == 1e4 || phi == 0.01
		if corner {
			tolerance[0], tolerance[1] = 2e-7, 5e-4
		}
		near := func(column string, got float64, order int) {
			miss := math.Abs(got-r.Float(column)) / max(1, math.Abs(r.Float(column)))
			assert.LessOrEqual(t, miss, tolerance[order], "%s at y=%g μ=%g p=%g φ=%g", column, y, mu, p, phi)
			if !corner {
				worst[order] = max(worst[order], miss)
			}
		}
		s, g, eta := NewSample([]float64{y}).Sum(p, math.Log(phi), true), Kernel(y, mu, p)/phi, math.Log(mu)
		gP := (y*math.Pow(mu, 1-p)*(1/(1-p)-eta)/(1-p) - math.Pow(mu, 2-p)*(1/(2-p)-eta)/(2-p)) / phi
		near("logdensity", LogProb(y, mu, p, phi), 0)
		near("logdensity", g+s.Value, 0)
		near("d_p", gP+s.P, 1)
		near("d_log_scale", s.S-g, 1)
		if !corner {
			near("d2_log_scale", s.SS+g, 2)
			near("d2_p_log_scale", s.PS-gP, 2)
		}
	}
	t.Logf("largest relative differences: by order of derivative %.1e", worst)
}

func TestSumMeetsFiniteDifferences(t *testing.T) {
	sample := NewSample([]float64{0, 0.02, 1, 1, 2.5, 17, 300})
	slope := func(f func(float64) float64, x float64) float64 {
		return fd.Derivative(f, x, &fd.Settings{Formula: fd.Central, Step: 1e-6})
	}
	for _, p := range []float64{1.03, 1.3, 1.6, 1.97} {
		for _, s := range []float64{-4, 0.1, 2} { // the first is summed in strides
			inP := func(x float64) Sum { return sample.Sum(x, s, true) }
			inS := func(x float64) Sum { return sample.Sum(p, x, true) }
			got := inP(p)
			for name, pair := range map[string][2]float64{
				"P":  {got.P, slope(func(x float64) float64 { return inP(x).Value }, p)},
				"S":  {got.S, slope(func(x float64) float64 { return inS(x).Value }, s)},
				"PP": {got.PP, slope(func(x float64) float64 { return inP(x).P }, p)},
				"PS": {got.PS, slope(func(x float64) float64 { return inP(x).S }, p)},
				"SS": {got.SS, slope(func(x float64) float64 { return inS(x).S }, s)},
			} {
				assert.InEpsilon(t, pair[1], pair[0], 1e-4, "%s at p=%g, log φ=%g", name, p, s)
			}
		}
	}
}

// The exact sums and the approximations that take over from them must agree where they meet.
func TestApproximationsJoinTheSums(t *testing.T) {
	const mu, p = 1, 1.5
	phi := 2 / nearlyNormal
	for _, z := range []float64{-3, 0, 2} {
		at := func(phi float64) (float64, float64) {
			y := mu + z*math.Sqrt(phi)
			return LogProb(y, mu, p, phi) + math.Log(phi)/2, Tail(y, mu, p, phi, false)
		}
		density, tail := at(phi * 1.002)
		approxDensity, approxTail := at(phi / 1.002)
		assert.InDelta(t, density, approxDensity, 1e-5)
		assert.InDelta(t, tail, approxTail, 1e-6)
	}
}
