package bycatch

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
	"github.com/codend-go/codend/internal/utm"
)

const (
	standardTow = 30  // minutes
	longestTow  = 200 // km between a tow's ends, beyond which one of them is taken for a slip
)

func degrees(name string, r check.Range, aliases ...string) csvin.Column {
	return csvin.Column{Name: name, Aliases: aliases, Range: r, Unit: "deg", Signed: true}
}

// A file has the common columns, and one of the forms of the catch and of the position.
// Where it has several forms, the first is used.
var (
	commonColumns = []csvin.Column{
		{Name: "station", Kind: csvin.Label, Optional: true},
		{Name: "vessel", Aliases: []string{"ship"}, Kind: csvin.Label, Optional: true},
		{Name: "year", Range: check.Range{Want: "a year from 1 to 9999", Accept: func(x float64) bool { return check.Whole.Has(x) && x >= 1 && x <= 9999 }}},
		{Name: "month", Kind: csvin.Month, Range: monthRange(12)},
	}
	catchForms = [][]csvin.Column{
		{{Name: "cpue", Aliases: []string{"catch_rate"}, Range: catchRate}},
		{{Name: "count", Range: check.Count}, {Name: "duration", Aliases: []string{"tow_duration"}, Range: check.Positive, Unit: "min"}},
	}
	positionForms = [][]csvin.Column{
		{{Name: "easting", Range: coordinate, Unit: "km", Signed: true}, {Name: "northing", Range: coordinate, Unit: "km", Signed: true}},
		{
			degrees("lon1", longitude, "start_lon", "lon_start"), degrees("lat1", latitude, "start_lat", "lat_start"),
			degrees("lon2", longitude, "end_lon", "lon_end"), degrees("lat2", latitude, "end_lat", "lat_end"),
		},
		{degrees("lon", longitude, "longitude", "long"), degrees("lat", latitude, "latitude")},
	}
)

// ReadCSV reads one tow to a row. The columns are
//
//   - year and month (a number or a name);
//   - cpue, the catch rate; or count and duration (minutes), which give a rate per 30 minutes;
//   - easting and northing (km); or lon1, lat1, lon2 and lat2, the ends of the tow, whose midpoint
//     is used; or lon and lat (decimal degrees, west and south negative);
//   - optionally, station and vessel.
//
// Of several forms it takes one that the options map, or else the first above. Longitudes and
// latitudes are projected in the UTM zone of the survey's centre, which [Data.Zone] records.
func ReadCSV(r io.Reader, opts ...codend.CSVOptions) (Data, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return Data{}, err
	}
	all := slices.Concat(commonColumns, slices.Concat(catchForms...), slices.Concat(positionForms...))
	if err := doc.CheckNames(all...); err != nil {
		return Data{}, err
	}
	var mapped map[string]string
	if len(opts) > 0 {
		mapped = opts[0].Columns
	}
	present := doc.Present(all...)
	catch, position := chooseForm(catchForms, present, mapped), chooseForm(positionForms, present, mapped)
	frame, err := doc.Select(slices.Concat(commonColumns, catch, position)...)
	if err != nil {
		return Data{}, explainForms(err, present[catch[0].Name], present[position[0].Name])
	}
	if err := check.Size("rows", frame.Len(), 1, maxTows); err != nil {
		return Data{}, err
	}
	frame.WarnRepeats("each counts as a tow")
	data := Data{Tows: make([]Tow, frame.Len())}
	stations, vessels, years, months := frame.Labels("station"), frame.Labels("vessel"), frame.Numbers("year"), frame.Numbers("month")
	for i := range data.Tows {
		data.Tows[i] = Tow{Station: stations[i], Vessel: vessels[i], Year: int(years[i]), Month: months[i]}
	}
	if err := data.readCatches(frame); err != nil {
		return Data{}, err
	}
	if err := data.readPositions(frame); err != nil {
		return Data{}, err
	}
	if frame.Has("easting") && present["lon"] && present["lat"] {
		data.Zone = recogniseZone(doc)
	}
	data.Warnings = frame.Warnings
	return data, nil
}

