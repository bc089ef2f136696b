package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"gonum.org/v1/gonum/mat"
)

// A Fit is the end of a search for a minimum.
type Fit struct {
	X []float64 // X holds the estimates.

	// Parameters are the estimates with standard errors and Wald intervals, cut to the bounds.
	// One that is on a bound is held there, and has neither; nor has any if the fit did not converge.
	Parameters []codend.Parameter

	// Covariance is the inverse Hessian, with zeros for a parameter on a bound.
	// It is nil if the fit did not converge.
	Covariance *mat.SymDense

	NLL         float64 // NLL is the value at X: the negative log-likelihood.
	AIC         float64 // AIC is 2·NLL + 2k, where k counts all parameters but those fixed by equal bounds.
	Evaluations int     // Evaluations counts the calls of the function.
	Verdict     Verdict
	Warnings    codend.Warnings

	level   float64
	problem Problem
	mode    []float64                     // of a Model's effects, at or next to X
	renew   func(context.Context) Problem // a Model's problem keeps state, so each use has its own
}

// Minimize searches for a local minimum from the start, and judges where it ends. If that is no
// proper minimum the error matches [codend.ErrNotConverged], and the Fit comes with it, without
// standard errors, to show where the search stopped and why.
func (p Problem) Minimize(ctx context.Context, start []float64) (*Fit, error) {
	level, err := interval.Level(p.Level)
	if err != nil {
		return nil, err
	}
	s, err := p.NewSearcher(len(start))
	if err != nil {
		return nil, err
	}
	defer s.meter.Finish()
	if err := s.start(ctx, start); err != nil {
		return nil, err
	}
	verdict, cov := s.settle(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	fit := s.newFit(verdict, cov, level)
	if !verdict.Converged {
		return fit, notConverged("%s", verdict.Reason)
	}
	return fit, nil
}

// settle searches and judges in turn, until the true Hessian confirms the minimum or nothing improves.
func (s *Searcher) settle(ctx context.Context) (v Verdict, cov *mat.SymDense) {
	seeded, polished := false, 0
	for range 2*s.n + 5 {
		err := s.descend(ctx, seeded)
		var moved bool
		if v, cov, moved = s.judge(ctx); moved {
			seeded, v.Reason = false, "the search kept finding saddles and bounds; try another start"
			continue
		}
		if errors.Is(err, codend.ErrNotConverged) && !v.Converged {
			if v.Flat == nil || v.Distance > 1 {
				v.Reason = err.Error()[len(codend.ErrNotConverged.Error())+2:]
			}
			break
		}
		if err != nil || cov == nil || v.Distance <= 3*s.p.Tolerance || polished == 2 {
			break
		}
		seeded = true
		polished++
	}
	return v, cov
}

func (s *Searcher) newFit(v Verdict, cov *mat.SymDense, level float64) *Fit {
	f := &Fit{X: slices.Clone(s.here.x), NLL: s.here.f, AIC: 2 * s.here.f, Evaluations: s.calls, Verdict: v, level: level, problem: s.p}
	if v.Converged {
		f.Covariance = cov
	}
	for i, x := range f.X {
		e, name := interval.Bare(x), s.p.Names[i]
		if !s.p.fixed(i) {
			f.AIC += 2
		}
		switch {
		case s.p.fixed(i):
		case s.p.onBound(i, x):
			f.Warnings = append(f.Warnings, check.Warnf(codend.AtBound, name,
				"the best value is the bound %g, so it has no standard error; the others are found with it held there", x))
		case v.Converged:
			e = interval.Wald(x, math.Sqrt(cov.At(i, i)), level)
			if e.SE > s.p.Upper[i]-s.p.Lower[i] {
				f.Warnings = append(f.Warnings, check.Warnf(codend.WeaklyKnown, name,
					"its standard error, %.3g, is wider than its bounds; the data say almost nothing of it", e.SE))
			}
			e.Lower, e.Upper = s.p.clamp(i, e.Lower), s.p.clamp(i, e.Upper)
		}
		f.Parameters = append(f.Parameters, codend.Parameter{Name: name, Estimate: e})
	}
	return f
}

// usable refuses a Fit that did not converge or did not come from a search.
func (f *Fit) usable() error {
	switch {
	case f == nil || f.problem.Func == nil || len(f.X) != len(f.problem.Names):
		return check.Errorf("Fit", "it is empty; get one from Problem.Minimize or Model.Fit")
	case f.Covariance == nil:
		return notConverged("%s", f.Verdict.Reason)
	}
	return nil
}

// ParameterTable has the columns name, estimate, se, lower and upper.
func (f *Fit) ParameterTable() *codend.Table {
	t := codend.NewTable("name", "estimate", "se", "lower", "upper")
	if f != nil {
		for _, p := range f.Parameters {
			t.Add(codend.Text(p.Name), codend.Number(p.Value), codend.Number(p.SE), codend.Number(p.Lower), codend.Number(p.Upper))
		}
	}
	return t
}

// String gives the verdict, the estimates and the warnings.
func (f *Fit) String() string {
	if f == nil || len(f.X) == 0 {
		return "no fit\n"
	}
	return fmt.Sprintf("%v; negative log-likelihood %.4f, AIC %.2f\n%v%v", f.Verdict, f.NLL, f.AIC, f.ParameterTable(), f.Warnings)
}
