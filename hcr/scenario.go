package hcr

import (
	"cmp"
	"fmt"
	"math"

	"github.com/codend-go/codend/internal/check"
)

const (
	maxYears = 1000
	maxLag   = 50
)

var (
	sigmaRange     = check.Between(0, 5)
	phiRange       = check.Range{Want: "an autocorrelation with |φ| < 1", Accept: func(phi float64) bool { return math.Abs(phi) < 1 }}
	biasRange      = check.Range{Want: "a relative bias in (-1, 100]", Accept: func(b float64) bool { return b > -1 && b <= 100 }}
	depletionRange = check.Range{Want: "a multiple of SSBMSY of at least 1e-6", Accept: func(d float64) bool { return d >= 1e-6 }}
	capRange       = check.Range{Want: "a multiple of FMSY from 0.01 to 1000", Accept: check.Between(0.01, 1000).Accept}
)

// Noise is a lognormal error with mean 1: exp(σ·z − σ²/2), where z is a stationary first-order
// autoregression of variance 1. The zero Noise is no error.
type Noise struct {
	Sigma float64 // Sigma is the standard deviation of the error's logarithm, from 0 to 5.
	Phi   float64 // Phi is the correlation of that logarithm from one year to the next, in (−1, 1).
}

func (n Noise) validate(field string) error {
	return within(field, cmp.Or(sigmaRange.Check("Sigma", n.Sigma), phiRange.Check("Phi", n.Phi)))
}

// A Scenario is a stock under a rule, with all that can go wrong between them.
// Only Stock is needed: the zero values are those of the paper's run without errors.
type Scenario struct {
	Stock Stock
	Rule  Rule // Rule sets each year's F. Nil means [PaperRule].

	Process        Noise // Process multiplies recruitment.
	Measurement    Noise // Measurement multiplies the assessed numbers at every age.
	Implementation Noise // Implementation multiplies the TAC, to give the catch that the fleet aims at.

	// Bias is the assessment's mean relative error: with 0.2 it sees 20% too many fish.
	Bias float64

	// Overcatch is the mean share by which the fleet exceeds the TAC, or if negative falls short.
	Overcatch float64

	// Lag is the number of years from the data to the catch: the TAC of year y is the one that the
	// stock of year y − Lag calls for. Before year 1 the stock stood at its starting equilibrium.
	Lag int

	// MaxTACChange limits the TAC's change from one year to the next: 0.15 means ±15%. Zero means
	// no limit. It does not hold in year 1, nor after a TAC of zero, which could never rise again.
	MaxTACChange float64

	// LimitAbove, if positive, applies MaxTACChange only when the perceived SSB/SSBMSY is above it
	// both in this assessment and in the last, so that a fishery can close and reopen at once.
	LimitAbove float64

	Years     int     // Years is the horizon. Zero means 50.
	Depletion float64 // Depletion is the SSB of year 1, an equilibrium, over SSBMSY. Zero means 0.2.
	MaxF      float64 // MaxF caps the true F, as a multiple of FMSY. Zero means 3.
}

func (s Scenario) withDefaults() Scenario {
	if s.Rule == nil {
		s.Rule = PaperRule()
	}
	s.Years, s.Depletion, s.MaxF = cmp.Or(s.Years, 50), cmp.Or(s.Depletion, 0.2), cmp.Or(s.MaxF, 3)
	return s
}

// validate checks all but the stock and the rule, once the defaults are in.
func (s Scenario) validate() error {
	return cmp.Or(
		s.Process.validate("Process"),
		s.Measurement.validate("Measurement"),
		s.Implementation.validate("Implementation"),
		biasRange.Check("Bias", s.Bias),
		biasRange.Check("Overcatch", s.Overcatch),
		check.Size("Lag", s.Lag, 0, maxLag),
		changeRange.Check("MaxTACChange", s.MaxTACChange),
		check.NonNegative.Check("LimitAbove", s.LimitAbove),
		check.Size("Years", s.Years, 1, maxYears),
		depletionRange.Check("Depletion", s.Depletion),
		capRange.Check("MaxF", s.MaxF),
	)
}

var changeRange = check.Range{Want: "a share from 0 to 1, such as 0.15 for 15%", Accept: check.Between(0, 1).Accept}

// The sources of error, each with its own random streams.
const (
	process = iota
	measurement
	implementation
	sources
)

func (s Scenario) noises() [sources]Noise {
	return [...]Noise{process: s.Process, measurement: s.Measurement, implementation: s.Implementation}
}

func (s Scenario) isRandom() bool {
	return s.Process.Sigma > 0 || s.Measurement.Sigma > 0 || s.Implementation.Sigma > 0
}

// String describes the scenario in one line, leaving out what is zero or as in the paper.
func (s Scenario) String() string {
	s = s.withDefaults()
	text := s.Stock.label() + " under " + ruleName(s.Rule)
	for i, n := range s.noises() {
		if n.Sigma != 0 {
			text += fmt.Sprintf("; %s error σ = %g, φ = %g", [...]string{"process", "measurement", "implementation"}[i], n.Sigma, n.Phi)
		}
	}
	return text + s.extras()
}

// extras lists the departures from the paper's design, other than rule and noise.
func (s Scenario) extras() string {
	text, paper := "", Scenario{}.withDefaults()
	add := func(format string, value, usual float64) {
		if value != usual {
			text += "; " + fmt.Sprintf(format, value)
		}
	}
	add("bias %g", s.Bias, 0)
	add("overcatch %g", s.Overcatch, 0)
	add("lag %g", float64(s.Lag), 0)
	add("TAC change at most %g", s.MaxTACChange, 0)
	add("limited above %g SSBMSY", s.LimitAbove, 0)
	add("to year %g", float64(s.Years), float64(paper.Years))
	add("from %g SSBMSY", s.Depletion, paper.Depletion)
	add("F at most %g FMSY", s.MaxF, paper.MaxF)
	return text
}
