package mcmc

import (
	"cmp"
	"maps"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/stat"
)

// A Comparison ranks models of the same observations, best first.
type Comparison struct {
	Models   []Ranked
	Warnings codend.Warnings // Warnings repeats those of the scores, each under its model's name.
}

// A Ranked is one model's place in a [Comparison].
type Ranked struct {
	Name       string
	ELPD, PEff codend.Estimate
	// Difference is ELPD less that of the best model, with the standard error of the paired
	// terms and a 95% normal interval. A difference under about 4 means little, whatever its error.
	Difference codend.Estimate
}

// Compare ranks named models by their scores, which must come from one method and have the
// same observations in the same order.
func Compare(scores map[string]*Score) (*Comparison, error) {
	if len(scores) == 0 {
		return nil, check.Errorf("scores", "there are no models to compare")
	}
	names := slices.Sorted(maps.Keys(scores))
	for _, name := range names {
		if err := scores[name].checkLike(scores[names[0]], name, names[0]); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(scores[b].ELPD.Value, scores[a].ELPD.Value) })
	c, best := new(Comparison), scores[names[0]]
	gaps := make([]float64, len(best.Terms))
	for _, name := range names {
		s := scores[name]
		for i, t := range s.Terms {
			gaps[i] = t.ELPD - best.Terms[i].ELPD
		}
		c.Models = append(c.Models, Ranked{name, s.ELPD, s.PEff, total(gaps)})
		for _, w := range s.Warnings {
			w.Subject = name + ", " + w.Subject
			c.Warnings = append(c.Warnings, w)
		}
	}
	return c, nil
}

func (s *Score) checkLike(other *Score, name, otherName string) error {
	switch {
	case s == nil || len(s.Terms) == 0:
		return check.Errorf(name, "the model has no score")
	case s.Method != other.Method:
		return check.Errorf(name, "is scored by %q, but %s by %q", s.Method, otherName, other.Method)
	case len(s.Terms) != len(other.Terms):
		return check.Errorf(name, "has %d observations, but %s has %d", len(s.Terms), otherName, len(other.Terms))
	}
	for i, t := range s.Terms {
		if t.Name != other.Terms[i].Name {
			return check.Errorf(name, "observation %d is %q, but in %s it is %q", i+1, t.Name, otherName, other.Terms[i].Name)
		}
		if !check.IsFinite(t.ELPD) {
			return check.Errorf(name, "the ELPD of %q is %g, want a finite number", t.Name, t.ELPD)
		}
	}
	return nil
}

// Table has a row to each model: model, elpd_diff, se_diff, elpd, se_elpd and p.
func (c *Comparison) Table() *codend.Table {
	t := codend.NewTable("model", "elpd_diff", "se_diff", "elpd", "se_elpd", "p")
	if c == nil {
		return t
	}
	for _, m := range c.Models {
		t.Add(append([]codend.Cell{codend.Text(m.Name)}, numbers(m.Difference.Value, m.Difference.SE, m.ELPD.Value, m.ELPD.SE, m.PEff.Value)...)...)
	}
	return t
}

// String gives the table and the warnings.
func (c *Comparison) String() string {
	if c == nil {
		return ""
	}
	return c.Table().String() + c.Warnings.String()
}

// A Deviance holds the deviance information criterion and its parts. A deviance is -2 times a log-likelihood.
type Deviance struct {
	Mean   float64 // Mean is the posterior mean of the deviance.
	AtMean float64 // AtMean is the deviance at the posterior mean of the parameters.
	PD     float64 // PD, the effective number of parameters, is Mean - AtMean. If it is negative, DIC is no guide.
	DIC    float64 // DIC is Mean + PD. Lower is better.
}

// DIC gives the deviance information criterion (Spiegelhalter et al. 2002) from the deviance
// of every draw, and the deviance at the posterior mean of the parameters.
func DIC(deviances []float64, atMean float64) (Deviance, error) {
	if err := cmp.Or(checkLogLik("deviances", deviances), logLikelihood.Check("atMean", atMean)); err != nil {
		return Deviance{}, err
	}
	mean := stat.Mean(deviances, nil)
	return Deviance{Mean: mean, AtMean: atMean, PD: mean - atMean, DIC: 2*mean - atMean}, nil
}
