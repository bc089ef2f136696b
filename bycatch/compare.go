package bycatch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gam"
	"github.com/codend-go/codend/internal/parallel"
)

const maxCandidates = 100

// A Selection fits several models at one power, ranks them by AIC, and cross-validates each by
// leaving out whole stations. The zero Selection is that of Winton et al. (2017): nine models,
// maximum likelihood and ten folds.
type Selection struct {
	// Candidates holds each model's terms: one list is enough for cross-validation alone.
	// Empty means those of [Candidates].
	Candidates [][]Term

	// Power is the Tweedie power of every model. Zero means the estimate from the first candidate,
	// rounded to two decimals.
	Power float64

	REML          bool    // REML is as in [Model].
	Period        float64 // Period is as in [Model].
	Unconditional bool    // Unconditional is as in [Model].
	Level         float64 // Level is the coverage of intervals. Zero means 0.95.

	// Folds is the number of groups, from 2 to 1000, into which the stations are dealt at random.
	// Zero means 10, or one to a station if there are fewer.
	Folds int

	// StationFolds, if not empty, gives every station's fold in place of the random deal.
	StationFolds map[string]int

	SkipValidation bool // SkipValidation leaves out the cross-validation.

	Seed     uint64
	Workers  int             // Workers limits the goroutines. Zero means one to a core.
	Progress codend.Progress // Progress, if not nil, counts the fits.
}

// A Comparison is the result of a [Selection].
type Comparison struct {
	// Models are in rising order of AIC, so that Models[0] is the best. A later candidate that
	// could not be fitted is left out, with a warning.
	Models []Candidate

	Power        float64        // Power is that of every model.
	StationFolds map[string]int // StationFolds gives the fold of each station; nil without cross-validation.
	Warnings     codend.Warnings
}

// A Candidate is one model of a [Comparison].
type Candidate struct {
	Fit      *Fit
	Index    int     // Index is the model's place in [Selection.Candidates].
	DeltaAIC float64 // DeltaAIC is the AIC less the best model's.

	// MAPE is the mean over the folds of their mean absolute prediction error, in the unit of the
	// catches: it is not a percentage. MAPENoVessel is the same for predictions that leave out the
	// vessel effects. Both are NaN if cross-validation was skipped or, with a warning, if a fold failed.
	MAPE, MAPENoVessel float64

	Folds []Fold // Folds are in rising order of their number; nil where MAPE is NaN.
}

// A Fold is the test of a model, fitted to the other folds, on the stations of one.
type Fold struct {
	Number             int
	Tows               int // Tows counts those held out.
	MAPE, MAPENoVessel float64
	Score              float64 // Score is that of the fit to the other folds.
}

