package vec

import (
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend/internal/vec/twins"
)

func TestCLogitMatchesItsTwin(t *testing.T) {
	const slope, contact = 4, 6 // the places of the arguments
	for _, c := range [][2]float64{{3, 0.4}, {3, 1}, {2000, 0.4}} {
		twins.Agree(t, CLogit, clogitGo, 1e-11, func(rng *rand.Rand, argument int) float64 {
			switch argument {
			case slope:
				return c[0]
			case contact:
				return c[1]
			}
			return twins.Positive(rng, argument)
		})
	}
}
