package sizespectra

import (
	"io"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

var (
	yearColumn    = csvin.Column{Name: "year", Range: check.Whole, Optional: true}
	haulColumn    = csvin.Column{Name: "haul", Kind: csvin.Label, Optional: true}
	speciesColumn = csvin.Column{Name: "species", Kind: csvin.Label, Optional: true, AllowMissing: true}
	countColumn   = csvin.Column{Name: "count", Aliases: []string{"counts", "number", "bincount", "abundance", "frequency", "n", "cpue"}, Range: check.Count}
	aColumn       = csvin.Column{Name: "a", Aliases: []string{"LWa", "alpha"}, Range: check.Positive}
	bColumn       = csvin.Column{Name: "b", Aliases: []string{"LWb", "beta"}, Range: powerRange}

	lengthColumns = []csvin.Column{
		yearColumn, haulColumn, speciesColumn, countColumn, aColumn, bColumn,
		{Name: "length", Unit: "cm", Range: check.NonNegative},
		{Name: "width", Unit: "cm"},
	}
	binColumns = []csvin.Column{
		yearColumn, haulColumn, speciesColumn, countColumn,
		{Name: "wmin", Aliases: []string{"binmin", "min", "lower"}, Unit: "g", Range: edgeRange},
		{Name: "wmax", Aliases: []string{"binmax", "max", "upper"}, Unit: "g", Range: massRange},
	}
	massColumns = []csvin.Column{
		yearColumn, haulColumn, speciesColumn, optional(countColumn),
		{Name: "mass", Aliases: []string{"bodymass", "weight"}, Unit: "g", Range: massRange},
	}
)

func optional(c csvin.Column) csvin.Column {
	c.Optional = true
	return c
}

// ReadCSV reads a table in any of three layouts, which it tells apart by their columns:
//
//   - length, width (both cm), count, a, b: length classes, where grams = a·cm^b;
//   - wmin, wmax (both grams), count: bins of mass;
//   - mass (grams) and perhaps count: exact masses.
//
// Each may also have the columns year, haul and species. Masses that have none of these and no
// count go into Data.Masses; other exact masses become Data.Bins of no width.
// For a download from ICES, use [ReadDATRASCSV].
func ReadCSV(r io.Reader, opts ...codend.CSVOptions) (Data, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return Data{}, err
	}
	all := distinctColumns(lengthColumns, binColumns, massColumns)
	if err := doc.CheckNames(all...); err != nil {
		return Data{}, err
	}
	switch has := doc.Present(append(all, recordColumn, cpueColumn)...); {
	case has["length"] && has["width"] && has["a"] && has["b"]:
		return readLengths(doc)
	case has["wmin"] && has["wmax"]:
		return readBins(doc)
	case has[recordColumn.Name] || has[cpueColumn.Name]:
		return Data{}, check.Errorf("", "this is a DATRAS download, which has lengths but no masses; "+
			"it needs a length-weight table (ReadDATRASCSV, ReadLengthWeightCSV and Join)")
	case has["mass"]:
		return readMasses(doc)
	case has["wmin"] || has["wmax"]:
		return readBins(doc) // which names the missing column
	case has["length"] || has["width"] || has["a"]:
		return readLengths(doc)
	}
	return readMasses(doc)
}

// distinctColumns joins lists of columns, keeping the first of each name.
func distinctColumns(lists ...[]csvin.Column) (all []csvin.Column) {
	for _, c := range slices.Concat(lists...) {
		if !slices.ContainsFunc(all, func(other csvin.Column) bool { return other.Name == c.Name }) {
			all = append(all, c)
		}
	}
	return slices.Clip(all)
}

// labelledBins returns a Bin for each row, with all but its edges filled in.
func labelledBins(f *csvin.Frame) []Bin {
	bins := make([]Bin, f.Len())
	years, counts, hauls, species := f.Numbers("year"), f.Numbers("count"), f.Labels("haul"), f.Labels("species")
	for i := range bins {
		bins[i] = Bin{Haul: hauls[i], Species: species[i], Count: 1}
		if years != nil {
			bins[i].Year = int(years[i])
		}
		if counts != nil {
			bins[i].Count = counts[i]
		}
	}
	if counts != nil { // without counts, equal rows are simply fish of equal mass
		f.WarnRepeats("their counts are added")
	}
	return bins
}

// checkUnits refuses a pair of columns of which one is converted and the other states no unit.
func checkUnits(f *csvin.Frame, wanted, first, second string) error {
	for _, pair := range [][2]string{{first, second}, {second, first}} {
		if unit := f.Unit(pair[0]); unit != "" && unit != wanted && f.Unit(pair[1]) == "" {
			return check.Errorf(pair[1], "%s is in %s, and this column could be in %s or %s; give its unit in the header too", pair[0], unit, unit, wanted)
		}
	}
	return nil
}

