package sizespectra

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
	"gonum.org/v1/gonum/stat"
)

// A Study fits many simulated sets of masses, to show the bias and coverage of each method under
// a bin structure. The zero Study is that of Figs 4 and 5 in Edwards et al. (2020).
type Study struct {
	// Spectrum is the truth; its Src is not used. Zero means an exponent of -2 from 1 to 1000 g.
	Spectrum PLB

	Fish int // Fish is the number of masses in a set. Zero means 1000.

	// Binnings are each fitted by MLEmid and MLEbin. None means linear bins of 1, 5 and 10 g,
	// and doubling bins.
	Binnings []Binning

	// EightMethods also fits the unbinned masses by the seven older methods and MLE.
	EightMethods bool

	Replicates int             // Replicates is the number of sets. Zero means 10,000.
	Level      float64         // Level is the intended coverage. Zero means 0.95.
	Seed       uint64          // Seed fixes the draws.
	Workers    int             // Workers is the number of goroutines. Zero means every core.
	Progress   codend.Progress // Progress is told of the sets done. It may be nil.
}

// A Performance sums up the estimates of one method under one binning.
// Its numbers are NaN if no set gave an estimate.
type Performance struct {
	Binning string // Binning is as [Binning.String] gives it, or empty for unbinned masses.
	Method  Method

	Mean, Median float64
	Q05, Q95     float64 // Q05 and Q95 are the 5% and 95% quantiles.
	Below        float64 // Below is the share of estimates under the true exponent.
	Coverage     float64 // Coverage is the share of all sets whose interval holds the true exponent.
	NoInterval   int     // NoInterval counts the sets with no interval, or no estimate at all.
}

// A StudyResult is the outcome of a [Study].
type StudyResult struct {
	B            float64 // B is the true exponent.
	Replicates   int
	Performances []Performance
	Warnings     codend.Warnings
}

const (
	maxFish     = 10_000_000
	maxBinnings = 20
)

func (s Study) withDefaults() (Study, error) {
	var err error
	if s.Level, err = interval.Level(s.Level); err != nil {
		return s, err
	}
	if s.Spectrum, err = spectrumOr(s.Spectrum, PLB{B: -2, XMin: 1, XMax: 1000}); err != nil {
		return s, err
	}
	s.Fish, s.Replicates = cmp.Or(s.Fish, 1000), cmp.Or(s.Replicates, 10_000)
	if len(s.Binnings) == 0 {
		s.Binnings = []Binning{{Width: 1}, {Width: 5}, {Width: 10}, {}}
	}
	err = cmp.Or(check.Size("Fish", s.Fish, 2, maxFish), check.Size("Replicates", s.Replicates, 1, maxReplicates),
		check.Size("Binnings", len(s.Binnings), 1, maxBinnings))
	if err != nil {
		return s, err
	}
	for i, b := range s.Binnings {
		if err := b.validate(s.Spectrum.XMin, s.Spectrum.XMax); err != nil {
			return s, fmt.Errorf("Binnings[%d].%w", i, err)
		}
	}
	return s, nil
}

// spectrumOr validates a Spectrum field, whose zero value stands for the usual one.
func spectrumOr(d, usual PLB) (PLB, error) {
	if d.B == 0 && d.XMin == 0 && d.XMax == 0 {
		return usual, nil
	}
	if err := cmp.Or(d.Validate(), massRange.Check("XMin", d.XMin), massRange.Check("XMax", d.XMax)); err != nil {
		return d, fmt.Errorf("Spectrum.%w", err)
	}
	return d, nil
}

// Run simulates and fits the sets.
func (s Study) Run(ctx context.Context) (*StudyResult, error) {
	s, err := s.withDefaults()
	if err != nil {
		return nil, err
	}
	quantile := s.Spectrum.inverse()
	return s.run(ctx, func(masses []float64, set int) {
		rng := random.Stream(s.Seed, set)
		for i := range masses {
			masses[i] = quantile.at(rng.Float64())
		}
	})
}

// An outcome is one fit of one set.
type outcome struct {
	b                   float64
	hasInterval, covers bool
}

