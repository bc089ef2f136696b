package hcr

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/codend-go/codend/internal/check"
)

// The zones' limits, as multiples of SSBMSY. Statistics use them whatever the rule's control points.
const (
	LimitReference = 0.4 // The stock is in the Critical Zone at or below LimitReference.
	UpperReference = 0.8 // The stock is in the Healthy Zone above UpperReference.
)

// A Rule is a harvest control rule. If it has a String method, results use that as its name.
type Rule interface {
	// Start is called before year 1 of each replicate, and returns that replicate's Advice, or an
	// error if the rule's settings are unusable. Replicates run interleaved and on several
	// goroutines, so keep any memory of earlier years in variables made by Start, not in the Rule.
	Start(ref ReferencePoints) (Advice, error)
}

// Advice returns the fishing mortality, per year, from which a year's TAC is computed.
// It is called once for each year of one replicate, in order.
type Advice func(Assessment) float64

// An Assessment is what managers know when they set a year's TAC.
type Assessment struct {
	Year   int     // Year is the one that the TAC is for, from 1.
	Status float64 // Status is the perceived SSB over SSBMSY, with the scenario's lag, error and bias.

	// LastTAC and LastCatch are those of the year before, over MSY.
	// In year 1 both are the yield of the starting equilibrium.
	LastTAC, LastCatch float64
}

// A RuleFunc is a [Rule] that needs no memory. It may be called from several goroutines at once.
type RuleFunc func(Assessment, ReferencePoints) float64

// Start implements [Rule].
func (f RuleFunc) Start(ref ReferencePoints) (Advice, error) {
	if f == nil {
		return nil, check.Errorf("", "the RuleFunc is nil")
	}
	return func(a Assessment) float64 { return f(a, ref) }, nil
}

// PHCR is Canada's provisional harvest control rule. F is CriticalF at a status up to Lower, rises
// in a straight line from zero there to Lambda·FMSY at Upper, and stays at that above.
// Zeros mean zero, so start from [PaperRule].
type PHCR struct {
	Lambda       float64 // Lambda is the greatest F, over FMSY.
	Lower, Upper float64 // Lower and Upper are the control points, as multiples of SSBMSY.
	CriticalF    float64 // CriticalF, per year, stands for bycatch while the fishery is closed.
}

// PaperRule returns the PHCR as Shelton (2017) tested it: λ = 1, control points at 0.4 and 0.8,
// and F = 0.001 in the Critical Zone.
func PaperRule() PHCR {
	return PHCR{Lambda: 1, Lower: LimitReference, Upper: UpperReference, CriticalF: 0.001}
}

const maxSetting = 1e6

var ruleRange = check.Between(0, maxSetting)

// Start implements [Rule].
func (r PHCR) Start(ref ReferencePoints) (Advice, error) {
	// Start runs once a replicate, so the usual case is kept short.
	if !(min(r.Lambda, r.Lower, r.Upper, r.CriticalF) >= 0 && max(r.Lambda, r.Lower, r.Upper, r.CriticalF) <= maxSetting) {
		return nil, cmp.Or(ruleRange.Check("Lambda", r.Lambda), ruleRange.Check("Lower", r.Lower),
			ruleRange.Check("Upper", r.Upper), ruleRange.Check("CriticalF", r.CriticalF))
	}
	if r.Upper-r.Lower < rounding {
		return nil, check.Errorf("Upper", "got %g, want a control point above the lower one, %g; PaperRule gives the usual values", r.Upper, r.Lower)
	}
	top, lower, closed, critical := r.Lambda*ref.FMSY, r.Lower, r.Lower*(1+rounding), r.CriticalF
	slope := top / (r.Upper - r.Lower)
	return func(a Assessment) float64 {
		if a.Status <= closed {
			return critical
		}
		return min(top, slope*(a.Status-lower))
	}, nil
}

// String names the rule, with the settings that differ from the paper's.
func (r PHCR) String() string {
	s, paper := fmt.Sprintf("PHCR, λ = %.4g", r.Lambda), PaperRule()
	if r.Lower != paper.Lower || r.Upper != paper.Upper {
		s += fmt.Sprintf(", from %.4g to %.4g", r.Lower, r.Upper)
	}
	if r.CriticalF != paper.CriticalF {
		s += fmt.Sprintf(", critical F = %.4g", r.CriticalF)
	}
	return s
}

// ConstantF is the rule that aims at one fishing mortality, whatever the state of the stock.
type ConstantF struct {
	F      float64 // F is per year.
	OfFMSY bool    // OfFMSY makes F a multiple of FMSY instead.
}

// Start implements [Rule].
func (r ConstantF) Start(ref ReferencePoints) (Advice, error) {
	if err := ruleRange.Check("F", r.F); err != nil {
		return nil, err
	}
	f := r.F
	if r.OfFMSY {
		f *= ref.FMSY
	}
	return func(Assessment) float64 { return f }, nil
}

// String names the rule.
func (r ConstantF) String() string {
	if r.OfFMSY {
		return fmt.Sprintf("F = %.4g FMSY", r.F)
	}
	return fmt.Sprintf("F = %.4g", r.F)
}

// NoFishing is the rule that never opens the fishery.
type NoFishing struct{}

// Start implements [Rule].
func (NoFishing) Start(ReferencePoints) (Advice, error) {
	return func(Assessment) float64 { return 0 }, nil
}

// String names the rule.
func (NoFishing) String() string { return "no fishing" }

// Named returns a rule that acts as the given one, under a name for tables and figures.
func Named(name string, rule Rule) Rule { return namedRule{name, rule} }

type namedRule struct {
	name string
	rule Rule
}

func (r namedRule) Start(ref ReferencePoints) (Advice, error) { return start(r.rule, ref) }
func (r namedRule) String() string                            { return r.name }

// start is rule.Start, with an error in place of a nil rule or advice.
func start(rule Rule, ref ReferencePoints) (Advice, error) {
	if isNil(rule) {
		return nil, check.Errorf("", "the rule is nil")
	}
	advice, err := rule.Start(ref)
	if err == nil && advice == nil {
		err = check.Errorf("", "the rule's Start returned a nil Advice")
	}
	return advice, err
}

func isNil(rule Rule) bool {
	v := reflect.ValueOf(rule)
	return rule == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

const unnamed = "own rule"

func ruleName(rule Rule) string {
	if s, ok := rule.(fmt.Stringer); ok && !isNil(rule) {
		return s.String()
	}
	return unnamed
}

// builtin returns the built-in rule behind a name or a pointer, or else the rule itself.
func builtin(rule Rule) Rule {
	if isNil(rule) {
		return rule
	}
	switch r := rule.(type) {
	case namedRule:
		return builtin(r.rule)
	case *PHCR:
		return *r
	case *ConstantF:
		return *r
	case *NoFishing:
		return *r
	}
	return rule
}

// ruleKind is the rule column of a table, as a file of scenarios spells it.
func ruleKind(rule Rule) string {
	switch builtin(rule).(type) {
	case PHCR:
		return "phcr"
	case ConstantF:
		return "constant"
	case NoFishing:
		return "none"
	}
	return "own"
}
