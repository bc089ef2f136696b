package vec

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/vec/twins"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mathext"
)

func TestPocketKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, LogisticSums, logisticSumsGo, 1e-13, twins.Normal)
	twins.Agree(t, BetaLogit, betaLogitGo, 1e-13, twins.Positive)
	twins.Agree(t, BetaTerms, betaTermsGo, 1e-13, twins.Normal)
	twins.Agree(t, BetaChain, betaChainGo, 1e-13, twins.Normal)
	twins.Agree(t, LogGammaSum, logGammaSumGo, 1e-12, twins.Positive)
}

func TestLogGammaSumOverItsRange(t *testing.T) {
	for x := 1e-29; x < 1e29; x *= 1.7 {
		slope := []float64{0}
		want, _ := math.Lgamma(x)
		assert.InDelta(t, want, LogGammaSum(slope, []float64{x}, []float64{1}), 1e-12*max(1, math.Abs(want)), x)
		assert.InDelta(t, mathext.Digamma(x), slope[0], 1e-9*max(1, math.Abs(slope[0])), x)
	}
}