func (s Study) run(ctx context.Context, draw func(masses []float64, set int)) (*StudyResult, error) {
	r := &StudyResult{B: s.Spectrum.B, Replicates: s.Replicates}
	for _, b := range s.Binnings {
		r.Performances = append(r.Performances, Performance{Binning: b.String(), Method: MLEmid}, Performance{Binning: b.String(), Method: MLEbin})
	}
	if s.EightMethods {
		for _, m := range eightMethods {
			r.Performances = append(r.Performances, Performance{Method: m})
		}
	}
	width := len(r.Performances)
	outcomes := make([]outcome, s.Replicates*width)
	buffers := make([][]float64, parallel.Workers(s.Workers, s.Replicates))
	meter := parallel.NewMeter(s.Progress, "simulated sets", s.Replicates)
	err := parallel.For(ctx, s.Workers, s.Replicates, func(w, set int) error {
		if buffers[w] == nil {
			buffers[w] = make([]float64, s.Fish)
		}
		draw(buffers[w], set)
		s.fitSet(ctx, outcomes[set*width:][:width], r.Performances, buffers[w])
		meter.Add(1)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	for j := range r.Performances {
		p := &r.Performances[j]
		if p.summarise(outcomes[j:], width, r.B); p.NoInterval > 0 {
			r.Warnings = append(r.Warnings, check.Warnf(codend.PartFailed, string(p.Method)+", "+cmp.Or(p.Binning, "unbinned"),
				"%d of %d sets had too few occupied bins for an interval, and count as not covering", p.NoInterval, s.Replicates))
		}
	}
	return r, nil
}

// fitSet fits one set for each of the cases, of which the binned ones come first, in pairs.
func (s Study) fitSet(ctx context.Context, outcomes []outcome, cases []Performance, masses []float64) {
	lo, hi := slices.Min(masses), slices.Max(masses)
	var data *sample
	for j, c := range cases {
		switch {
		case ctx.Err() != nil:
			return
		case c.Binning == "":
			data = &sample{masses: masses, exact: true}
		case c.Method == MLEmid:
			data = s.Binnings[j/2].sample(masses, lo, hi)
		}
		m := Model{Method: c.Method, Level: s.Level}
		outcomes[j] = outcome{b: math.NaN()}
		if f, err := m.fit(ctx, m.view([]*sample{data})[0]); err == nil {
			outcomes[j] = outcome{f.B.Value, !math.IsNaN(f.B.Lower), f.B.Covers(s.Spectrum.B)}
		}
	}
}

// sample bins masses that run from lo to hi.
func (b Binning) sample(masses []float64, lo, hi float64) *sample {
	edges := b.edges(lo, hi)
	room := min(len(edges), len(masses))
	s := &sample{rows: make([]row, 0, room), classes: make([]class, 0, room)}
	for k, n := range b.count(edges, masses) {
		if n > 0 {
			s.rows = append(s.rows, row{class: int32(len(s.classes)), count: n})
			s.classes = append(s.classes, newClass(edges[k], edges[k+1]))
		}
	}
	return s
}

// summarise reads every stride-th outcome.
func (p *Performance) summarise(outcomes []outcome, stride int, truth float64) {
	var estimates []float64
	var sets, covered, below float64
	for i := 0; i < len(outcomes); i += stride {
		o := outcomes[i]
		sets++
		if !math.IsNaN(o.b) {
			estimates = append(estimates, o.b)
		}
		if o.b < truth {
			below++
		}
		if o.covers {
			covered++
		}
		if !o.hasInterval {
			p.NoInterval++
		}
	}
	slices.Sort(estimates)
	p.Mean, p.Median = stat.Mean(estimates, nil), interval.Quantile(estimates, 0.5)
	p.Q05, p.Q95 = interval.Quantile(estimates, 0.05), interval.Quantile(estimates, 0.95)
	p.Below, p.Coverage = below/float64(len(estimates)), covered/sets
}

// PerformanceTable returns a row for each Performance: binning, method, mean, median, q05, q95,
// below, coverage, no_interval.
func (r *StudyResult) PerformanceTable() *codend.Table {
	t := codend.NewTable("binning", "method", "mean", "median", "q05", "q95", "below", "coverage", "no_interval")
	if r == nil {
		return t
	}
	for _, p := range r.Performances {
		t.Add(append([]codend.Cell{codend.Text(p.Binning), codend.Text(string(p.Method))},
			numbers(p.Mean, p.Median, p.Q05, p.Q95, p.Below, p.Coverage, float64(p.NoInterval))...)...)
	}
	return t
}

// String gives the table, and then the warnings.
func (r *StudyResult) String() string {
	if r == nil || r.Replicates == 0 {
		return "no study\n"
	}
	return fmt.Sprintf("Estimates from %d simulated sets with b = %g\n%v%v", r.Replicates, r.B, r.PerformanceTable(), r.Warnings)
}
