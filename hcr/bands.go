package hcr

import (
	"context"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
)

// Bands keep every replicate's path, so they have limits of their own.
const (
	maxBandReplicates = 1_000_000
	maxBandValues     = 50_000_000 // replicates × years held at once
)

// A Band is the spread of a quantity over replicates: its mean, and its 5% to 95% quantiles.
type Band struct {
	Mean, Q05, Q25, Q50, Q75, Q95 float64
}

// A Year is the state of all replicates in one year.
type Year struct {
	Year  int  // Year counts from 1.
	SSB   Band // SSB is the true spawning biomass at the start of the year, over SSBMSY.
	F     Band // F is the true fishing mortality, over FMSY.
	Catch Band // Catch is over MSY.
}

// paths hold the SSB, F and catch of a plan, by year and then replicate.
type paths struct {
	replicates    int
	ssb, f, catch []float64
}

func newPaths(p *plan) *paths {
	n := p.replicates * p.Years
	return &paths{p.replicates, make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (ps *paths) record(b *batch) {
	for y := range b.Years {
		for i := range b.count {
			at := y*ps.replicates + b.first + i
			ps.ssb[at], ps.f[at], ps.catch[at] = b.ssb[y][i], b.f[y][i]/b.fMSY, b.catch[y][i]
		}
	}
}

// band sorts one year of a series.
func (ps *paths) band(series []float64, y int) Band {
	x := series[y*ps.replicates:][:ps.replicates]
	slices.Sort(x)
	q := func(p float64) float64 { return interval.Quantile(x, p) }
	return Band{momentsOf(x).mean, q(0.05), q(0.25), q(0.5), q(0.75), q(0.95)}
}

// runBands takes the plans one at a time, to save memory, unless they are paired.
func (j *job) runBands(ctx context.Context) error {
	width := 1
	if j.paired {
		width = len(j.plans)
	}
	for _, p := range j.plans {
		if p.replicates > maxBandReplicates || float64(p.replicates)*float64(p.Years*width) > maxBandValues {
			return check.Errorf("Bands", "got %d replicates of %d years for %d rules; bands allow at most %d replicates, and %d for the product of the three",
				p.replicates, p.Years, width, maxBandReplicates, maxBandValues)
		}
	}
	j.paths, j.bands = make([]*paths, len(j.plans)), make([][]Year, len(j.plans))
	for lo := 0; lo < len(j.plans); lo += width {
		for i := lo; i < lo+width; i++ {
			j.paths[i] = newPaths(j.plans[i])
		}
		if err := j.runPlans(ctx, lo, lo+width); err != nil {
			return err
		}
		for i := lo; i < lo+width; i++ {
			ps, years := j.paths[i], make([]Year, j.plans[i].Years)
			j.paths[i], j.bands[i] = nil, years
			if err := parallel.For(ctx, j.Workers, len(years), func(_, y int) error {
				years[y] = Year{y + 1, ps.band(ps.ssb, y), ps.band(ps.f, y), ps.band(ps.catch, y)}
				return nil
			}); err != nil {
				return err
			}
		}
	}
	return nil
}
