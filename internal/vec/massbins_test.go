package vec

import (
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend/internal/vec/twins"
)

func TestMassBinKernelsMatchTheirTwins(t *testing.T) {
	const to, b = 6, 8 // the places of the arguments
	twins.Agree(t, MassBins, massBinsGo, 1e-12, func(rng *rand.Rand, argument int) float64 {
		switch argument {
		case to:
			return 1.5 + rng.Float64()
		case b:
			return 0.1 + 10*rng.Float64()
		}
		return twins.Positive(rng, argument)
	})
	twins.Agree(t, EvenPowers, evenPowersGo, 1e-13, twins.Positive)
}
