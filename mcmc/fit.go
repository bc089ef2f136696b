package mcmc

import (
	"fmt"

	"github.com/codend-go/codend"
	"gonum.org/v1/gonum/stat"
)

// A Fit is the result of sampling.
type Fit struct {
	Draws     *Draws    // Draws holds the named parameters and then the derived quantities, without warm-up.
	Summaries Summaries // Summaries describes each quantity of Draws, in the same order.
	Chains    []Chain
	Warnings  codend.Warnings
}

// A Chain tells how one chain ran after warm-up.
type Chain struct {
	StepSize       float64
	Accept         float64 // Accept is the mean acceptance.
	Divergences    int
	AtMaxDepth     int     // AtMaxDepth counts the trajectories that reached the depth limit.
	EBFMI          float64 // EBFMI, under 0.3, says that the chain explores energies too slowly. It is NaN for a single draw.
	MeanLogDensity float64
	Gradients      int          // Gradients counts the calls of the log density, warm-up included.
	Transitions    []Transition // Transitions has one entry to each draw.
}

func newChain(transitions []Transition, step float64, gradients, maxDepth int) Chain {
	c := Chain{StepSize: step, Gradients: gradients, Transitions: transitions}
	n := float64(len(transitions))
	energy := make([]float64, len(transitions))
	jumps := 0.0
	for i, t := range transitions {
		c.Accept += t.Accept / n
		c.MeanLogDensity += t.LogDensity / n
		if t.Divergent {
			c.Divergences++
		}
		if t.Depth == maxDepth {
			c.AtMaxDepth++
		}
		if energy[i] = t.Energy; i > 0 {
			jumps += (energy[i] - energy[i-1]) * (energy[i] - energy[i-1])
		}
	}
	c.EBFMI = jumps / n / stat.Variance(energy, nil)
	return c
}

// Divergences counts the divergent transitions of all chains after warm-up.
func (f *Fit) Divergences() int { return f.total(func(c Chain) int { return c.Divergences }) }

// Gradients counts the calls of the log density by all chains, warm-up included.
func (f *Fit) Gradients() int { return f.total(func(c Chain) int { return c.Gradients }) }

func (f *Fit) total(count func(Chain) int) (n int) {
	if f == nil {
		return 0
	}
	for _, c := range f.Chains {
		n += count(c)
	}
	return n
}

// ChainTable has a row to each chain: chain, step_size, accept, divergences, at_max_depth,
// ebfmi, mean_log_density and gradients.
func (f *Fit) ChainTable() *codend.Table {
	t := codend.NewTable("chain", "step_size", "accept", "divergences", "at_max_depth", "ebfmi", "mean_log_density", "gradients")
	if f == nil {
		return t
	}
	for i, c := range f.Chains {
		t.Add(numbers(float64(i+1), c.StepSize, c.Accept, float64(c.Divergences), float64(c.AtMaxDepth),
			c.EBFMI, c.MeanLogDensity, float64(c.Gradients))...)
	}
	return t
}

func numbers(values ...float64) []codend.Cell {
	cells := make([]codend.Cell, len(values))
	for i, v := range values {
		cells[i] = codend.Number(v)
	}
	return cells
}

// String gives the size of the run, the summaries and the warnings.
func (f *Fit) String() string {
	if f == nil || len(f.Chains) == 0 {
		return ""
	}
	return fmt.Sprintf("%d chains of %d draws, %d divergent\n%v%v",
		len(f.Chains), len(f.Chains[0].Transitions), f.Divergences(), f.Summaries, f.Warnings)
}
