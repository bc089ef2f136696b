package interval

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestQuantileIsType7(t *testing.T) {
	x := []float64{1, 2, 4, 8}
	assert.Equal(t, []float64{1, 1.75, 3, 8}, []float64{Quantile(x, 0), Quantile(x, 0.25), Quantile(x, 0.5), Quantile(x, 1)})
	assert.True(t, math.IsNaN(Quantile(nil, 0.5)))
}

func TestExpCarriesTheLimitsOver(t *testing.T) {
	e := Exp(Wald(math.Log(2), 0.1, 0.95))
	assert.InDeltaSlice(t, []float64{2, 0.2, 2 * math.Exp(0.1959963984540054)}, []float64{e.Value, e.SE, e.Upper}, 1e-12)
}
