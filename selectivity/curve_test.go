package selectivity

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func quartilesOf(t *testing.T, c Curve) (l25, l50, l75 float64) {
	t.Helper()
	var l [3]float64
	for i, p := range []float64{0.25, 0.5, 0.75} {
		var ok bool
		l[i], ok = LengthAt(c, p)
		require.True(t, ok, "%#v at %g", c, p)
	}
	return l[0], l[1], l[2]
}

func TestCurvesHaveTheirL50AndSR(t *testing.T) {
	for _, c := range []Curve{Logistic{30, 6}, Probit{30, 6}, CLogLog{30, 6}, Richards{30, 6, 0.05}, Richards{30, 6, 20}, CLogit{30, 6, 1}} {
		l25, l50, l75 := quartilesOf(t, c)
		assert.InDelta(t, 30, l50, 1e-10, "%#v", c)
		assert.InDelta(t, 6, l75-l25, 1e-10, "%#v", c)
		assert.Equal(t, 0.0, c.Retention(math.Inf(-1)), "%#v", c)
		assert.Equal(t, 1.0, c.Retention(1e9), "%#v", c)
	}
}

func TestLengthAtUndefined(t *testing.T) {
	for _, c := range []Curve{nil, CLogit{30, 6, 0.5}, Logistic{-1, 6}, Logistic{}, Probit{30, -1}, CLogLog{math.Inf(1), 1}, Richards{30, 6, 0}, CLogit{30, 6, 1.1}, TwoGrids{}} {
		_, ok := LengthAt(c, 0.5)
		assert.False(t, ok, "%#v", c)
	}
	for _, p := range []float64{0, 1, -1, math.NaN(), math.Inf(1)} {
		_, ok := LengthAt(Logistic{30, 6}, p)
		assert.False(t, ok, "retention %g", p)
	}
}
