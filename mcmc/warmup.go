package mcmc

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// earlyDepth bounds trajectories during the first earlyShare of warm-up, while the metric is poor.
	earlyDepth = 6
	earlyShare = 0.15
	// maxWindow is the most draws of one chain that a metric is learnt from.
	maxWindow = 1000
)

// windowEnds returns the iterations after which the metric is learnt afresh. Each window is half
// as long again as all before it, and the last leaves time to fit the step size to the final metric.
func windowEnds(warmup int) []int {
	var ends []int
	for end := warmup - max(25, warmup/5); end >= 4; end = end * 3 / 5 {
		ends = append(ends, end)
	}
	slices.Reverse(ends)
	return ends
}

// warmUp brings the chains to the posterior, and sets their metrics and step sizes.
// Chains run apart through each window. Then those that have reached the same
// region pool their draws, which shortens warm-up about as many times as there are chains.
func (r *run) warmUp() error {
	done := 0
	for _, end := range windowEnds(r.Warmup) {
		if err := r.eachChain(func(c *chain) error { return r.adapt(c, done, end) }); err != nil {
			return err
		}
		if err := r.learnMetrics(end); err != nil {
			return err
		}
		done = end
	}
	if err := r.eachChain(func(c *chain) error { return r.adapt(c, done, r.Warmup) }); err != nil {
		return err
	}
	r.settleSteps()
	return nil
}

// adapt runs one window of a chain's warm-up.
func (r *run) adapt(c *chain, from, to int) error {
	if r.StepSize == 0 {
		c.tuner.restart(c.findStep(c.tuner.step(), r.TargetAccept))
	}
	c.window.reset()
	for i := from; i < to; i++ {
		depth, step := r.MaxDepth, cmp.Or(r.StepSize, c.tuner.step())
		if float64(i) < earlyShare*float64(r.Warmup) {
			depth = min(depth, earlyDepth)
		}
		before := c.here.u[0]
		t := c.transition(step, depth)
		if err := r.tick(); err != nil {
			return err
		}
		c.tuner.observe(t.Accept)
		if to-i <= maxWindow {
			c.window.add(c.here, c.here.u[0] != before, c.tuner.logStep)
		}
	}
	return nil
}

// A window is what one chain saw since its metric last changed.
type window struct {
	u, grad             []float64 // by rows
	logDensity, logStep []float64
}

func (w *window) reset() {
	*w = window{w.u[:0], w.grad[:0], w.logDensity[:0], w.logStep[:0]}
}

func (w *window) add(z *point, moved bool, logStep float64) {
	w.logDensity, w.logStep = append(w.logDensity, z.logDensity), append(w.logStep, logStep)
	if moved {
		w.u, w.grad = append(w.u, z.u...), append(w.grad, z.grad...)
	}
}

// groups sorts the chains into sets whose mean log densities are within the spread
// of a normal posterior's, so that a chain that lags or is stuck cannot spoil the others' metric.
func (r *run) groups() [][]*chain {
	level := func(c *chain) float64 { return stat.Mean(c.window.logDensity, nil) }
	chains := slices.Clone(r.chains)
	slices.SortStableFunc(chains, func(a, b *chain) int { return cmp.Compare(level(b), level(a)) })
	reach := 1 + 2*math.Sqrt(float64(r.dim)/2)
	var groups [][]*chain
	for len(chains) > 0 {
		n := 1
		for n < len(chains) && level(chains[0])-level(chains[n]) < reach {
			n++
		}
		groups, chains = append(groups, chains[:n]), chains[n:]
	}
	return groups
}

func (r *run) learnMetrics(iteration int) error {
	kind := r.Metric
	switch {
	case kind == UnitMetric:
		return nil
	case kind == AutoMetric && r.dim <= denseDim:
		kind = DenseMetric
	case kind == AutoMetric:
		kind = LowRankMetric
	}
	if iteration < 8 || r.dim > denseDim && iteration < 30 {
		kind = DiagonalMetric
	}
	groups := r.groups()
	return r.each(len(groups), func(i int) error {
		s := sample{dim: r.dim}
		for _, c := range groups[i] {
			s.add(c.window.u, c.window.grad)
		}
		m := s.learn(kind, groups[i][0].metric)
		for _, c := range groups[i] {
			c.setMetric(m)
		}
		return nil
	})
}

// settleSteps fixes each chain's step size at the geometric mean of its later trials, averaged
// with those of the chains that share its metric and, within a factor of 2, its step size.
func (r *run) settleSteps() {
	own := make([]float64, len(r.chains))
	for i, c := range r.chains {
		own[i] = stat.Mean(c.window.logStep[len(c.window.logStep)/3:], nil)
	}
	for i, c := range r.chains {
		var sum, n float64
		for j, other := range r.chains {
			if other.metric == c.metric && math.Abs(own[j]-own[i]) < math.Ln2 {
				sum, n = sum+own[j], n+1
			}
		}
		c.step = cmp.Or(r.StepSize, math.Exp(sum/n))
	}
}
