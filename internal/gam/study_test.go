package gam

import (
	"math"
	"os"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

// countedTows returns counts that may be large, overdispersed, or from tows of uneven length.
func countedTows(set int) tows {
	d, rng := simulatedTows(250), random.Stream(6, set)
	level, spread, uneven := math.Exp(4.5*rng.Float64()-2), []float64{0, 0.3, 0.7}[rng.IntN(3)], []float64{0, 0.02, 0.15}[rng.IntN(3)]
	for i, p := range d.points {
		duration := math.Exp(uneven * rng.NormFloat64())
		mean := level * duration * math.Exp(math.Sin(p.X/9+d.month[i]/2)+spread*rng.NormFloat64())
		d.y[i] = distuv.Poisson{Lambda: mean, Src: rng}.Rand() / duration
	}
	return d
}

// The scan for rival optima is set against searches from a fine grid of starts.
func TestStudyBestOptimum(t *testing.T) {
	if os.Getenv("CODEND_STUDY") != "1" {
		t.Skip("set CODEND_STUDY=1 to run this study")
	}
	const sets = 120
	missed := 0
	for set := range sets {
		data, o := countedTows(set), Options{Power: []float64{0, 1.01, 1.03, 1.1}[set%4]}
		c, _ := data.criterion(t, []string{"st", "space+month", "year"}[set%3], 7, 4, o)
		require.NoError(t, c.search(t.Context(), &Fit{}, o))
		found, scale, s := c.score, c.t[c.shaping], newSearcher(t.Context(), c, nil)
		best, bestScale := found, scale
		start, err := s.start(t.Context(), nil)
		require.NoError(t, err)
		for k := range 60 {
			if start[c.shaping] = -math.Log(c.unit) - 1.5 + float64(k)/15; c.freePower {
				start[c.smoothing] = []float64{MinPower, 1.05, 1.4}[k%3]
			}
			if _, err := s.minimise(t.Context(), start); err == nil && c.score < best-1e-3 {
				best, bestScale = c.score, c.t[c.shaping]
			}
		}
		// Neighbouring optima in the scale lie about a factor of 2 apart.
		assert.InDelta(t, bestScale, scale, 0.1, "log scale of set %d", set)
		if best < found {
			missed++
			t.Logf("set %d: other smoothing parameters give a score lower by %.2f, at %.2f times the scale", set, found-best, math.Exp(bestScale-scale))
		}
	}
	t.Logf("the best of 60 searches was better in %d of %d sets", missed, sets)
}
