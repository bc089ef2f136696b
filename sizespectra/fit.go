package sizespectra

import (
	"fmt"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Fit is one estimated spectrum.
type Fit struct {
	Year   int // Year is 0 if the data have none.
	Method Method

	// B is the exponent; for Llin, which has none, the slope. Its interval is the regression's for
	// an older method, from resampling hauls if Replicates is positive, and otherwise Profile's.
	B codend.Estimate

	// Profile is the exponent with its profile-likelihood interval, which takes the counts for
	// independent fish. Its SE is the interval's width over 2 × 1.96 (at a Level of 0.95).
	// It is NaN for an older method.
	Profile codend.Estimate

	Level      float64 // Level is the coverage of the intervals.
	XMin, XMax float64 // XMin and XMax are the bounds of the spectrum, in grams.
	N          float64 // N is the sum of the counts fitted.
	Excluded   float64 // Excluded is the sum of the counts left out by the cut-off.

	Hauls      int // Hauls is the number of hauls with fish that were fitted; 0 if none are named, or they are ignored.
	Replicates int // Replicates is the number of resamplings behind B's interval; 0 if it is not from hauls.

	// LogLik is the log-likelihood, and AIC counts b and each bound taken from the data.
	// Both are NaN for an older method.
	LogLik, AIC float64

	// Slope and Points describe an older method's regression. They are NaN and 0 for a likelihood.
	Slope  float64
	Points int

	Warnings codend.Warnings

	sample      *sample
	cutoff      float64
	apportioned bool
	fractional  bool    // the counts are not of whole fish
	freedom     float64 // the degrees of freedom of an interval from hauls
}

// PLB returns the fitted distribution. If the fit has no exponent, the result fails [PLB.Validate].
func (f *Fit) PLB() PLB {
	if f == nil || f.Method == Llin {
		return PLB{}
	}
	return PLB{B: f.B.Value, XMin: f.XMin, XMax: f.XMax}
}

// Below these, a fit is called weakly known.
const (
	fewFish       = 30
	littleFreedom = 3
)

func (f *Fit) warnOfInterval() {
	warn := func(kind codend.WarningKind, subject, format string, args ...any) {
		f.Warnings = append(f.Warnings, check.Warnf(kind, subject, format, args...))
	}
	switch {
	case f.Replicates > 0 && f.freedom < littleFreedom:
		warn(codend.WeaklyKnown, "hauls", "so few of the %d decide the estimate that the interval has %.1f degrees of freedom; it is wide and rough", f.Hauls, f.freedom)
	case f.Replicates == 0 && f.Hauls > 0:
		warn(codend.Unreliable, "hauls", "too few different hauls to resample (%d), so the interval takes the fish for independent and is too narrow", f.Hauls)
	}
	switch {
	case f.Replicates == 0 && f.fractional:
		warn(codend.Unreliable, "counts", "they are not whole fish, so the width of the interval depends on their unit, such as per hour, "+
			"though b does not; an interval from resampling hauls is free of that")
	case !f.fractional && f.N < fewFish:
		warn(codend.WeaklyKnown, "b", "it rests on %.0f fish; with so few, bounds taken from the data bias it, so fix XMin and XMax if you know them", f.N)
	case f.B.Upper-f.B.Lower > 1:
		warn(codend.WeaklyKnown, "b", "the interval is %.3g wide; it takes more data, or a wider range of masses, to tell spectra apart", f.B.Upper-f.B.Lower)
	}
}

// intervalName says where B's interval comes from.
func (f *Fit) intervalName() string {
	switch {
	case f.Replicates > 0:
		return "resampled hauls"
	case f.Method.isLikelihood():
		return "profile likelihood"
	}
	return "regression"
}

// heading names the method and the cut-off.
func (f *Fit) heading() string {
	switch {
	case f.apportioned:
		return fmt.Sprintf("%s, apportioned at a cut-off of %g g", f.Method, f.cutoff)
	case f.cutoff > 0:
		return fmt.Sprintf("%s, with a cut-off of %g g", f.Method, f.cutoff)
	}
	return string(f.Method)
}

// String gives a summary that ends with the warnings.
func (f *Fit) String() string {
	if f == nil || f.Method == "" {
		return "no fit\n"
	}
	var b strings.Builder
	b.WriteString("Size spectrum")
	if f.Year != 0 {
		fmt.Fprintf(&b, " of %d", f.Year)
	}
	fmt.Fprintf(&b, " by %s\n", f.heading())
	if !f.B.Defined() {
		return b.String() + f.Warnings.String()
	}
	name := "b"
	if f.Method == Llin {
		name = "slope"
	}
	fmt.Fprintf(&b, "%s = %v, %.4g%% interval from %s\n", name, f.B, 100*f.Level, f.intervalName())
	fmt.Fprintf(&b, "n = %.8g from %.6g to %.6g g", f.N, f.XMin, f.XMax)
	if f.Hauls > 0 {
		fmt.Fprintf(&b, "; hauls: %d", f.Hauls)
	}
	if f.Excluded > 0 {
		fmt.Fprintf(&b, "; left out by the cut-off: %.8g", f.Excluded)
	}
	return b.String() + "\n" + f.Warnings.String()
}

// ExponentTable returns one row, with the columns of [Series.ExponentTable].
func (f *Fit) ExponentTable() *codend.Table {
	if f == nil || f.Method == "" {
		return exponentTable(nil)
	}
	return exponentTable([]*Fit{f})
}

func exponentTable(fits []*Fit) *codend.Table {
	t := codend.NewTable("year", "b", "lower", "upper", "xmin", "xmax", "n", "se", "method", "interval")
	for _, f := range fits {
		if f == nil {
			continue
		}
		source := codend.Cell{}
		if f.B.Defined() {
			source = codend.Text(f.intervalName())
		}
		row := append([]codend.Cell{yearCell(f.Year)}, numbers(f.B.Value, f.B.Lower, f.B.Upper, f.XMin, f.XMax, f.N, f.B.SE)...)
		t.Add(append(row, codend.Text(string(f.Method)), source)...)
	}
	return t
}

func yearCell(year int) codend.Cell {
	if year == 0 {
		return codend.Cell{}
	}
	return codend.Number(float64(year))
}

func numbers(values ...float64) []codend.Cell {
	cells := make([]codend.Cell, len(values))
	for i, x := range values {
		cells[i] = codend.Number(x)
	}
	return cells
}
