package selectivity

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/require"
)

// Values at the very ends of their ranges give a fit whose every NaN is explained, or an error.
func TestGearTrialsAtExtremes(t *testing.T) {
	cases := 12
	if os.Getenv("CODEND_STUDY") == "1" {
		cases = 1500
	}
	for i := range cases {
		rng := random.Stream(7, i)
		some := func(n int, from ...float64) (x []float64) {
			for range n {
				x = append(x, from[rng.IntN(len(from))])
			}
			return x
		}
		lengths := slices.Compact(slices.Sorted(slices.Values(some(5, 0, 5e-324, 1e-300, 1e-5, 20, math.Nextafter(20, 21), 21, 30, 1e9))))
		counts := func() []float64 { return some(len(lengths), 0, 0, 5e-324, 1, 7, 300, 1e12) }
		m, s := awkwardTrial(rng)
		truth, _, _ := s.truth()
		h := Haul{Lengths: lengths, Catch: map[Compartment]Catch{}}
		for _, c := range truth.design.compartments() {
			h.Catch[c] = Catch{counts(), some(len(lengths), 1, 1, 0.3, 1e-9)}
		}
		fit, err := m.Fit(t.Context(), Trial{Hauls: []Haul{h}})
		if requireKnownError(t, err); err == nil {
			require.NoError(t, unexplainedNaN(fit), "%d: %v", i, h)
			boot, err := Bootstrap{Replicates: 3}.Run(t.Context(), fit)
			if requireKnownError(t, err); err == nil {
				require.NoError(t, unexplainedNaN(boot), "%d: %v", i, h)
			}
		}
		trial := GillnetTrial{Meshes: some(2, 1e-6, 1, 1.2, 1e6), Lengths: lengths, Counts: [][]float64{counts(), counts()}}
		nets, err := Gillnet{Shape: BellShapes()[i%4]}.Fit(t.Context(), trial)
		if requireKnownError(t, err); err == nil {
			require.True(t, nets.Mode.Value > 0 && nets.SD.SE >= 0 && nets.Deviance >= 0, "%v\n%v", trial, nets)
		}
	}
}
