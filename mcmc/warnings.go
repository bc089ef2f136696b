package mcmc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
)

// The usual limits (Vehtari et al. 2021; Betancourt 2016).
const (
	maxRHat     = 1.01
	essPerChain = 100
	minEBFMI    = 0.3
)

// stuckAccept is a mean acceptance far below any that tuning aims for.
const stuckAccept = 0.05

func (f *Fit) diagnose(s Sampler) codend.Warnings {
	ws := slices.Concat(f.modeWarnings(), f.Summaries.Warnings(s.Chains))
	draws := s.Chains * s.Draws
	if n := f.Divergences(); n > 0 {
		ws = append(ws, check.Warnf(codend.Divergences, "", "%d of %d transitions (%.2g%%) diverged, so part of the posterior may be missed; "+
			"raise TargetAccept above %g, or change the parameterisation", n, draws, 100*float64(n)/float64(draws), s.TargetAccept))
	}
	if n := f.total(func(c Chain) int { return c.AtMaxDepth }); n > draws/100 {
		ws = append(ws, check.Warnf(codend.PoorMixing, "", "%d of %d trajectories reached the depth limit of %d; "+
			"check the gradient and that the posterior is proper, then lengthen Warmup or raise MaxDepth", n, draws, s.MaxDepth))
	}
	for i, c := range f.Chains {
		subject := fmt.Sprintf("chain %d", i+1)
		if c.Accept < stuckAccept {
			ws = append(ws, check.Warnf(codend.PoorMixing, subject, "its mean acceptance is %.2g, so it hardly moved; "+
				"check the gradient and the start, or use a smaller step", c.Accept))
		} else if c.EBFMI < minEBFMI {
			ws = append(ws, check.Warnf(codend.PoorMixing, subject, "E-BFMI is %.2f, under %g, so the tails are explored slowly; "+
				"change the parameterisation, say to non-centred effects", c.EBFMI, minEBFMI))
		}
	}
	return ws
}

// Warnings says which quantities, drawn by the given number of chains, have an R-hat above 1.01,
// a bulk or tail ESS under 100 for each chain, or draws that are not finite. Constants pass.
func (ss Summaries) Warnings(chains int) codend.Warnings {
	var ws codend.Warnings
	worstOf := func(badness func(Summary) float64, limit float64) (worst Summary, n int) {
		for _, s := range ss {
			if badness(s) > limit {
				if n++; n == 1 || badness(s) > badness(worst) {
					worst = s
				}
			}
		}
		return worst, n
	}
	if s, n := worstOf(func(s Summary) float64 { return s.RHat }, maxRHat); n > 0 {
		ws = append(ws, check.Warnf(codend.PoorMixing, s.Name, "R-hat is %.3f (%d of %d quantities are above %g), so the chains disagree; "+
			"run them longer before relying on the result", s.RHat, n, len(ss), maxRHat))
	}
	if s, n := worstOf(func(s Summary) float64 { return -s.leastESS() }, -float64(essPerChain*chains)); n > 0 {
		ws = append(ws, check.Warnf(codend.PoorMixing, s.Name, "the effective sample size is %.0f (%d of %d quantities are under %d), "+
			"so means and intervals are rough; raise Draws", s.leastESS(), n, len(ss), essPerChain*chains))
	}
	if i := slices.IndexFunc(ss, func(s Summary) bool { return math.IsNaN(s.Mean) }); i >= 0 {
		ws = append(ws, check.Warnf(codend.Undefined, ss[i].Name, "some draws are not finite, so there is no summary; see where the model gives NaN or Inf"))
	}
	return ws
}

// leastESS is the lesser of the bulk and tail ESS, and 0 if there were too few draws to tell.
func (s Summary) leastESS() float64 {
	switch {
	case s.Constant || math.IsNaN(s.Mean):
		return math.Inf(1)
	case math.IsNaN(s.ESSBulk):
		return 0
	case s.ESSTail < s.ESSBulk:
		return s.ESSTail
	}
	return s.ESSBulk
}

// modeWarnings reports chains that keep to separate ranges of the log density or of a quantity.
func (f *Fit) modeWarnings() codend.Warnings {
	var logDensity []float64
	var levels []string
	for _, c := range f.Chains {
		levels = append(levels, fmt.Sprintf("%.1f", c.MeanLogDensity))
		for _, t := range c.Transitions {
			logDensity = append(logDensity, t.LogDensity)
		}
	}
	subject, low, high := "", []int(nil), []int(nil)
	for k, s := range f.Summaries {
		if s.RHat > 1.1 && low == nil {
			subject = s.Name
			low, high = separate(f.Draws.Values[k], len(f.Chains))
		}
	}
	if low == nil {
		subject = "log density"
		low, high = separate(logDensity, len(f.Chains))
	}
	if low == nil {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.SeveralModes, subject, "chains %v stay below chains %v, so they seem to be in different modes "+
		"(mean log densities %s) and summaries over all chains mislead; start them in the best mode, or rule the others out by a prior",
		low, high, strings.Join(levels, ", "))}
}

// separate returns two sets of chains, numbered from 1, such that the central 80% of every
// chain in the first lies below that of every chain in the second, in both halves of the run.
// Chains that merely wander slowly seldom do that. It returns nil if there are no such sets.
func separate(x []float64, chains int) (low, high []int) {
	n := len(x) / chains
	if n < 20 {
		return nil, nil
	}
	bottom, top := make([]float64, chains), make([]float64, chains)
	var s sorter
	for c := range chains {
		first, second := x[c*n:c*n+n/2], x[c*n+n/2:(c+1)*n]
		s.sort(first)
		bottom[c], top[c] = interval.Quantile(s.sorted, 0.1), interval.Quantile(s.sorted, 0.9)
		s.sort(second)
		bottom[c], top[c] = min(bottom[c], interval.Quantile(s.sorted, 0.1)), max(top[c], interval.Quantile(s.sorted, 0.9))
	}
	for _, cut := range top {
		low, high = nil, nil
		for c := range chains {
			if top[c] <= cut {
				low = append(low, c+1)
			} else if bottom[c] > cut {
				high = append(high, c+1)
			}
		}
		if high != nil && len(low)+len(high) == chains {
			return low, high
		}
	}
	return nil, nil
}
