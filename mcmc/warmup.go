package mcmc

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// denseDim is the most coordinates for which AutoMetric keeps every axis.
	denseDim = 40
	// earlyDepth bounds trajectories during the first earlyShare of warm-up, while the metric is poor.
	earlyDepth = 6
	earlyShare = 0.15
	// maxWindow is the most draws of one chain that a metric is learnt from.
	maxWindow = 1000
)

// windowEnds returns the iterations after which the metric is learnt afresh. Each window is two thirds
// as long as all before it, and the last leaves time to fit the step size to the final metric.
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
	// Within the posterior no trajectory climbs this far. One that does so from
	// outside would, if left to itself, shoot through it and far out on the other side.
	c.climb = 15 + 6*math.Sqrt(float64(r.dim))
	defer func() { c.climb = math.Inf(1) }()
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
			c.window.add(c.here, r.dim, c.here.u[0] != before, c.tuner.logStep)
		}
	}
	return nil
}

// A window is what one chain saw since its metric last changed.
type window struct {
	u, grad             []float64 // by rows
	logDensity, logStep []float64

	level  float64   // the mean log density
	scales []float64 // nil if there are too few draws
}

func (w *window) reset() {
	*w = window{u: w.u[:0], grad: w.grad[:0], logDensity: w.logDensity[:0], logStep: w.logStep[:0]}
}

func (w *window) add(z *point, dim int, moved bool, logStep float64) {
	w.logDensity, w.logStep = append(w.logDensity, z.logDensity), append(w.logStep, logStep)
	if moved {
		w.u, w.grad = append(w.u, z.u[:dim]...), append(w.grad, z.grad[:dim]...)
	}
}

// groups sorts the chains into sets that seem to be in one mode, so that a chain that lags
// or is elsewhere cannot spoil the others' metric.
func (r *run) groups() [][]*chain {
	var groups [][]*chain
	for _, c := range r.chains {
		c.window.describe(r.dim, c.metric)
		if i := slices.IndexFunc(groups, func(g []*chain) bool { return g[0].window.resembles(&c.window, r.dim) }); i >= 0 {
			groups[i] = append(groups[i], c)
		} else {
			groups = append(groups, []*chain{c})
		}
	}
	return groups
}

func (w *window) describe(dim int, m *metric) {
	w.level, w.scales = stat.Mean(w.logDensity, nil), nil
	if len(w.u) >= 30*dim {
		s := sample{dim: dim}
		s.add(w.u, w.grad)
		w.scales = s.scales(m.scale)
	}
}

// resembles reports whether two mean log densities are within the spread of a
// normal posterior's and, if there are draws enough to tell, every scale within a factor of 5.
func (w *window) resembles(other *window, dim int) bool {
	for j := range min(len(w.scales), len(other.scales)) {
		if a, b := w.scales[j], other.scales[j]; max(a, b) > 5*min(a, b) {
			return false
		}
	}
	return math.Abs(w.level-other.level) < 1+2*math.Sqrt(float64(dim)/2)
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
	if iteration < 8 {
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
