package sizespectra

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Series is a spectrum for each year, and the trend in their exponents.
type Series struct {
	Method Method

	// Fits has every year of the data, in rising order. A year that could not be fitted has
	// an undefined B, and a warning that says why.
	Fits []*Fit

	Trend    Trend
	Warnings codend.Warnings // Warnings has those of the data, and those of the years gathered by kind.
}

// A Trend is the regression of the exponent on year, weighted by 1/SE². The scatter about the line
// is estimated, so only the years' relative weights matter. With two years there is only a slope,
// and with fewer nothing: the rest is NaN.
type Trend struct {
	Slope codend.Estimate // Slope is the change in the exponent per year, with a t interval.
	P     float64         // P is the two-sided p-value of the slope.
	R2    float64         // R2 is the weighted share of variance that the line explains.
	Years int             // Years counts the years used: those with a positive SE, from hauls if any year's is.

	line  line
	level float64
}

// At returns the line's value in a year, with its pointwise interval. It is undefined if the slope is.
func (t Trend) At(year float64) codend.Estimate {
	l := t.line
	if l.points < 2 || !check.IsFinite(year) {
		return interval.Bare(math.NaN())
	}
	dx := year - l.meanX
	return l.estimate(l.meanY+l.slope*dx, 1/l.weight+dx*dx/l.squareX, t.level)
}

func fitTrend(fits []*Fit, level float64) Trend {
	var years, b, weights []float64
	resampled := slices.ContainsFunc(fits, func(f *Fit) bool { return f.Replicates > 0 })
	for _, f := range fits {
		if resampled && f.Replicates == 0 {
			continue // its profile SE is far too small, and would outweigh the other years
		}
		// An SE at the level of rounding error comes from points that happen to lie on a line.
		if f.B.SE > 1e-13*math.Abs(f.B.Value) && check.Positive.Has(1/(f.B.SE*f.B.SE)) {
			years, b, weights = append(years, float64(f.Year)), append(b, f.B.Value), append(weights, 1/(f.B.SE*f.B.SE))
		}
	}
	t := Trend{Slope: interval.Bare(math.NaN()), P: math.NaN(), R2: math.NaN(), Years: len(years), level: level}
	if t.Years < 2 {
		return t
	}
	t.line = fitLine(years, b, weights)
	t.Slope = t.line.estimate(t.line.slope, 1/t.line.squareX, level)
	if t.Years == 2 {
		return t
	}
	t.R2, t.P = t.line.r2, 1
	if slices.Min(b) < slices.Max(b) && t.Slope.Value != 0 {
		t.P = 2 * distuv.StudentsT{Sigma: 1, Nu: float64(t.Years - 2)}.CDF(-math.Abs(t.Slope.Value/t.Slope.SE))
	}
	return t
}

// FitYears fits each year apart, and the trend through them. A year that cannot be fitted does not
// stop the rest; it is an error only if none can.
func (m Model) FitYears(ctx context.Context, data Data) (*Series, error) {
	m, samples, err := m.prepare(ctx, data)
	if err != nil {
		return nil, err
	}
	s, failure, err := m.series(ctx, samples, data.Warnings)
	if err != nil {
		return nil, err
	}
	if failure != nil {
		return nil, failure
	}
	return s, nil
}

// series also returns the first year's error as the failure, if no year has an estimate.
func (m Model) series(ctx context.Context, samples []*sample, inherited codend.Warnings) (s *Series, failure, err error) {
	samples = m.view(samples)
	s = &Series{Method: m.Method, Fits: make([]*Fit, len(samples))}
	failures := make([]error, len(samples))
	meter := parallel.NewMeter(m.Progress, "fitting years by "+string(m.Method), len(samples))
	err = parallel.For(ctx, m.Workers, len(samples), func(_, i int) error {
		if s.Fits[i], failures[i] = m.fit(ctx, samples[i]); failures[i] != nil {
			s.Fits[i] = m.blank(samples[i])
			s.Fits[i].Warnings = codend.Warnings{{Kind: codend.Undefined, Subject: "b", Message: failures[i].Error()}}
		}
		meter.Add(1)
		return ctx.Err()
	})
	if err == nil {
		err = m.resample(ctx, s.Fits)
	}
	if err != nil {
		return nil, nil, err
	}
	s.Trend = fitTrend(s.Fits, m.Level)
	s.Warnings = slices.Concat(inherited, s.gatherWarnings(), s.trendWarnings())
	for _, f := range s.Fits {
		f.Warnings = slices.Concat(inherited, f.Warnings)
	}
	if !slices.Contains(failures, nil) {
		if failure = failures[0]; len(samples) > 1 {
			failure = fmt.Errorf("none of the %d years can be fitted; in %d: %w", len(samples), samples[0].year, failure)
		}
	}
	return s, failure, nil
}

