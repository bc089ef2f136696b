package bycatch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	maxReplicates = 100_000
	drawBatch     = 16
)

// A Closure describes a seasonal closure whose timing is to be chosen.
type Closure struct {
	// Months is how many consecutive months are closed, from 1 to 11. Zero means 3.
	Months int

	// Effort is the fishing effort of each of the twelve months without a closure, from January,
	// in any unit. Empty means the same in every month.
	Effort []float64

	// Places are where that effort is spent, evenly. Empty means over the sampled area, as a [Grid] clips it.
	Places []Position

	Replicates int // Replicates is the number of draws of the surface, from 100 to 100,000. Zero means 4000.
	Seed       uint64
	Workers    int             // Workers limits the goroutines. Zero means one to a core.
	Progress   codend.Progress // Progress, if not nil, counts the draws.
}

// A Window is a run of closed months, which may pass the new year.
type Window struct {
	First, Last int // First and Last are the first and last months closed.

	// Avoided is the share of the year's bycatch that falls in the window. Its value is that of the
	// fitted surface; its standard error and equal-tailed interval come from the draws.
	Avoided codend.Estimate

	Effort   float64 // Effort is the share of the year's effort that falls in the window.
	ProbBest float64 // ProbBest is the share of draws in which this window avoids the most. Ties are split.
}

// Closures rank the windows of a [Closure].
type Closures struct {
	Windows  []Window // Windows are in falling order of the bycatch avoided.
	Level    float64  // Level is the coverage of the intervals: the fit's.
	Warnings codend.Warnings
}

// Closures ranks every window of consecutive months by the share of the year's bycatch that closing
// it would avoid. A month's bycatch is its effort times its mean rate over the places, so year and
// vessel effects cancel. The effort of the closed months is taken to be lost, not moved.
// Uncertainty comes from normal draws of the coefficients.
func (f *Fit) Closures(ctx context.Context, c Closure) (*Closures, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	m, out := f.model, &Closures{Level: f.level, Warnings: slices.Clone(f.Warnings)}
	c, err := c.withDefaults(steps(m.period))
	if err != nil {
		return nil, err
	}
	given := len(c.Places) > 0
	if !given {
		if c.Places, _, err = m.sampled().grid(ctx, 0, 900); err != nil {
			return nil, err
		}
	}
	points, err := checkedPoints("Places", c.Places)
	if err != nil {
		return nil, err
	}
	if given {
		_, strays := m.sampled().strays(points)
		out.Warnings = append(out.Warnings, strays...)
	}
	if m.Season == nil {
		out.Warnings = append(out.Warnings, check.Warnf(codend.Unreliable, "month",
			"the model %s has no seasonal term, so the windows differ only by their effort; fit one with Month or SpaceTime", f.Name))
	}
	shares, err := m.drawShares(ctx, c, points)
	if err != nil {
		return nil, err
	}
	out.Windows = c.rank(shares, f.level)
	return out, nil
}

func (c Closure) withDefaults(months int) (Closure, error) {
	c.Months, c.Replicates = cmp.Or(c.Months, 3), cmp.Or(c.Replicates, 4000)
	if len(c.Effort) == 0 {
		c.Effort = slices.Repeat([]float64{1}, months)
	}
	if len(c.Effort) != months {
		return c, check.Errorf("Effort", "got %d values, want one for each of the %d months", len(c.Effort), months)
	}
	err := cmp.Or(check.Size("Months", c.Months, 1, months-1), check.Size("Replicates", c.Replicates, 100, maxReplicates),
		check.Size("len(Places)", len(c.Places), 0, min(maxCells, maxPredictions/months)), check.Between(0, 1e100).Each("Effort", c.Effort))
	if err == nil && slices.Max(c.Effort) < 1e-100 {
		err = check.Errorf("Effort", "it is zero in every month; give some, or leave it empty for even effort")
	}
	return c, err
}

