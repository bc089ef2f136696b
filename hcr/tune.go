package hcr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
)

// A search scans its range in tuningSteps, then halves the step tuningRounds times around the best value.
const (
	tuningSteps  = 20
	tuningRounds = 8
)

// A Goal is a bound that the mean of a statistic must keep.
type Goal struct {
	Statistic string  // Statistic is a built-in name, such as "PBHC", or that of one of the model's own.
	Limit     float64 // Limit is the most that the mean may be.
	AtLeast   bool    // AtLeast makes Limit the least instead, as suits PRHZ.
}

// String gives the goal as in "PBHC ≤ 0.1".
func (g Goal) String() string {
	if g.AtLeast {
		return fmt.Sprintf("%s ≥ %g", g.Statistic, g.Limit)
	}
	return fmt.Sprintf("%s ≤ %g", g.Statistic, g.Limit)
}

// A Tuning asks for the value of a rule's parameter that gives most catch (AC50) and meets all the goals.
type Tuning struct {
	Goals []Goal

	// Rule returns the rule for a value of the parameter. Nil means the scenario's PHCR with that λ.
	Rule func(value float64) Rule

	// Lower and Upper bound the search. If Rule is nil, an Upper of zero means 1, or the scenario's λ if greater.
	Lower, Upper float64

	// Assured asks that a statistic's whole Monte Carlo interval meet its goal, not its mean alone,
	// so that the answer is likely to hold under another seed.
	Assured bool
}

// A Candidate is one value of the parameter, as tried.
type Candidate struct {
	Value  float64
	Met    bool // Met reports whether it meets every goal.
	Result *Result
}

// Tuned is the outcome of a [Tuning].
type Tuned struct {
	Goals []Goal

	// Met reports whether any value tried meets the goals. If none does, Value and Cost are NaN,
	// Result is nil, and a warning gives the nearest miss.
	Met bool

	Value  float64 // Value is the parameter found, to 1/5000 of its range for these random errors.
	Result *Result // Result is the performance at Value; its Scenario holds the tuned rule.

	// Baseline is the performance of the scenario's own rule. Cost is its AC50 minus that at Value:
	// the mean yearly catch given up, over MSY, with the paired Monte Carlo error at that Value.
	Baseline *Result
	Cost     codend.Estimate

	Candidates []Candidate // Candidates are all the values tried, in rising order.
	Warnings   codend.Warnings
}

// Tune finds the value of a rule's parameter that meets the goals with most catch, and what it
// costs against the scenario's own rule. All values meet the same random errors. Risk need not rise
// with the parameter: 21 values across the range are tried first, and the best is then refined.
func (m Model) Tune(ctx context.Context, s Scenario, t Tuning) (*Tuned, error) {
	s = s.withDefaults()
	if _, err := m.newJob(ctx, []Scenario{s}, unlabelled); err != nil {
		return nil, err
	}
	t, err := t.settled(m, s)
	if err != nil {
		return nil, err
	}
	search := &search{Tuning: t, model: m, scenario: s, meter: parallel.NewMeter(m.Progress, "replicates", 0)}
	search.model.Bands = false
	if err := search.run(ctx); err != nil {
		return nil, err
	}
	tuned, err := search.outcome(ctx, m)
	if err == nil {
		search.meter.Finish()
	}
	return tuned, err
}

