package mcmc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
)

// startAttempts is how many random starts a chain tries before it gives up.
const startAttempts = 100

// A run is one call of the sampler, with its defaults filled in.
type run struct {
	Sampler
	*layout
	ctx    context.Context
	chains []*chain
	meter  *parallel.Meter
}

// A chain is a walker with its tuning.
type chain struct {
	*walker
	index   int
	tuner   stepTuner
	window  window
	step    float64    // after warm-up
	predict *rand.Rand // for Derive
}

func newRun(ctx context.Context, s Sampler, l *layout, targets []Target) *run {
	r := &run{Sampler: s, layout: l, ctx: ctx, meter: parallel.NewMeter(s.Progress, "sampling", s.Chains*(s.Warmup+s.Draws))}
	for i, t := range targets {
		r.chains = append(r.chains, &chain{
			walker:  newWalker(ctx, newDensity(l, t), random.Stream(s.Seed, i)),
			index:   i,
			tuner:   stepTuner{target: s.TargetAccept},
			predict: random.Stream(random.Split(s.Seed, 0), i),
		})
	}
	return r
}

func (r *run) each(n int, task func(i int) error) error {
	return parallel.For(r.ctx, r.Workers, n, func(_, i int) error { return task(i) })
}

func (r *run) eachChain(task func(*chain) error) error {
	return r.each(len(r.chains), func(i int) error { return task(r.chains[i]) })
}

// tick ends an iteration.
func (r *run) tick() error {
	r.meter.Add(1)
	return r.ctx.Err()
}

func (r *run) fit() (*Fit, error) {
	if err := r.eachChain(r.start); err != nil {
		return nil, err
	}
	if err := r.warmUp(); err != nil {
		return nil, err
	}
	f := &Fit{Draws: newDraws(r.names, r.Chains, r.Draws), Chains: make([]Chain, r.Chains)}
	err := r.eachChain(func(c *chain) (err error) {
		f.Chains[c.index], err = r.draw(c, f.Draws)
		return err
	})
	if err != nil {
		return nil, err
	}
	if f.Summaries, err = f.Draws.Summarize(r.ctx, r.Workers); err != nil {
		return nil, err
	}
	f.Warnings = f.diagnose(r.Sampler)
	return f, nil
}

// start places a chain, and guesses its first metric from the gradient there.
func (r *run) start(c *chain) error {
	place := c.startAtRandom
	if n := len(r.Starts); n > 0 {
		place = func() error { return c.startAt(r.Starts[c.index%n], fmt.Sprintf("Starts[%d]", c.index%n)) }
	}
	if err := place(); err != nil {
		return err
	}
	m := unitMetric(r.dim)
	if r.Metric != UnitMetric {
		for i, g := range c.here.grad[:r.dim] {
			m.scale[i] = 1 / math.Sqrt(max(math.Abs(g), 1))
		}
	}
	c.setMetric(m)
	return nil
}

// evaluate fills in the current point from its position, and returns what is wrong with it, if anything.
func (c *chain) evaluate() (fault string) {
	z := c.here
	if z.logDensity = c.density.at(z.grad, z.u); !check.IsFinite(z.logDensity) {
		return fmt.Sprintf("the log density is %g", z.logDensity)
	}
	if !check.AllFinite(z.grad) {
		return "the gradient is not finite"
	}
	return ""
}

func (c *chain) startAt(x []float64, field string) error {
	if err := c.density.free(c.here.u, x); err != nil {
		return check.Errorf(field, "chain %d cannot start: %v", c.index+1, err)
	}
	if fault := c.evaluate(); fault != "" {
		return check.Errorf(field, "chain %d cannot start: %s there", c.index+1, fault)
	}
	return nil
}

func (c *chain) startAtRandom() error {
	var fault string
	for range startAttempts {
		for i := range c.density.dim {
			c.here.u[i] = 4*c.rng.Float64() - 2
		}
		if fault = c.evaluate(); fault == "" || c.ctx.Err() != nil {
			return c.ctx.Err()
		}
	}
	return check.Errorf("Starts", "chain %d cannot start: %d random points were impossible (at the last, %s); give Starts, or bound the parameters",
		c.index+1, startAttempts, fault)
}

// draw runs a tuned chain, and fills in its part of the draws.
func (r *run) draw(c *chain, draws *Draws) (Chain, error) {
	c.window = window{}
	transitions := make([]Transition, r.Draws)
	row := make([]float64, len(r.names))
	for i := range transitions {
		transitions[i] = c.transition(c.step, r.MaxDepth)
		if err := r.tick(); err != nil {
			return Chain{}, err
		}
		c.density.record(row, c.here.u, c.predict)
		for k, v := range row {
			draws.Values[k][c.index*r.Draws+i] = v
		}
	}
	return newChain(transitions, c.step, c.density.evaluations, r.MaxDepth), nil
}
