package bycatch

import (
	"math"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/tweedie"
	"gonum.org/v1/gonum/mathext"
)

// Residuals returns the randomised quantile residual of each tow (Dunn and Smyth 1996). They are
// standard normal if the model is right. Only those of zero catches depend on the seed.
// Small whole-number catches give bands, and tails that are a little short.
// None lies beyond ±37.5, where the probabilities end in float64.
func (f *Fit) Residuals(seed uint64) ([]float64, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	const least = 0x1p-1022
	m, rng := f.model, random.Stream(seed, 1) // stream 0 may have simulated the catches
	residuals := make([]float64, len(m.catches))
	for i, y := range m.catches {
		mu := max(math.Exp(m.Eta[i]), least)
		above := y > mu // the smaller tail keeps its digits
		tail := tweedie.Tail(y, mu, m.Power, m.Scale, above)
		if y == 0 {
			tail *= rng.Float64()
		}
		if residuals[i] = mathext.NormalQuantile(min(max(tail, least), 1-0x1p-53)); above {
			residuals[i] = -residuals[i]
		}
	}
	return residuals, nil
}
