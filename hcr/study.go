package hcr

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
)

// A Study is a list of scenarios.
type Study struct {
	Scenarios []Scenario

	// Independent gives each run random errors of its own, by its place in the list, as an analysis
	// of variance assumes. Without it all runs meet the same draws, which sharpens their contrasts.
	Independent bool

	Warnings codend.Warnings // Warnings are those of the file that the study came from.
}

// A StudyResult is the performance of each scenario of a study.
type StudyResult struct {
	Runs        []*Result // Runs are in the order of the scenarios.
	Independent bool      // Independent is that of the study.

	// Warnings are the study's, and one of each sort that the runs have.
	Warnings codend.Warnings
}

// RunStudy simulates every scenario of a study.
func (m Model) RunStudy(ctx context.Context, study Study) (*StudyResult, error) {
	if err := check.Size("len(Scenarios)", len(study.Scenarios), 1, maxScenarios); err != nil {
		return nil, err
	}
	field := func(i int) string { return fmt.Sprintf("Scenarios[%d]", i) }
	j, err := m.newJob(ctx, study.Scenarios, field)
	if err != nil {
		return nil, err
	}
	if study.Independent {
		for i, p := range j.plans {
			p.seed = random.Split(m.Seed, sources+i)
		}
	}
	if err := j.run(ctx); err != nil {
		return nil, err
	}
	r := &StudyResult{Runs: j.results(), Independent: study.Independent}
	r.Warnings = slices.Concat(study.Warnings, namesakes(study.Scenarios), unnamedRules(study.Scenarios), gather(r.Runs))
	return r, nil
}

func (j *job) results() []*Result {
	runs := make([]*Result, len(j.plans))
	for i := range runs {
		runs[i] = j.result(i)
	}
	return runs
}

// namesakes warns of different stocks with one name, since tables tell stocks apart by name.
func namesakes(scenarios []Scenario) codend.Warnings {
	first := map[string]Stock{}
	for _, s := range scenarios {
		if other, ok := first[s.Stock.Name]; ok && !other.sameAs(s.Stock) {
			return codend.Warnings{check.Warnf(codend.SuspectData, "Name",
				"different stocks are called %q, and the ranges, the ANOVA and figures take them for one; name them apart", s.Stock.Name)}
		}
		first[s.Stock.Name] = s.Stock
	}
	return nil
}

// unnamedRules warns of scenarios that only a rule without a name could tell apart.
func unnamedRules(scenarios []Scenario) codend.Warnings {
	first := map[string]int{}
	for i, s := range scenarios {
		if s.Rule == nil || ruleName(s.Rule) != unnamed {
			continue
		}
		text := s.String()
		if k, ok := first[text]; ok {
			return codend.Warnings{check.Warnf(codend.SuspectData, "Rule",
				"runs %d and %d differ at most in a rule without a name, and the ANOVA and figures take all such rules for one; use Named", k+1, i+1)}
		}
		first[text] = i
	}
	return nil
}

// gather returns the stocks' warnings once each, and the first of each sort about the runs.
func gather(runs []*Result) codend.Warnings {
	var ofStocks, ofRuns codend.Warnings
	var firstRun, counts []int
	seen := map[codend.Warning]bool{}
	for i, r := range runs {
		own := r.doubts()
		for _, w := range r.Warnings[:len(r.Warnings)-len(own)] {
			if !seen[w] {
				seen[w], ofStocks = true, append(ofStocks, w)
			}
		}
		for _, w := range own {
			k := slices.IndexFunc(ofRuns, func(v codend.Warning) bool { return v.Kind == w.Kind && v.Subject == w.Subject })
			if k < 0 {
				ofRuns, firstRun, counts = append(ofRuns, w), append(firstRun, i), append(counts, 1)
			} else {
				counts[k]++
			}
		}
	}
	for k := range ofRuns {
		ofRuns[k].Message = fmt.Sprintf("%d of %d runs, first run %d (%v): %s", counts[k], len(runs), firstRun[k]+1, runs[firstRun[k]].Scenario, ofRuns[k].Message)
	}
	return append(ofStocks, ofRuns...)
}

// runs returns the runs that exist.
func (r *StudyResult) runs() []*Result {
	if r == nil {
		return nil
	}
	return present(r.Runs)
}

func present(runs []*Result) []*Result {
	return slices.DeleteFunc(slices.Clone(runs), func(r *Result) bool { return r == nil })
}

// fished returns the runs whose rule is not NoFishing.
func (r *StudyResult) fished() []*Result {
	return slices.DeleteFunc(r.runs(), func(run *Result) bool { return ruleKind(run.Scenario.Rule) == "none" })
}

// statisticNames lists the statistics of the first run.
func statisticNames(runs []*Result) []string {
	names := slices.Clone(builtinNames[:])
	if len(runs) > 0 {
		for _, s := range runs[0].Own {
			names = append(names, s.Name)
		}
	}
	return names
}

// StatisticsTable gives a row to each run, as in Shelton's (2017) Tables 2 to 4: its stock, rule
// and errors, the mean of each statistic X, then se_X and sd_X, then the shares of years capped
// and limited, and the other settings under the names that [ReadScenariosCSV] reads.
func (r *StudyResult) StatisticsTable() *codend.Table { return statisticsTable(r.runs()) }

