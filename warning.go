package codend

import (
	"slices"
	"strings"
)

// A WarningKind sorts warnings, so that a program can act on them. More kinds may be added.
type WarningKind string

// The kinds of warning.
const (
	AtBound       WarningKind = "at bound"      // A parameter ended on a bound, such as a variance of zero.
	WeaklyKnown   WarningKind = "weakly known"  // The data say little about a quantity.
	Undefined     WarningKind = "undefined"     // A quantity does not exist for this fit, and is NaN.
	PoorMixing    WarningKind = "poor mixing"   // Chains disagree, or gave too few effective draws.
	Divergences   WarningKind = "divergences"   // Some of a sampler's trajectories diverged.
	SeveralModes  WarningKind = "several modes" // The likelihood or posterior has more than one peak.
	Unreliable    WarningKind = "unreliable"    // A method is biased, or its assumptions do not hold here.
	PartFailed    WarningKind = "part failed"   // Some replicates, years or methods failed; the rest stand.
	Extrapolation WarningKind = "extrapolation" // A prediction lies outside what was sampled.
	RowsSkipped   WarningKind = "rows skipped"  // Some of the input was left out.
	Converted     WarningKind = "converted"     // Some of the input was converted, say from mm to cm.
	SuspectData   WarningKind = "suspect data"  // Some of the input is valid but looks like a mistake.
)

// A Warning is a doubt about a result that still stands.
type Warning struct {
	Kind    WarningKind
	Subject string // Subject is the parameter, column or year concerned, if there is one.
	Message string // Message says what was found and what to do about it.
}

// String gives the kind, the subject and the message on one line.
func (w Warning) String() string {
	if w.Subject == "" {
		return string(w.Kind) + ": " + w.Message
	}
	return string(w.Kind) + ": " + w.Subject + ": " + w.Message
}

// Warnings are the doubts about one result. A fit repeats those of its data.
type Warnings []Warning

// Has reports whether there is a warning of the given kind.
func (ws Warnings) Has(kind WarningKind) bool {
	return slices.ContainsFunc(ws, func(w Warning) bool { return w.Kind == kind })
}

// String gives one line to each warning, and nothing if there is none.
func (ws Warnings) String() string {
	var b strings.Builder
	for _, w := range ws {
		b.WriteString("Warning, " + w.String() + "\n")
	}
	return b.String()
}
