package selectivity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gear"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
	"gonum.org/v1/gonum/stat"
)

const (
	maxBootstrapReplicates = 100_000
	fewHauls               = 10 // below this, percentile intervals are clearly too narrow
)

// Bootstrap is the double bootstrap (Millar 1993), which allows for variation both between and
// within hauls. Each replicate draws hauls with replacement, redraws the measured fish of each,
// and refits the same model: a double grid's is not chosen again.
type Bootstrap struct {
	Replicates int // Replicates is from 2 to 100,000. Zero means 1000.

	// WithinLength keeps the total of each length class of a haul, and redraws its fish's
	// compartments, which varies too little in sparse data. Otherwise each compartment keeps its
	// total and redraws its lengths.
	WithinLength bool

	Level    float64 // Level is the coverage of the intervals. Zero means that of the fit.
	Seed     uint64
	Workers  int // Workers is the most goroutines to use. Zero means one for each core.
	Progress codend.Progress
}

// A Resampling tells how a bootstrap went.
type Resampling struct {
	Replicates int

	// Failed is the share of replicates that had no fit, and are left out of every interval.
	Failed float64

	// UndefinedL50 and UndefinedSR are the shares of the rest whose curve has no such value. An
	// undefined L50 ranks below every number, so that a limit that reaches one is NaN. An
	// undefined SR is left out of its interval.
	UndefinedL50, UndefinedSR float64

	undefined map[string]float64 // by parameter
	bounded   []string           // parameters with a limit on a bound of the search
	gears     []trawlGear        // by replicate; a failed one has no curve
	l50, sr   []float64          // by replicate
}

// Run returns a copy of the fit whose intervals, for parameters and curves, are percentiles of the
// replicates, and whose standard errors are their standard deviations. Counts must be whole.
func (b Bootstrap) Run(ctx context.Context, fit *TrawlFit) (*TrawlFit, error) {
	n := cmp.Or(b.Replicates, 1000)
	if err := cmp.Or(fit.usable("fit"), check.Size("Replicates", n, 2, maxBootstrapReplicates)); err != nil {
		return nil, err
	}
	level, err := interval.Level(cmp.Or(b.Level, fit.Level))
	if err != nil {
		return nil, err
	}
	if err := fit.data.wholeCounts(); err != nil {
		return nil, err
	}
	replicates, err := b.refit(ctx, fit.best, n)
	if err != nil {
		return nil, err
	}
	out := *fit
	out.Level = level
	if err := out.summarise(replicates); err != nil {
		return nil, err
	}
	if out.Curves, err = out.curvesAt(ctx, b.Workers, curveLengths(fit.data.Lengths)); err != nil {
		return nil, err
	}
	out.Warnings = slices.DeleteFunc(slices.Clone(fit.Warnings), func(w codend.Warning) bool {
		return w.Subject == hessianSubject || w.Subject == bootstrapSubject
	})
	out.Warnings = append(out.Warnings, out.bootstrapDoubts()...)
	return &out, nil
}

func (d *trawlData) wholeCounts() error {
	for _, cell := range d.Cells {
		for j, name := range d.design.compartments() {
			if n := cell.N[j]; n != math.Trunc(n) {
				return check.Errorf(fmt.Sprintf("haul %s, %s, length %g", d.names[cell.Haul], name, d.Lengths[cell.Class]),
					"got a count of %g, but a bootstrap redraws whole fish; give the numbers measured and their fractions, not raised counts", n)
			}
		}
	}
	return nil
}

// A bootstrapReplicate is one refit. Values, in the order of the fit's Parameters, is nil if it failed.
type bootstrapReplicate struct {
	params gear.Params
	values []float64
}

func (b Bootstrap) refit(ctx context.Context, best *gear.Fit, n int) ([]bootstrapReplicate, error) {
	resampler := gear.NewResampler(best.Trial, b.WithinLength)
	replicates := make([]bootstrapReplicate, n)
	refitters := make([]*gear.Refitter, parallel.Workers(b.Workers, n))
	meter := parallel.NewMeter(b.Progress, "bootstrap", n)
	err := parallel.For(ctx, b.Workers, n, func(worker, i int) error {
		if refitters[worker] == nil {
			refitters[worker] = gear.NewRefitter(best, resampler)
		}
		replicates[i].params, replicates[i].values = refitters[worker].Replicate(ctx, b.Seed, i)
		meter.Add(1)
		return ctx.Err()
	})
	return replicates, err
}

