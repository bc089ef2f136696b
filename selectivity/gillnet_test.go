package selectivity

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

func simulatedGillnets(t *testing.T, s GillnetSimulation) GillnetTrial {
	t.Helper()
	trial, err := s.Simulate()
	require.NoError(t, err)
	return trial
}

func fitGillnets(t *testing.T, m Gillnet, trial GillnetTrial) *GillnetFit {
	t.Helper()
	fit, err := m.Fit(t.Context(), trial)
	require.NoError(t, err)
	return fit
}

func TestBellsHaveTheirModeAndSD(t *testing.T) {
	for _, shape := range BellShapes() {
		c := Bell{shape, 40, 7}
		var lengths, heights []float64
		for l := 0.0; l < 300; l += 0.1 {
			lengths, heights = append(lengths, l), append(heights, c.Retention(l))
		}
		assert.InDelta(t, 1, c.Retention(40), 1e-15, shape)
		assert.InDelta(t, 1, slices.Max(heights), 1e-12, shape)
		assert.InDelta(t, 7, stat.PopStdDev(lengths, heights), 1e-5, shape)
		assert.Zero(t, c.Retention(math.Inf(1)), shape)
		assert.True(t, math.IsNaN(Bell{Shape: shape}.Retention(1)), shape)
	}
}

func TestGillnetRecoversTheTruth(t *testing.T) {
	for _, shape := range BellShapes() {
		for _, byMesh := range []bool{false, true} {
			trial := simulatedGillnets(t, GillnetSimulation{Curve: Bell{shape, 40, 6}, PowerByMesh: byMesh, Population: Population{Fish: 1e6}})
			fit := fitGillnets(t, Gillnet{Shape: shape, PowerByMesh: byMesh}, trial)
			assert.InDelta(t, 40, fit.Mode.Value, min(4*fit.Mode.SE, 0.05), shape)
			assert.InDelta(t, 6, fit.SD.Value, min(4*fit.SD.SE, 0.05), shape)
			// The expected catches, which come from the log-linear form, follow the reported curves.
			j := len(fit.Observed.Lengths) / 2
			l := fit.Observed.Lengths[j]
			assert.InEpsilon(t, fishingPower(1.6, byMesh)*fit.Curves[4].Retention(l)/fit.Curves[0].Retention(l), fit.Expected[4][j]/fit.Expected[0][j], 1e-9, shape)
			assert.Len(t, fit.ResidualTable().Rows, 5*(fit.DF+2)/4)
		}
	}
}

func TestGillnetOrderAndUnits(t *testing.T) {
	for _, shape := range BellShapes() {
		trial, other := simulatedGillnets(t, GillnetSimulation{}), simulatedGillnets(t, GillnetSimulation{})
		other.Lengths = append(other.Lengths, 1000)
		for i := range other.Meshes {
			other.Meshes[i] /= 25.4
			other.Counts[i] = append(other.Counts[i], 0)
			slices.Reverse(other.Counts[i])
		}
		for j := range other.Lengths {
			other.Lengths[j] *= 10
		}
		slices.Reverse(other.Lengths)
		slices.Reverse(other.Meshes)
		slices.Reverse(other.Counts)
		want, got := fitGillnets(t, Gillnet{Shape: shape}, trial), fitGillnets(t, Gillnet{Shape: shape}, other)
		assert.InEpsilon(t, 10*want.Mode.Value, got.Mode.Value, 1e-8)
		assert.InEpsilon(t, 10*want.SD.SE, got.SD.SE, 1e-6)
		assert.Equal(t, want.DF, got.DF)
		assert.Equal(t, simulatedGillnets(t, GillnetSimulation{}), trial, "the trial was changed")
	}
}

func TestGillnetRefusesBadInput(t *testing.T) {
	for cause, spoil := range map[string]func(*GillnetTrial){
		"Meshes: got 0":          func(g *GillnetTrial) { *g = GillnetTrial{} },
		"Meshes[1]: got NaN":     func(g *GillnetTrial) { g.Meshes[1] = math.NaN() },
		"100 appears twice":      func(g *GillnetTrial) { g.Meshes[1] = 100 },
		"Lengths[0]: got +Inf":   func(g *GillnetTrial) { g.Lengths[0] = math.Inf(1) },
		"got 4 rows":             func(g *GillnetTrial) { g.Counts = g.Counts[1:] },
		"Counts[2]: got 0 count": func(g *GillnetTrial) { g.Counts[2] = nil },
		"Counts[0][3]: got -1":   func(g *GillnetTrial) { g.Counts[0][3] = -1 },
		"length 0":               func(g *GillnetTrial) { g.Lengths[0], g.Counts[0][0] = 0, 1 },
		"in one mesh":            func(g *GillnetTrial) { g.Meshes, g.Counts = g.Meshes[:2], g.Counts[:2]; clear(g.Counts[1]) },
		"must take longer fish":  func(g *GillnetTrial) { slices.Reverse(g.Meshes) },
	} {
		trial := simulatedGillnets(t, GillnetSimulation{})
		spoil(&trial)
		_, err := Gillnet{}.Fit(t.Context(), trial)
		assertRefused(t, err, cause)
	}
	_, err := Gillnet{Shape: "cauchy"}.Fit(t.Context(), GillnetTrial{})
	assertRefused(t, err, "Shape")
	for cause, s := range map[string]GillnetSimulation{"Meshes": {Meshes: []float64{}}, "Curve": {Curve: Bell{SD: math.NaN()}}, "SDLength": {Population: Population{SDLength: -1}}} {
		_, err := s.Simulate()
		assertRefused(t, err, cause)
	}
	apart := GillnetTrial{Meshes: []float64{50, 100}, Lengths: []float64{20, 21, 40, 41}, Counts: [][]float64{{5, 6, 0, 0}, {0, 0, 7, 3}}}
	_, err = Gillnet{}.Fit(t.Context(), apart)
	assert.ErrorIs(t, err, codend.ErrNotConverged)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Gillnet{}.Fit(ctx, apart)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestGillnetParameterByName(t *testing.T) {
	fit, err := Gillnet{Shape: Lognormal}.Fit(t.Context(), simulatedGillnets(t, GillnetSimulation{}))
	require.NoError(t, err)
	mode, ok := fit.Parameter("mode")
	assert.True(t, ok)
	assert.Equal(t, fit.Mode, mode)
	for _, f := range []*GillnetFit{fit, nil} {
		_, ok = f.Parameter("alpha")
		assert.False(t, ok)
	}
}
