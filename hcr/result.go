package hcr

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Result is the performance of one scenario.
type Result struct {
	Scenario  Scenario // Scenario has its defaults filled in.
	RuleName  string
	Reference ReferencePoints

	Statistics
	Bands []Year // Bands is nil unless the model asked for it.

	Replicates int     // Replicates is 1 if the scenario has no random error.
	Level      float64 // Level is the coverage of the statistics' intervals.

	// Seed is that of the Model which repeats this run alone: the model's own, except in an independent [Study].
	Seed uint64

	// Capped counts the years, over all replicates, in which the cap on F kept the catch below what
	// the fleet aimed at. Limited counts those in which MaxTACChange altered the TAC.
	Capped, Limited int64

	Warnings codend.Warnings
}

func (j *job) result(i int) *Result {
	p, total := j.plans[i], j.totals[i]
	r := &Result{Scenario: p.Scenario, RuleName: ruleName(p.Rule), Reference: p.ref, Statistics: j.summarise(p, total.values),
		Replicates: p.replicates, Level: j.Level, Seed: p.seed, Capped: total.capped, Limited: total.limited}
	r.clip()
	if j.Bands {
		r.Bands = j.bands[i]
	}
	r.Warnings = slices.Concat(p.Scenario.Stock.Warnings, p.doubts, r.doubts())
	return r
}

func (j *job) summarise(p *plan, all []moments) Statistics {
	var s Statistics
	for k, field := range s.fields() {
		*field = all[k].summary(builtinNames[k], j.Level, !p.isRandom())
	}
	for k, own := range j.Statistics {
		s.Own = append(s.Own, all[builtins+k].summary(own.Name, j.Level, !p.isRandom()))
	}
	return s
}

// share returns a count of years as a share of all that were simulated.
func (r *Result) share(years int64) float64 {
	return float64(years) / float64(r.Replicates) / float64(r.Scenario.Years)
}

// doubts returns what a reader of the statistics should know.
func (r *Result) doubts() codend.Warnings {
	var ws codend.Warnings
	warn := func(kind codend.WarningKind, subject, format string, args ...any) {
		ws = append(ws, check.Warnf(kind, subject, format, args...))
	}
	s := r.Scenario
	if share := r.share(r.Capped); share > 0.01 {
		warn(codend.AtBound, "MaxF", "in %.1f%% of years the catch aimed at needed an F above the cap of %g FMSY, "+
			"and less was caught; try another MaxF to see how much the cap matters", 100*share, s.MaxF)
	}
	if share := r.share(r.Limited); share > 0.5 && s.LimitAbove == 0 && s.Depletion <= LimitReference {
		warn(codend.AtBound, "MaxTACChange", "the limit, not the rule, set the TAC in %.0f%% of years; a TAC that starts "+
			"near zero takes decades to grow under it, so consider LimitAbove", 100*share)
	}
	if r.PRHZ.Value < 0.5 {
		warn(codend.Unreliable, "PBHC", "%.1f%% of replicates reach the Healthy Zone, and the others count as 0 in "+
			"PBHC, PBHL and PSHC, so low values of these do not mean a low risk; read them with PRHZ", 100*r.PRHZ.Value)
	}
	if n := r.TRHZ.N; n > 0 && r.PRHZ.Value < 0.9 {
		warn(codend.Unreliable, "TRHZ", "it is the mean of the %.1f%% of replicates that rebuild by year %d, "+
			"and so understates the time that rebuilding takes", 100*r.PRHZ.Value, s.Years)
	}
	if s.Years < lastYears {
		warn(codend.WeaklyKnown, "Years", "CV10 and AC10 cover less than ten years, since the run ends in year %d", s.Years)
	}
	if r.Replicates == 1 && s.isRandom() {
		warn(codend.Undefined, "Replicates", "one replicate gives no standard errors; run more")
	}
	for _, summary := range r.All() {
		switch {
		case summary.N == 0:
			warn(codend.Undefined, summary.Name, "no replicate has a value for it by year %d", s.Years)
		case summary.N == 1 && r.Replicates > 1:
			warn(codend.Undefined, summary.Name, "only one replicate has a value for it, so it has no standard error")
		}
	}
	return ws
}

// StatisticsTable gives a row to each statistic.
func (r *Result) StatisticsTable() *codend.Table {
	t := codend.NewTable("statistic", "mean", "se", "lower", "upper", "sd", "n")
	if r == nil || r.Replicates == 0 {
		return t
	}
	for _, s := range r.All() {
		t.Add(appendNumbers([]codend.Cell{codend.Text(s.Name)}, s.Value, s.SE, s.Lower, s.Upper, s.SD, float64(s.N))...)
	}
	return t
}

// BandTable gives a row to each year and quantity: ssb, f and catch, each over its value at MSY.
// It has no rows unless the model asked for bands.
func (r *Result) BandTable() *codend.Table {
	t := codend.NewTable("year", "quantity", "mean", "q05", "q25", "q50", "q75", "q95")
	if r == nil {
		return t
	}
	for _, y := range r.Bands {
		for i, b := range []Band{y.SSB, y.F, y.Catch} {
			row := []codend.Cell{codend.Number(float64(y.Year)), codend.Text([...]string{"ssb", "f", "catch"}[i])}
			t.Add(appendNumbers(row, b.Mean, b.Q05, b.Q25, b.Q50, b.Q75, b.Q95)...)
		}
	}
	return t
}

// String gives the scenario, the statistics and the warnings.
func (r *Result) String() string {
	if r == nil || r.Replicates == 0 {
		return "no result\n"
	}
	t := codend.NewTable("statistic", "mean", "se", "")
	for k, s := range r.All() {
		meaning := " "
		if k < builtins {
			meaning = meanings[k]
		}
		t.Add(codend.Text(s.Name), codend.Number(tidy(k, s.Value)), codend.Number(tidy(k, s.SE)), codend.Text(meaning))
	}
	text := fmt.Sprintf("Harvest control rule: %v\nReplicates: %d; years at the cap on F: %d", r.Scenario, r.Replicates, r.Capped)
	if r.Scenario.MaxTACChange > 0 {
		text += fmt.Sprintf("; years at the limit on TAC change: %d", r.Limited)
	}
	return text + "\n\n" + t.String() + r.Warnings.String()
}

// tidy rounds the value of the k-th statistic, if built in, to four decimals for reading.
func tidy(k int, x float64) float64 {
	if k >= builtins {
		return x
	}
	return math.Round(x*1e4) / 1e4
}

var meanings = [builtins]string{
	trcz: "first year out of the Critical Zone",
	pbcc: "share of years Critical after that",
	prhz: "probability of reaching the Healthy Zone",
	trhz: "first year in the Healthy Zone",
	pbhc: "share of years below Healthy after that",
	pbhl: "share of years Critical after that",
	pfcm: "share of Cautious years with F > FMSY",
	pfa2: "share of years with F > 1.2 FMSY",
	pfa5: "share of years with F > 1.5 FMSY",
	cv10: "CV of the catch, last ten years",
	ac50: "mean catch / MSY, all years",
	ac10: "mean catch / MSY, last ten years",
	pshc: "probability of falling back and staying",
}
