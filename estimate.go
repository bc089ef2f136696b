package codend

import (
	"fmt"
	"math"
)

// An Estimate is a value with its uncertainty. A part that does not exist is NaN.
type Estimate struct {
	Value float64 // Value is the point estimate; of a posterior, the mean.
	SE    float64 // SE is the standard error; of a posterior, the standard deviation.

	// Lower and Upper are the limits of the interval, which need not be symmetric.
	// The result that holds the Estimate states their method and coverage.
	Lower, Upper float64
}

// Defined reports whether the quantity exists. The L50 of a gear that keeps
// most fish of every length, for one, does not.
func (e Estimate) Defined() bool { return !math.IsNaN(e.Value) }

// Covers reports whether the interval exists and holds x.
func (e Estimate) Covers(x float64) bool { return e.Lower <= x && x <= e.Upper }

// String gives the value and its interval to four digits, as in "1.25 (1.1, 1.42)".
func (e Estimate) String() string {
	if !e.Defined() || math.IsNaN(e.Lower) && math.IsNaN(e.Upper) {
		return fourDigits(e.Value)
	}
	return fmt.Sprintf("%s (%s, %s)", fourDigits(e.Value), fourDigits(e.Lower), fourDigits(e.Upper))
}

// fourDigits rounds x for reading, but keeps every digit before the point up to 1e9.
func fourDigits(x float64) string {
	switch a := math.Abs(x); {
	case math.IsNaN(x):
		return "undefined"
	case a >= 1000 && a < 1e9:
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.4g", x)
}

// A Parameter is an Estimate with a name.
type Parameter struct {
	Name string
	Estimate
}

// String gives the name and the estimate.
func (p Parameter) String() string { return p.Name + " = " + p.Estimate.String() }

// A Point is a curve's Estimate at one length.
type Point struct {
	Length float64 // Length is in the unit of the data.
	Estimate
}

// String gives the length and the estimate.
func (p Point) String() string { return fmt.Sprintf("%g: %v", p.Length, p.Estimate) }
