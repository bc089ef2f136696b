package csvin

import (
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// Select returns the wanted columns. There is at least one row.
func (d *Document) Select(columns ...Column) (*Frame, error) {
	h, err := d.findHeader(columns)
	if err != nil {
		return nil, err
	}
	f := &Frame{}
	if f.columns, err = d.bind(h, columns); err != nil {
		return nil, err
	}
	f.warnMisspelt(h.names, columns)
	if err := f.collect(h, d.opts.SkipMissing); err != nil {
		return nil, err
	}
	format := numberFormat{sep: h.body.sep, given: d.opts.Decimal != 0, point: d.opts.Decimal == '.', comma: d.opts.Decimal == ','}
	for _, c := range f.columns {
		if c.Kind == Label {
			f.Warnings = append(f.Warnings, check.SimilarLabels(c.Name, c.cells)...)
			if d.guessed {
				f.warnOfGarbling(c)
			}
			continue
		}
		for _, s := range c.cells {
			format.learn(s)
		}
	}
	for _, c := range f.columns {
		if c.Kind == Label {
			continue
		}
		if err := f.parse(c, &format, h.line); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// collect copies the wanted cells of each row, and refuses rows that are not data.
func (f *Frame) collect(h header, skipMissing bool) error {
	width := len(h.names)
	shift := rowNames(h)
	seed := maphash.MakeSeed()
	var skipped []int
	interned := map[string]string{} // copies, so that labels do not keep the whole file alive
	s := h.body
	rows := min(strings.Count(s.rest, "\n")+1, len(s.rest)/(2*max(len(f.columns), 1))+1) // a file of empty lines reserves little
	f.lines, f.hashes = make([]int, 0, rows), make([]uint64, 0, rows)
	for _, c := range f.columns {
		c.cells = make([]string, 0, rows)
	}
	for s.scan() {
		row := s.fields[shift:]
		if len(row) > width && strings.Join(row[width:], "") != "" {
			return lineError(s.line, "", "the row has %d cells and the header %d; "+
				"quote any value that holds the separator %q, such as a number with a decimal comma", len(row), width, s.sep)
		}
		for len(row) < width {
			row = append(row, "")
		}
		lacking := slices.IndexFunc(f.columns, func(c *column) bool { return !c.AllowMissing && c.missing(row[c.at]) })
		if err := f.refuseTotals(row, h.names, s.line, lacking >= 0); err != nil {
			return err
		}
		if err := f.refuseUnits(row, s.line); err != nil {
			return err
		}
		if lacking >= 0 {
			if c := f.columns[lacking]; !skipMissing {
				return lineError(s.line, c.heading, "got %s, which marks a missing value, where one is needed; "+
					"fill it in, or set CSVOptions.SkipMissing to leave out such rows", describe(row[c.at]))
			}
			skipped = append(skipped, s.line)
			continue
		}
		for _, c := range f.columns {
			cell := row[c.at]
			if c.missing(cell) {
				cell = ""
			} else if c.Kind == Label {
				if _, ok := interned[cell]; !ok {
					interned[cell] = cleanLabel(cell)
				}
				cell = interned[cell]
			}
			c.cells = append(c.cells, cell)
		}
		f.lines = append(f.lines, s.line)
		f.hashes = append(f.hashes, hashRow(seed, row, h.names))
	}
	switch {
	case s.err != nil:
		return s.err
	case len(f.lines) == 0 && len(skipped) > 0:
		return lineError(skipped[0], "", "all %d rows lack a needed value", len(skipped))
	case len(f.lines) == 0:
		return lineError(h.line, "", "there are no rows under the header")
	case len(skipped) > 0:
		f.Warnings = append(f.Warnings, check.Warnf(codend.RowsSkipped, "",
			"rows left out for a missing value: %d (%s)", len(skipped), lineList(skipped)))
	}
	return nil
}

// hashRow covers every named column, wanted or not; R's unnamed row numbers are no part of a row.
func hashRow(seed maphash.Seed, row, names []string) (sum uint64) {
	for i, name := range names {
		if name != "" {
			sum = sum*0x100000001b3 + maphash.String(seed, row[i])
		}
	}
	return sum
}

// rowNames returns 1 if every row starts with a row name that has no header, as R's write.table
// leaves it. With commas the names must be quoted: unquoted decimal commas also add a cell.
func rowNames(h header) int {
	s, i := h.body, 0
	for s.scan() {
		i++
		if len(s.fields) != len(h.names)+1 || !s.quoted && (s.sep == ',' || s.fields[0] != strconv.Itoa(i)) {
			return 0
		}
		if i == 1 && s.fields[len(h.names)] == "" {
			return 0 // a trailing separator
		}
	}
	return 1
}

// refuseTotals finds a row of totals: one that says "total" in a wanted column, or that has a
// weaker sign, such as "sum" (which may be a vessel's code), in place of a number or beside a gap.
func (f *Frame) refuseTotals(row, names []string, line int, lacking bool) error {
	for i, cell := range row[:len(names)] {
		if len(cell) < 3 || len(cell) > 14 || cell[0] <= '9' {
			continue
		}
		sure := false
		switch strings.TrimSuffix(strings.ToLower(cell), ":") {
		case "total", "totals", "totalt", "totaux", "totaal", "grand total", "subtotal", "i alt":
			sure = true
		case "sum", "summe", "somme", "all", "alle", "mean", "average":
		default:
			continue
		}
		if lacking || slices.ContainsFunc(f.columns, func(c *column) bool { return c.at == i && (sure || c.Kind != Label) }) {
			return lineError(line, names[i], "%q marks a row of totals, which is not data; remove the row", cell)
		}
	}
	return nil
}

// refuseUnits finds a row of units under the header. Skipped for its gaps, it would leave mm taken for cm.
func (f *Frame) refuseUnits(row []string, line int) error {
	if len(f.lines) > 0 {
		return nil
	}
	for _, c := range f.columns {
		cell := row[c.at]
		if _, ok := units[strings.ToLower(strings.Trim(cell, "()[]"))]; ok && c.Kind != Label && cell != "-" {
			return lineError(line, c.heading, "%q marks a row of units; remove it, and put each unit in its header, as in \"length (cm)\"", cell)
		}
	}
	return nil
}

// parse turns a column's cells into numbers in the wanted unit.
func (f *Frame) parse(c *column, format *numberFormat, headerLine int) error {
	from, to, ok := conversion(c.unit, c.Unit)
	switch {
	case !ok && c.Unit == "":
		return lineError(headerLine, c.heading, "the header gives the scale %q; want plain numbers", c.unit)
	case !ok:
		return lineError(headerLine, c.heading, "the header gives the unit %q; want %s", c.unit, c.Unit)
	case from != to:
		f.Warnings = append(f.Warnings, check.Warnf(codend.Converted, c.Name, "converted from %s to %s", c.unit, c.Unit))
	}
	c.numbers = make([]float64, len(c.cells))
	for i, s := range c.cells {
		if s == "" {
			c.numbers[i] = math.NaN()
			continue
		}
		percent := false
		if c.Unit == "fraction" && from == to {
			s, percent = strings.CutSuffix(s, "%")
		}
		x, reason := format.parse(trim(s))
		if reason != "" && c.Kind == Month {
			if m, ok := monthNumber(s); ok {
				x, reason = float64(m), ""
			} else {
				reason = fmt.Sprintf("got %q, want a month's number or name", clip(s))
			}
		}
		if percent {
			x /= 100
		} else if from != to {
			x = x * from / to
		}
		if reason == "" && !c.Range.Has(x) {
			reason = c.Range.Reason(x)
		}
		if reason != "" {
			return lineError(f.lines[i], c.heading, "%s", reason)
		}
		c.numbers[i] = x
	}
	c.cells = nil
	return nil
}

func describe(cell string) string {
	if cell == "" {
		return "an empty cell"
	}
	return strconv.Quote(cell)
}

func lineList(lines []int) string {
	if len(lines) == 1 {
		return fmt.Sprintf("line %d", lines[0])
	}
	s := strings.ReplaceAll(strings.Trim(fmt.Sprint(lines[:min(len(lines), 5)]), "[]"), " ", ", ")
	if len(lines) > 5 {
		s += ", …"
	}
	return "lines " + s
}
