package vec

import (
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend/internal/vec/twins"
)

func TestCatchabilityKernelsMatchTheirTwins(t *testing.T) {
	shifted := func(argument int, by float64) func(*rand.Rand, int) float64 {
		return func(rng *rand.Rand, k int) float64 {
			if k == argument {
				return by + twins.Positive(rng, k)
			}
			return twins.Positive(rng, k)
		}
	}
	twins.Agree(t, SpectrumCurve, spectrumCurveGo, 1e-13, shifted(6, 2)) // logMInf lies above every logMass
	twins.Agree(t, SpectrumSums, spectrumSumsGo, 1e-14, twins.Normal)
	twins.Agree(t, PeakCurve, peakCurveGo, 1e-14, twins.Positive)
	twins.Agree(t, PeakCurve, peakCurveGo, 1e-14, shifted(6, 1000))
	twins.Agree(t, PeakSums, peakSumsGo, 1e-14, twins.Normal)
	twins.Agree(t, SummedProducts, summedProductsGo, 1e-14, twins.Normal)
	twins.Agree(t, NegBinomial, negBinomialGo, 1e-14, twins.Positive)
	twins.Agree(t, RisingFactors, risingFactorsGo, 1e-14, twins.Positive)
	twins.Agree(t, RisingStirling, risingStirlingGo, 1e-13, shifted(0, 12))
}