func (t Tuning) settled(m Model, s Scenario) (Tuning, error) {
	if len(t.Goals) == 0 {
		return t, check.Errorf("Goals", `want at least one, such as {Statistic: "PBHC", Limit: 0.1}`)
	}
	t.Goals = slices.Clone(t.Goals)
	for i, g := range t.Goals {
		field, k := fmt.Sprintf("Goals[%d]", i), m.place(g.Statistic)
		if k < 0 {
			return t, check.Errorf(field+".Statistic", "got %q, want one of %s", g.Statistic, strings.Join(m.names(), ", "))
		}
		limits := check.Finite
		if t.Goals[i].Statistic = m.names()[k]; k < builtins && builtinNames[k][0] == 'P' {
			limits = check.Between(0, 1)
		}
		if err := limits.Check(field+".Limit", g.Limit); err != nil {
			return t, err
		}
	}
	if t.Rule == nil {
		base, ok := builtin(s.Rule).(PHCR)
		if !ok {
			return t, check.Errorf("Tuning.Rule", "it is needed, since the scenario's rule is not a PHCR with a λ to tune")
		}
		t.Rule = func(lambda float64) Rule {
			rule := base
			rule.Lambda = lambda
			return rule
		}
		t.Upper = cmp.Or(t.Upper, max(1, base.Lambda))
	}
	if !(t.Lower < t.Upper && check.IsFinite(t.Upper-t.Lower)) {
		return t, check.Errorf("Tuning", "got the range %g to %g, want a finite Lower below Upper", t.Lower, t.Upper)
	}
	return t, nil
}

// A search is one call of Tune.
type search struct {
	Tuning
	model      Model
	scenario   Scenario
	meter      *parallel.Meter
	candidates []Candidate
}

func (s *search) run(ctx context.Context) error {
	values := make([]float64, tuningSteps+1)
	for i := range values {
		values[i] = min(s.Lower+(s.Upper-s.Lower)*(float64(i)/tuningSteps), s.Upper)
	}
	step := (s.Upper - s.Lower) / tuningSteps
	for range tuningRounds + 1 {
		if err := s.try(ctx, values); err != nil {
			return err
		}
		step /= 2
		best := s.best().Value
		values = slices.DeleteFunc([]float64{best - step, best + step}, func(x float64) bool { return x < s.Lower || x > s.Upper })
	}
	return nil
}

// try adds a candidate of each value.
func (s *search) try(ctx context.Context, values []float64) error {
	rules := make([]Rule, len(values))
	for i, x := range values {
		if rules[i] = s.Rule(x); rules[i] == nil {
			return check.Errorf("Tuning.Rule", "it returned nil for %g", x)
		}
	}
	j, err := s.model.newJob(ctx, underRules(s.scenario, rules), func(i int) string { return fmt.Sprintf("Tuning.Rule(%g)", values[i]) })
	if err != nil {
		return err
	}
	j.meter = s.meter
	if err := j.run(ctx); err != nil {
		return err
	}
	for i, r := range j.results() {
		s.candidates = append(s.candidates, Candidate{Value: values[i], Met: s.miss(r) == 0, Result: r})
	}
	slices.SortFunc(s.candidates, func(a, b Candidate) int { return cmp.Compare(a.Value, b.Value) })
	return nil
}

// miss sums how far a result falls short of the goals, relative to those above 1.
// A statistic that does not exist meets no goal.
func (s *search) miss(r *Result) float64 {
	sum := 0.0
	for _, g := range s.Goals {
		x, _ := r.Get(g.Statistic)
		lower, upper := x.Value, x.Value
		if s.Assured {
			lower, upper = x.Lower, x.Upper
		}
		excess := upper - g.Limit
		if g.AtLeast {
			excess = g.Limit - lower
		}
		if math.IsNaN(excess) {
			return math.Inf(1)
		}
		sum += max(0, excess) / max(1, math.Abs(g.Limit))
	}
	return sum
}

// best returns the candidate nearest to the goals and, among equals, the one with most catch.
func (s *search) best() Candidate {
	return slices.MinFunc(s.candidates, func(a, b Candidate) int {
		return cmp.Or(cmp.Compare(s.miss(a.Result), s.miss(b.Result)), cmp.Compare(b.Result.AC50.Value, a.Result.AC50.Value))
	})
}

