package bycatch

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
)

// A Fit is a fitted [Model]. Its intervals are normal ones, on the log scale for Scale and VesselSD.
// Those of effects and rates come from the Bayesian covariance of the coefficients, as in mgcv.
// Its methods may be called from several goroutines at once.
type Fit struct {
	Name   string  // Name lists the terms, as in "st+year".
	REML   bool    // REML is that of the Model.
	Period float64 // Period is the length of the seasonal cycle.
	Level  float64 // Level is the coverage of the intervals.

	Tows []Tow  // Tows is a copy of the data's.
	Zone Zone   // Zone is the data's: project new positions with it.
	Unit string // Unit is the data's.

	Power codend.Estimate // Power is p. It has no standard error if it was fixed, or is on a bound.
	Scale codend.Estimate // Scale is φ, in the variance φ·μ^p.

	Intercept codend.Estimate    // Intercept is the log rate in the first year, where the smooths are zero.
	Years     []codend.Parameter // Years are log ratios to the first year; nil without a Year term.
	Vessels   []codend.Parameter // Vessels are log ratios to the median vessel; nil without a Vessel term.
	VesselSD  codend.Estimate    // VesselSD is σ. It is NaN without a Vessel term, and has no standard error at zero.
	Smooths   []Smooth

	LogRate []codend.Estimate // LogRate is the fitted log mean of each tow, with its year and vessel.

	EDF    float64 // EDF is the effective degrees of freedom of all coefficients.
	LogLik float64 // LogLik is the log-likelihood at the fitted means, vessel effects included.
	DF     float64 // DF is EDF corrected for the choice of smoothness, plus 1 for φ and 1 for an estimated p.
	AIC    float64 // AIC is 2·DF − 2·LogLik (Wood, Pya and Säfken 2016).
	Score  float64 // Score is the negative log marginal likelihood, ML or REML, that the fit minimises.

	Deviance          float64
	DevianceExplained float64 // DevianceExplained is a share of the deviance about the mean catch.

	Warnings codend.Warnings

	model   *fitted
	level   float64
	workers int
}

// A Smooth describes a fitted [SpaceTime], [Space] or [Month] term.
type Smooth struct {
	Name string
	EDF  float64 // EDF is the term's effective degrees of freedom.

	// LogSmoothing is the log of each smoothing parameter, space before month, on mgcv's scale.
	// Where a term has no wiggle to explain, it is large and arbitrary.
	LogSmoothing []float64
}

// negligibleEDF is the degrees of freedom below which a random effect's variance counts as zero.
const negligibleEDF = 1e-4

func (f *Fit) addEffects() {
	m := f.model
	effect := func(name string, factor, level int) codend.Parameter {
		value, se := m.Coefficient(m.Column(factor, level))
		return codend.Parameter{Name: name, Estimate: interval.Wald(value, se, f.level)}
	}
	if m.plan.year {
		for i, year := range m.years {
			f.Years = append(f.Years, effect(strconv.Itoa(year), yearFactor, i))
		}
	}
	if !m.Factors[vesselFactor].Random {
		return
	}
	for i, name := range m.vessels {
		f.Vessels = append(f.Vessels, effect(name, vesselFactor, i))
	}
	logSD, se, edf := m.RandomEffect(vesselFactor)
	if f.VesselSD = interval.Exp(interval.Wald(logSD, se, f.level)); edf < negligibleEDF {
		f.VesselSD = interval.Bare(0)
		f.Warnings = append(f.Warnings, check.Warnf(codend.AtBound, "vessel sd",
			"it is zero, and so has no standard error: the vessels differ no more than chance and the other terms explain. The fit stands as it is"))
	}
}

