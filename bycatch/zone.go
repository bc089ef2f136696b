package bycatch

import (
	"cmp"
	"fmt"
	"math"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/utm"
)

// A Position is a place in the survey's plane, in km.
type Position struct{ Easting, Northing float64 }

func (p Position) check(list string, i int) error {
	if coordinate.Has(p.Easting) && coordinate.Has(p.Northing) {
		return nil
	}
	at := fmt.Sprintf("%s[%d]", list, i)
	return cmp.Or(coordinate.Check(at+".Easting", p.Easting), coordinate.Check(at+".Northing", p.Northing))
}

// checkedPoints validates a list of positions and converts it.
func checkedPoints(list string, positions []Position) ([]spline.Point, error) {
	var points []spline.Point
	for i, p := range positions {
		if err := p.check(list, i); err != nil {
			return nil, err
		}
		points = append(points, spline.Point{X: p.Easting, Y: p.Northing})
	}
	return points, nil
}

func pointsOf(tows []Tow) []spline.Point {
	points := make([]spline.Point, len(tows))
	for i := range tows {
		points[i] = spline.Point{X: tows[i].Easting, Y: tows[i].Northing}
	}
	return points
}

// A Zone is a zone of the Universal Transverse Mercator projection, on WGS84.
// One zone serves a whole survey, even where the survey crosses its edge.
type Zone struct {
	Number int  // Number is from 1 to 60.
	South  bool // South adds 10,000 km to northings, as is usual south of the equator.
}

// maxOffset is how far from a zone's central meridian a position may lie, in degrees.
const maxOffset = 45

var (
	longitude = check.Range{Want: "a longitude in decimal degrees, from -180 to 360", Accept: func(x float64) bool { return x >= -180 && x <= 360 }}
	latitude  = check.Range{Want: "a latitude in decimal degrees, from -89 to 89", Accept: func(x float64) bool { return math.Abs(x) <= 89 }}
)

// String gives the number and the hemisphere, as in "19N", or "unknown" for the zero Zone.
func (z Zone) String() string {
	switch {
	case z.Number == 0:
		return "unknown"
	case z.South:
		return fmt.Sprintf("%dS", z.Number)
	}
	return fmt.Sprintf("%dN", z.Number)
}

func (z Zone) check() error {
	if z.Number < 1 || z.Number > 60 {
		return check.Errorf("Zone.Number", "got %d, want a UTM zone from 1 to 60; data read without longitudes and latitudes have none until you set it", z.Number)
	}
	return nil
}

// Project returns the position in this zone of a longitude and latitude in decimal degrees, with
// west and south negative. The longitude must be within 45° of the zone's central meridian.
func (z Zone) Project(lon, lat float64) (Position, error) {
	if err := cmp.Or(z.check(), longitude.Check("lon", lon), latitude.Check("lat", lat)); err != nil {
		return Position{}, err
	}
	if offset := math.Abs(utm.Offset(lon, z.Number)); offset > maxOffset {
		return Position{}, check.Errorf("lon", "%g lies %.0f° from the middle of UTM zone %v, above the limit of %d°; check its sign (west is negative)", lon, offset, z, maxOffset)
	}
	easting, northing := utm.Project(lon, lat, z.Number, z.South)
	return Position{easting, northing}, nil
}
