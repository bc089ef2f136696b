package sizespectra

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

// A Survey is a download from ICES DATRAS, raised to numbers per hour. A [Join] makes [Data] of it.
type Survey struct {
	Hauls    []Haul          // Hauls are the valid ones, those that caught nothing included.
	Warnings codend.Warnings // Warnings count the hauls and rows that were left out.
}

// A Haul is one tow. In a file of means per area or rectangle it is one such mean, and has no Name.
type Haul struct {
	// Name is unique in its year. In an exchange file it is
	// Year:Quarter:Country:Ship:Gear:StNo:HaulNo.
	Name string

	Survey        string // Survey is the acronym, such as NS-IBTS, if the file has it.
	Year, Quarter int
	Area          string  // Area is empty if unknown, as it is throughout an exchange file.
	Rectangle     string  // Rectangle is the ICES statistical rectangle; empty if unknown.
	Duration      float64 // Duration is in minutes; NaN if unknown.
	Catch         []Catch
}

// A Catch is one row of a download: the fish of one species and length class.
type Catch struct {
	// Species is the AphiaID. An old file that has only TSN codes gives those; in a file that has
	// both kinds, a species known only by its TSN is written "TSN 164712".
	Species string

	Length  float64 // Length is the lower bound of the class, in cm.
	Width   float64 // Width is that of the class, in cm; 0 if the file does not give it.
	PerHour float64 // PerHour is the raised number per hour of towing.
	Repeat  bool    // Repeat is true if the row repeats an earlier one.
}

// code returns a text column that may be -9.
func code(name string, aliases ...string) csvin.Column {
	return csvin.Column{Name: name, Aliases: aliases, Kind: csvin.Label, AllowMissing: true}
}

// measure returns a column of numbers that may be -9.
func measure(name, unit string, aliases ...string) csvin.Column {
	return csvin.Column{Name: name, Aliases: aliases, Unit: unit, Range: check.Count, AllowMissing: true}
}

var (
	recordColumn     = csvin.Column{Name: "RecordType", Aliases: []string{"RecordHeader"}, Kind: csvin.Label}
	cpueColumn       = csvin.Column{Name: "CPUE_number_per_hour", Range: check.Count}
	surveyColumn     = optional(code("Survey"))
	surveyYearColumn = csvin.Column{Name: "Year", Range: check.Whole}
	quarterColumn    = csvin.Column{Name: "Quarter", Range: check.Whole}
	durationColumn   = measure("HaulDur", "min", "HaulDuration")

	cpueColumns = []csvin.Column{
		surveyColumn, surveyYearColumn, quarterColumn, cpueColumn, code("Area"),
		{Name: "AphiaID", Aliases: []string{"ValidAphiaID"}, Kind: csvin.Label, AllowMissing: true},
		measure("LngtClass", "mm", "LngtClas", "LengthClass"),
		optional(code("SubArea")), optional(code("Sex", "SpeciesSex")), optional(durationColumn),
		optional(code("Country")), optional(code("Ship", "Platform")), optional(code("Gear")),
		optional(code("HaulNo", "HaulNumber")), optional(code("DateTime")),
	}
)

// ReadDATRASCSV reads a download from the ICES Database of Trawl Surveys: "CPUE per length" per
// area, subarea or haul, or the exchange format with its HH and HL blocks, under the old or the new
// column names. The keys of CSVOptions.Columns are the old names, such as LngtClass.
//
// Hauls that are not valid, and rows that are not valid or have no length or species, are left out
// and counted in warnings. Repeated rows are kept, and marked for a [Join] to report.
func ReadDATRASCSV(r io.Reader, opts ...codend.CSVOptions) (Survey, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return Survey{}, err
	}
	all := distinctColumns(cpueColumns, hhColumns, hlColumns)
	if err := doc.CheckNames(all...); err != nil {
		return Survey{}, err
	}
	if doc.Present(all...)[recordColumn.Name] {
		return readExchange(doc, len(opts) == 1 && opts[0].SkipMissing)
	}
	return readCPUE(doc)
}

