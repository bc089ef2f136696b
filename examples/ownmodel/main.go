// Ownmodel fits a model of your own twice: by maximum likelihood with the random effects integrated
// out (laplace), and by drawing from its posterior (mcmc). One function serves both.
//
//	go run ./examples/ownmodel [-out FOLDER]
//
// The catch of haul i is Poisson with mean exp(a + b·depth + u[i]), where u[i] ~ Normal(0, sigma²).
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/laplace"
	"github.com/codend-go/codend/mcmc"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

var out = flag.String("out", "out/ownmodel", "folder for the tables and figures")

// A haul's depth is in hundreds of metres from the survey's middle depth.
type haul struct{ depth, catch float64 }

type survey []haul

// nll returns the negative log density of the catches and the effects u, given theta = (a, b, sigma).
// It adds its derivatives to gradTheta and gradU.
func (s survey) nll(gradTheta, gradU, theta, u []float64) (nll float64) {
	a, b, sigma := theta[0], theta[1], theta[2]
	for i, h := range s {
		eta, z := a+b*h.depth+u[i], u[i]/sigma
		mean := math.Exp(eta)
		logFactorial, _ := math.Lgamma(h.catch + 1)
		nll += mean - h.catch*eta + logFactorial + z*z/2 + math.Log(sigma*math.Sqrt(2*math.Pi))
		gradTheta[0] += mean - h.catch
		gradTheta[1] += (mean - h.catch) * h.depth
		gradTheta[2] += (1 - z*z) / sigma
		gradU[i] += mean - h.catch + z/sigma
	}
	return nll
}

func (s survey) likelihood() laplace.Model {
	return laplace.Model{
		Names: []string{"a", "b", "sigma"}, Lower: []float64{math.Inf(-1), math.Inf(-1), 1e-3}, NumEffects: len(s),
		Joint: func(grad, u, theta []float64) float64 { return s.nll(make([]float64, 3), grad, theta, u) },
		Factorize: func(u, theta []float64) (laplace.Factor, error) {
			hessian := mat.NewSymBandDense(len(s), 0, nil) // diagonal, since the effects are independent
			for i, h := range s {
				hessian.SetSymBand(i, i, math.Exp(theta[0]+theta[1]*h.depth+u[i])+1/(theta[2]*theta[2]))
			}
			return laplace.Banded(hessian)
		},
	}
}

// posterior gives a, b and sigma normal priors with mean 0 and SD 5. The effects have no name, so they are not recorded.
func (s survey) posterior() mcmc.Target {
	return mcmc.Target{
		Parameters: []mcmc.Parameter{mcmc.Real("a"), mcmc.Real("b"), mcmc.Positive("sigma"), mcmc.Real("").Vector(len(s))},
		LogDensity: func(grad, x []float64) float64 {
			nll := s.nll(grad[:3], grad[3:], x[:3], x[3:])
			for j, v := range x[:3] {
				nll, grad[j] = nll+v*v/50, grad[j]+v/25
			}
			for j := range grad {
				grad[j] = -grad[j]
			}
			return -nll
		},
		Derived: []string{"mean_catch"}, // at the middle depth
		Derive:  func(dst, x []float64, _ *rand.Rand) { dst[0] = math.Exp(x[0] + x[2]*x[2]/2) },
	}
}

func run(ctx context.Context) error {
	fmt.Println("These 60 hauls are simulated, with a = 3, b = -0.8 and sigma = 0.6.")
	rng, s := rand.New(rand.NewPCG(1, 2)), make(survey, 60)
	for i := range s {
		depth := 2*rng.Float64() - 1
		s[i] = haul{depth, distuv.Poisson{Lambda: math.Exp(3 - 0.8*depth + 0.6*rng.NormFloat64()), Src: rng}.Rand()}
	}
	target := s.posterior()
	anywhere := append([]float64{2, -1, 0.5, 0.3}, make([]float64, len(s)-1)...)
	if err := laplace.CheckGradient(target.LogDensity, anywhere); err != nil {
		return err
	}
	best, err1 := s.likelihood().Fit(ctx, []float64{0, 0, 1})
	fit, err2 := mcmc.Sampler{Progress: codend.TerminalProgress(os.Stderr)}.Sample(ctx, target)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	fmt.Printf("\nMaximum likelihood: %v\nPosterior: %v", best, fit)

	traces, err1 := figure.PosteriorTraces(fit.Draws)
	densities, err2 := figure.PosteriorDensities(fit.Draws)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	in := func(name string) string { return filepath.Join(*out, name) }
	return errors.Join(best.ParameterTable().Save(in("parameters.csv")), fit.Summaries.Table().Save(in("posterior.csv")),
		fit.Draws.Table().Save(in("draws.csv")), figure.Save(traces, in("traces.png")), figure.Save(densities, in("densities.png")))
}

func main() {
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "ownmodel: this example simulates its data, and reads no file")
		os.Exit(1)
	}
	if err := run(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "ownmodel:", err)
		os.Exit(1)
	}
}
