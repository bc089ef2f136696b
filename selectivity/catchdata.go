package selectivity

import (
	"fmt"
	"io"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
	"gonum.org/v1/gonum/floats"
)

// The limits of a survey.
const (
	catchMinClasses = 3
	catchMaxYears   = 200
	catchMaxCells   = 100_000
)

var (
	catchLengthRange = check.Range{Want: "a class midpoint from 0.001 to 3000 cm", Accept: func(x float64) bool { return x >= 0.001 && x <= 3000 }}
	catchCountRange  = check.Range{
		Want:   "a whole number of measured fish from 0 to 1e9, not raised to the catch",
		Accept: func(x float64) bool { return check.WholeCount.Accept(x) && x <= 1e9 },
	}
)

// CatchabilityData are the length frequencies of one species in a survey, for one year or many.
//
// The classes are evenly spaced, and every year has all those from the least length of any row to
// the greatest: a class without a row is a zero, and zeros are observations. Rows may come in any
// order, and those of the same year and length are added.
type CatchabilityData struct {
	Rows     []CatchabilityRow
	Warnings codend.Warnings // Warnings are the reader's doubts.
}

// A CatchabilityRow is the number of fish measured in one year and length class.
type CatchabilityRow struct {
	Year   int
	Length float64 // Length is the midpoint of the class, in cm.
	Count  float64 // Count is a whole number: the fish measured, not raised to the catch.
	Line   int     // Line is the row's line in its file, for errors to name. Zero means none.
}

// ReadCatchabilityCSV reads the columns year, length (the class midpoint, in cm) and count.
func ReadCatchabilityCSV(r io.Reader, opts ...codend.CSVOptions) (CatchabilityData, error) {
	frame, err := csvin.Read(r, opts,
		csvin.Column{Name: "year", Range: check.Whole},
		csvin.Column{Name: "length", Unit: "cm", Range: catchLengthRange},
		csvin.Column{Name: "count", Range: catchCountRange})
	if err != nil {
		return CatchabilityData{}, err
	}
	frame.WarnRepeats("their counts are added")
	years, lengths, counts := frame.Numbers("year"), frame.Numbers("length"), frame.Numbers("count")
	data := CatchabilityData{Rows: make([]CatchabilityRow, frame.Len())}
	for i := range data.Rows {
		data.Rows[i] = CatchabilityRow{Year: int(years[i]), Length: lengths[i], Count: counts[i], Line: frame.Line(i)}
	}
	if _, err := data.tabulate(); err != nil {
		return CatchabilityData{}, err
	}
	data.Warnings = append(frame.Warnings, data.farLength()...)
	return data, nil
}

// Table has the columns that [ReadCatchabilityCSV] reads.
func (d CatchabilityData) Table() *codend.Table {
	t := codend.NewTable("year", "length", "count")
	for _, r := range d.Rows {
		t.Add(codend.Number(float64(r.Year)), codend.Number(r.Length), codend.Number(r.Count))
	}
	return t
}

func (d CatchabilityData) farLength() codend.Warnings {
	var caught []float64
	for _, r := range d.Rows {
		if r.Count > 0 {
			caught = append(caught, r.Length)
		}
	}
	return check.FarLength("length", caught)
}

// errorf returns an error about a field of row i, by its line if it came from a file.
func (d CatchabilityData) errorf(i int, field, format string, args ...any) error {
	if line := d.Rows[i].Line; line > 0 {
		column := map[string]string{"Year": "year", "Length": "length", "Count": "count"}[field]
		return &codend.InputError{Line: line, Field: column, Reason: fmt.Sprintf(format, args...)}
	}
	return check.Errorf(fmt.Sprintf("Rows[%d].%s", i, field), format, args...)
}

// A catchTable holds valid data by year and class, both ascending.
type catchTable struct {
	years   []int
	lengths []float64
	width   float64
	counts  [][]float64
}

func (d CatchabilityData) tabulate() (*catchTable, error) {
	grid, years, err := d.layout()
	if err != nil {
		return nil, err
	}
	t := &catchTable{years: years, lengths: grid.Lengths(), width: grid.Width, counts: make([][]float64, len(years))}
	for y := range years {
		t.counts[y] = make([]float64, grid.N)
	}
	for _, r := range d.Rows {
		y, _ := slices.BinarySearch(years, r.Year)
		t.counts[y][grid.Index(r.Length)] += r.Count
	}
	for y, year := range years {
		if floats.Sum(t.counts[y]) == 0 {
			first := slices.IndexFunc(d.Rows, func(r CatchabilityRow) bool { return r.Year == year })
			return nil, d.errorf(first, "Count", "year %d has no fish, so it says nothing of their sizes; remove its rows", year)
		}
	}
	return t, nil
}

// layout checks every row, and returns the classes and the years.
func (d CatchabilityData) layout() (grid check.Grid, years []int, err error) {
	if len(d.Rows) == 0 {
		return grid, nil, check.Errorf("Rows", "got none, want the counts of at least one year")
	}
	lengths, years := make([]float64, len(d.Rows)), make([]int, len(d.Rows))
	for i, r := range d.Rows {
		switch {
		case !catchLengthRange.Has(r.Length):
			return grid, nil, d.errorf(i, "Length", "%s", catchLengthRange.Reason(r.Length))
		case !catchCountRange.Has(r.Count):
			return grid, nil, d.errorf(i, "Count", "%s", catchCountRange.Reason(r.Count))
		}
		lengths[i], years[i] = r.Length, r.Year
	}
	grid, fault, reason := check.FindGrid(lengths)
	if reason != "" {
		return grid, nil, d.errorf(fault, "Length", "%s", reason)
	}
	slices.Sort(years)
	years = slices.Compact(years)
	for _, err := range []error{
		check.Size("length classes", grid.N, catchMinClasses, check.MaxClasses),
		check.Size("years", len(years), 1, catchMaxYears),
		check.Size("years × length classes", len(years)*grid.N, 1, catchMaxCells),
	} {
		if err != nil {
			return grid, nil, err
		}
	}
	return grid, years, nil
}