// doubts returns the warnings that the fit and its data call for.
func (m *fitted) doubts() (ws codend.Warnings) {
	warn := func(kind codend.WarningKind, subject, format string, args ...any) {
		ws = append(ws, check.Warnf(kind, subject, format, args...))
	}
	switch {
	case m.PowerAtBound && m.Power < 1.5:
		warn(codend.AtBound, "power", "it ran to its bound of %g, as it does on whole-number catches, and has no standard error; compare models only at one fixed power", m.Power)
	case m.PowerAtBound:
		warn(codend.AtBound, "power", "it ran to its bound of %g, as it does when there are no zero catches, and has no standard error; check that empty tows are in the data", m.Power)
	}
	if m.SeveralOptima {
		warn(codend.SeveralModes, "scale", "with a power near 1 the likelihood has several optima; this is the best, and other software may stop at another")
	}
	if m.SeveralSmoothings {
		warn(codend.SeveralModes, "smoothing", "the likelihood has several optima in the smoothing parameters; this is the best found, and other software may stop at another")
	}
	if m.Unsmoothed {
		warn(codend.AtBound, "smoothing", "a smoothing parameter ran to zero, so the model follows single tows; use fewer terms or smaller bases")
	}
	if caught := m.caught(); caught < 10 || float64(caught) < 2*m.EDF {
		warn(codend.WeaklyKnown, "", "only %d tows caught anything, for %.1f degrees of freedom, so the intervals are rough; use fewer terms or more data", caught, m.EDF)
	}
	if worst := slices.Max(m.EtaSE); worst > 3 {
		warn(codend.WeaklyKnown, "rate", "the log rate of some tows has a standard error of %.3g, as happens where nothing is caught; read the intervals, not the estimates, there", worst)
	}
	if from, to := m.longestGap(); m.plan.monthKnots > 0 && to-from > m.period/3 {
		warn(codend.Extrapolation, "month", "no tow lies between month %.4g and month %.4g, so the season there is only a smooth bridge", from, math.Mod(to-0.5, m.period)+0.5)
	}
	if m.plan.vessel && len(m.vessels) == 1 && m.vessels[0] != "" {
		warn(codend.Undefined, "vessel sd", "every tow is by %q, so the Vessel term is left out", m.vessels[0])
	}
	return ws
}

// longestGap returns the ends of the longest part of the cycle without a tow. It may run into the next cycle.
func (s *survey) longestGap() (from, to float64) {
	times := make([]float64, len(s.months))
	for i, month := range s.months {
		times[i] = math.Mod(month-0.5, s.period) + 0.5
	}
	slices.Sort(times)
	times = append(times, times[0]+s.period)
	for i, t := range times[1:] {
		if t-times[i] > to-from {
			from, to = times[i], t
		}
	}
	return from, to
}

func (f *Fit) check() error {
	if f == nil || f.model == nil {
		return check.Errorf("Fit", "it is empty; use one that Model.Fit returned without an error")
	}
	return nil
}

func estimateCells(e codend.Estimate) []codend.Cell {
	return []codend.Cell{codend.Number(e.Value), codend.Number(e.SE), codend.Number(e.Lower), codend.Number(e.Upper)}
}

// ParameterTable lists the intercept, the year and vessel effects, the vessel sd, the power and the
// scale, in the columns term, level, estimate, se, lower and upper.
func (f *Fit) ParameterTable() *codend.Table {
	t := codend.NewTable("term", "level", "estimate", "se", "lower", "upper")
	if f.check() != nil {
		return t
	}
	add := func(term, level string, e codend.Estimate) {
		t.Add(append([]codend.Cell{codend.Text(term), codend.Text(level)}, estimateCells(e)...)...)
	}
	add("intercept", "", f.Intercept)
	for _, p := range f.Years {
		add("year", p.Name, p.Estimate)
	}
	for _, p := range f.Vessels {
		add("vessel", p.Name, p.Estimate)
	}
	if f.VesselSD.Defined() {
		add("vessel_sd", "", f.VesselSD)
	}
	add("power", "", f.Power)
	add("scale", "", f.Scale)
	return t
}

// String gives a summary that ends with the warnings.
func (f *Fit) String() string {
	if f.check() != nil {
		return "no fit\n"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Tweedie additive model %s, by %s, of %d tows (%.4g%% intervals)\n", f.Name, method(f.REML), len(f.Tows), 100*f.Level)
	fmt.Fprintf(&b, "edf %.1f, AIC %.1f, deviance explained %.1f%%\n", f.EDF, f.AIC, 100*f.DevianceExplained)
	fmt.Fprintf(&b, "power %v, scale %v\n", f.Power, f.Scale)
	for _, s := range f.Smooths {
		fmt.Fprintf(&b, "smooth %s: edf %.1f\n", s.Name, s.EDF)
	}
	if len(f.Vessels) > 0 {
		fmt.Fprintf(&b, "sd of %d vessels %v\n", len(f.Vessels), f.VesselSD)
	}
	for _, p := range f.Years[min(1, len(f.Years)):] {
		fmt.Fprintf(&b, "rate in %s over %s: %v\n", p.Name, f.Years[0].Name, interval.Exp(p.Estimate))
	}
	return b.String() + f.Warnings.String()
}

func method(reml bool) string {
	if reml {
		return "REML"
	}
	return "ML"
}
