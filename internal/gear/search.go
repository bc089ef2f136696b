package gear

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/laplace"
)

// A Fit is the optimum of a model.
type Fit struct {
	Model   Model
	Trial   *Trial
	Params  Params
	AtBound [6]bool
	Lead    float64 // how far the log-likelihood is above the next peak found; +Inf if there is none

	cov [6]Params // zero for a parameter on its bound, and throughout if the optimum is a ridge
}

// Search returns the best optimum that the model's own starts and any others lead to.
func Search(ctx context.Context, m Model, t *Trial, others ...Params) (*Fit, error) {
	o := newObjective(m, t)
	problem := o.problem(1e-7)
	s, err := problem.NewSearcher(len(o.x))
	if err != nil {
		return nil, err
	}
	best := nowhere
	var ends []end
	for _, start := range slices.Concat(m.starts(t), o.knifeEdge(t), others) {
		e := o.descend(ctx, s, start)
		best, ends = best.or(e), append(ends, e)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	found, err := problem.Minimize(ctx, o.pack(best.params))
	if err != nil && !onRidge(found, err, best) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, fmt.Errorf("the search for the curve %w; try a simpler model, and check the data for stray counts", codend.ErrNotConverged)
	}
	f := o.newFit(t, found)
	for _, e := range ends {
		if behind := e.value - found.NLL; e.converged && behind > 0.01 {
			f.Lead = min(f.Lead, behind)
		}
	}
	return f, nil
}

// onRidge reports whether a search reached the greatest likelihood, though at no single point.
// The curve then fits as well as any can, and only its standard errors do not exist.
func onRidge(found *laplace.Fit, err error, from end) bool {
	if found == nil || !errors.Is(err, codend.ErrNotConverged) {
		return false
	}
	return found.Verdict.Flat != nil && found.Verdict.Distance <= 1e-3 || from.converged && found.NLL > from.value-1e-6
}

func (o *objective) newFit(t *Trial, found *laplace.Fit) *Fit {
	f := &Fit{Model: o.model, Trial: t, Params: o.unpack(found.X), Lead: math.Inf(1)}
	for i, a := range o.place {
		if a < 0 {
			continue
		}
		f.AtBound[i] = found.X[a] == o.lower[a] || found.X[a] == o.upper[a]
		for j, b := range o.place {
			if b >= 0 && found.Covariance != nil {
				f.cov[i][j] = found.Covariance.At(a, b)
			}
		}
	}
	return f
}

// GridModel returns model 1, 2, 3 or 4 of Larsen et al. (2017).
func GridModel(number int, unraised bool) Model {
	return Model{Design: DoubleGrid, Shape: CLogit, SameL50: number%2 == 0, SameSR: number > 2, Unraised: unraised}
}

// SearchGrids fits the four models of a double grid. Each also starts from the optima of those
// nested in it, so that freeing a parameter never lowers the likelihood.
func SearchGrids(ctx context.Context, t *Trial, unraised bool) (fits [4]*Fit, errs [4]error) {
	var optima []Params
	for i := 3; i >= 0; i-- {
		if fits[i], errs[i] = Search(ctx, GridModel(i+1, unraised), t, optima...); errs[i] == nil {
			optima = append(optima, fits[i].Params)
		}
	}
	return fits, errs
}
