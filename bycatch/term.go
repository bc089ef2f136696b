package bycatch

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/spline"
)

const (
	maxBasis        = 200
	maxMonthKnots   = 100
	maxCoefficients = 2000
	maxBasisValues  = 50_000_000 // tows × spatial functions
)

// A Term is one part of the log mean: a [SpaceTime], [Space], [Month], [Year] or [Vessel].
// Every model also has an intercept. Later versions may add further kinds.
type Term interface {
	addTo(*plan) error
}

// SpaceTime is a surface that changes through the year: the tensor product of a thin-plate spline
// of position and a cyclic cubic spline of month. It includes what [Space] and [Month] describe,
// so a model cannot have them too. In mgcv it is
// te(easting, northing, month, d = c(2, 1), bs = c("tp", "cc"), k = c(Basis, MonthKnots)).
type SpaceTime struct {
	Basis      int        // Basis is the number of spatial functions, from 4 to 200. Zero means 25.
	MonthKnots int        // MonthKnots counts both ends of the year, and is from 4 to 100. Zero means 5.
	KnotsAt    []Position // KnotsAt is as in [Space].
}

// Space is a surface that is the same all year: a thin-plate spline of position.
type Space struct {
	Basis int // Basis is the number of functions, from 4 to 200. Zero means 30.

	// KnotsAt places the knots from which the basis is built: from Basis to 2000 of them.
	// Empty means the tows' distinct positions or, if there are more, 2000 spread among them.
	KnotsAt []Position
}

// Month is a seasonal curve that is the same everywhere: a cyclic cubic spline on even knots.
type Month struct {
	Knots int // Knots counts both ends of the year, and is from 4 to 100. Zero means 10.
}

// Year is a fixed effect of each year, measured from the first.
type Year struct{}

// Vessel is a normal random effect of each vessel. It is left out if the tows name fewer than two.
type Vessel struct{}

// Candidates returns the nine models of Winton et al. (2017), each with a [Vessel] term. Their
// names are st+year (the full model), st, space+month+year, space+month, space+year, space,
// month+year, month and year, where st stands for [SpaceTime].
func Candidates() [][]Term {
	var models [][]Term
	for _, smooths := range [][]Term{{SpaceTime{}}, {Space{}, Month{}}, {Space{}}, {Month{}}} {
		models = append(models, slices.Concat(smooths, []Term{Year{}, Vessel{}}), slices.Concat(smooths, []Term{Vessel{}}))
	}
	return append(models, []Term{Year{}, Vessel{}})
}

// A plan is a checked list of terms.
type plan struct {
	basis        int // of space; 0 for none
	knots        []spline.Point
	monthKnots   int // 0 for none
	joint        bool
	year, vessel bool
	names        []string // of the terms but Vessel
	smooths      []string // the smooths' names, space first
}

func newPlan(field string, terms []Term) (*plan, error) {
	p := &plan{}
	for i, term := range terms {
		at := fmt.Sprintf("%s[%d]", field, i)
		if v := reflect.ValueOf(term); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
			return nil, check.Errorf(at, "got nil, want a term")
		}
		if err := term.addTo(p); err != nil {
			return nil, fmt.Errorf("%s: %w", at, err)
		}
	}
	return p, nil
}

// name joins the terms' names. Vessel is mentioned only by its absence, where it could be present.
func (p *plan) name(severalVessels bool) string {
	name := cmp.Or(strings.Join(p.names, "+"), "intercept")
	if severalVessels && !p.vessel {
		name += " (no vessel)"
	}
	return name
}

func errRepeated(what string) error {
	return check.Errorf("", "an earlier term already describes %s; keep one of the two", what)
}

func (p *plan) setSpace(basis int, knots []Position) (err error) {
	if p.basis > 0 {
		return errRepeated("the position")
	}
	if err := check.Size("Basis", basis, 4, maxBasis); err != nil {
		return err
	}
	if len(knots) > 0 {
		if err := check.Size("len(KnotsAt)", len(knots), basis, spline.MaxKnots); err != nil {
			return err
		}
	}
	p.basis = basis
	p.knots, err = checkedPoints("KnotsAt", knots)
	return err
}

func (p *plan) setMonth(field string, knots int) error {
	if p.monthKnots > 0 {
		return errRepeated("the month")
	}
	p.monthKnots = knots
	return check.Size(field, knots, 4, maxMonthKnots)
}

// sized names a smooth, with its size if that is not the default.
func sized(name, size, usual string, knots []Position) string {
	if len(knots) > 0 {
		size += fmt.Sprintf(" on %d knots", len(knots))
	}
	if size == usual {
		return name
	}
	return name + "(" + size + ")"
}

func (t SpaceTime) addTo(p *plan) error {
	err := cmp.Or(p.setSpace(cmp.Or(t.Basis, 25), t.KnotsAt), p.setMonth("MonthKnots", cmp.Or(t.MonthKnots, 5)))
	name := sized("st", fmt.Sprintf("%dx%d", p.basis, p.monthKnots), "25x5", t.KnotsAt)
	p.joint, p.names, p.smooths = true, append(p.names, name), []string{name}
	return err
}

func (t Space) addTo(p *plan) error {
	err := p.setSpace(cmp.Or(t.Basis, 30), t.KnotsAt)
	name := sized("space", fmt.Sprint(p.basis), "30", t.KnotsAt)
	p.names, p.smooths = append(p.names, name), slices.Insert(p.smooths, 0, name)
	return err
}

func (t Month) addTo(p *plan) error {
	err := p.setMonth("Knots", cmp.Or(t.Knots, 10))
	name := sized("month", fmt.Sprint(p.monthKnots), "10", nil)
	p.names, p.smooths = append(p.names, name), append(p.smooths, name)
	return err
}

func (Year) addTo(p *plan) error {
	if p.year {
		return errRepeated("the year")
	}
	p.year, p.names = true, append(p.names, "year")
	return nil
}

func (Vessel) addTo(p *plan) error {
	if p.vessel {
		return errRepeated("the vessel")
	}
	p.vessel = true
	return nil
}