func readCPUE(doc *csvin.Document) (Survey, error) {
	f, err := doc.Select(cpueColumns...)
	if err != nil {
		return Survey{}, err
	}
	type entry struct {
		haul  int
		sex   string
		catch Catch
	}
	hauls, places := cpueHauls(f)
	species, sex, length, perHour := f.Labels("AphiaID"), f.Labels("Sex"), f.Numbers("LngtClass"), f.Numbers(cpueColumn.Name)
	seen := map[entry]bool{}
	skipped := tally{}
	for i, h := range places {
		switch {
		case perHour[i] == 0: // none caught
		case species[i] == "":
			skipped.add("no species", f.Line(i))
		case !(length[i] > 0):
			skipped.add("no length", f.Line(i))
		default:
			// The name plays no part, so a row that comes again under a synonym is a repeat too.
			e := entry{h, sex[i], Catch{Species: plainCode(species[i]), Length: length[i] / 10, PerHour: perHour[i]}}
			c := e.catch
			c.Repeat, seen[e] = seen[e], true
			hauls[h].Catch = append(hauls[h].Catch, c)
		}
	}
	return Survey{hauls, append(f.Warnings, skipped.warning("rows")...)}, nil
}

// cpueHauls returns the hauls or areas of a CPUE file, and the one that each row belongs to.
func cpueHauls(f *csvin.Frame) (hauls []Haul, places []int) {
	type key struct {
		survey, area, rectangle, name string
		year, quarter                 int
	}
	survey, area, rectangle := f.Labels("Survey"), f.Labels("Area"), f.Labels("SubArea")
	year, quarter, duration := f.Numbers("Year"), f.Numbers("Quarter"), f.Numbers("HaulDur")
	name := func(int) string { return "" }
	if f.Has("HaulNo") {
		name = haulNamer(f, slices.DeleteFunc([]string{"Survey", "Country", "Ship", "Gear", "HaulNo", "SubArea", "DateTime"},
			func(c string) bool { return !f.Has(c) })...)
	}
	index := map[key]int{}
	places = make([]int, f.Len())
	for i := range places {
		k := key{survey[i], plainCode(area[i]), rectangle[i], name(i), int(year[i]), int(quarter[i])}
		h, ok := index[k]
		if !ok {
			h, index[k] = len(hauls), len(hauls)
			hauls = append(hauls, Haul{Name: k.name, Survey: k.survey, Year: k.year, Quarter: k.quarter, Area: k.area, Rectangle: k.rectangle, Duration: math.NaN()})
			if duration != nil {
				hauls[h].Duration = duration[i]
			}
		}
		places[i] = h
	}
	return hauls, places
}

// haulNamer returns a function that joins a row's year, quarter and given columns with colons.
func haulNamer(f *csvin.Frame, columns ...string) func(row int) string {
	year, quarter := f.Numbers("Year"), f.Numbers("Quarter")
	parts := make([][]string, len(columns))
	for j, c := range columns {
		parts[j] = f.Labels(c)
	}
	var name []byte
	return func(i int) string {
		name = fmt.Appendf(name[:0], "%d:%d", int(year[i]), int(quarter[i]))
		for _, p := range parts {
			name = append(append(name, ':'), cmp.Or(plainCode(p[i]), "-9")...)
		}
		return string(name)
	}
}

// A tally counts what is left out, by reason.
type tally map[string]struct{ count, firstLine int }

func (t tally) add(reason string, line int) {
	e := t[reason]
	e.count, e.firstLine = e.count+1, cmp.Or(e.firstLine, line)
	t[reason] = e
}

func (t tally) warning(subject string) codend.Warnings {
	if len(t) == 0 {
		return nil
	}
	var parts []string
	total := 0
	for _, reason := range slices.Sorted(maps.Keys(t)) {
		e := t[reason]
		total += e.count
		parts = append(parts, fmt.Sprintf("%d with %s (first on line %d)", e.count, reason, e.firstLine))
	}
	return codend.Warnings{check.Warnf(codend.RowsSkipped, subject, "%d left out: %s", total, shortList(parts))}
}

func shortList(items []string) string {
	const most = 20
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
