package mcmc_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/mcmc"
)

// normal returns a standard normal target.
func normal(dim int) mcmc.Target {
	return mcmc.Target{
		Parameters: []mcmc.Parameter{mcmc.Real("x").Vector(dim)},
		LogDensity: func(grad, x []float64) (lp float64) {
			for i, v := range x {
				grad[i] = -v
				lp -= v * v / 2
			}
			return lp
		},
	}
}

// schools is the non-centred hierarchical model of Rubin (1981).
func schools(y, sigma []float64) mcmc.Target {
	t := mcmc.Target{Parameters: []mcmc.Parameter{mcmc.Real("mu"), mcmc.Positive("tau"), mcmc.Real("").Vector(len(y))}}
	t.LogDensity = func(grad, x []float64) (lp float64) {
		mu, tau := x[0], x[1]
		lp, grad[1] = halfCauchy(tau, 5)
		lp, grad[0] = lp-mu*mu/50, -mu/25
		for j, z := range x[2:] {
			r := (y[j] - mu - tau*z) / sigma[j]
			lp -= (z*z + r*r) / 2
			grad[0] += r / sigma[j]
			grad[1] += r * z / sigma[j]
			grad[2+j] = r*tau/sigma[j] - z
		}
		return lp
	}
	for j := range y {
		t.Derived = append(t.Derived, fmt.Sprintf("theta[%d]", j+1))
	}
	t.Derive = func(dst, x []float64, _ *rand.Rand) {
		for j, z := range x[2:] {
			dst[j] = x[0] + x[1]*z
		}
	}
	return t
}

func leastESS(fit *mcmc.Fit) float64 {
	least := math.Inf(1)
	for _, s := range fit.Summaries {
		least = min(least, s.ESSBulk)
	}
	return least
}

func cost(fit *mcmc.Fit) string {
	return fmt.Sprintf("least ESS %.0f, %d gradients, %d divergences, acceptance %.2f", leastESS(fit), fit.Gradients(), fit.Divergences(), fit.Chains[0].Accept)
}