// chooseForm prefers a form that the caller maps, then a complete one, then one that is begun.
func chooseForm(forms [][]csvin.Column, present map[string]bool, mapped map[string]string) []csvin.Column {
	best, bestRank := forms[0], 0
	for _, form := range forms {
		rank := 0
		if slices.ContainsFunc(form, func(c csvin.Column) bool { return mapped[c.Name] != "" }) {
			rank += 4
		}
		if !slices.ContainsFunc(form, func(c csvin.Column) bool { return !present[c.Name] }) {
			rank += 2
		}
		if slices.ContainsFunc(form, func(c csvin.Column) bool { return present[c.Name] }) {
			rank++
		}
		if rank > bestRank {
			best, bestRank = form, rank
		}
	}
	return best
}

// explainForms adds to the error for a missing column what could stand in its place.
func explainForms(err error, hasCatch, hasPosition bool) error {
	if input, ok := errors.AsType[*codend.InputError](err); ok && input.Line > 0 {
		if !hasCatch {
			input.Reason += `. The catch may be "cpue", or "count" and "duration"`
		}
		if !hasPosition {
			input.Reason += `. The position may be "easting" and "northing", "lon" and "lat", or "lon1", "lat1", "lon2" and "lat2"`
		}
	}
	return err
}

func (d *Data) readCatches(f *csvin.Frame) error {
	rates, counts, durations := f.Numbers("cpue"), f.Numbers("count"), f.Numbers("duration")
	if d.Unit = f.Unit("cpue"); rates == nil {
		d.Unit = "per 30 min"
	}
	for i := range d.Tows {
		if rates != nil {
			d.Tows[i].CPUE = rates[i]
		} else if d.Tows[i].CPUE = counts[i] * standardTow / durations[i]; !catchRate.Has(d.Tows[i].CPUE) {
			return f.Errorf(i, "duration", "%s", catchRate.Reason(d.Tows[i].CPUE))
		}
	}
	return nil
}

func (d *Data) readPositions(f *csvin.Frame) error {
	if eastings, northings := f.Numbers("easting"), f.Numbers("northing"); eastings != nil {
		for i := range d.Tows {
			d.Tows[i].Easting, d.Tows[i].Northing = eastings[i], northings[i]
		}
		return nil
	}
	column, lons, lats := "lon", f.Numbers("lon"), f.Numbers("lat")
	if lons == nil {
		column, lons, lats = "lon1", f.Numbers("lon1"), f.Numbers("lat1")
		endLons, endLats := f.Numbers("lon2"), f.Numbers("lat2")
		for i := range lons {
			if km := utm.Distance(lons[i], lats[i], endLons[i], endLats[i]); km > longestTow {
				return f.Errorf(i, "", "the ends of the tow are %.0f km apart, above the limit of %d; check their signs and digits", km, longestTow)
			}
			lons[i], lats[i] = utm.Centre([]float64{lons[i], endLons[i]}, []float64{lats[i], endLats[i]})
		}
	}
	lon, lat := utm.Centre(lons, lats)
	d.Zone = Zone{utm.Zone(lon), lat < 0}
	for i := range d.Tows {
		p, err := d.Zone.Project(lons[i], lats[i])
		if input, ok := errors.AsType[*codend.InputError](err); ok {
			return f.Errorf(i, column, "%s", input.Reason)
		}
		d.Tows[i].Easting, d.Tows[i].Northing = p.Easting, p.Northing
	}
	return nil
}

// recogniseZone returns the zone in which a file's longitudes and latitudes give its eastings and
// northings to within 5 km, or the zero Zone. The file needs no zone, so a fault here is no error.
func recogniseZone(doc *csvin.Document) Zone {
	columns := slices.Concat(positionForms[0], positionForms[2])
	for i := range columns {
		columns[i].AllowMissing = true
	}
	f, err := doc.Select(columns...)
	if err != nil {
		return Zone{}
	}
	eastings, northings, lons, lats := f.Numbers("easting"), f.Numbers("northing"), f.Numbers("lon"), f.Numbers("lat")
	fits := func(z Zone) (some bool) {
		for i := range lons {
			if math.IsNaN(eastings[i] + northings[i] + lons[i] + lats[i]) {
				continue
			}
			p, err := z.Project(lons[i], lats[i])
			if some = err == nil && math.Hypot(p.Easting-eastings[i], p.Northing-northings[i]) < 5; !some {
				break
			}
		}
		return some
	}
	for i := range 120 {
		if z := (Zone{i/2 + 1, i%2 == 1}); fits(z) {
			return z
		}
	}
	return Zone{}
}
