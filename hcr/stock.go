package hcr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

const maxAges = 200

var (
	steepnessRange   = check.Range{Want: "a steepness in (0.2, 1]", Accept: func(h float64) bool { return h > 0.2 && h <= 1 }}
	mortalityRange   = check.Range{Want: "a natural mortality from 0.0001 to 20 a year", Accept: check.Between(1e-4, 20).Accept}
	weightRange      = check.Between(0, 1e30)
	maturityRange    = check.Between(0, 1)
	selectivityRange = check.Between(0, 100)
	virginRange      = check.Between(1e-30, 1e30)
)

// A Stock is a fish population by age. Element 0 of each slice is age 1, at which fish recruit.
type Stock struct {
	Name string

	Weight    []float64 // Weight is that of one fish at the start of the year, in kg.
	Maturity  []float64 // Maturity is the share of fish that are mature.
	Mortality []float64 // Mortality is the natural mortality M, per year.

	// Selectivity times F is the fishing mortality at age. Nil means that it equals Maturity.
	Selectivity []float64

	// PlusGroup keeps the survivors of the last age in it. Without it they die.
	PlusGroup bool

	// Steepness is the share of unfished recruitment that remains at 20% of VirginSSB, in (0.2, 1].
	Steepness float64

	// VirginSSB is the unfished spawning biomass K, in any unit. Zero means 1.
	// It scales SSBMSY and MSY, and no statistic depends on it.
	VirginSSB float64

	// Age50 is the age at 50% maturity, in years, which only RMax needs.
	// Zero means the age at which Maturity, interpolated, reaches half its greatest value.
	Age50 float64

	// Warnings are those of the file that the stock came from. Results repeat them.
	Warnings codend.Warnings
}

// A LifeHistory describes a stock by its growth and maturity curves. Only A0 and VirginSSB may be
// zero: [FromMaxAge] gives values for the rest.
type LifeHistory struct {
	Name   string
	MaxAge int     // MaxAge is the last age, in years.
	M      float64 // M is the natural mortality at all ages, per year.

	// Length at age a is Linf·(1 − exp(−K·(a − A0))): Linf in cm, K per year, A0 in years.
	Linf, K, A0 float64

	// Weight is WeightA·length^WeightB, in kg.
	WeightA, WeightB float64

	// Maturity and selectivity at age a are 1/(1 + exp(−MaturitySlope·(a − Age50))).
	// Shelton's (2017) maturation rate ν is MaturitySlope/Age50.
	Age50, MaturitySlope float64

	// PlusGroup, Steepness and VirginSSB are as in [Stock].
	PlusGroup            bool
	Steepness, VirginSSB float64
}

// FromMaxAge returns the life history that a maximum age implies: M = 4.22/maxAge (Hewitt and
// Hoenig 2005), K = M/1.5 and Age50 = 1.65/M (Jensen 1996). Linf is 100 cm and weight
// 0.00001·length³. Age says nothing of MaturitySlope and Steepness, which are set to 1.5 and 0.7,
// within the range of the paper's stocks: change them if you know better, as steepness matters much.
func FromMaxAge(maxAge int) LifeHistory {
	m := 4.22 / float64(max(maxAge, 1))
	return LifeHistory{MaxAge: maxAge, M: m, Linf: 100, K: m / 1.5, WeightA: 1e-5, WeightB: 3,
		Age50: 1.65 / m, MaturitySlope: 1.5, Steepness: 0.7}
}

// Stock returns the stock with this life history.
func (l LifeHistory) Stock() (Stock, error) {
	if err := cmp.Or(
		check.Size("MaxAge", l.MaxAge, 1, maxAges),
		mortalityRange.Check("M", l.M),
		check.Positive.Check("Linf", l.Linf),
		check.Positive.Check("K", l.K),
		interceptRange.Check("A0", l.A0),
		check.Positive.Check("WeightA", l.WeightA),
		check.Positive.Check("WeightB", l.WeightB),
		check.Positive.Check("Age50", l.Age50),
		check.Positive.Check("MaturitySlope", l.MaturitySlope),
	); err != nil {
		return Stock{}, err
	}
	s := l.atAge()
	if err := s.validate(); err != nil {
		return Stock{}, err
	}
	return s, nil
}

var interceptRange = check.Range{Want: "an age below 1, so that recruits have a length", Accept: func(a float64) bool { return a < 1 }}

func (l LifeHistory) atAge() Stock {
	s := Stock{Name: l.Name, PlusGroup: l.PlusGroup, Steepness: l.Steepness, VirginSSB: l.VirginSSB, Age50: l.Age50}
	for i := range l.MaxAge {
		age := float64(i + 1)
		length := -l.Linf * math.Expm1(-l.K*(age-l.A0))
		s.Weight = append(s.Weight, l.WeightA*math.Pow(length, l.WeightB))
		s.Maturity = append(s.Maturity, 1/(1+math.Exp(-l.MaturitySlope*(age-l.Age50))))
		s.Mortality = append(s.Mortality, l.M)
	}
	return s
}

func (s Stock) selectivity() []float64 {
	if s.Selectivity == nil {
		return s.Maturity
	}
	return s.Selectivity
}

func (s Stock) validate() error {
	ages := len(s.Weight)
	if err := check.Size("len(Weight)", ages, 1, maxAges); err != nil {
		return err
	}
	perAge := func(field string, x []float64, r check.Range) error {
		if len(x) != ages {
			return check.Errorf(field, "got %d ages, want %d as in Weight", len(x), ages)
		}
		if err := r.Each(field, x); err != nil {
			return err
		}
		if slices.Max(x) < 1e-30 {
			return check.Errorf(field, "it is zero at every age")
		}
		return nil
	}
	return cmp.Or(
		perAge("Weight", s.Weight, weightRange),
		perAge("Maturity", s.Maturity, maturityRange),
		perAge("Mortality", s.Mortality, mortalityRange),
		perAge("Selectivity", s.selectivity(), selectivityRange),
		steepnessRange.Check("Steepness", s.Steepness),
		virginRange.Check("VirginSSB", cmp.Or(s.VirginSSB, 1)),
		check.NonNegative.Check("Age50", s.Age50),
	)
}

// sameAs reports whether two stocks have the same name and biology.
func (s Stock) sameAs(t Stock) bool {
	return s.Name == t.Name && s.PlusGroup == t.PlusGroup && s.Steepness == t.Steepness &&
		s.VirginSSB == t.VirginSSB && s.Age50 == t.Age50 &&
		slices.Equal(s.Weight, t.Weight) && slices.Equal(s.Maturity, t.Maturity) &&
		slices.Equal(s.Mortality, t.Mortality) && slices.Equal(s.selectivity(), t.selectivity())
}

// label names the stock in messages.
func (s Stock) label() string {
	if s.Name == "" {
		return "the stock"
	}
	return fmt.Sprintf("stock %q", s.Name)
}

// within makes the field of an input error a member of parent, as in Scenarios[3].Lag.
func within(parent string, err error) error {
	var in *codend.InputError
	switch {
	case err == nil || parent == "":
		return err
	case !errors.As(err, &in) || error(in) != err:
		return fmt.Errorf("%s: %w", parent, err)
	case in.Field != "":
		parent += "." + in.Field
	}
	return &codend.InputError{Line: in.Line, Field: parent, Reason: in.Reason}
}
