package laplace_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/mat"
)

// The rate of a Poisson sample, with three kinds of interval.
func ExampleProblem_Minimize() {
	counts := []float64{0, 2, 1, 0, 3}
	problem := laplace.Problem{Names: []string{"rate"}, Lower: []float64{0}, Func: func(grad, x []float64) (nll float64) {
		for _, n := range counts {
			nll += x[0] - n*math.Log(x[0])
			grad[0] += 1 - n/x[0]
		}
		return nll
	}}
	if err := laplace.CheckGradient(problem.Func, []float64{2}); err != nil {
		log.Fatal(err)
	}
	fit, err := problem.Minimize(context.Background(), []float64{2})
	if err != nil {
		log.Fatal(err)
	}
	profile, err := fit.Profile(context.Background(), 0)
	if err != nil {
		log.Fatal(err)
	}
	empty, err := fit.Delta(func(x []float64) float64 { return math.Exp(-x[0]) })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Verdict)
	fmt.Println("Wald:", fit.Parameters[0].Estimate)
	fmt.Println("profile:", profile)
	fmt.Println("chance of a zero:", empty)
	// Output:
	// converged
	// Wald: 1.2 (0.2398, 2.16)
	// profile: 1.2 (0.477, 2.432)
	// chance of a zero: 0.3012 (0.01199, 0.5904)
}

// Poisson counts with a normal effect each: log mean = θ₀ + θ₁·u, with u ~ N(0, 1).
func ExampleModel_Fit() {
	counts := []float64{0, 2, 9, 1, 14, 4, 0, 6}
	model := laplace.Model{
		Names: []string{"log_median", "sd"}, Lower: []float64{math.Inf(-1), 0}, NumEffects: len(counts),
		Joint: func(grad, u, theta []float64) (f float64) {
			for i, n := range counts {
				eta := theta[0] + theta[1]*u[i]
				logFactorial, _ := math.Lgamma(n + 1)
				f += math.Exp(eta) - n*eta + logFactorial + (u[i]*u[i]+math.Log(2*math.Pi))/2
				grad[i] = theta[1]*(math.Exp(eta)-n) + u[i]
			}
			return f
		},
		Factorize: func(u, theta []float64) (laplace.Factor, error) {
			h := mat.NewSymBandDense(len(u), 0, nil)
			for i := range u {
				h.SetSymBand(i, i, theta[1]*theta[1]*math.Exp(theta[0]+theta[1]*u[i])+1)
			}
			return laplace.Banded(h)
		},
	}
	fit, err := model.Fit(context.Background(), []float64{0, 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)
	// Output:
	// converged; negative log-likelihood 21.3308, AIC 46.66
	// name        estimate      se     lower  upper
	// log_median    0.9459  0.5157  -0.06488  1.957
	// sd             1.155  0.4667    0.2402  2.069
}

func ExampleLikelihoodRatio() {
	test, err := laplace.LikelihoodRatio(101.5, 100, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v; for a variance, %.3f\n", test, test.PBoundary)
	// Output: χ² = 3.00 on 1 df, p = 0.0833; for a variance, 0.042
}