// gatherWarnings names every year that failed, and gives each other kind of warning once.
func (s *Series) gatherWarnings() (ws codend.Warnings) {
	type group struct {
		first codend.Warning
		years []int
		vary  bool // the messages differ
	}
	var groups []*group
	for _, f := range s.Fits {
		if !f.B.Defined() {
			ws = append(ws, check.Warnf(codend.PartFailed, strings.TrimSuffix(fmt.Sprintf("%s in %d", s.Method, f.Year), " in 0"),
				"no estimate: %s", f.Warnings[0].Message))
			continue
		}
		for _, w := range f.Warnings {
			i := slices.IndexFunc(groups, func(g *group) bool { return g.first.Kind == w.Kind && g.first.Subject == w.Subject })
			if i < 0 {
				i, groups = len(groups), append(groups, &group{first: w})
			}
			g := groups[i]
			g.years, g.vary = append(g.years, f.Year), g.vary || w.Message != g.first.Message
		}
	}
	for _, g := range groups {
		switch {
		case g.vary:
			g.first.Message += fmt.Sprintf(" (in %d; likewise in %s)", g.years[0], yearList(g.years[1:]))
		case len(g.years) < len(s.Fits):
			g.first.Message += " (in " + yearList(g.years) + ")"
		}
		ws = append(ws, g.first)
	}
	return ws
}

// yearList writes rising years as "1986-1990, 1995".
func yearList(years []int) string {
	var parts []string
	for i, j := 0, 0; i < len(years); i = j {
		for j = i + 1; j < len(years) && years[j] == years[j-1]+1; j++ {
		}
		part := strconv.Itoa(years[i])
		if j > i+1 {
			part += "-" + strconv.Itoa(years[j-1])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func (s *Series) trendWarnings() codend.Warnings {
	switch used, all := s.Trend.Years, len(s.Fits); {
	case all == 1: // nobody expects a trend
	case used < 3:
		return codend.Warnings{check.Warnf(codend.Undefined, "trend", "its interval needs 3 years with comparable standard errors, and %s has %d", s.Method, used)}
	case used < all:
		return codend.Warnings{check.Warnf(codend.PartFailed, "trend", "that of %s rests on the %d of %d years that have comparable standard errors", s.Method, used, all)}
	}
	return nil
}

// Year returns the fit of one year, or nil if the data do not have it.
func (s *Series) Year(year int) *Fit {
	if s == nil {
		return nil
	}
	for _, f := range s.Fits {
		if f != nil && f.Year == year {
			return f
		}
	}
	return nil
}

// ExponentTable returns a row for each year: year, b, lower, upper, xmin, xmax, n, se, method,
// and interval, which says where lower and upper come from.
func (s *Series) ExponentTable() *codend.Table {
	if s == nil {
		return exponentTable(nil)
	}
	return exponentTable(s.Fits)
}

// TrendTable returns one row: method, slope, lower, upper, p, r2, years.
func (s *Series) TrendTable() *codend.Table { return trendTable([]*Series{s}) }

func trendTable(series []*Series) *codend.Table {
	table := codend.NewTable("method", "slope", "lower", "upper", "p", "r2", "years")
	for _, s := range series {
		if s != nil && len(s.Fits) > 0 {
			t := s.Trend
			table.Add(append([]codend.Cell{codend.Text(string(s.Method))},
				numbers(t.Slope.Value, t.Slope.Lower, t.Slope.Upper, t.P, t.R2, float64(t.Years))...)...)
		}
	}
	return table
}

// String gives a summary that ends with the warnings.
func (s *Series) String() string {
	if s == nil || len(s.Fits) == 0 || s.Fits[0] == nil {
		return "no fit\n"
	}
	first := s.Fits[0]
	if len(s.Fits) == 1 {
		return first.String()
	}
	table := codend.NewTable("year", "b", "lower", "upper", "xmin", "xmax", "n", "below cut-off", "interval")
	for _, f := range s.Fits {
		if f != nil {
			row := exponentTable([]*Fit{f}).Rows[0]
			table.Add(append(row[:7:7], codend.Number(f.Excluded), row[9])...)
		}
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Size spectra by %s; %.4g%% intervals\n%vTrend in b: %v per year", first.heading(), 100*first.Level, table, s.Trend.Slope)
	if !math.IsNaN(s.Trend.P) {
		fmt.Fprintf(&b, ", p = %.2g", s.Trend.P)
	}
	return b.String() + "\n" + s.Warnings.String()
}
