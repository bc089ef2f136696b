package selectivity

import (
	"cmp"
	"context"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
)

const (
	catchMaxReruns = 2
	catchGrowth    = 3 // each rerun has this many times the draws

	// catchBudget bounds the work of a fit whose Draws is zero, in gradients times cells: about
	// three minutes of one core. It is not a time, so that a seed fixes the result.
	catchBudget     = 5e9
	catchLeastCells = 50 // what a year costs, however few its classes

	catchLeastDepth = 7 // enough for a posterior that mixes well, so a large survey may pass the budget
	catchUsualDepth = 10
)

// sample draws from the posterior, and returns the settings of the run that it kept.
func (m Catchability) sample(ctx context.Context, layout *catchLayout) (Catchability, *mcmc.Fit, error) {
	posterior, err := catchability.New(ctx, *layout.model)
	if err != nil {
		return m, nil, err
	}
	var starts [][]float64
	for chain := range m.Chains {
		starts = append(starts, posterior.Start(chain, random.Stream(random.Split(m.Seed, catchStartStreams), chain)))
	}
	run := m
	run.Draws, run.TargetAccept = cmp.Or(m.Draws, catchFirstDraws(layout.model)), cmp.Or(m.TargetAccept, 0.9)
	cells := float64(len(layout.years) * max(len(layout.model.Lengths), catchLeastCells))
	var spent float64
	var earlier codend.Warnings
	for reruns := 0; ; reruns++ {
		run.Warmup = cmp.Or(m.Warmup, min(max(run.Draws/4, 250), 2000))
		if run.MaxDepth = cmp.Or(m.MaxDepth, catchUsualDepth); m.MaxDepth == 0 && m.Draws == 0 {
			run.MaxDepth = run.depthWithin((catchBudget - spent) / cells)
		}
		sampler := mcmc.Sampler{Chains: run.Chains, Draws: run.Draws, Warmup: run.Warmup, TargetAccept: run.TargetAccept,
			MaxDepth: run.MaxDepth, Starts: starts, Seed: run.Seed, Workers: run.Workers, Progress: run.Progress}
		fit, err := sampler.SampleEach(ctx, func() mcmc.Target { return layout.target(posterior) })
		if err != nil {
			return run, nil, err
		}
		converged := catchConverged(fit)
		fit.Warnings = append(fit.Warnings, lostModes(earlier, fit.Warnings)...)
		if earlier = fit.Warnings; m.Draws != 0 || reruns == catchMaxReruns || converged {
			return run, fit, nil
		}
		work := float64(fit.Gradients()) * cells
		next := catchGrowth * work
		shorten := m.TargetAccept == 0 && 2*catchDivergentShare(fit) >= catchMaxDivergent
		if shorten {
			next *= 2
		}
		if spent += work; spent+next > catchBudget {
			return run, fit, nil
		}
		if run.Draws *= catchGrowth; shorten {
			run.TargetAccept = 1 - (1-run.TargetAccept)/4
		}
	}
}

// depthWithin returns the greatest depth at which a run cannot take more than so many gradients.
// Chains that do not mix are the ones with long trajectories, so this is what makes them give up.
func (m Catchability) depthWithin(gradients float64) int {
	steps := gradients / (float64(m.Chains) * (float64(m.Warmup) + float64(m.Draws)))
	depth := catchUsualDepth
	for depth > catchLeastDepth && float64(int(1)<<depth) > steps {
		depth--
	}
	return depth
}

// catchFirstDraws is usually enough. The slowest to mix are the spectrum's standard deviations
// between years, which can stand in for one another.
func catchFirstDraws(m *catchability.Model) int {
	switch {
	case m.VarySpectrum:
		return 4000
	case m.VaryCurve:
		return 2000
	}
	return 1000
}

const catchMaxDivergent = 0.01

func catchDivergentShare(fit *mcmc.Fit) float64 {
	return float64(fit.Divergences()) / float64(fit.Draws.Len())
}

// catchConverged passes over the one warning of poor mixing that names no quantity or chain, that
// of the depth limit: trajectories cut short cost only efficiency, which R-hat and the ESS judge.
func catchConverged(fit *mcmc.Fit) bool {
	ws := fit.Warnings
	poor := slices.ContainsFunc(ws, func(w codend.Warning) bool { return w.Kind == codend.PoorMixing && w.Subject != "" })
	return !poor && !ws.Has(codend.SeveralModes) && !ws.Has(codend.Undefined) && catchDivergentShare(fit) < catchMaxDivergent
}