func readLengths(doc *csvin.Document) (Data, error) {
	f, err := doc.Select(lengthColumns...)
	if err != nil {
		return Data{}, err
	}
	if err := checkUnits(f, "cm", "length", "width"); err != nil {
		return Data{}, err
	}
	length, width, a, b := f.Numbers("length"), f.Numbers("width"), f.Numbers("a"), f.Numbers("b")
	classes := make([]LengthClass, f.Len())
	var v converter
	for i, row := range labelledBins(f) {
		classes[i] = LengthClass{row.Year, row.Haul, row.Species, length[i], width[i], row.Count, a[i], b[i]}
		if _, _, bad := v.bin(&classes[i]); bad != (fault{}) {
			return Data{}, f.Errorf(i, strings.ToLower(bad.field), "%s", bad.reason)
		}
	}
	return Data{Lengths: classes, Warnings: append(f.Warnings, suspectLengths(classes)...)}, nil
}

// suspectLengths warns of a stray length, and of masses that suggest millimetres.
func suspectLengths(classes []LengthClass) codend.Warnings {
	const heavy = 2e6 // grams
	var lengths []float64
	var heaviest LengthClass
	most := 0.0
	for _, c := range classes {
		if c.Count > 0 {
			lengths = append(lengths, c.Length)
			if mass := (LengthWeight{c.A, c.B}).mass(c.Length); mass > most {
				most, heaviest = mass, c
			}
		}
	}
	ws := check.FarLength("length", lengths)
	if most > heavy {
		ws = append(ws, check.Warnf(codend.SuspectData, "length",
			"a fish of %g cm with a = %g and b = %g weighs %.3g tonnes; check that lengths are in cm and that a gives grams", heaviest.Length, heaviest.A, heaviest.B, most/1e6))
	}
	return ws
}

func readBins(doc *csvin.Document) (Data, error) {
	f, err := doc.Select(binColumns...)
	if err != nil {
		return Data{}, err
	}
	if err := checkUnits(f, "g", "wmin", "wmax"); err != nil {
		return Data{}, err
	}
	bins, lo, hi := labelledBins(f), f.Numbers("wmin"), f.Numbers("wmax")
	for i := range bins {
		if bad := binFault(lo[i], hi[i]); bad != (fault{}) {
			return Data{}, f.Errorf(i, "w"+strings.ToLower(bad.field), "%s", bad.reason)
		}
		bins[i].Min, bins[i].Max = lo[i], hi[i]
	}
	return Data{Bins: bins, Warnings: f.Warnings}, nil
}

func readMasses(doc *csvin.Document) (Data, error) {
	f, err := doc.Select(massColumns...)
	if err != nil {
		return Data{}, err
	}
	masses := f.Numbers("mass")
	if !slices.ContainsFunc([]string{"year", "haul", "species", "count"}, f.Has) {
		return Data{Masses: masses, Warnings: f.Warnings}, nil
	}
	bins := labelledBins(f)
	for i, x := range masses {
		bins[i].Min, bins[i].Max = x, x
	}
	return Data{Bins: bins, Warnings: f.Warnings}, nil
}

// LengthWeights is a table of length-weight relations.
type LengthWeights struct {
	Species  map[string]LengthWeight // Species is keyed as the survey is: by AphiaID, for DATRAS.
	Warnings codend.Warnings         // Warnings come from the reader. A Join repeats them.
}

// ReadLengthWeightCSV reads the columns species, a and b, where grams = a·cm^b. A column named
// AphiaID is taken before one named species. A species may have many rows if they all agree,
// so a table of length classes will serve.
func ReadLengthWeightCSV(r io.Reader, opts ...codend.CSVOptions) (LengthWeights, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return LengthWeights{}, err
	}
	key := csvin.Column{Name: "species", Aliases: []string{"SpecCode"}, Kind: csvin.Label}
	if err := doc.CheckNames(key, aColumn, bColumn); err != nil {
		return LengthWeights{}, err
	}
	aphia := csvin.Column{Name: "AphiaID", Aliases: []string{"ValidAphiaID"}, Kind: csvin.Label}
	if mapped := len(opts) == 1 && opts[0].Columns["species"] != ""; !mapped && doc.Present(aphia, aColumn, bColumn)[aphia.Name] {
		key = aphia
	}
	f, err := doc.Select(key, aColumn, bColumn)
	if err != nil {
		return LengthWeights{}, err
	}
	relations, firstRow := map[string]LengthWeight{}, map[string]int{}
	a, b := f.Numbers("a"), f.Numbers("b")
	for i, label := range f.Labels(key.Name) {
		name, w := plainCode(label), LengthWeight{a[i], b[i]}
		if earlier, ok := relations[name]; !ok {
			relations[name], firstRow[name] = w, i
		} else if earlier != w {
			return LengthWeights{}, f.Errorf(i, key.Name, "%q has a = %g and b = %g here, but %g and %g on line %d; keep one relation to a species",
				name, w.A, w.B, earlier.A, earlier.B, f.Line(firstRow[name]))
		}
	}
	f.WarnRepeats("they agree and do no harm here")
	return LengthWeights{relations, f.Warnings}, nil
}

// plainCode drops the ".0" that a data frame with gaps adds to whole numbers.
func plainCode(label string) string {
	if i := strings.IndexAny(label, ".,"); i > 0 && label[i+1:] == "0" && strings.Trim(label[:i], "0123456789") == "" {
		return label[:i]
	}
	return label
}