// drawShares returns each month's share of the bycatch: in row 0 for the fit, and then for each draw.
func (m *fitted) drawShares(ctx context.Context, c Closure, points []spline.Point) (vec.Block, error) {
	months := len(c.Effort)
	maps, err := m.Maps(ctx, points, months, c.Workers)
	if err != nil {
		return vec.Block{}, err
	}
	batch := max(1, min(drawBatch, 1e6/(months*len(points))))
	shares, tasks := vec.NewBlock(c.Replicates+1, months), (c.Replicates+batch-1)/batch
	scratch := make([]vec.Block, parallel.Workers(c.Workers, tasks))
	for w := range scratch {
		scratch[w] = maps.NewMap()
	}
	maps.Draw(scratch[0], nil)
	monthlyShares(shares.Row(0), scratch[0], c.Effort)
	meter := parallel.NewMeter(c.Progress, "drawing surfaces", c.Replicates)
	return shares, parallel.For(ctx, len(scratch), tasks, func(worker, task int) error {
		lo, hi := task*batch, min((task+1)*batch, c.Replicates)
		for i := lo; i < hi; i++ {
			maps.Draw(scratch[worker], random.Stream(c.Seed, i))
			monthlyShares(shares.Row(i+1), scratch[worker], c.Effort)
		}
		meter.Add(hi - lo)
		return nil
	})
}

// monthlyShares turns log rates, one row to a month, into shares of the bycatch. It overwrites them.
func monthlyShares(dst []float64, logRates vec.Block, effort []float64) {
	for m := range dst {
		row := logRates.Row(m)
		top := 0.0
		if vec.Dot(row, row) > 600*600 { // only then can exp overflow
			top = floats.Max(row)
			floats.AddConst(-top, row)
		}
		vec.Exp(row, row)
		dst[m] = top + math.Log(floats.Sum(row)) + math.Log(effort[m])
	}
	total := floats.LogSumExp(dst)
	for m := range dst {
		dst[m] = math.Exp(dst[m] - total)
	}
}

// inWindow sums the months of the window that starts at index first.
func (c Closure) inWindow(monthly []float64, first int) (sum float64) {
	for k := range c.Months {
		sum += monthly[(first+k)%len(monthly)]
	}
	return sum
}

func (c Closure) rank(shares vec.Block, level float64) []Window {
	n := shares.Cols
	windows, draws, best := make([]Window, n), make([]float64, c.Replicates), make([]float64, c.Replicates)
	ties := make([]float64, c.Replicates)
	const tie = 1e-12
	for i := range best {
		for first := range n {
			switch v := c.inWindow(shares.Row(i+1), first); {
			case v > best[i]+tie:
				best[i], ties[i] = v, 1
			case v >= best[i]-tie:
				ties[i]++
			}
		}
	}
	for first := range windows {
		w := Window{First: first + 1, Last: (first+c.Months-1)%n + 1, Effort: c.inWindow(c.Effort, first) / floats.Sum(c.Effort)}
		for i := range draws {
			if draws[i] = c.inWindow(shares.Row(i+1), first); draws[i] >= best[i]-tie {
				w.ProbBest += 1 / ties[i]
			}
		}
		w.ProbBest /= float64(c.Replicates)
		slices.Sort(draws)
		w.Avoided = codend.Estimate{
			Value: c.inWindow(shares.Row(0), first), SE: stat.StdDev(draws, nil),
			Lower: interval.Quantile(draws, (1-level)/2), Upper: interval.Quantile(draws, (1+level)/2),
		}
		windows[first] = w
	}
	slices.SortStableFunc(windows, func(a, b Window) int { return cmp.Compare(b.Avoided.Value, a.Avoided.Value) })
	return windows
}

// WindowTable lists the windows from the best, in the columns first, last, avoided, se, lower,
// upper, effort and prob_best.
func (c *Closures) WindowTable() *codend.Table {
	t := codend.NewTable("first", "last", "avoided", "se", "lower", "upper", "effort", "prob_best")
	if c == nil {
		return t
	}
	for _, w := range c.Windows {
		t.Add(slices.Concat([]codend.Cell{codend.Number(float64(w.First)), codend.Number(float64(w.Last))},
			estimateCells(w.Avoided), []codend.Cell{codend.Number(w.Effort), codend.Number(w.ProbBest)})...)
	}
	return t
}

// String gives the five best windows, and the warnings.
func (c *Closures) String() string {
	if c == nil || len(c.Windows) == 0 {
		return "no closures\n"
	}
	s := fmt.Sprintf("Best closures, by the share of the year's bycatch avoided (%.4g%% intervals)\n", 100*c.Level)
	for _, w := range c.Windows[:min(5, len(c.Windows))] {
		s += fmt.Sprintf("months %2d to %2d: %4.1f%% (%.1f, %.1f) for %.1f%% of the effort; probability of being best %.2f\n",
			w.First, w.Last, 100*w.Avoided.Value, 100*w.Avoided.Lower, 100*w.Avoided.Upper, 100*w.Effort, w.ProbBest)
	}
	return s + c.Warnings.String()
}
