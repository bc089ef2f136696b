// Package check holds the validation that models and readers share.
// Every error that it returns is a *codend.InputError.
package check

import (
	"fmt"
	"math"

	"github.com/codend-go/codend"
)

// Errorf returns an InputError about a field, which may be empty.
func Errorf(field, format string, args ...any) error {
	return &codend.InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// Warnf returns a Warning about a subject, which may be empty.
func Warnf(kind codend.WarningKind, subject, format string, args ...any) codend.Warning {
	return codend.Warning{Kind: kind, Subject: subject, Message: fmt.Sprintf(format, args...)}
}

// IsFinite reports whether x is neither NaN nor infinite.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// AllFinite reports whether every element is finite.
func AllFinite(x []float64) bool {
	for _, v := range x {
		if !IsFinite(v) {
			return false
		}
	}
	return true
}

// A Range is a set of finite numbers that a field or column accepts. The zero Range accepts all.
type Range struct {
	Want   string // completes "want ...", as in "a fraction in (0, 1]"
	Accept func(float64) bool
}

// The ranges that several models need.
var (
	Finite      = Range{}
	Positive    = Range{"a positive number", func(x float64) bool { return x > 0 }}
	NonNegative = Range{"zero or more", func(x float64) bool { return x >= 0 }}
	Fraction    = Range{"a fraction in (0, 1]", func(x float64) bool { return x > 0 && x <= 1 }}
	Whole       = Range{"a whole number", func(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 }}
	Count       = Range{"a count from 0 to 1e12", func(x float64) bool { return x >= 0 && x <= 1e12 }}
	WholeCount  = Range{"a whole count from 0 to 1e12", func(x float64) bool { return Count.Accept(x) && x == math.Trunc(x) }}
)

// Between returns the Range [lo, hi].
func Between(lo, hi float64) Range {
	return Range{fmt.Sprintf("a number from %g to %g", lo, hi), func(x float64) bool { return x >= lo && x <= hi }}
}

// Has reports whether x is in the range.
func (r Range) Has(x float64) bool { return IsFinite(x) && (r.Accept == nil || r.Accept(x)) }

// Reason says why x, which is not in the range, is refused.
func (r Range) Reason(x float64) string {
	if r.Want == "" {
		return fmt.Sprintf("got %g, want a finite number", x)
	}
	return fmt.Sprintf("got %g, want %s", x, r.Want)
}

// Check returns an error that names the field if x is not in the range.
func (r Range) Check(field string, x float64) error {
	if r.Has(x) {
		return nil
	}
	return &codend.InputError{Field: field, Reason: r.Reason(x)}
}

// Each returns an error that names field[i] for the first x[i] that is not in the range.
func (r Range) Each(field string, x []float64) error {
	for i, v := range x {
		if !r.Has(v) {
			return r.Check(fmt.Sprintf("%s[%d]", field, i), v)
		}
	}
	return nil
}

// Size returns an error unless lo ≤ n ≤ limit. Call it before allocating by n.
func Size(field string, n, lo, limit int) error {
	switch {
	case n < lo:
		return Errorf(field, "got %d, want at least %d", n, lo)
	case n > limit:
		return Errorf(field, "got %d, above the limit of %d", n, limit)
	}
	return nil
}
