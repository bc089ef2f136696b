package bycatch

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

const maxTows = 1_000_000

// A Tow is one haul of the gear, or a place and time to predict for.
type Tow struct {
	// Station names the tows that cross-validation keeps together. It may be empty in all tows,
	// and each distinct position is then a station.
	Station string

	Vessel string // Vessel may be empty in all tows.
	Year   int    // Year is the survey year. It may be zero in all tows.

	// Month is 1 for January to 12 for December. A whole number stands for the middle of the
	// month, and fractions from 0.5 to 12.5 are allowed. See also [Model.Period].
	Month float64

	Easting, Northing float64 // Easting and Northing are in km; see [Zone.Project].
	CPUE              float64 // CPUE is the catch rate, zero or more, in any unit.
}

// Data are the tows of one survey or observer programme, for one species.
type Data struct {
	Tows     []Tow
	Zone     Zone   // Zone is the UTM zone of the positions; it is zero if that is not known.
	Unit     string // Unit is that of CPUE, for figures, such as "per 30 min". It may be empty.
	Warnings codend.Warnings
}

var (
	coordinate = check.Range{Want: "a position in km, within ±1e8", Accept: func(x float64) bool { return math.Abs(x) <= 1e8 }}
	catchRate  = check.Range{Want: "a catch rate of zero, or from 1e-30 to 1e30", Accept: func(x float64) bool { return x == 0 || x >= 1e-30 && x <= 1e30 }}
)

// steps returns how many months, or other steps of a longer period, make a year.
func steps(period float64) int { return max(12, int(math.Round(period))) }

// monthRange returns the times of year that a period allows.
func monthRange(period float64) check.Range {
	last := max(12, math.Ceil(period))
	return check.Range{
		Want:   fmt.Sprintf("a month from 1 to %g (with fractions, 0.5 to %g)", last, last+0.5),
		Accept: func(x float64) bool { return x >= 0.5 && x <= last+0.5 },
	}
}

// checkPlace validates the place and time of list[i].
func (t *Tow) checkPlace(list string, i int, months check.Range) error {
	switch {
	case !months.Has(t.Month):
		return months.Check(fmt.Sprintf("%s[%d].Month", list, i), t.Month)
	case !coordinate.Has(t.Easting) || !coordinate.Has(t.Northing):
		return t.position().check(list, i)
	}
	return nil
}

func (t *Tow) position() Position { return Position{t.Easting, t.Northing} }

// validate checks the data, and returns their warnings with any that it adds.
func (d Data) validate(period float64) (codend.Warnings, error) {
	if err := check.Size("Tows", len(d.Tows), 1, maxTows); err != nil {
		return nil, err
	}
	if d.Zone != (Zone{}) {
		if err := d.Zone.check(); err != nil {
			return nil, err
		}
	}
	months, first, farthest := monthRange(period), &d.Tows[0], 0.0
	for i := range d.Tows {
		t := &d.Tows[i]
		if err := t.checkPlace("Tows", i, months); err != nil {
			return nil, err
		}
		mixed := ""
		switch {
		case !catchRate.Has(t.CPUE):
			return nil, catchRate.Check(fmt.Sprintf("Tows[%d].CPUE", i), t.CPUE)
		case (t.Station == "") != (first.Station == ""):
			mixed = "Station"
		case (t.Vessel == "") != (first.Vessel == ""):
			mixed = "Vessel"
		case (t.Year == 0) != (first.Year == 0):
			mixed = "Year"
		}
		if mixed != "" {
			return nil, check.Errorf(fmt.Sprintf("Tows[%d].%s", i, mixed), "this tow has one and Tows[0] has none, or the reverse; give one for every tow, or for none")
		}
		farthest = max(farthest, math.Abs(t.Easting), math.Abs(t.Northing))
	}
	warnings := slices.Clone(d.Warnings)
	if farthest > 40_000 {
		warnings = append(warnings, check.Warnf(codend.SuspectData, "position",
			"a coordinate of %.0f km is more than once round the Earth; if the positions are in metres, divide them by 1000", farthest))
	}
	return warnings, nil
}

// levels returns the distinct values of a field in rising order, and each tow's place among them.
func levels[T int | string](tows []Tow, field func(*Tow) T) (distinct []T, index []int) {
	place := map[T]int{}
	for i := range tows {
		if v := field(&tows[i]); i == 0 || v != field(&tows[i-1]) {
			if _, ok := place[v]; !ok {
				place[v], distinct = 0, append(distinct, v)
			}
		}
	}
	slices.Sort(distinct)
	for i, v := range distinct {
		place[v] = i
	}
	index = make([]int, len(tows))
	for i := range tows {
		index[i] = place[field(&tows[i])]
	}
	return distinct, index
}

// station returns the tow's station or, if it has none, a name made from its position.
func (t *Tow) station() string {
	if t.Station != "" {
		return t.Station
	}
	return strconv.FormatFloat(t.Easting, 'f', -1, 64) + " " + strconv.FormatFloat(t.Northing, 'f', -1, 64)
}

// listed joins the first few values for a message.
func listed[T any](values []T) string {
	var parts []string
	for _, v := range values[:min(len(values), 12)] {
		parts = append(parts, fmt.Sprint(v))
	}
	if len(values) > len(parts) {
		parts = append(parts, "…")
	}
	return strings.Join(parts, ", ")
}
