package intercal

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/lgcp"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// TestStudyCoverage draws 500 surveys from the model itself, each with a curve of its own, for a rich and a sparse catch.
func TestStudyCoverage(t *testing.T) {
	reference.Study(t)
	const surveys, sigmaS = 500, 0.04
	for _, density := range []float64{10, 0.5} {
		sim := Simulation{Stations: 100, SigmaPhi: 0.4, Rho: 0.9, SigmaWN: 0.3, SigmaAR: 0.5, Density: func(float64) float64 { return density }}
		covered, bias := map[string]float64{}, map[string]float64{}
		note := func(name string, e codend.Estimate, truth, weight float64) {
			if bias[name] += weight * (e.Value/truth - 1) * 100 / surveys; e.Covers(truth) {
				covered[name] += weight * 100 / surveys
			}
		}
		for i := range surveys {
			rng, curve := random.Stream(99, i), make([]float64, 40)
			for k := 1; k < len(curve); k++ {
				curve[k] = curve[k-1] + sigmaS*rng.NormFloat64()
			}
			sim.Seed, sim.Ratio = uint64(i), func(length float64) float64 { return math.Exp(2 * curve[int(length)-20]) }
			data, err := sim.Simulate()
			require.NoError(t, err)
			fit := mustFit(t, Model{Workers: 1}, data)
			for p, truth := range []float64{sim.SigmaPhi, sim.Rho, sim.SigmaWN, sim.SigmaAR, sigmaS} {
				note(lgcp.Names[p], *fit.parameter(p), truth, 1)
			}
			total := 0.0
			for _, r := range fit.Ratio {
				note("ratio", r.Estimate, sim.Ratio(r.Length), 1.0/40)
				total += sim.Ratio(r.Length)
			}
			c, err := fit.Convert("old", Series{Catches: []Catch{{Lengths: data.Lengths, Counts: slices.Repeat([]float64{1}, 40)}}})
			require.NoError(t, err)
			note("total", c.Catches[0].Total, total, 1)
		}
		for _, name := range append(lgcp.Names[:], "ratio", "total") {
			t.Logf("median catch %g: %-9s covered %.1f%%, bias %+.1f%%", density, name, covered[name], bias[name])
		}
		assert.InDelta(t, 95, covered["ratio"], 4)
	}
}

// awkward draws a small survey of any kind, and a model for it.
func awkward(i int) (Model, Data, error) {
	rng := random.Stream(5, i)
	pick := func(x ...float64) float64 { return x[rng.IntN(len(x))] }
	level, slope, middle := pick(0.02, 0.3, 3, 100, 1e5), pick(0, 0.05, 0.5), pick(0, 0.3)
	data, err := Simulation{
		Stations: int(pick(1, 2, 3, 6, 15)), Lengths: check.Grid{First: 10, Width: 1, N: int(pick(2, 3, 6, 15, 30))}.Lengths(),
		SigmaPhi: pick(0, 0.2, 0.7), Rho: pick(0, 0.5, 0.95, 1), SigmaWN: pick(0, 0.3, 1.5), SigmaAR: pick(0, 0.3, 2), Seed: uint64(i),
		Ratio:   func(l float64) float64 { return math.Exp(slope * (l - 15)) },
		Density: func(l float64) float64 { return level * math.Exp(-middle*math.Abs(l-14)) },
	}.Simulate()
	unit, raise := pick(1, 1e-4, 3600), pick(1, 1, 7.3)
	for j := range data.Hauls {
		data.Hauls[j].Effort = unit * (0.5 + rng.Float64())
		floats.Scale(raise, data.Hauls[j].Counts)
	}
	data.Hauls = slices.DeleteFunc(data.Hauls, func(Haul) bool { return rng.IntN(12) == 0 })
	return Model{Conditional: rng.IntN(3) == 0, NoAR: rng.IntN(8) == 0, NoWhiteNoise: rng.IntN(8) == 0, FlatRatio: rng.IntN(8) == 0, Workers: 1}, data, err
}

func TestStudyAwkward(t *testing.T) {
	reference.Study(t)
	var clean, warned, refused, failed int
	for i := range 200 {
		m, data, err := awkward(i)
		require.NoError(t, err)
		fit, err := m.Fit(t.Context(), data)
		switch {
		case errors.Is(err, codend.ErrInput):
			refused++
			continue
		case err != nil:
			require.ErrorIs(t, err, codend.ErrNotConverged)
			t.Logf("set %d, %d hauls of %d classes, %s: %v", i, len(data.Hauls), len(data.Lengths), m.describe(), err)
			failed++
			continue
		case len(fit.Warnings) > 0:
			warned++
		default:
			clean++
		}
		for _, r := range fit.Ratio {
			require.True(t, 0 < r.Lower && r.Lower < r.Value && r.Value < r.Upper && check.IsFinite(r.Upper), "set %d: %v", i, r)
		}
		for p, free := range m.free() {
			require.True(t, !free || fit.parameter(p).SE > 0 || fit.Warnings.Has(codend.AtBound), "set %d: %v", i, fit)
		}
	}
	t.Logf("%d converged, %d with a warning, %d errors (%d of bad input, %d of convergence)", clean, warned, refused+failed, refused, failed)
}
