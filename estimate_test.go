package codend_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
)

func TestEstimatesPrintTheirUndefinedParts(t *testing.T) {
	nan := math.NaN()
	e := codend.Estimate{Value: 1.23456, SE: 0.1, Lower: nan, Upper: 12345.6}
	assert.Equal(t, "1.235 (undefined, 12346)", e.String())
	assert.Equal(t, "l50 = 1.235 (undefined, 12346)", fmt.Sprint(codend.Parameter{Name: "l50", Estimate: e}))
	assert.Equal(t, "20: undefined", fmt.Sprint(codend.Point{Length: 20, Estimate: codend.Estimate{Value: nan}}))
	assert.False(t, e.Covers(2))
	e.Lower = 1
	assert.True(t, e.Covers(2))
}
