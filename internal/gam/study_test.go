package gam

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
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

// checkBestOptimum sets the search on a set of counts against searches from a grid of starts.
func checkBestOptimum(t *testing.T, set, starts int) (f Fit) {
	data, o := countedTows(set), Options{Power: []float64{0, 1.01, 1.03, 1.1}[set%4]}
	c, _ := data.criterion(t, []string{"st", "space+month", "year"}[set%3], 7, 4, o)
	require.NoError(t, c.search(t.Context(), &f, o))
	found, s := c.score, newSearcher(t.Context(), c, nil)
	best := found
	start, err := s.start(t.Context(), nil)
	require.NoError(t, err)
	for k := range starts {
		if start[c.shaping] = -math.Log(c.unit) - 1.5 + float64(k)/15; c.freePower {
			start[c.smoothing] = []float64{MinPower, 1.05, 1.4}[k%3]
		}
		if _, err := s.minimise(t.Context(), start); err == nil {
			best = min(best, c.score)
		}
	}
	assert.InDelta(t, best, found, 1e-3, "score of set %d", set)
	return f
}

// In one set a term is better left out, and in the other better less smoothed, than where the first search ends.
func TestSearchLeavesALesserOptimumInTheSmoothing(t *testing.T) {
	for _, set := range []int{46, 48} {
		assert.True(t, checkBestOptimum(t, set, 2).SeveralSmoothings, "set %d", set)
	}
}

func TestStudyBestOptimum(t *testing.T) {
	reference.Study(t)
	const sets = 240
	several := 0
	for set := range sets {
		if checkBestOptimum(t, set, 60).SeveralSmoothings {
			several++
		}
	}
	t.Logf("the first search ended at a lesser optimum in the smoothing parameters in %d of %d sets", several, sets)
}
