package mcmc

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
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Score estimates how well a model predicts new observations. Its totals carry the standard
// error over observations, which is NaN if there is only one, and a 95% normal interval.
type Score struct {
	Method   string          // Method is "loo" or "waic".
	ELPD     codend.Estimate // ELPD is the expected log predictive density. Higher is better.
	PEff     codend.Estimate // PEff is the effective number of parameters.
	IC       codend.Estimate // IC is -2·ELPD, on the scale of a deviance.
	Terms    []Term
	Warnings codend.Warnings
}

// A Term is one observation's part in a [Score].
type Term struct {
	Name       string
	ELPD, PEff float64 // These are its parts of the totals of the same names.
	// ParetoK, above 0.7, marks a term that is unreliable. It is +Inf if there were too few
	// distinct draws to tell, and 0 if the likelihood is constant. It is NaN for WAIC.
	ParetoK float64
	ESS     float64 // ESS is the effective sample size of the importance weights. It is NaN for WAIC.
}

// LOO estimates leave-one-out cross-validation by Pareto-smoothed importance sampling (Vehtari,
// Gelman and Gabry 2017). Each quantity of loglik is one observation's log-likelihood.
// It runs on the given number of goroutines: zero means one to each core.
func LOO(ctx context.Context, loglik *Draws, workers int) (*Score, error) {
	if err := loglik.Validate(); err != nil {
		return nil, err
	}
	return loglik.pointwise().LOO(ctx, workers)
}

// A Pointwise computes log-likelihoods one observation at a time, when all would not fit in memory.
type Pointwise struct {
	Names  []string // Names are those of the observations.
	Chains int
	Len    int // Len is the number of draws over all chains.
	// LogLik puts in dst the log-likelihood of observation i in every draw, chain after chain.
	// It is called from several goroutines at once.
	LogLik func(dst []float64, i int)
}

func (d *Draws) pointwise() Pointwise {
	return Pointwise{d.Names, d.Chains, d.Len(), func(dst []float64, i int) { copy(dst, d.Values[i]) }}
}

// LOO is like the function [LOO].
func (p Pointwise) LOO(ctx context.Context, workers int) (*Score, error) {
	s, err := p.score(ctx, "loo", workers, func(z *smoother, x []float64) Term { return z.leaveOut(x, p.Chains) })
	if err != nil {
		return nil, err
	}
	limit := min(0.7, 1-1/math.Log10(float64(p.Len)))
	s.warn("Pareto k", limit, func(t Term) float64 { return t.ParetoK },
		"look at those observations, and refit without each if the comparison is close")
	return s, nil
}

// WAIC gives the widely applicable information criterion (Watanabe 2010), from the same arguments as [LOO].
func WAIC(ctx context.Context, loglik *Draws, workers int) (*Score, error) {
	if err := loglik.Validate(); err != nil {
		return nil, err
	}
	return loglik.pointwise().WAIC(ctx, workers)
}

// WAIC is like the function [WAIC].
func (p Pointwise) WAIC(ctx context.Context, workers int) (*Score, error) {
	s, err := p.score(ctx, "waic", workers, func(_ *smoother, x []float64) Term {
		v := stat.Variance(x, nil)
		return Term{ELPD: floats.LogSumExp(x) - math.Log(float64(len(x))) - v, PEff: v, ParetoK: math.NaN(), ESS: math.NaN()}
	})
	if err != nil {
		return nil, err
	}
	s.warn("the variance of the log-likelihood", 0.4, func(t Term) float64 { return t.PEff }, "use LOO")
	return s, nil
}

// logLikelihood leaves room to square and sum.
var logLikelihood = check.Between(-1e100, 1e100)

func checkLogLik(field string, x []float64) error {
	if len(x) < 2 {
		return check.Errorf(field, "got %d draws, want at least 2", len(x))
	}
	for _, v := range x {
		if !(math.Abs(v) <= 1e100) {
			return logLikelihood.Each(field, x)
		}
	}
	return nil
}

func (p Pointwise) check() error {
	switch {
	case p.LogLik == nil:
		return check.Errorf("LogLik", "is nil, want a function")
	case len(p.Names) == 0:
		return check.Errorf("Names", "there are no observations")
	case p.Chains < 1 || p.Len%p.Chains != 0:
		return check.Errorf("Chains", "got %d, want a positive number that divides the %d draws", p.Chains, p.Len)
	}
	return cmp.Or(check.Size("Len", p.Len, 2, maxIterations), checkNames("Names", p.Names))
}

func (p Pointwise) score(ctx context.Context, method string, workers int, term func(*smoother, []float64) Term) (*Score, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	n := len(p.Names)
	s := &Score{Method: method, Terms: make([]Term, n)}
	elpd, penalty := make([]float64, n), make([]float64, n)
	pool := make([]smoother, parallel.Workers(workers, n))
	err := parallel.For(ctx, workers, n, func(w, i int) error {
		z := &pool[w]
		z.loglik = resize(z.loglik, p.Len)
		clear(z.loglik)
		p.LogLik(z.loglik, i)
		if err := checkLogLik(p.Names[i], z.loglik); err != nil {
			return err
		}
		t := term(z, z.loglik)
		t.Name = p.Names[i]
		s.Terms[i], elpd[i], penalty[i] = t, t.ELPD, t.PEff
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.ELPD, s.PEff = total(elpd), total(penalty)
	s.IC = interval.Wald(-2*s.ELPD.Value, 2*s.ELPD.SE, 0.95)
	return s, nil
}

func total(terms []float64) codend.Estimate {
	return interval.Wald(floats.Sum(terms), math.Sqrt(float64(len(terms))*stat.Variance(terms, nil)), 0.95)
}

func (s *Score) warn(what string, limit float64, measure func(Term) float64, advice string) {
	n := 0
	for _, t := range s.Terms {
		if measure(t) > limit {
			n++
		}
	}
	if n > 0 {
		worst := slices.MaxFunc(s.Terms, func(a, b Term) int { return cmp.Compare(measure(a), measure(b)) })
		s.Warnings = append(s.Warnings, check.Warnf(codend.Unreliable, worst.Name, "%s is %.2f (%d of %d observations are above %.2g), so elpd_%s is doubtful; %s",
			what, measure(worst), n, len(s.Terms), limit, s.Method, advice))
	}
}

// TermTable has a row to each observation: name, elpd, p, pareto_k and ess.
func (s *Score) TermTable() *codend.Table {
	t := codend.NewTable("name", "elpd", "p", "pareto_k", "ess")
	if s == nil {
		return t
	}
	for _, term := range s.Terms {
		t.Add(append([]codend.Cell{codend.Text(term.Name)}, numbers(term.ELPD, term.PEff, term.ParetoK, term.ESS)...)...)
	}
	return t
}

// String gives the totals and the warnings.
func (s *Score) String() string {
	if s == nil || len(s.Terms) == 0 {
		return ""
	}
	return fmt.Sprintf("elpd_%s %.1f (SE %.1f), p_%s %.1f (SE %.1f), from %d observations\n%v",
		s.Method, s.ELPD.Value, s.ELPD.SE, s.Method, s.PEff.Value, s.PEff.SE, len(s.Terms), s.Warnings)
}