// Run fits and ranks the models. It returns an error if the first candidate, which should be the fullest,
// cannot be fitted.
func (c Selection) Run(ctx context.Context, data Data) (*Comparison, error) {
	m, err := Model{Power: c.Power, REML: c.REML, Period: c.Period, Unconditional: c.Unconditional, Level: c.Level, Workers: c.Workers}.withDefaults()
	if err != nil {
		return nil, err
	}
	plans, err := c.plans()
	if err != nil {
		return nil, err
	}
	if data.Warnings, err = data.validate(m.Period); err != nil {
		return nil, err
	}
	data.Tows = slices.Clone(data.Tows)
	r := &Comparison{Warnings: slices.Clone(data.Warnings)}
	if !c.SkipValidation {
		if r.StationFolds, err = c.deal(data.Tows); err != nil {
			return nil, err
		}
	}
	if err := r.fitAll(ctx, m, plans, data, c.Progress); err != nil {
		return nil, err
	}
	if !c.SkipValidation {
		if err := r.crossValidate(ctx, m, data.Tows, c.Progress); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(r.Models, func(a, b Candidate) int { return cmp.Compare(a.Fit.AIC, b.Fit.AIC) })
	best := r.Models[0].Fit
	for i := range r.Models {
		r.Models[i].DeltaAIC = r.Models[i].Fit.AIC - best.AIC
	}
	for _, w := range best.Warnings[len(data.Warnings):] {
		w.Message = "in the best model, " + w.Message
		r.Warnings = append(r.Warnings, w)
	}
	return r, nil
}

func (c Selection) plans() (plans []*plan, err error) {
	if len(c.Candidates) == 0 {
		c.Candidates = Candidates()
	}
	if err := check.Size("len(Candidates)", len(c.Candidates), 1, maxCandidates); err != nil {
		return nil, err
	}
	plans = make([]*plan, len(c.Candidates))
	for i, terms := range c.Candidates {
		field := fmt.Sprintf("Candidates[%d]", i)
		if len(terms) == 0 {
			return nil, check.Errorf(field, "it has no terms; want at least one")
		}
		if plans[i], err = newPlan(field, terms); err != nil {
			return nil, err
		}
	}
	return plans, nil
}

// fitAll settles the power, and fits every plan to all the data.
func (r *Comparison) fitAll(ctx context.Context, m Model, plans []*plan, data Data, progress codend.Progress) error {
	s, err := newSurvey(ctx, data.Tows, plans, m.Period, m.Workers)
	if err != nil {
		return err
	}
	starts, failures := make([]*gam.Fit, len(plans)), make([]error, len(plans))
	if m.Power == 0 {
		pilot, err := s.fit(ctx, plans[0], gam.Options{REML: m.REML, Brief: true, Workers: parallel.Workers(m.Workers, gam.MaxWorkers)})
		if err != nil {
			return err
		}
		m.Power, starts[0] = math.Round(100*pilot.Power)/100, pilot.Fit
		if pilot.PowerAtBound {
			r.Warnings = append(r.Warnings, check.Warnf(codend.AtBound, "power", "its estimate ran to the bound of %g, at which every model is fitted; set Power to use another", m.Power))
		}
	}
	r.Power = m.Power
	fits, meter := make([]*Fit, len(plans)), parallel.NewMeter(progress, "fitting models", len(plans))
	err = parallel.For(ctx, m.Workers, len(plans), func(_, i int) error {
		model, err := s.fit(ctx, plans[i], gam.Options{Power: m.Power, REML: m.REML, Unconditional: m.Unconditional, Start: starts[i]})
		if failures[i] = err; err == nil {
			fits[i] = m.report(model, data)
		} else if i == 0 {
			return err
		}
		meter.Add(1)
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	for i, fit := range fits {
		if fit != nil {
			r.Models = append(r.Models, Candidate{Fit: fit, Index: i, MAPE: math.NaN(), MAPENoVessel: math.NaN()})
		} else {
			r.Warnings = append(r.Warnings, check.Warnf(codend.PartFailed, plans[i].name(len(s.vessels) > 1), "the model is left out: %v", failures[i]))
		}
	}
	return nil
}

// ModelTable lists the models from the best, in the columns model, edf, aic, deviance_explained,
// score, p, scale, mape, mape_no_vessel and delta_aic.
func (r *Comparison) ModelTable() *codend.Table {
	t := codend.NewTable("model", "edf", "aic", "deviance_explained", "score", "p", "scale", "mape", "mape_no_vessel", "delta_aic")
	if r == nil {
		return t
	}
	for _, c := range r.Models {
		if f := c.Fit; f != nil {
			row := []codend.Cell{codend.Text(f.Name)}
			for _, x := range []float64{f.EDF, f.AIC, f.DevianceExplained, f.Score, f.Power.Value, f.Scale.Value, c.MAPE, c.MAPENoVessel, c.DeltaAIC} {
				row = append(row, codend.Number(x))
			}
			t.Add(row...)
		}
	}
	return t
}

// String gives the ranked table, and the warnings.
func (r *Comparison) String() string {
	if r == nil || len(r.Models) == 0 {
		return "no comparison\n"
	}
	t := codend.NewTable("model", "edf", "AIC", "ΔAIC", "deviance explained", "MAPE")
	for _, c := range r.Models {
		if f := c.Fit; f != nil {
			t.Add(codend.Text(f.Name), codend.Number(f.EDF), codend.Number(f.AIC), codend.Number(c.DeltaAIC), codend.Number(f.DevianceExplained), codend.Number(c.MAPE))
		}
	}
	return fmt.Sprintf("Tweedie additive models at power %g, from the best AIC\n%v%v", r.Power, t, r.Warnings)
}
