package mcmc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/mcmc"
)

// Of 50 tagged fish, 15 were caught again. The chance p of that has a uniform prior.
func ExampleSampler_Sample() {
	target := mcmc.Target{
		Parameters: []mcmc.Parameter{mcmc.Bounded("p", 0, 1)},
		LogDensity: func(grad, x []float64) float64 {
			p := x[0]
			grad[0] = 15/p - 35/(1-p)
			return 15*math.Log(p) + 35*math.Log(1-p)
		},
		Derived: []string{"F"},
		Derive:  func(dst, x []float64, _ *rand.Rand) { dst[0] = -math.Log(1 - x[0]) },
	}
	fit, err := mcmc.Sampler{Seed: 1}.Sample(context.Background(), target)
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range fit.Summaries {
		fmt.Printf("%s is about %.1f; R-hat %.1f\n", s.Name, s.Mean, s.RHat)
	}
	// Output:
	// p is about 0.3; R-hat 1.0
	// F is about 0.4; R-hat 1.0
}

// Are these catches better described as Poisson or as geometric? Each model has one parameter, the mean.
func ExampleCompare() {
	ctx, catches := context.Background(), []float64{0, 14, 2, 1, 0, 7, 25, 3, 0, 9, 1, 4}
	models := map[string]func(y, mean float64) (logLik, slope float64){
		"Poisson": func(y, mean float64) (float64, float64) {
			logFactorial, _ := math.Lgamma(y + 1)
			return y*math.Log(mean) - mean - logFactorial, y/mean - 1
		},
		"geometric": func(y, mean float64) (float64, float64) {
			return y*math.Log(mean) - (y+1)*math.Log1p(mean), y/mean - (y+1)/(1+mean)
		},
	}
	scores := map[string]*mcmc.Score{}
	for name, term := range models {
		fit, err := mcmc.Sampler{}.Sample(ctx, mcmc.Target{
			Parameters: []mcmc.Parameter{mcmc.Bounded("mean", 0, 100)},
			LogDensity: func(grad, x []float64) (sum float64) {
				for _, y := range catches {
					logLik, slope := term(y, x[0])
					sum, grad[0] = sum+logLik, grad[0]+slope
				}
				return sum
			},
		})
		if err != nil {
			log.Fatal(err)
		}
		loglik := &mcmc.Draws{Chains: fit.Draws.Chains, Values: make([][]float64, len(catches))}
		for i, y := range catches {
			loglik.Names = append(loglik.Names, fmt.Sprint("haul ", i+1))
			for _, mean := range fit.Draws.Get("mean") {
				logLik, _ := term(y, mean)
				loglik.Values[i] = append(loglik.Values[i], logLik)
			}
		}
		if scores[name], err = mcmc.LOO(ctx, loglik, 0); err != nil {
			log.Fatal(err)
		}
	}
	comparison, err := mcmc.Compare(scores)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(comparison.Models[0].Name, "is best; ahead by over 20:", comparison.Models[1].Difference.Value < -20)
	// Output: geometric is best; ahead by over 20: true
}

// Draws from anywhere can be summarised. These two chains have not met.
func ExampleDraws_Summarize() {
	draws := &mcmc.Draws{Names: []string{"x"}, Chains: 2, Values: [][]float64{{1, 3, 2, 4, 1, 3, 2, 4, 6, 8, 7, 9, 6, 8, 7, 9}}}
	summaries, err := draws.Summarize(context.Background(), 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %g; chains disagree: %t\n", summaries[0].Mean, summaries[0].RHat > 1.01)
	// Output: mean 5; chains disagree: true
}
