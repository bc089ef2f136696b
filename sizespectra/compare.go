package sizespectra

import (
	"context"
	"fmt"
	"slices"

	"github.com/codend-go/codend"
)

// A Comparison holds the eight methods of Fig. 1 in Edwards et al. (2020), fitted to the same data.
// It shows how much a conclusion depends on the method; for an estimate, use [Model.FitYears].
type Comparison struct {
	// Series has Llin, LT, LTplus1, LBmiz, LBbiom, LBNbiom, LCD and MLE, in that order.
	Series []*Series

	Warnings codend.Warnings
}

// Compare fits each year by the seven older methods and by MLE, all of which take a bin's lower
// bound as its mass. A method or year that fails is undefined, with a warning, and the rest stand;
// it is an error only if all fail. Compare follows the paper, so it ignores Method, Apportion and
// hauls, and only MLE uses XMin and XMax.
func (m Model) Compare(ctx context.Context, data Data) (*Comparison, error) {
	m.Method, m.Apportion, m.IgnoreHauls = MLE, false, true
	m, samples, err := m.prepare(ctx, data)
	if err != nil {
		return nil, err
	}
	c := &Comparison{Warnings: slices.Clone(data.Warnings)}
	seen := map[codend.Warning]bool{}
	var failure error
	failed := 0
	for _, m.Method = range eightMethods {
		var s *Series
		if s, failure, err = m.series(ctx, samples, data.Warnings); err != nil {
			return nil, err
		}
		if failure != nil {
			failed++
		}
		c.Series = append(c.Series, s)
		for _, w := range s.Warnings[len(data.Warnings):] {
			if w.Subject == "interval" || w.Subject == "b" {
				w.Subject += " of " + string(m.Method)
			}
			if !seen[w] {
				seen[w], c.Warnings = true, append(c.Warnings, w)
			}
		}
	}
	if failed == len(eightMethods) {
		return nil, failure
	}
	return c, nil
}

// ExponentTable returns a row for each year and method: year, method, b, lower, upper, se, and
// the regression's slope and points. Llin's b is its slope.
func (c *Comparison) ExponentTable() *codend.Table {
	t := codend.NewTable("year", "method", "b", "lower", "upper", "se", "slope", "points")
	if c == nil {
		return t
	}
	var fits []*Fit
	for _, s := range c.Series {
		if s != nil {
			fits = append(fits, s.Fits...)
		}
	}
	fits = slices.DeleteFunc(fits, func(f *Fit) bool { return f == nil })
	slices.SortStableFunc(fits, func(a, b *Fit) int { return a.Year - b.Year })
	for _, f := range fits {
		points := codend.Cell{}
		if f.Points > 0 {
			points = codend.Number(float64(f.Points))
		}
		t.Add(slices.Concat([]codend.Cell{yearCell(f.Year), codend.Text(string(f.Method))},
			numbers(f.B.Value, f.B.Lower, f.B.Upper, f.B.SE, f.Slope), []codend.Cell{points})...)
	}
	return t
}

// TrendTable returns a row for each method, with the columns of [Series.TrendTable].
func (c *Comparison) TrendTable() *codend.Table {
	if c == nil {
		return trendTable(nil)
	}
	return trendTable(c.Series)
}

// String gives the trends, or the exponents if there is one year, and ends with the warnings.
func (c *Comparison) String() string {
	if c == nil || len(c.Series) == 0 || c.Series[0] == nil {
		return "no fit\n"
	}
	if len(c.Series[0].Fits) == 1 {
		return fmt.Sprintf("The exponent by eight methods\n%v%v", c.ExponentTable(), c.Warnings)
	}
	return fmt.Sprintf("The trend in the exponent, per year, by eight methods\n%v%v", c.TrendTable(), c.Warnings)
}
