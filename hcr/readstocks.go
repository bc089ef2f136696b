package hcr

import (
	"cmp"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

const maxStocks = 1000

func wholeBetween(lo, hi float64) check.Range {
	r := check.Between(lo, hi)
	return check.Range{Want: strings.Replace(r.Want, "number", "whole number", 1), Accept: func(x float64) bool { return r.Accept(x) && x == math.Trunc(x) }}
}

var (
	populationColumn = csvin.Column{Name: "population", Aliases: []string{"stock"}, Kind: csvin.Label}
	plusGroupColumn  = csvin.Column{Name: "plus_group", Kind: csvin.Label, Optional: true}
	virginColumn     = csvin.Column{Name: "virgin_ssb", Range: virginRange, Optional: true}

	lifeColumns = []csvin.Column{
		populationColumn,
		{Name: "max_age", Range: wholeBetween(1, maxAges)},
		{Name: "m", Range: mortalityRange},
		{Name: "linf", Range: check.Positive, Unit: "cm"},
		{Name: "k", Range: check.Positive},
		{Name: "weight_a", Range: check.Positive},
		{Name: "weight_b", Range: check.Positive},
		{Name: "age50", Range: check.Positive},
		{Name: "maturity_slope", Range: check.Positive},
		{Name: "steepness", Range: steepnessRange},
		{Name: "a0", Aliases: []string{"t0"}, Range: interceptRange, Optional: true},
		plusGroupColumn, virginColumn,
	}

	// shortColumns are those of a file that leaves the life history to the maximum age.
	shortColumns = []csvin.Column{
		populationColumn, lifeColumns[1],
		{Name: "steepness", Range: steepnessRange, Optional: true},
		plusGroupColumn, virginColumn,
	}

	ageColumns = []csvin.Column{
		populationColumn,
		{Name: "age", Range: check.Range{Want: "a whole age from 1, at which fish recruit, to 200", Accept: wholeBetween(1, maxAges).Accept}},
		{Name: "weight", Range: weightRange, Unit: "kg"},
		{Name: "maturity", Range: maturityRange, Unit: "fraction"},
		{Name: "m", Aliases: []string{"mortality"}, Range: mortalityRange},
		{Name: "selectivity", Range: selectivityRange, Unit: "fraction"},
		{Name: "steepness", Range: steepnessRange},
		plusGroupColumn, virginColumn,
	}
)

// ReadStocksCSV reads stocks, in the order of the file, from one of three layouts:
//
//   - a row to each stock, with the fields of a [LifeHistory]: population, max_age, m, linf, k,
//     weight_a, weight_b, age50, maturity_slope, steepness and, if not zero, a0;
//   - a row to each stock, with population, max_age and perhaps steepness, the rest as in [FromMaxAge];
//   - a row to each stock and age from 1: population, age, weight, maturity, m, selectivity, steepness.
//
// Each may also have plus_group (yes or no) and virgin_ssb. Every stock carries the file's warnings.
func ReadStocksCSV(r io.Reader, opts ...codend.CSVOptions) ([]Stock, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return nil, err
	}
	all := slices.Concat(lifeColumns, ageColumns[1:6])
	if err := doc.CheckNames(all...); err != nil {
		return nil, err
	}
	columns, read := stockLayout(doc.Present(all...))
	f, err := doc.Select(columns...)
	if err != nil {
		return nil, err
	}
	groups := rowsByStock(f)
	if err := check.Size("stocks", len(groups), 1, maxStocks); err != nil {
		return nil, err
	}
	f.WarnRepeats("each is read once")
	var stocks []Stock
	for _, rows := range groups {
		s, err := read(f, rows)
		if err == nil {
			err = readShared(&s, f, rows)
		}
		if err != nil {
			return nil, err
		}
		if _, err := newPopulation(s); err != nil {
			return nil, f.Errorf(rows[0], "", "%v", err)
		}
		stocks = append(stocks, s)
	}
	if !f.Has("m") {
		assumed := "mortality, growth and maturity are inferred from it"
		if !f.Has("steepness") {
			assumed += ", and steepness is taken as 0.7"
		}
		f.Warnings = append(f.Warnings, check.Warnf(codend.WeaklyKnown, "max_age", "%s; give the whole life history if you know it", assumed))
	}
	for i := range stocks {
		stocks[i].Warnings = slices.Clone(f.Warnings)
	}
	return stocks, nil
}

