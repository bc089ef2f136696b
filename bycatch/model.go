package bycatch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gam"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
)

// A Model is a list of terms and how to fit them. The zero Model is the full model of Winton et al.
// (2017), fitted by maximum likelihood with the power estimated.
type Model struct {
	// Terms are the parts of the log mean. Empty means SpaceTime{}, Year{} and Vessel{}.
	Terms []Term

	// Power fixes the Tweedie power, from 1.001 to 1.999. Zero means estimate it, from 1.01 to 1.99.
	Power float64

	// REML chooses the smoothness by restricted maximum likelihood, in place of maximum likelihood.
	REML bool

	// Period is the length of the seasonal cycle, from 2 to 366 in the unit of [Tow.Month]. Zero
	// means 12, whichever months were sampled. With a longer one, such as 52, Month holds weeks
	// or days, and so does every result that speaks of months.
	Period float64

	// Unconditional adds the uncertainty of the smoothing parameters and the power to the standard
	// errors of effects, predictions and closures, as the option of that name does in mgcv.
	Unconditional bool

	Level    float64         // Level is the coverage of intervals. Zero means 0.95.
	Workers  int             // Workers limits the goroutines. Zero means one to a core.
	Progress codend.Progress // Progress, if not nil, is told of each step of the search.
}

// withDefaults checks the settings, all but the terms, and fills in their defaults.
func (m Model) withDefaults() (_ Model, err error) {
	if m.Power != 0 && !(m.Power >= 1.001 && m.Power <= 1.999) {
		return m, check.Errorf("Power", "got %g, want a power strictly between 1 and 2 (from 1.001 to 1.999), or 0 to estimate it; "+
			"for nearly Poisson catches use 1.01, and for nearly gamma ones 1.99", m.Power)
	}
	m.Period = cmp.Or(m.Period, 12)
	if m.Level, err = interval.Level(m.Level); err != nil {
		return m, err
	}
	return m, check.Between(2, 366).Check("Period", m.Period)
}

// Fit fits the model. On whole-number catches with a power near 1 the likelihood has several
// optima; Fit scans for them, and returns the best.
func (m Model) Fit(ctx context.Context, data Data) (*Fit, error) {
	m, err := m.withDefaults()
	if err != nil {
		return nil, err
	}
	if len(m.Terms) == 0 {
		m.Terms = Candidates()[0]
	}
	p, err := newPlan("Terms", m.Terms)
	if err != nil {
		return nil, err
	}
	if data.Warnings, err = data.validate(m.Period); err != nil {
		return nil, err
	}
	s, err := newSurvey(ctx, data.Tows, []*plan{p}, m.Period, m.Workers)
	if err != nil {
		return nil, err
	}
	meter := parallel.NewMeter(m.Progress, "fitting", 0)
	defer meter.Finish()
	model, err := s.fit(ctx, p, gam.Options{Power: m.Power, REML: m.REML, Step: func() { meter.Add(1) }, Unconditional: m.Unconditional, Workers: parallel.Workers(m.Workers, gam.MaxWorkers)})
	if err != nil {
		return nil, err
	}
	data.Tows = slices.Clone(data.Tows)
	return m.report(model, data), nil
}

// report turns a fitted model into its public form. The data's tows must be a copy.
func (m Model) report(model *fitted, data Data) *Fit {
	wald := func(value, se float64) codend.Estimate { return interval.Wald(value, se, m.Level) }
	f := &Fit{
		Name: model.plan.name(len(model.vessels) > 1), REML: m.REML, Period: m.Period, Level: m.Level,
		Tows: data.Tows, Zone: data.Zone, Unit: data.Unit, Warnings: slices.Clone(data.Warnings),
		Power: wald(model.Power, model.PowerSE), Scale: interval.Exp(wald(math.Log(model.Scale), model.LogScaleSE)),
		Intercept: wald(model.Coefficient(model.Intercept())), VesselSD: interval.Bare(math.NaN()),
		EDF: model.EDF, DF: model.CorrectedEDF + 1, LogLik: model.LogLik, Score: model.Score,
		Deviance: model.Deviance, DevianceExplained: 1 - model.Deviance/model.NullDeviance,
		LogRate: make([]codend.Estimate, len(data.Tows)), model: model, level: m.Level, workers: m.Workers,
	}
	f.Power.Lower, f.Power.Upper = max(f.Power.Lower, 1), min(f.Power.Upper, 2)
	if m.Power == 0 {
		f.DF++
	}
	f.AIC = 2 * (f.DF - f.LogLik)
	z := interval.Z(m.Level)
	for i, eta := range model.Eta {
		f.LogRate[i] = around(eta, model.EtaSE[i], z)
	}
	for i, name := range model.plan.smooths {
		edf, logSmoothing := model.Smooth(i)
		f.Smooths = append(f.Smooths, Smooth{name, edf, logSmoothing})
	}
	f.addEffects()
	f.Warnings = append(f.Warnings, model.doubts()...)
	return f
}

// around is interval.Wald for many values at one level.
func around(value, se, z float64) codend.Estimate {
	return codend.Estimate{Value: value, SE: se, Lower: value - z*se, Upper: value + z*se}
}
