package gear

import (
	"context"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/laplace"
)

// A Refitter fits a model to bootstrap replicates. It serves one goroutine.
type Refitter struct {
	trial     *Trial
	resampler *Resampler
	objective *objective
	searcher  *laplace.Searcher

	starts   []Params // tried for every replicate
	reserves []Params // tried when those fail

	src        rand.PCG
	cells      []Cell
	quantities []Quantity
}

// NewRefitter returns a Refitter of the fit's model.
func NewRefitter(f *Fit, resampler *Resampler) *Refitter {
	m, t := f.Model, f.Trial
	r := &Refitter{trial: t, resampler: resampler, objective: newObjective(m, t), starts: []Params{f.Params}, reserves: m.starts(t)}
	r.searcher, _ = r.objective.problem(1e-3).NewSearcher(m.Free()) // the fit has accepted this problem
	// A replicate may have its best peak far from the estimate, unless the likelihood has only one.
	switch {
	case m.Shape == CLogit:
		r.starts = append(r.starts, m.matchContact(t, m.start(t, 0.7, 0.5, 0.3)), m.matchContact(t, m.start(t, 0.02, 1.5, 0.9)))
	case m.Design == Paired:
		r.starts = append(r.starts, m.start(t, 0.7, 0.5, 0), m.start(t, 0.02, 1.5, 0))
	case m.Shape == Richards:
		r.starts = append(r.starts, m.start(t, 0.3, 1.5, 0))
	}
	return r
}

// Replicate draws and fits replicate i. It returns the optimum and the values of its
// [Quantities], which are nil if there is no fit.
func (r *Refitter) Replicate(ctx context.Context, seed uint64, i int) (Params, []float64) {
	random.Reseed(&r.src, seed, i)
	if r.cells = r.resampler.Draw(r.cells, &r.src); !Informative(r.cells) {
		return Params{}, nil
	}
	r.objective.load(r.cells)
	best := r.tryAll(ctx, nowhere, r.starts)
	if !best.converged {
		best = r.tryAll(ctx, best, r.reserves)
	}
	if !best.converged {
		return Params{}, nil
	}
	r.quantities = Quantities(r.quantities[:0], r.objective.model, r.trial, best.params)
	values := make([]float64, len(r.quantities))
	for k, q := range r.quantities {
		values[k] = q.Value
	}
	return best.params, values
}

func (r *Refitter) tryAll(ctx context.Context, best end, starts []Params) end {
	for _, start := range starts {
		best = best.or(r.objective.descend(ctx, r.searcher, start))
	}
	return best
}

// ShareOnBound returns the greater of the shares of the optima that have the parameter at a place
// on its lower bound, and on its upper.
func (f *Fit) ShareOnBound(place int, optima []Params) float64 {
	lower, upper := f.Model.bounds(f.Trial)
	var low, high float64
	for _, p := range optima {
		switch p[place] {
		case lower[place]:
			low++
		case upper[place]:
			high++
		}
	}
	return max(low, high) / float64(len(optima))
}
