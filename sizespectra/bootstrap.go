package sizespectra

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/stat"
)

// A haulDesign is one year's rows by haul, over that year's own classes.
type haulDesign struct {
	classes []class
	hauls   [][]row // in order of name, so that the order of the data does not matter
}

// newHaulDesign returns the hauls that bear on the fit, or nil if the sample names none.
func (m Model) newHaulDesign(s *sample) *haulDesign {
	if len(s.rows) == 0 || s.rows[0].haul == 0 {
		return nil
	}
	d := &haulDesign{}
	local, byName := map[int32]int32{}, map[string][]row{}
	for _, r := range s.rows {
		c := s.classes[r.class]
		if r.count == 0 || c.lo < m.Cutoff && !(m.Apportion && c.hi > m.Cutoff) {
			continue
		}
		id, ok := local[r.class]
		if !ok {
			id = int32(len(d.classes))
			local[r.class], d.classes = id, append(d.classes, c)
		}
		name := s.hauls[r.haul]
		byName[name] = append(byName[name], row{class: id, count: r.count})
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		d.hauls = append(d.hauls, byName[name])
	}
	return d
}

func (d *haulDesign) usable() bool { return d != nil && len(d.hauls) > 1 }

// A resampler is one worker's memory.
type resampler struct {
	src        rand.PCG
	times      []float64 // how often each haul is drawn
	sample     sample
	likelihood likelihood
}

// draw fills r.sample with H-1 of the H hauls, drawn with replacement: one fewer than all makes
// the variance unbiased (Rao and Wu 1988). The scale of the counts does not affect the estimate.
func (r *resampler) draw(d *haulDesign) {
	if r.times == nil {
		r.times = make([]float64, len(d.hauls))
		r.sample = sample{classes: d.classes, rows: make([]row, len(d.classes))}
	}
	clear(r.times)
	rng := rand.New(&r.src)
	for range len(d.hauls) - 1 {
		r.times[rng.IntN(len(d.hauls))]++
	}
	pooled := r.sample.rows
	for i := range pooled {
		pooled[i] = row{class: int32(i)}
	}
	for h, times := range r.times {
		if times > 0 {
			for _, x := range d.hauls[h] {
				pooled[x.class].count += times * x.count
			}
		}
	}
}

// bootstrap gives f.B a t interval from the spread of the replicates, which covers more often than
// their percentiles do. Each replicate repeats the whole fit, bounds and apportioning included.
func (m Model) bootstrap(ctx context.Context, f *Fit, d *haulDesign, meter *parallel.Meter) error {
	estimates := make([]float64, m.Replicates)
	workers := make([]resampler, parallel.Workers(m.Workers, m.Replicates))
	seed := random.Split(m.Seed, f.Year)
	err := parallel.For(ctx, m.Workers, m.Replicates, func(w, i int) error {
		r := &workers[w]
		random.Reseed(&r.src, seed, i)
		r.draw(d)
		s, err := m.estimate(ctx, &r.likelihood, &r.sample)
		if estimates[i] = s - 1; err != nil {
			estimates[i] = math.NaN()
		}
		meter.Add(1)
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	estimates = slices.DeleteFunc(estimates, math.IsNaN)
	if failed := m.Replicates - len(estimates); failed > 0 {
		f.Warnings = append(f.Warnings, check.Warnf(codend.PartFailed, "replicates",
			"%d of %d had too few occupied bins for an estimate, so the hauls understate the uncertainty; pool more hauls", failed, m.Replicates))
	}
	if 2*len(estimates) < m.Replicates {
		return nil
	}
	if se := stat.StdDev(estimates, nil); se > 1e-9*f.Profile.SE {
		f.Replicates, f.freedom = len(estimates), d.freedom(f)
		reach := studentT(m.Level, f.freedom) * se
		f.B = codend.Estimate{Value: f.B.Value, SE: se, Lower: f.B.Value - reach, Upper: f.B.Value + reach}
	}
	return nil
}

// freedom returns the degrees of freedom of the variance among hauls. H-1 holds only for hauls that
// weigh alike; in a survey a few carry most of the fish, or most of the large ones. So it takes the
// lesser of (Σn)²/Σn² - 1 over the hauls' catches n and of Satterthwaite's (Σe²)²/Σe⁴ over their
// scores e, but not under 2 (1 for two hauls).
func (d *haulDesign) freedom(f *Fit) float64 {
	s, logMin := f.B.Value+1, math.Log(f.XMin)
	var all curve
	all.add(s, logRatio(f.XMax, f.XMin), 1)
	kept, scores := make([]float64, len(d.classes)), make([]float64, len(d.classes))
	for i, c := range d.classes {
		switch kept[i] = 1; {
		case c.lo == 0:
			kept[i] = 0
			continue
		case c.lo < f.cutoff:
			kept[i], c = share(s, f.cutoff, c.hi, c.lo, c.hi), newClass(f.cutoff, c.hi)
		}
		var within curve
		within.add(s, c.width, 1)
		scores[i] = c.logLo - logMin + within.slope - all.slope
	}
	var catch2, score2, score4 float64
	for _, rows := range d.hauls {
		var catch, score float64
		for _, r := range rows {
			n := r.count * kept[r.class] / f.N
			catch, score = catch+n, score+n*scores[r.class]
		}
		catch2, score2, score4 = catch2+catch*catch, score2+score*score, score4+score*score*score*score
	}
	df := 1/catch2 - 1
	if score4 > 0 {
		df = min(df, score2*score2/score4)
	}
	return max(df, min(2, float64(len(d.hauls)-1)))
}
