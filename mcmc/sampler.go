package mcmc

import (
	"cmp"
	"context"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// Limits, well above real use.
const (
	maxDim        = 100_000
	maxDenseDim   = 1000
	maxChains     = 1000
	maxIterations = 10_000_000
	maxValues     = 500_000_000 // float64s held at once: 4 GB
	maxMaxDepth   = 20
	minWarmup     = 50
)

// A Metric says how much of the posterior's shape warm-up learns.
type Metric int

// The metrics.
const (
	AutoMetric     Metric = iota // DenseMetric up to 40 coordinates, and LowRankMetric beyond.
	DiagonalMetric               // The scale of each coordinate.
	DenseMetric                  // The scales and all correlations.
	LowRankMetric                // The scales, and the few directions in which correlation is strong.
	UnitMetric                   // Nothing: the coordinates are used as they are.
)

// A Sampler holds the settings of the no-U-turn sampler. The zero Sampler suits most posteriors.
type Sampler struct {
	Chains int // Chains is the number of chains. Zero means 4.
	Draws  int // Draws is the number kept from each chain. Zero means 1000.
	// Warmup is the number of iterations that each chain spends finding the posterior and tuning
	// itself. Zero means 400. Under 50 is refused unless there is nothing to tune.
	Warmup int
	Metric Metric

	// TargetAccept, in (0, 1), is the mean acceptance that the step size is tuned to give. Zero
	// means 0.85. A higher one takes smaller steps, which cost more and diverge less.
	TargetAccept float64
	// StepSize fixes the leapfrog step. Zero means that it is tuned.
	StepSize float64
	// MaxDepth limits a trajectory to 2^MaxDepth - 1 steps. Zero means 10.
	MaxDepth int

	// Starts gives each chain's first x, on the parameters' own scales, or one x for all chains.
	// If it is empty, each free coordinate starts uniformly between -2 and 2.
	Starts [][]float64

	Seed     uint64          // Seed fixes the draws, whatever the number of workers.
	Workers  int             // Workers is the most chains run at once. Zero means one to each core.
	Progress codend.Progress // Progress is told of the iterations of all chains, warm-up included.
}

// Sample draws from a target. Chains that mix poorly or diverge still give a Fit, with warnings.
// The error matches [codend.ErrInput] if the target, a start or a setting cannot be used.
func (s Sampler) Sample(ctx context.Context, target Target) (*Fit, error) {
	return s.SampleEach(ctx, func() Target { return target })
}

// SampleEach is like [Sampler.Sample], but gives each chain a Target of its own, whose functions may
// therefore keep scratch memory. It calls newTarget once for each chain, on the caller's goroutine.
// All the targets must describe the same distribution.
func (s Sampler) SampleEach(ctx context.Context, newTarget func() Target) (*Fit, error) {
	if newTarget == nil {
		return nil, check.Errorf("newTarget", "is nil, want a function")
	}
	s = s.withDefaults()
	if err := s.check(); err != nil {
		return nil, err
	}
	targets := []Target{newTarget()}
	l, err := targets[0].layout()
	if err != nil {
		return nil, err
	}
	if err := s.checkSize(l); err != nil {
		return nil, err
	}
	for len(targets) < s.Chains {
		t := newTarget()
		if t.LogDensity == nil || (t.Derive == nil) != (targets[0].Derive == nil) ||
			!slices.Equal(t.Parameters, l.parameters) || !slices.Equal(t.Derived, targets[0].Derived) {
			return nil, check.Errorf("newTarget", "the target of chain %d differs from that of chain 1", len(targets)+1)
		}
		targets = append(targets, t)
	}
	return newRun(ctx, s, l, targets).fit()
}

func (s Sampler) withDefaults() Sampler {
	s.Chains = cmp.Or(s.Chains, 4)
	s.Draws = cmp.Or(s.Draws, 1000)
	s.Warmup = cmp.Or(s.Warmup, 400)
	s.TargetAccept = cmp.Or(s.TargetAccept, 0.85)
	s.MaxDepth = cmp.Or(s.MaxDepth, 10)
	return s
}

func (s Sampler) check() error {
	switch tunes := s.StepSize == 0 || s.Metric != UnitMetric; {
	case s.Metric < AutoMetric || s.Metric > UnitMetric:
		return check.Errorf("Metric", "got %d, want one of the package's constants", s.Metric)
	case !(s.TargetAccept > 0 && s.TargetAccept < 1):
		return check.Errorf("TargetAccept", "got %g, want a rate in (0, 1), such as 0.9", s.TargetAccept)
	case tunes && s.Warmup < minWarmup:
		return check.Errorf("Warmup", "got %d, want at least %d: fewer iterations cannot tune the metric and then the step size", s.Warmup, minWarmup)
	case len(s.Starts) > 1 && len(s.Starts) != s.Chains:
		return check.Errorf("Starts", "got %d for %d chains, want one for each chain or one for all", len(s.Starts), s.Chains)
	}
	return cmp.Or(
		check.Size("Chains", s.Chains, 1, maxChains),
		check.Size("Draws", s.Draws, 1, maxIterations),
		check.Size("Warmup", s.Warmup, 1, maxIterations),
		check.Size("MaxDepth", s.MaxDepth, 1, maxMaxDepth),
		check.NonNegative.Check("StepSize", s.StepSize),
	)
}

// checkSize refuses a job that would not fit in memory.
func (s Sampler) checkSize(l *layout) error {
	if s.Metric == DenseMetric && l.dim > maxDenseDim {
		return check.Errorf("Metric", "DenseMetric takes at most %d coordinates, got %d; use LowRankMetric", maxDenseDim, l.dim)
	}
	const perTransition = 6
	kept := float64(s.Draws) * float64(len(l.names)+perTransition)
	working := float64(l.dim) * float64(4*min(s.Warmup/3, maxWindow)+15*s.MaxDepth)
	if values := float64(s.Chains) * (kept + working); values > maxValues {
		return check.Errorf("Draws", "%d chains of %d draws of %d quantities, in %d dimensions, need %.3g numbers, above the limit of %.3g",
			s.Chains, s.Draws, len(l.names), l.dim, values, float64(maxValues))
	}
	return nil
}
