package selectivity

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"gonum.org/v1/gonum/floats"
)

// catchFewFish is the least sample that the paper found to be enough for a year.
const catchFewFish = 500

// judge sets Converged and adds the warnings.
func (f *CatchabilityFit) judge() {
	f.Converged = catchConverged(f.Posterior)
	f.Warnings = slices.Concat(f.Warnings, f.Posterior.Warnings, f.causeWarnings(), f.sampleWarnings(), f.priorWarnings(), f.limbWarnings(), f.crossingWarnings(), f.misfitWarnings())
}

// yearsWhere lists the years that meet a condition.
func (f *CatchabilityFit) yearsWhere(condition func(y CatchabilityYear) bool) string {
	var years []string
	for _, y := range f.Years {
		if condition(y) {
			years = append(years, strconv.Itoa(y.Year))
		}
	}
	return strings.Join(years, ", ")
}

func (f *CatchabilityFit) sampleWarnings() (ws codend.Warnings) {
	for _, y := range f.Years {
		if n := floats.Sum(y.Counts); n < catchFewFish {
			ws = append(ws, check.Warnf(codend.WeaklyKnown, "year "+strconv.Itoa(y.Year),
				"it has only %.0f fish; with under %d, a year's curves lean on the priors and on any other years", n, catchFewFish))
		}
	}
	return ws
}

// catchUnmoved reports whether a posterior keeps three quarters of its prior's standard
// deviation, and has its mean within half of that deviation from the prior's.
func catchUnmoved(e codend.Estimate, prior catchability.Prior) bool {
	mean, sd := prior.Moments()
	return e.SE > 0.75*sd && math.Abs(e.Value-mean) < sd/2
}

func (f *CatchabilityFit) priorWarnings() (ws codend.Warnings) {
	const message = "the data hardly moved it from its prior (mean %s, sd %s) to %s, sd %s; do not read it as a finding"
	warn := func(name string, prior catchability.Prior) {
		if e, ok := f.Parameter(name); ok && catchUnmoved(e, prior) {
			mean, sd := prior.Moments()
			ws = append(ws, check.Warnf(codend.WeaklyKnown, name, message, catchRound(mean), catchRound(sd), catchRound(e.Value), catchRound(e.SE)))
		}
	}
	m := f.draws.model
	for j, name := range catchability.Names {
		warn(name, m.Priors[j])
		warn("sd_"+name, m.Priors[j].Spread())
	}
	if j := catchability.Gamma2; m.Varies(j) {
		if years := f.yearsWhere(func(y CatchabilityYear) bool { return catchUnmoved(y.Parameters[j].Estimate, m.Priors[j]) }); years != "" {
			ws = append(ws, check.Warnf(codend.WeaklyKnown, catchability.Names[j], "the data hardly moved it from its prior in %s; do not read it as a finding", years))
		}
	}
	return ws
}

// limbWarnings names the shapes of curve that make the posterior hard to sample and to read.
func (f *CatchabilityFit) limbWarnings() (ws codend.Warnings) {
	rise, _ := f.Parameter("mid1")
	fall, ok := f.Parameter("mid2")
	if !ok {
		return nil
	}
	switch longest := f.Lengths[len(f.Lengths)-1]; {
	case fall.Upper < rise.Lower:
		ws = append(ws, check.Warnf(codend.Unreliable, "mid2", "the descending limb (%s cm) comes before the ascending one (%s cm), "+
			"so the curve may be following a year class and not the gear; look at the fit", catchRound(fall.Value), catchRound(rise.Value)))
	case fall.Upper > longest || fall.Upper > 2*fall.Lower:
		ws = append(ws, check.Warnf(codend.WeaklyKnown, "mid2", "the data do not place the descending limb: its midpoint may lie anywhere from %s to %s cm, "+
			"and its mean is no guide; compare with a Logistic model, or give Alpha2 and Beta2 priors", catchRound(fall.Lower), catchRound(fall.Upper)))
	}
	return ws
}

// crossingWarnings names the years whose own limbs cross in nearly all draws, which the means need not show.
func (f *CatchabilityFit) crossingWarnings() codend.Warnings {
	d := f.draws
	if !d.model.Varies(catchability.Alpha2) {
		return nil
	}
	years := f.yearsWhere(func(y CatchabilityYear) bool {
		draws, crossed := d.year(slices.Index(d.years, y.Year)), 0
		for i := range d.Len() {
			if p := draws.shape(i); p[catchability.Alpha2]*p[catchability.Beta1] < p[catchability.Alpha1]*p[catchability.Beta2] {
				crossed++
			}
		}
		return float64(crossed) > 0.975*float64(d.Len())
	})
	if years == "" {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.Unreliable, "catchability", "the descending limb comes before the ascending one in %s, "+
		"so the curve may be following a year class and not the gear; look at the fit", years)}
}

// causeWarnings says where yearly curves failed to converge and, if the counts show it, why.
func (f *CatchabilityFit) causeWarnings() codend.Warnings {
	if f.Converged {
		return nil
	}
	disputed := func(y CatchabilityYear) bool {
		return slices.ContainsFunc(catchability.Names[:], func(name string) bool {
			s, _ := f.Posterior.Summaries.Get(fmt.Sprintf("%s[%d]", name, y.Year))
			return s.RHat > 1.01
		})
	}
	bumpy := f.yearsWhere(func(y CatchabilityYear) bool { return disputed(y) && y.RunsP < 0.01 })
	if bumpy == "" {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.PoorMixing, "yearly curves", "the chains disagree about the curves of %s, whose counts have bumps that the model cannot follow; "+
		"a yearly curve can bend to one bump or another, and chains seldom cross between them; let less vary by year, or narrow the priors", bumpy)}
}

func (f *CatchabilityFit) misfitWarnings() codend.Warnings {
	years := f.yearsWhere(func(y CatchabilityYear) bool { return min(y.ScatterP, y.RunsP) == 0 })
	if years == "" {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.Unreliable, "predictive check", "the counts of %s depart from the fitted curve more than any of %d simulated surveys do, "+
		"as when year classes show as bumps or the years differ; the intervals are too narrow, so look at the fit and compare the variants", years, catchCheckSurveys)}
}

func catchRound(x float64) string { return interval.Bare(x).String() }
