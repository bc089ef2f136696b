package hcr

import (
	"context"
	"fmt"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

const maxRules = 1000

// A Comparison is the performance of several rules under the very same random errors.
type Comparison struct {
	Runs []*Result // Runs are in the order of the rules.

	// Differences holds, for each rule, its statistics minus the first rule's. They are taken
	// replicate by replicate, so that the luck both rules share drops out of the standard errors.
	// A difference rests on the replicates in which both rules have the statistic, and is NaN if none does.
	Differences []Statistics

	Warnings codend.Warnings // Warnings holds one of each sort that the runs have.
}

// Compare simulates a scenario under each of the rules in place of its own.
// Rules that share a name are numbered by their place, from 1; [Named] gives better names.
func (m Model) Compare(ctx context.Context, s Scenario, rules ...Rule) (*Comparison, error) {
	if err := check.Size("len(rules)", len(rules), 1, maxRules); err != nil {
		return nil, err
	}
	for i, rule := range rules {
		if rule == nil {
			return nil, check.Errorf(fmt.Sprintf("rules[%d]", i), "the rule is nil")
		}
	}
	s.Rule = NoFishing{}
	if _, err := m.newJob(ctx, []Scenario{s}, unlabelled); err != nil {
		return nil, err // a fault of the scenario, which no rule should be blamed for
	}
	j, err := m.newJob(ctx, underRules(s, rules), func(i int) string { return fmt.Sprintf("rules[%d]", i) })
	if err != nil {
		return nil, err
	}
	c, err := j.compare(ctx)
	if err != nil {
		return nil, err
	}
	numberNamesakes(c.Runs)
	return c, nil
}

// numberNamesakes adds its place in the list to each rule that shares its name.
func numberNamesakes(runs []*Result) {
	counts := map[string]int{}
	for _, r := range runs {
		counts[r.RuleName]++
	}
	for i, r := range runs {
		if counts[r.RuleName] > 1 {
			r.RuleName += fmt.Sprintf(" (%d)", i+1)
		}
	}
}

func underRules(s Scenario, rules []Rule) []Scenario {
	scenarios := make([]Scenario, len(rules))
	for i, rule := range rules {
		scenarios[i] = s
		scenarios[i].Rule = rule
	}
	return scenarios
}

func (j *job) compare(ctx context.Context) (*Comparison, error) {
	j.paired = true
	if err := j.run(ctx); err != nil {
		return nil, err
	}
	c := &Comparison{Runs: j.results()}
	for i, p := range j.plans {
		c.Differences = append(c.Differences, j.summarise(p, j.totals[i].differences))
	}
	c.Warnings = gather(c.Runs)
	return c, nil
}

func (c *Comparison) runs() []*Result {
	if c == nil {
		return nil
	}
	return present(c.Runs)
}

// StatisticsTable gives a row to each rule, with the columns of [StudyResult.StatisticsTable].
func (c *Comparison) StatisticsTable() *codend.Table { return statisticsTable(c.runs()) }

// DifferenceTable gives a row to each statistic of each rule after the first.
func (c *Comparison) DifferenceTable() *codend.Table {
	t := codend.NewTable("rule_name", "statistic", "difference", "se", "lower", "upper", "n")
	for i, run := range c.runs() {
		if i == 0 || i >= len(c.Differences) {
			continue
		}
		for _, d := range c.Differences[i].All() {
			t.Add(appendNumbers([]codend.Cell{codend.Text(run.RuleName), codend.Text(d.Name)}, d.Value, d.SE, d.Lower, d.Upper, float64(d.N))...)
		}
	}
	return t
}

// String gives each rule's means, its differences from the first in risk and catch, and the warnings.
func (c *Comparison) String() string {
	runs := c.runs()
	if len(runs) == 0 {
		return "no result\n"
	}
	text := fmt.Sprintf("Rules under the same errors, %d replicates. The first is %v\n\n%v", runs[0].Replicates, runs[0].Scenario,
		meansTable(runs, []string{"rule"}, func(r *Result) []codend.Cell { return []codend.Cell{codend.Text(r.RuleName)} }))
	t := codend.NewTable("difference from the first", "PBHC", "se", "AC50", "se")
	for i := 1; i < min(len(runs), len(c.Differences)); i++ {
		risk, catch := c.Differences[i].PBHC, c.Differences[i].AC50
		t.Add(appendNumbers([]codend.Cell{codend.Text(runs[i].RuleName)},
			tidy(pbhc, risk.Value), tidy(pbhc, risk.SE), tidy(ac50, catch.Value), tidy(ac50, catch.SE))...)
	}
	if len(t.Rows) > 0 {
		text += "\n" + t.String()
	}
	return text + c.Warnings.String()
}