// outcome runs the best value beside the scenario's own rule, under the caller's model.
func (s *search) outcome(ctx context.Context, m Model) (*Tuned, error) {
	best := s.best()
	j, err := m.newJob(ctx, []Scenario{s.scenario, best.Result.Scenario}, unlabelled)
	if err != nil {
		return nil, err
	}
	j.meter = s.meter
	c, err := j.compare(ctx)
	if err != nil {
		return nil, err
	}
	t := &Tuned{Goals: s.Goals, Met: best.Met, Value: math.NaN(), Baseline: c.Runs[0], Cost: interval.Bare(math.NaN()), Candidates: s.candidates}
	if !t.Met {
		t.Warnings = append(slices.Clone(t.Baseline.Warnings), check.Warnf(codend.Undefined, "Value",
			"no value from %g to %g meets the goals; the nearest is %.4g, with %s; widen the range, ease a goal or change the rule",
			s.Lower, s.Upper, best.Value, achieved(s.Goals, best.Result)))
		return t, nil
	}
	gain := c.Differences[1].AC50
	t.Value, t.Result, t.Cost = best.Value, c.Runs[1], interval.Wald(0-gain.Value, gain.SE, j.Level)
	t.Warnings = slices.Concat(t.Result.Warnings, s.doubts(best))
	return t, nil
}

func (s *search) doubts(best Candidate) codend.Warnings {
	var ws codend.Warnings
	if best.Value == s.candidates[0].Value || best.Value == s.candidates[len(s.candidates)-1].Value {
		ws = append(ws, check.Warnf(codend.AtBound, "Value", "%g is an end of the range searched; a value beyond it may meet the goals with more catch", best.Value))
	}
	// Gaps within one step of the scan are Monte Carlo roughness at a boundary.
	last, gap := math.NaN(), false
	for _, t := range s.candidates {
		if t.Met && gap && t.Value-last > (s.Upper-s.Lower)/tuningSteps {
			return append(ws, check.Warnf(codend.SeveralModes, "Value", "the goals are met at %.4g and at %.4g but not between; "+
				"a risk can fall merely because fewer replicates rebuild, so look at the candidates and consider a goal for PRHZ", last, t.Value))
		}
		if gap = !t.Met; t.Met {
			last = t.Value
		}
	}
	return ws
}

// achieved gives a result's values of the statistics that have goals.
func achieved(goals []Goal, r *Result) string {
	var parts []string
	for _, g := range goals {
		x, _ := r.Get(g.Statistic)
		parts = append(parts, x.String())
	}
	return strings.Join(parts, ", ")
}

// CandidateTable gives a row to each value tried: whether it met the goals (1 or 0), and the mean of each statistic.
func (t *Tuned) CandidateTable() *codend.Table {
	table := codend.NewTable("value", "met")
	if t == nil || t.Baseline == nil {
		return table
	}
	table.Columns = append(table.Columns, statisticNames([]*Result{t.Baseline})...)
	for _, candidate := range t.Candidates {
		row := appendNumbers(nil, candidate.Value, 0)
		if candidate.Met {
			row[1] = codend.Number(1)
		}
		for _, s := range candidate.Result.All() {
			row = append(row, codend.Number(s.Value))
		}
		table.Add(row...)
	}
	return table
}

// String gives the value found and its cost, or says that there is none, and the warnings.
func (t *Tuned) String() string {
	if t == nil || t.Baseline == nil {
		return "no result\n"
	}
	text := fmt.Sprintf("Tuning for %v: %v\nUntuned: %s, %v\n", t.Goals, t.Baseline.Scenario, achieved(t.Goals, t.Baseline), t.Baseline.AC50)
	if t.Result == nil {
		return text + "No value meets the goals.\n" + t.Warnings.String()
	}
	text += fmt.Sprintf("At %.4g: %s, %v\nCost: %v of MSY a year", t.Value, achieved(t.Goals, t.Result), t.Result.AC50, t.Cost)
	if catch := t.Baseline.AC50.Value; catch > 0 {
		text += fmt.Sprintf(", or %.1f%% of the catch", 100*t.Cost.Value/catch)
	}
	return text + "\n" + t.Warnings.String()
}
