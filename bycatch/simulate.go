package bycatch

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
)

// A Simulation is a survey's design and its truth. One trip, by one vessel, tows once at every
// station in each month of each year. The zero Simulation has 1296 tows and vessels that are alike.
type Simulation struct {
	// Stations is the number of stations, which are spread evenly over a rectangle from easting 640
	// to 700 km and northing 4540 to 4590 km, in UTM zone 19N. Zero means 36.
	Stations int

	Scatter float64   // Scatter is the standard deviation of a tow's coordinates about its station's, in km.
	Months  []float64 // Months are the times of each year's trips. Empty means 1 to 12.

	// YearEffects are the log ratios of the years from 2011 on. Empty means 0, -0.4 and -0.6.
	YearEffects []float64

	Vessels  int     // Vessels is the number of vessels, among which the trips are dealt. Zero means 12.
	VesselSD float64 // VesselSD is the standard deviation of their effects on the log rate.

	// Rate is the mean catch rate where the year and vessel effects are zero. Nil means [MovingHotSpot].
	Rate func(at Position, month float64) float64

	Power float64 // Power is the Tweedie power. Zero means 1.4.
	Scale float64 // Scale is φ. Zero means 2.
	Seed  uint64
}

// MovingHotSpot is the default truth of a [Simulation]: a rate of about 2, with a hot spot that
// circles the middle of the rectangle once a year, and is strongest, near 30, in September.
func MovingHotSpot(at Position, month float64) float64 {
	sin, cos := math.Sincos(2 * math.Pi * (month - 9.2) / 12)
	dx, dy := at.Easting-(670+15*cos), at.Northing-(4565+12*sin)
	return 2 * math.Exp(0.3*cos+(1.7+0.7*cos)*math.Exp(-(dx*dx+dy*dy)/(2*14*14)))
}

func (s Simulation) withDefaults() (Simulation, error) {
	s.Stations, s.Vessels, s.Power, s.Scale = cmp.Or(s.Stations, 36), cmp.Or(s.Vessels, 12), cmp.Or(s.Power, 1.4), cmp.Or(s.Scale, 2)
	if len(s.Months) == 0 {
		s.Months = []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	}
	if len(s.YearEffects) == 0 {
		s.YearEffects = []float64{0, -0.4, -0.6}
	}
	if s.Rate == nil {
		s.Rate = MovingHotSpot
	}
	if tows := float64(s.Stations) * float64(len(s.Months)) * float64(len(s.YearEffects)); tows > maxTows {
		return s, check.Errorf("Stations", "with these months and years they make %.0f tows, above the limit of %d", tows, maxTows)
	}
	return s, cmp.Or(
		check.Size("Stations", s.Stations, 1, maxTows), check.Size("Vessels", s.Vessels, 1, maxCoefficients),
		check.Between(0, 1000).Check("Scatter", s.Scatter), check.Between(0, 5).Check("VesselSD", s.VesselSD),
		monthRange(366).Each("Months", s.Months), check.Between(-20, 20).Each("YearEffects", s.YearEffects),
		powerRange.Check("Power", s.Power), check.Between(1e-10, 1e10).Check("Scale", s.Scale),
	)
}

// Simulate draws one survey. Its stations are named S1, S2, … and its vessels V1, V2, ….
func (s Simulation) Simulate() (Data, error) {
	s, err := s.withDefaults()
	if err != nil {
		return Data{}, err
	}
	src := new(rand.PCG)
	random.Reseed(src, s.Seed, 0)
	rng, stations := rand.New(src), spreadStations(s.Stations)
	effects := make([]float64, s.Vessels)
	for v := range effects {
		effects[v] = s.VesselSD * rng.NormFloat64()
	}
	trips, rateRange := rng.Perm(len(s.YearEffects)*len(s.Months)), check.Between(1e-12, 1e12)
	data := Data{Zone: Zone{Number: 19}, Unit: "per 30 min", Tows: make([]Tow, 0, len(trips)*s.Stations)}
	for trip, turn := range trips {
		year, month, vessel := trip/len(s.Months), s.Months[trip%len(s.Months)], turn%s.Vessels
		name := fmt.Sprint("V", vessel+1)
		for _, station := range stations {
			at := Position{station.Easting + s.Scatter*rng.NormFloat64(), station.Northing + s.Scatter*rng.NormFloat64()}
			rate := s.Rate(at, month)
			if !rateRange.Has(rate) {
				return Data{}, check.Errorf("Rate", "at %v in month %g, %s", at, month, rateRange.Reason(rate))
			}
			catch := Tweedie{rate * math.Exp(s.YearEffects[year]+effects[vessel]), s.Power, s.Scale, src}.Rand()
			if catch < 1e-30 { // as it can be with a power near 2
				catch = 0
			}
			data.Tows = append(data.Tows, Tow{station.Name, name, 2011 + year, month, at.Easting, at.Northing, catch})
		}
	}
	return data, nil
}

// spreadStations lays a Fibonacci lattice, which is even for any number of points.
func spreadStations(n int) []Station {
	stations := make([]Station, n)
	for i := range stations {
		_, y := math.Modf((float64(i) + 0.5) * math.Phi)
		stations[i] = Station{fmt.Sprint("S", i+1), Position{640 + 60*(float64(i)+0.5)/float64(n), 4540 + 50*y}}
	}
	return stations
}