// summarise sets the parameters' intervals and the Bootstrap field.
func (f *TrawlFit) summarise(replicates []bootstrapReplicate) error {
	n := len(replicates)
	r := &Resampling{Replicates: n, undefined: map[string]float64{}, gears: make([]trawlGear, n)}
	optima := make([]gear.Params, 0, n)
	for i, rep := range replicates {
		if rep.values != nil {
			r.gears[i], optima = f.gearAt(rep.params), append(optima, rep.params)
		}
	}
	fitted := len(optima)
	if r.Failed = float64(n-fitted) / float64(n); fitted < 2 {
		return fmt.Errorf("the bootstrap %w: %d of %d replicates had no fit; there are too few fish for this model", codend.ErrNotConverged, n-fitted, n)
	}
	var parameters []codend.Parameter
	for k, q := range gear.Quantities(nil, f.best.Model, f.best.Trial, f.best.Params) {
		all, defined := make([]float64, n), make([]float64, 0, n)
		for i, rep := range replicates {
			if all[i] = math.NaN(); rep.values != nil && !math.IsNaN(rep.values[k]) {
				all[i], defined = rep.values[k], append(defined, rep.values[k])
			}
		}
		below := 0
		if q.Floored {
			below = fitted - len(defined)
		}
		r.undefined[q.Name] = float64(fitted-len(defined)) / float64(fitted)
		parameters = append(parameters, codend.Parameter{Name: q.Name, Estimate: percentileEstimate(q.Value, defined, below, f.Level)})
		if q.Place >= 0 && !isContact(q) && f.best.ShareOnBound(q.Place, optima) > (1-f.Level)/2 {
			r.bounded = append(r.bounded, q.Name)
		}
		switch q.Name {
		case "L50", "L50_comb":
			r.l50, r.UndefinedL50 = all, r.undefined[q.Name]
		case "SR", "SR_comb":
			r.sr, r.UndefinedSR = all, r.undefined[q.Name]
		}
	}
	f.setParameters(parameters)
	f.Bootstrap = r
	return nil
}

// bandScratch holds, for each chance of a trawlGear, its value in every replicate.
type bandScratch struct {
	alone  [2][]float64
	shares [3][]float64
}

func (f *TrawlFit) percentileChances(length float64, s *bandScratch) (e chanceEstimates) {
	// The estimate goes first, and is split off below.
	add := func(g trawlGear, from int) {
		alone, ends := g.chances(length)
		caught := ends[0] + ends[1] + ends[2]
		for j, r := range alone {
			s.alone[j] = append(s.alone[j][:from], r)
		}
		for j, p := range ends {
			s.shares[j] = append(s.shares[j][:from], p/caught)
		}
	}
	add(f.gearAt(f.best.Params), 0)
	for _, g := range f.Bootstrap.gears {
		if g.curve != nil {
			add(g, len(s.alone[0]))
		}
	}
	for j := range f.data.design.compartments() {
		e.shares[j] = percentileEstimate(s.shares[j][0], s.shares[j][1:], 0, f.Level)
		if j > 0 { // there is one curve fewer than compartments
			e.alone[j-1] = percentileEstimate(s.alone[j-1][0], s.alone[j-1][1:], 0, f.Level)
		}
	}
	return e
}

// percentileEstimate gives a value the spread of its draws, which it reorders. A further number
// of draws rank below them all; a limit that reaches one of those is NaN.
func percentileEstimate(value float64, draws []float64, below int, level float64) codend.Estimate {
	e := interval.Bare(value)
	if len(draws) < 2 {
		return e
	}
	e.SE = stat.StdDev(draws, nil)
	last := float64(len(draws) + below - 1)
	e.Lower = gear.Ranked(draws, last*(1-level)/2-float64(below))
	e.Upper = gear.Ranked(draws, last*(1+level)/2-float64(below))
	return e
}

const bootstrapSubject = "bootstrap"

func (f *TrawlFit) bootstrapDoubts() (ws codend.Warnings) {
	r, tail := f.Bootstrap, (1-f.Level)/2
	warn := func(kind codend.WarningKind, format string, args ...any) {
		ws = append(ws, check.Warnf(kind, bootstrapSubject, format, args...))
	}
	if r.Failed > 0 {
		warn(codend.PartFailed, "%.3g%% of the replicates had no fit and are left out, which narrows the intervals; try a simpler model", 100*r.Failed)
	}
	if math.IsNaN(f.L50.Lower) || max(r.UndefinedL50, r.UndefinedSR) > tail {
		warn(codend.Undefined, "L50 is undefined in %.3g%% of the replicates, which rank lowest and can leave a limit undefined; "+
			"SR is undefined in %.3g%%, which are left out; report the band of the curve too", 100*r.UndefinedL50, 100*r.UndefinedSR)
	}
	if len(r.bounded) > 0 {
		warn(codend.AtBound, "so many replicates end on a bound of the search that it sets a limit of %s; read that side of the interval as open",
			strings.Join(r.bounded, ", "))
	}
	if hauls := f.data.Hauls; hauls == 1 {
		warn(codend.Unreliable, "with one haul the intervals cannot allow for variation between hauls, "+
			"and unless WithinLength is set they are narrower even than the Hessian's; give the hauls separately")
	} else if hauls < fewHauls {
		warn(codend.Unreliable, "%d hauls show only part of the variation between hauls, so the intervals cover less often than stated", hauls)
	}
	if float64(r.Replicates)*tail < 4.999 {
		warn(codend.Unreliable, "%d replicates leave fewer than 5 beyond each limit; use more", r.Replicates)
	}
	return ws
}
