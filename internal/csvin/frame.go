package csvin

import (
	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Frame holds the wanted columns of a file.
type Frame struct {
	// Warnings tell of skipped rows, converted units and labels that are nearly the same.
	Warnings codend.Warnings

	columns []*column
	lines   []int
	hashes  []uint64
}

// A column is a Column found in a file.
type column struct {
	Column
	at      int
	heading string // as the file spells it
	unit    string // as the heading states it
	cells   []string
	numbers []float64
}

func (c *column) missing(cell string) bool {
	return isMissing(cell) || !c.Signed && isMinusNine(cell)
}

// column returns an empty column for a name that the file lacks.
func (f *Frame) column(name string) *column {
	for _, c := range f.columns {
		if c.Name == name {
			return c
		}
	}
	return &column{heading: name, at: -1}
}

// Len returns the number of rows.
func (f *Frame) Len() int { return len(f.lines) }

// Line returns the line of the file that a row starts on.
func (f *Frame) Line(row int) int { return f.lines[row] }

// Has reports whether the file has an optional column.
func (f *Frame) Has(name string) bool { return f.column(name).at >= 0 }

// Numbers returns a Number or Month column, or nil if it is absent.
func (f *Frame) Numbers(name string) []float64 { return f.column(name).numbers }

// Labels returns a Label column: all empty if it is absent.
func (f *Frame) Labels(name string) []string {
	if c := f.column(name); c.at >= 0 {
		return c.cells
	}
	return make([]string, f.Len())
}

// Unit returns the unit that the column's heading states, if any, such as "mm".
func (f *Frame) Unit(name string) string {
	c := f.column(name)
	if u, ok := units[c.unit]; ok {
		return u.name
	}
	return c.unit
}

// Errorf returns an InputError that names a row's line and a column, which may be empty.
func (f *Frame) Errorf(row int, name, format string, args ...any) error {
	return lineError(f.lines[row], f.column(name).heading, format, args...)
}

// Grid returns the length classes of a column, or an error that names the length off the grid.
func (f *Frame) Grid(name string) (check.Grid, error) {
	g, row, reason := check.FindGrid(f.Numbers(name))
	if reason != "" {
		return g, f.Errorf(row, name, "%s", reason)
	}
	return g, nil
}

// Repeats returns the rows that repeat an earlier one in every column of the file, wanted or not.
func (f *Frame) Repeats() []int {
	var rows []int
	seen := make(map[uint64]struct{}, len(f.hashes))
	for i, h := range f.hashes {
		if _, ok := seen[h]; ok {
			rows = append(rows, i)
		}
		seen[h] = struct{}{}
	}
	return rows
}

// WarnRepeats adds a warning if rows are exactly repeated. The fate says what the reader does
// with them, as in "their counts are added".
func (f *Frame) WarnRepeats(fate string) {
	rows := f.Repeats()
	if len(rows) == 0 {
		return
	}
	for i, row := range rows {
		rows[i] = f.lines[row]
	}
	f.Warnings = append(f.Warnings, check.Warnf(codend.SuspectData, "",
		"rows that exactly repeat an earlier one: %d (%s); %s, so remove them if they were entered twice", len(rows), lineList(rows), fate))
}
