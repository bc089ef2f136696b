package mcmc

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A Summary describes the draws of one quantity as R's posterior package does (Vehtari et al. 2021).
// Every number is NaN if a draw is not finite. The errors and diagnostics are NaN for a
// constant, and for chains of under six draws.
type Summary struct {
	Name             string
	Mean, SD         float64
	Q05, Q50, Q95    float64 // These are the 5%, 50% and 95% quantiles.
	MCSEMean, MCSESD float64 // These are the Monte Carlo standard errors of Mean and SD.
	ESSBulk          float64 // ESSBulk is the effective sample size of the ranks.
	ESSTail          float64 // ESSTail is the lesser of those of Q05 and Q95. It is NaN if Q95 is the greatest draw.
	ESSMean          float64 // ESSMean is that of Mean.
	RHat             float64 // RHat is the rank-normalised split R-hat. Above 1.01, the chains disagree.
	Constant         bool    // Constant says that there are several draws, all the same but for rounding.
}

// Summaries describe several quantities.
type Summaries []Summary

// Get returns the Summary of a name, and whether there is one.
func (ss Summaries) Get(name string) (Summary, bool) {
	for _, s := range ss {
		if s.Name == name {
			return s, true
		}
	}
	return undefinedSummary(name), false
}

// Table has a row to each quantity: name, mean, sd, q05, q50, q95, mcse_mean, ess_bulk, rhat and ess_tail.
func (ss Summaries) Table() *codend.Table {
	t := codend.NewTable("name", "mean", "sd", "q05", "q50", "q95", "mcse_mean", "ess_bulk", "rhat", "ess_tail")
	for _, s := range ss {
		t.Add(append([]codend.Cell{codend.Text(s.Name)}, numbers(s.Mean, s.SD, s.Q05, s.Q50, s.Q95, s.MCSEMean, s.ESSBulk, s.RHat, s.ESSTail)...)...)
	}
	return t
}

// String lays out the table, and names the constants.
func (ss Summaries) String() string {
	var constants []string
	for _, s := range ss {
		if s.Constant {
			constants = append(constants, s.Name)
		}
	}
	if constants == nil {
		return ss.Table().String()
	}
	return fmt.Sprintf("%vConstant: %s\n", ss.Table(), strings.Join(constants, ", "))
}

// Summarize describes every quantity, on the given number of goroutines: zero means one to each core.
func (d *Draws) Summarize(ctx context.Context, workers int) (Summaries, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	scores := normalScores(d.Len() / d.Chains / 2 * 2 * d.Chains)
	out := make(Summaries, len(d.Values))
	pool := make([]summarizer, parallel.Workers(workers, len(out)))
	err := parallel.For(ctx, workers, len(out), func(w, k int) error {
		pool[w].chains, pool[w].scores = d.Chains, scores
		out[k] = pool[w].summarize(d.Names[k], d.Values[k])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

// roundingError is how much a constant, such as the sum of some shares, may vary relative to its size.
const roundingError = 0x1p-49

// A summarizer holds one goroutine's scratch memory.
type summarizer struct {
	chains         int
	scores         []float64
	sorter, folded sorter
	series         series
	halves, work   []float64
}

func undefinedSummary(name string) Summary {
	nan := math.NaN()
	return Summary{name, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, false}
}

func (z *summarizer) summarize(name string, x []float64) Summary {
	s := undefinedSummary(name)
	if !check.AllFinite(x) {
		return s
	}
	z.sorter.sort(x)
	sorted := z.sorter.sorted
	s.Q05, s.Q50, s.Q95 = interval.Quantile(sorted, 0.05), interval.Quantile(sorted, 0.5), interval.Quantile(sorted, 0.95)
	least, most := sorted[0], sorted[len(x)-1]
	largest := max(-least, most)
	if most-least <= roundingError*largest {
		if s.Mean, s.Constant = s.Q50, len(x) > 1; s.Constant {
			s.SD = 0
		}
		return s
	}
	z.moments(&s, x, largest)
	if len(x) >= 6*z.chains {
		z.rankDiagnostics(&s, x)
	}
	return s
}

// split drops the middle draw of chains of odd length, which leaves twice as many half chains.
func (z *summarizer) split(x []float64) []float64 {
	n := len(x) / z.chains
	if n%2 == 0 {
		return x
	}
	z.halves = z.halves[:0]
	for ; len(x) > 0; x = x[n:] {
		z.halves = append(append(z.halves, x[:n/2]...), x[n/2+1:n]...)
	}
	return z.halves
}

// splitESS returns the effective sample size of x, which it may overwrite.
func (z *summarizer) splitESS(x []float64) float64 { return z.series.set(z.split(x), 2*z.chains).ess() }

// moments fills in the mean, the SD and their errors. It works in units of a power of two
// near the largest magnitude, so that fourth powers neither overflow nor vanish.
func (z *summarizer) moments(s *Summary, x []float64, largest float64) {
	_, exponent := math.Frexp(largest)
	unit, n := math.Ldexp(1, max(exponent-1, -1000)), float64(len(x))
	z.work = resize(z.work, len(x))
	c := z.work
	mean := vec.Centre(floats.ScaleTo(c, 1/unit, x))
	variance := vec.Dot(c, c) / n
	s.Mean, s.SD = mean*unit, math.Sqrt(variance*n/(n-1))*unit
	s.ESSMean = z.splitESS(c)
	s.MCSEMean = s.SD / math.Sqrt(s.ESSMean)

	vec.Centre(floats.ScaleTo(c, 1/unit, x))
	vec.Products(c, c, c)
	spread := max(vec.Dot(c, c)/n-variance*variance, 0)
	s.MCSESD = math.Sqrt(spread/(4*variance*z.splitESS(c))) * unit
}

// rankDiagnostics fills in R-hat and the bulk and tail ESS. The sorter holds x.
func (z *summarizer) rankDiagnostics(s *Summary, x []float64) {
	s.ESSTail = math.Inf(1)
	for _, q := range [...]float64{s.Q05, s.Q95} {
		vec.AtMost(z.work, x, q)
		s.ESSTail = min(s.ESSTail, z.splitESS(z.work))
	}
	if halves := z.split(x); len(halves) < len(x) {
		z.sorter.sort(halves)
	}
	ranks := z.work[:len(z.scores)]
	z.sorter.normalize(ranks, z.scores)
	z.series.set(ranks, 2*z.chains)
	s.ESSBulk, s.RHat = z.series.ess(), z.series.rHat()
	z.folded.fold(&z.sorter, s.Q50)
	z.folded.normalize(ranks, z.scores)
	if spread := z.series.set(ranks, 2*z.chains).rHat(); spread > s.RHat {
		s.RHat = spread
	}
}
