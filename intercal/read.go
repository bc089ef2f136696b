package intercal

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

var (
	lengthColumn = csvin.Column{Name: "length", Unit: "cm", Range: check.NonNegative}
	countColumn  = csvin.Column{Name: "count", Range: check.Count}
)

// ReadCSV reads a row for each haul and length, with the columns station, gear, length (cm), count
// and effort, and optionally species. The classes run from the least length to the greatest in steps
// of the least gap. A class that a haul does not list is a zero, but a haul with no row at all was not
// made: give an empty haul one row with a count of 0. Rows for the same haul and length are added,
// with a warning.
func ReadCSV(r io.Reader, opts ...codend.CSVOptions) (Data, error) {
	f, err := csvin.Read(r, opts,
		csvin.Column{Name: "species", Kind: csvin.Label, Optional: true},
		csvin.Column{Name: "station", Kind: csvin.Label},
		csvin.Column{Name: "gear", Kind: csvin.Label},
		lengthColumn, countColumn,
		csvin.Column{Name: "effort", Range: effortRange})
	if err != nil {
		return Data{}, err
	}
	if err := checkGears(f); err != nil {
		return Data{}, err
	}
	grid, err := f.Grid("length")
	if err != nil {
		return Data{}, err
	}
	lengths := f.Numbers("length")
	if grid.N > maxClasses {
		return Data{}, f.Errorf(slices.Index(lengths, slices.Max(lengths)), "length",
			"lengths from %g to %g in steps of %.6g make %d classes, above the limit of %d; correct any stray length, or use wider classes",
			grid.First, slices.Max(lengths), grid.Width, grid.N, maxClasses)
	}
	hauls, err := collectHauls(f, grid)
	if err != nil {
		return Data{}, err
	}
	if !slices.ContainsFunc(f.Numbers("count"), func(n float64) bool { return n > 0 }) {
		return Data{}, f.Errorf(0, "count", "every count from this row on is 0: there are no fish at all")
	}
	warnings := slices.Concat(f.Warnings, check.FarLength("length", lengths), unlistedHauls(hauls, slices.Contains(f.Numbers("count"), 0)))
	return Data{Lengths: grid.Lengths(), Hauls: hauls, Warnings: warnings}, nil
}

// checkGears wants two gears. Of more, it blames the rarest, which is likely a slip.
func checkGears(f *csvin.Frame) error {
	gears, rows := f.Labels("gear"), map[string]int{}
	var names []string
	for _, gear := range gears {
		if rows[gear]++; rows[gear] == 1 {
			names = append(names, gear)
		}
	}
	switch len(names) {
	case 1:
		return f.Errorf(0, "gear", "every row has the one gear %q; want two gears to compare", names[0])
	case 2:
		return nil
	}
	slices.SortStableFunc(names, func(a, b string) int { return rows[b] - rows[a] })
	return f.Errorf(slices.Index(gears, names[2]), "gear", "%q is a third gear beside %q and %q; want exactly two", names[2], names[0], names[1])
}

func collectHauls(f *csvin.Frame, grid check.Grid) ([]Haul, error) {
	species, stations, gears := f.Labels("species"), f.Labels("station"), f.Labels("gear")
	lengths, counts, efforts := f.Numbers("length"), f.Numbers("count"), f.Numbers("effort")
	type place struct{ haul, firstRow int }
	var hauls []Haul
	places, listed := map[[3]string]place{}, map[[2]int]bool{}
	var twice []int
	for row := range f.Len() {
		key := [3]string{species[row], stations[row], gears[row]}
		at, ok := places[key]
		if !ok {
			if (len(hauls)+1)*grid.N > maxCells {
				return nil, f.Errorf(row, "", "%d hauls of %d classes are above the limit of %d counts", len(hauls)+1, grid.N, maxCells)
			}
			at = place{len(hauls), row}
			places[key] = at
			hauls = append(hauls, Haul{Species: key[0], Station: key[1], Gear: key[2], Effort: efforts[row], Counts: make([]float64, grid.N)})
		}
		h, k := &hauls[at.haul], grid.Index(lengths[row])
		if efforts[row] != h.Effort {
			return nil, f.Errorf(row, "effort", "the haul of gear %q at station %q has two efforts: %v here and %v on line %d",
				h.Gear, h.Station, efforts[row], h.Effort, f.Line(at.firstRow))
		}
		if listed[[2]int{at.haul, k}] {
			twice = append(twice, row)
		}
		listed[[2]int{at.haul, k}] = true
		h.Counts[k] += counts[row]
	}
	f.WarnRepeats("their counts are added")
	if len(twice) > len(f.Repeats()) {
		f.Warnings = append(f.Warnings, check.Warnf(codend.SuspectData, "count",
			"rows that repeat a haul and length: %d, the first on line %d; their counts are added, which is right for sexes or size "+
				"categories, but two pairs of hauls need two station labels", len(twice), f.Line(twice[0])))
	}
	return hauls, nil
}

// unlistedHauls warns of stations with one haul where the other may have been made and been empty:
// it is listed for another species, or the file lists no zeros at all.
func unlistedHauls(hauls []Haul, hasZeros bool) codend.Warnings {
	listed, firstGear, both := map[site]int{}, map[string]string{}, map[string]bool{}
	for _, h := range hauls {
		listed[site{h.Species, h.Station}]++
		firstGear[h.Station] = cmp.Or(firstGear[h.Station], h.Gear)
		both[h.Station] = both[h.Station] || h.Gear != firstGear[h.Station]
	}
	var stations []string
	for at, n := range listed {
		if n == 1 && (both[at.station] || !hasZeros) {
			stations = append(stations, at.station)
		}
	}
	if stations == nil {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.SuspectData, "station",
		"catches with no rows for the other gear: %d, as at station %q; that haul is taken as not made, which biases "+
			"the ratio if it was made and caught none of the species: then give it a row with a count of 0", len(stations), slices.Min(stations))}
}

// ReadSeriesCSV reads catches to convert, with the columns length (cm) and count, and optionally
// label, year or both, which part them into one [Catch] each, in sorted order.
func ReadSeriesCSV(r io.Reader, opts ...codend.CSVOptions) (Series, error) {
	f, err := csvin.Read(r, opts,
		csvin.Column{Name: "label", Kind: csvin.Label, Optional: true},
		csvin.Column{Name: "year", Range: check.Whole, Optional: true},
		lengthColumn, csvin.Column{Name: "count", Range: catchRange})
	if err != nil {
		return Series{}, err
	}
	f.WarnRepeats("each is converted and counted in the total")
	labels, lengths, counts := f.Labels("label"), f.Numbers("length"), f.Numbers("count")
	for row, year := range f.Numbers("year") {
		labels[row] = strings.TrimSpace(fmt.Sprint(labels[row], " ", int(year)))
	}
	rows := make([]int, f.Len())
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(cmp.Compare(labels[a], labels[b]), cmp.Compare(lengths[a], lengths[b]))
	})
	s := Series{Warnings: append(f.Warnings, check.FarLength("length", lengths)...)}
	for i, row := range rows {
		if i == 0 || labels[row] != labels[rows[i-1]] {
			s.Catches = append(s.Catches, Catch{Label: labels[row]})
		}
		c := &s.Catches[len(s.Catches)-1]
		c.Lengths, c.Counts = append(c.Lengths, lengths[row]), append(c.Counts, counts[row])
	}
	return s, nil
}