// stockLayout picks the layout by the columns present. A file with part of a life history must have
// it all, so that a misspelt column is never quietly replaced by a guess.
func stockLayout(present map[string]bool) ([]csvin.Column, func(*csvin.Frame, []int) (Stock, error)) {
	if present["age"] && !present["max_age"] {
		return ageColumns, readAges
	}
	others := maps.Clone(present)
	for _, c := range shortColumns {
		delete(others, c.Name)
	}
	if slices.Contains(slices.Collect(maps.Values(others)), true) {
		return lifeColumns, readLife
	}
	return shortColumns, readLife
}

// rowsByStock groups the rows, without exact repeats, in the order that stocks first appear.
func rowsByStock(f *csvin.Frame) [][]int {
	var groups [][]int
	places, repeats := map[string]int{}, f.Repeats()
	for row, name := range f.Labels("population") {
		if _, repeated := slices.BinarySearch(repeats, row); repeated {
			continue
		}
		if _, ok := places[name]; !ok {
			places[name], groups = len(groups), append(groups, nil)
		}
		groups[places[name]] = append(groups[places[name]], row)
	}
	return groups
}

// setFrom copies a row's numbers into fields, but for columns that are absent and cells that are empty.
func setFrom(f *csvin.Frame, row int, fields map[string]*float64) {
	for name, field := range fields {
		if f.Has(name) && !math.IsNaN(f.Numbers(name)[row]) {
			*field = f.Numbers(name)[row]
		}
	}
}

func readLife(f *csvin.Frame, rows []int) (Stock, error) {
	row := rows[0]
	if len(rows) > 1 {
		return Stock{}, f.Errorf(rows[1], "population", "the stock %q is also on line %d; want one row to a stock", f.Labels("population")[row], f.Line(row))
	}
	l := FromMaxAge(int(f.Numbers("max_age")[row]))
	setFrom(f, row, map[string]*float64{"m": &l.M, "linf": &l.Linf, "k": &l.K, "a0": &l.A0, "weight_a": &l.WeightA, "weight_b": &l.WeightB,
		"age50": &l.Age50, "maturity_slope": &l.MaturitySlope, "steepness": &l.Steepness})
	return l.atAge(), nil
}

func readAges(f *csvin.Frame, rows []int) (Stock, error) {
	ages := f.Numbers("age")
	rows = slices.SortedStableFunc(slices.Values(rows), func(a, b int) int { return cmp.Compare(ages[a], ages[b]) })
	var s Stock
	for i, row := range rows {
		switch name := f.Labels("population")[row]; {
		case ages[row] < float64(i+1):
			return s, f.Errorf(row, "age", "the stock %q has age %g on line %d too", name, ages[row], f.Line(rows[i-1]))
		case ages[row] > float64(i+1):
			return s, f.Errorf(row, "age", "the stock %q has no row for age %d; want every age from 1 to the last", name, i+1)
		}
		s.Weight, s.Maturity = append(s.Weight, f.Numbers("weight")[row]), append(s.Maturity, f.Numbers("maturity")[row])
		s.Mortality, s.Selectivity = append(s.Mortality, f.Numbers("m")[row]), append(s.Selectivity, f.Numbers("selectivity")[row])
	}
	return s, nil
}

// readShared fills in what belongs to a whole stock, on which all its rows must agree.
func readShared(s *Stock, f *csvin.Frame, rows []int) error {
	s.Name = f.Labels("population")[rows[0]]
	setFrom(f, rows[0], map[string]*float64{"steepness": &s.Steepness, "virgin_ssb": &s.VirginSSB})
	for i, row := range rows {
		plus, err := readYesNo(f, row, "plus_group")
		if err != nil {
			return err
		}
		disagree := func(column string) error {
			return f.Errorf(row, column, "it differs from line %d; want one value for the whole stock %q", f.Line(rows[0]), s.Name)
		}
		if i > 0 && plus != s.PlusGroup {
			return disagree("plus_group")
		}
		s.PlusGroup = plus
		for _, column := range []string{"steepness", "virgin_ssb"} {
			if x := f.Numbers(column); x != nil && x[row] != x[rows[0]] {
				return disagree(column)
			}
		}
	}
	return nil
}

func readYesNo(f *csvin.Frame, row int, column string) (bool, error) {
	if !f.Has(column) {
		return false, nil
	}
	cell := f.Labels(column)[row]
	switch strings.ToLower(cell) {
	case "yes", "y", "true", "t", "1", "1.0", "1,0":
		return true, nil
	case "no", "n", "false", "f", "0", "0.0", "0,0":
		return false, nil
	}
	return false, f.Errorf(row, column, "got %.40q, want yes or no", cell)
}
