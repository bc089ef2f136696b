package hcr

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// maxLevels limits the levels of all the factors of an ANOVA together.
const maxLevels = 200

// An ANOVA tells which factors of a study's design affect each statistic.
type ANOVA struct {
	// Factors are population, sigma_p, phi_p, sigma_m and phi_m, in the order that they enter.
	// If the runs differ in anything else, such as rule or lag, its combinations make a last factor, other.
	Factors []string

	Effects  []Effect // Effects holds each factor for the first statistic, then for the second, and so on.
	Warnings codend.Warnings
}

// An Effect is the F test of one factor for one statistic. F and P are NaN, with a warning, if the
// factor has no degrees of freedom, the residuals have none, or the statistic does not vary.
type Effect struct {
	Statistic, Factor string
	DF, ResidualDF    int
	SumSquares        float64 // SumSquares is what the factor adds to those before it.
	F, P              float64
}

// ANOVA analyses the means of all runs but those under [NoFishing], as in Shelton's (2017) Table 6:
// main effects, every variable a factor, and sequential sums of squares as in R's anova(lm(...)).
// The design need not be orthogonal, and the paper's is not, so the order of the factors matters.
func (r *StudyResult) ANOVA() (*ANOVA, error) {
	runs := r.fished()
	if len(runs) < 3 {
		return nil, check.Errorf("Runs", "got %d runs with fishing, want at least 3 for an analysis of variance", len(runs))
	}
	factors, err := design(runs)
	if err != nil {
		return nil, err
	}
	a := &ANOVA{}
	for _, f := range factors {
		a.Factors = append(a.Factors, f.name)
	}
	var untested, partial []string
	for _, name := range statisticNames(runs) {
		var y []float64
		var used []int
		for i, run := range runs {
			if s, _ := run.Get(name); s.Defined() {
				y, used = append(y, s.Value), append(used, i)
			}
		}
		effects := sequentialTests(name, y, used, factors)
		a.Effects = append(a.Effects, effects...)
		if slices.ContainsFunc(effects, func(e Effect) bool { return math.IsNaN(e.P) }) {
			untested = append(untested, name)
		}
		if len(used) < len(runs) {
			partial = append(partial, name)
		}
	}
	if !r.Independent {
		a.Warnings = append(a.Warnings, check.Warnf(codend.Unreliable, "Independent",
			"the runs share their random errors, so Monte Carlo error can pass for an effect; make the study independent, or use many replicates"))
	}
	if len(untested) > 0 {
		a.Warnings = append(a.Warnings, check.Warnf(codend.Undefined, strings.Join(untested, ", "),
			"some tests do not exist: a factor has one level or repeats those before it, there are too few runs, or the statistic does not vary"))
	}
	if len(partial) > 0 {
		a.Warnings = append(a.Warnings, check.Warnf(codend.RowsSkipped, strings.Join(partial, ", "), "runs without a value are left out of the tests"))
	}
	return a, nil
}

// A factor gives each run a level from 0 to levels−1.
type factor struct {
	name   string
	of     []int
	levels int
}

func factorOf[T comparable](name string, runs []*Result, level func(Scenario) T) factor {
	f, seen := factor{name: name}, map[T]int{}
	for _, r := range runs {
		key := level(r.Scenario)
		if _, ok := seen[key]; !ok {
			seen[key] = len(seen)
		}
		f.of = append(f.of, seen[key])
	}
	f.levels = len(seen)
	return f
}

func design(runs []*Result) ([]factor, error) {
	factors := []factor{
		factorOf("population", runs, func(s Scenario) string { return s.Stock.Name }),
		factorOf("sigma_p", runs, func(s Scenario) float64 { return s.Process.Sigma }),
		factorOf("phi_p", runs, func(s Scenario) float64 { return s.Process.Phi }),
		factorOf("sigma_m", runs, func(s Scenario) float64 { return s.Measurement.Sigma }),
		factorOf("phi_m", runs, func(s Scenario) float64 { return s.Measurement.Phi }),
	}
	other := factorOf("other", runs, func(s Scenario) string {
		s = s.withDefaults()
		return fmt.Sprint(ruleName(s.Rule), ruleSettings(s.Rule), s.Implementation, s.extras())
	})
	if other.levels > 1 {
		factors = append(factors, other)
	}
	levels := 0
	for _, f := range factors {
		levels += f.levels
	}
	return factors, check.Size("levels of the factors", levels, 0, maxLevels)
}

// sequentialTests projects y, the values of the runs used, on one factor after another.
func sequentialTests(statistic string, y []float64, used []int, factors []factor) []Effect {
	size := floats.Dot(y, y)
	var basis [][]float64
	// explain takes from y what a column adds to the basis, and returns its square.
	explain := func(column []float64) (squares float64, df int) {
		for range 2 { // Gram-Schmidt twice is orthogonal to rounding
			for _, q := range basis {
				floats.AddScaled(column, -floats.Dot(q, column), q)
			}
		}
		norm := floats.Norm(column, 2)
		if norm < 1e-7 {
			return 0, 0
		}
		floats.Scale(1/norm, column)
		basis = append(basis, column)
		c := floats.Dot(column, y)
		floats.AddScaled(y, -c, column)
		return c * c, 1
	}
	explain(slices.Repeat([]float64{1}, len(y)))
	effects := make([]Effect, len(factors))
	for k, f := range factors {
		effects[k] = Effect{Statistic: statistic, Factor: f.name, F: math.NaN(), P: math.NaN()}
		for level := 1; level < f.levels; level++ {
			column := make([]float64, len(y))
			for i, run := range used {
				if f.of[run] == level {
					column[i] = 1
				}
			}
			squares, df := explain(column)
			effects[k].SumSquares += squares
			effects[k].DF += df
		}
	}
	residual, df := floats.Dot(y, y), len(y)-len(basis)
	for k := range effects {
		e := &effects[k]
		if e.ResidualDF = df; e.DF > 0 && df > 0 && residual > 1e-20*size {
			e.F = e.SumSquares / float64(e.DF) / (residual / float64(df))
			// The upper tail directly: 1 − CDF would lose p-values below 1e-16.
			e.P = mathext.RegIncBeta(float64(df)/2, float64(e.DF)/2, residual/(residual+e.SumSquares))
		}
	}
	return effects
}

// PValueTable gives a row to each statistic and a column to each factor.
func (a *ANOVA) PValueTable() *codend.Table {
	t := codend.NewTable("statistic")
	if a == nil || len(a.Factors) == 0 {
		return t
	}
	t.Columns = append(t.Columns, a.Factors...)
	for effects := range slices.Chunk(a.Effects, len(a.Factors)) {
		row := []codend.Cell{codend.Text(effects[0].Statistic)}
		for _, e := range effects {
			row = append(row, codend.Number(e.P))
		}
		t.Add(row...)
	}
	return t
}

// String gives the p-values and the warnings.
func (a *ANOVA) String() string {
	if a == nil || len(a.Effects) == 0 {
		return "no result\n"
	}
	return fmt.Sprintf("Analysis of variance: p-values of main effects, entered from left to right\n\n%v%v", a.PValueTable(), a.Warnings)
}
