package bycatch

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Grid says where and for whom to map the catch rate. It is clipped to the sampled area: the
// cells that touch the convex hull of the tows and lie within Reach of one.
type Grid struct {
	Spacing float64 // Spacing is the side of a cell, in km. Zero means about 2500 cells over the tows' range.
	Reach   float64 // Reach is in km. Zero means a tenth of the diagonal of the tows' range.
	Year    int     // Year is one of the data's. Zero means the last.
	Vessel  string  // Vessel is one of the data's. Empty means the median vessel.
}

// A Surface is the mean catch rate over the sampled area in each month.
type Surface struct {
	Grid                      // Grid has its defaults filled in.
	Cells []Position          // Cells are the centres of the cells.
	Rate  [][]codend.Estimate // Rate[m][i] is the rate in month m+1 and cell i, as in a [Prediction].

	Zone     Zone            // Zone is the fit's.
	Unit     string          // Unit is the fit's.
	Warnings codend.Warnings // Warnings are the fit's.
}

var distance = check.Range{Want: "a distance from 1e-6 to 1e8 km, or 0 for the default", Accept: func(x float64) bool { return x == 0 || x >= 1e-6 && x <= 1e8 }}

// Surface predicts the catch rate on a grid, for every month.
func (f *Fit) Surface(ctx context.Context, g Grid) (*Surface, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	m, tow := f.model, Tow{Year: g.Year, Vessel: g.Vessel}
	err := cmp.Or(distance.Check("Spacing", g.Spacing), distance.Check("Reach", g.Reach), m.resolve(&tow))
	if err != nil {
		return nil, err
	}
	sampled, months := newArea(m.positions, g.Reach), steps(m.period)
	s := &Surface{Grid: Grid{Reach: sampled.reach, Year: tow.Year, Vessel: tow.Vessel}, Zone: f.Zone, Unit: f.Unit, Warnings: slices.Clone(f.Warnings)}
	if s.Cells, s.Spacing, err = sampled.grid(ctx, g.Spacing, 2500); err != nil {
		return nil, err
	}
	if err := check.Size("cells × months", len(s.Cells)*months, 1, maxPredictions); err != nil {
		return nil, err
	}
	tows := make([]Tow, 0, len(s.Cells)*months)
	for _, cell := range s.Cells { // cell by cell, so that a batch evaluates each position once
		for month := range months {
			tow.Easting, tow.Northing, tow.Month = cell.Easting, cell.Northing, float64(month+1)
			tows = append(tows, tow)
		}
	}
	logRates, err := f.logRates(ctx, tows)
	if err != nil {
		return nil, err
	}
	s.Rate = make([][]codend.Estimate, months)
	for i, rate := range rates(logRates) {
		s.Rate[i%months] = append(s.Rate[i%months], rate)
	}
	return s, nil
}

// RateTable lists the surface month by month, in the columns of [Prediction.RateTable].
func (s *Surface) RateTable() *codend.Table {
	var p Prediction
	if s != nil {
		for m, rates := range s.Rate {
			for i, cell := range s.Cells[:min(len(s.Cells), len(rates))] {
				p.Tows = append(p.Tows, Tow{Vessel: s.Vessel, Year: s.Year, Month: float64(m + 1), Easting: cell.Easting, Northing: cell.Northing})
				p.Rate = append(p.Rate, rates[i])
			}
		}
	}
	return p.RateTable()
}

// String gives each month's mean rate over the cells and its hot spot, then the warnings.
func (s *Surface) String() string {
	if s == nil || len(s.Cells) == 0 {
		return "no surface\n"
	}
	t := codend.NewTable("month", "mean", "highest", "at easting", "northing")
	for m, rates := range s.Rate {
		sum, top, at := 0.0, 0.0, Position{}
		for i, r := range rates[:min(len(rates), len(s.Cells))] {
			if sum += r.Value; r.Value > top {
				top, at = r.Value, s.Cells[i]
			}
		}
		t.Add(codend.Number(float64(m+1)), codend.Number(sum/float64(len(s.Cells))), codend.Number(top), codend.Number(at.Easting), codend.Number(at.Northing))
	}
	return fmt.Sprintf("Catch rate in year %d, over %d cells %.3g km across\n%v%v", s.Year, len(s.Cells), s.Spacing, t, s.Warnings)
}

// A Station is a sampling station, at the mean position of its tows.
type Station struct {
	Name string
	Position
}

// Stations returns the stations in the order of their names. If the tows name none, each distinct
// position is one, named by its coordinates.
func (f *Fit) Stations() []Station {
	if f == nil {
		return nil
	}
	names, index := levels(f.Tows, (*Tow).station)
	stations, counts := make([]Station, len(names)), make([]float64, len(names))
	for i, at := range index {
		s := &stations[at]
		counts[at]++
		s.Name = names[at]
		s.Easting += (f.Tows[i].Easting - s.Easting) / counts[at]
		s.Northing += (f.Tows[i].Northing - s.Northing) / counts[at]
	}
	return stations
}
