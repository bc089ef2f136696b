package codend

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Cell is one entry of a [Table]: a number or a label. The zero Cell is empty.
type Cell struct {
	text     string
	number   float64
	isNumber bool
}

// Number returns a Cell that holds x. NaN gives an empty Cell.
func Number(x float64) Cell {
	if math.IsNaN(x) {
		return Cell{}
	}
	return Cell{number: x, isNumber: true}
}

// Text returns a Cell that holds a label.
func Text(s string) Cell { return Cell{text: s} }

// Float returns the Cell's number, and whether it holds one.
func (c Cell) Float() (x float64, ok bool) { return c.number, c.isNumber }

// String returns the label, or the number in full precision.
func (c Cell) String() string {
	switch {
	case !c.isNumber:
		return c.text
	case math.IsInf(c.number, 1):
		return "Inf" // as R spells it
	case c.number == math.Trunc(c.number) && math.Abs(c.number) < 1e15:
		return strconv.FormatInt(int64(c.number), 10)
	}
	return strconv.FormatFloat(c.number, 'g', -1, 64)
}

// A Table is a result in tidy form, for R or a spreadsheet.
type Table struct {
	Columns []string
	Rows    [][]Cell // Each row has one Cell to a column.
}

// NewTable returns a Table with the given columns and no rows.
func NewTable(columns ...string) *Table { return &Table{Columns: columns} }

// Add appends a row.
func (t *Table) Add(row ...Cell) { t.Rows = append(t.Rows, row) }

// WriteCSV writes the table as UTF-8 with commas and decimal points, numbers in full precision.
// A label that starts with =, +, - or @ gets a leading apostrophe, so that a spreadsheet does
// not take it for a formula.
func (t *Table) WriteCSV(w io.Writer) error {
	if t == nil || len(t.Columns) == 0 {
		return &InputError{Field: "Columns", Reason: "the table has no columns"}
	}
	for i, row := range t.Rows {
		if len(row) != len(t.Columns) {
			return &InputError{Field: fmt.Sprintf("Rows[%d]", i), Reason: fmt.Sprintf("got %d cells, want %d", len(row), len(t.Columns))}
		}
	}
	out := csv.NewWriter(w)
	record := make([]string, len(t.Columns))
	for j, name := range t.Columns {
		record[j] = notFormula(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for _, row := range t.Rows {
		for j, c := range row {
			if record[j] = c.String(); !c.isNumber {
				record[j] = notFormula(c.text)
			}
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func notFormula(label string) string {
	if s := strings.TrimSpace(label); s != "" && strings.IndexByte("=+-@", s[0]) >= 0 {
		return "'" + label
	}
	return label
}

// Save writes the table to a CSV file as [Table.WriteCSV] does, and makes its folder if need be.
func (t *Table) Save(path string) error {
	var b bytes.Buffer
	if err := t.WriteCSV(&b); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, b.Bytes(), 0o666)
}

// String lays the table out for reading: numbers to four digits, and a dash for an empty cell.
func (t *Table) String() string {
	if t == nil {
		return ""
	}
	lines := [][]string{t.Columns}
	width, right := map[int]int{}, map[int]bool{}
	for _, row := range t.Rows {
		line := make([]string, len(row))
		for j, c := range row {
			switch {
			case c.isNumber:
				line[j], right[j] = fourDigits(c.number), true
			case c.text == "":
				line[j] = "-"
			default:
				line[j] = c.text
			}
		}
		lines = append(lines, line)
	}
	for _, line := range lines {
		for j, s := range line {
			width[j] = max(width[j], utf8.RuneCountInString(s))
		}
	}
	var b strings.Builder
	for _, line := range lines {
		padded := make([]string, len(line))
		for j, s := range line {
			if right[j] {
				padded[j] = fmt.Sprintf("%*s", width[j], s)
			} else {
				padded[j] = fmt.Sprintf("%-*s", width[j], s)
			}
		}
		b.WriteString(strings.TrimRight(strings.Join(padded, "  "), " ") + "\n")
	}
	return b.String()
}