func statisticsTable(runs []*Result) *codend.Table {
	names := statisticNames(runs)
	t := codend.NewTable("population", "rule", "sigma_p", "phi_p", "sigma_m", "phi_m")
	for _, prefix := range []string{"", "se_", "sd_"} {
		for _, name := range names {
			t.Columns = append(t.Columns, prefix+name)
		}
	}
	t.Columns = append(t.Columns, "replicates", "capped", "limited", "rule_name")
	t.Columns = append(append(t.Columns, ruleColumns...),
		"sigma_i", "phi_i", "bias", "overcatch", "lag", "max_tac_change", "limit_above", "years", "depletion", "max_f")
	for _, r := range runs {
		s := r.Scenario
		row := appendNumbers([]codend.Cell{codend.Text(s.Stock.Name), codend.Text(ruleKind(s.Rule))},
			s.Process.Sigma, s.Process.Phi, s.Measurement.Sigma, s.Measurement.Phi)
		var means, ses, sds []float64
		for _, name := range names {
			x, _ := r.Get(name)
			means, ses, sds = append(means, x.Value), append(ses, x.SE), append(sds, x.SD)
		}
		row = appendNumbers(row, slices.Concat(means, ses, sds)...)
		row = append(appendNumbers(row, float64(r.Replicates), r.share(r.Capped), r.share(r.Limited)), codend.Text(r.RuleName))
		t.Add(appendNumbers(appendNumbers(row, ruleSettings(s.Rule)...), s.Implementation.Sigma, s.Implementation.Phi, s.Bias, s.Overcatch,
			float64(s.Lag), s.MaxTACChange, s.LimitAbove, float64(s.Years), s.Depletion, s.MaxF)...)
	}
	return t
}

var ruleColumns = []string{"lambda", "lower", "upper", "critical_f", "f", "f_over_fmsy"}

// ruleSettings returns the values of ruleColumns: NaN where the rule has no such setting.
func ruleSettings(rule Rule) []float64 {
	x := slices.Repeat([]float64{math.NaN()}, len(ruleColumns))
	switch r := builtin(rule).(type) {
	case PHCR:
		x[0], x[1], x[2], x[3] = r.Lambda, r.Lower, r.Upper, r.CriticalF
	case ConstantF:
		if r.OfFMSY {
			x[5] = r.F
		} else {
			x[4] = r.F
		}
	}
	return x
}

// A Range is the least and the greatest mean of a statistic among a stock's runs.
// Both are NaN if no run has the statistic.
type Range struct {
	Stock, Statistic string
	Min, Max         float64
}

// Ranges returns the range of each statistic for each stock, over all runs but those under
// [NoFishing], as in Shelton's (2017) Table 5.
func (r *StudyResult) Ranges() []Range {
	runs := r.fished()
	names := statisticNames(runs)
	var ranges []Range
	places := map[string]int{}
	for _, run := range runs {
		stock := run.Scenario.Stock.Name
		if _, ok := places[stock]; !ok {
			places[stock] = len(ranges)
			for _, name := range names {
				ranges = append(ranges, Range{stock, name, math.NaN(), math.NaN()})
			}
		}
		for k, name := range names {
			x, _ := run.Get(name)
			if g := &ranges[places[stock]+k]; math.IsNaN(g.Min) {
				g.Min, g.Max = x.Value, x.Value
			} else if x.Defined() {
				g.Min, g.Max = min(g.Min, x.Value), max(g.Max, x.Value)
			}
		}
	}
	return ranges
}

// RangeTable gives [StudyResult.Ranges] as a table.
func (r *StudyResult) RangeTable() *codend.Table {
	t := codend.NewTable("population", "statistic", "min", "max")
	for _, g := range r.Ranges() {
		t.Add(codend.Text(g.Stock), codend.Text(g.Statistic), codend.Number(g.Min), codend.Number(g.Max))
	}
	return t
}

// String gives the means of every run, and the warnings.
func (r *StudyResult) String() string {
	runs := r.runs()
	if len(runs) == 0 {
		return "no result\n"
	}
	replicates := 0
	for _, run := range runs {
		replicates = max(replicates, run.Replicates)
	}
	t := meansTable(runs, []string{"stock", "rule", "σp", "φp", "σm", "φm"}, func(run *Result) []codend.Cell {
		s := run.Scenario
		label := run.RuleName
		if n := s.Implementation; n.Sigma != 0 {
			label += fmt.Sprintf("; σi %g, φi %g", n.Sigma, n.Phi)
		}
		return appendNumbers([]codend.Cell{codend.Text(s.Stock.Name), codend.Text(label + s.extras())},
			s.Process.Sigma, s.Process.Phi, s.Measurement.Sigma, s.Measurement.Phi)
	})
	return fmt.Sprintf("Harvest control rule study. Runs: %d; replicates: %d\n\n%v%v", len(runs), replicates, t, r.Warnings)
}

// meansTable gives each run's means, rounded for reading, after the cells that describe it.
func meansTable(runs []*Result, columns []string, describe func(*Result) []codend.Cell) *codend.Table {
	names := statisticNames(runs)
	t := codend.NewTable(append(columns, names...)...)
	for _, run := range runs {
		row := describe(run)
		for k, name := range names {
			x, _ := run.Get(name)
			row = append(row, codend.Number(tidy(k, x.Value)))
		}
		t.Add(row...)
	}
	return t
}
