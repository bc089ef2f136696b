// Package csvin is the one reader under every ReadCSV. It takes delimited text as people save it,
// finds the wanted columns, and returns typed values with their line numbers, or an error that
// names the line, the column and the cause.
package csvin

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Kind is the type of a column's values.
type Kind int

// The kinds of column.
const (
	Number Kind = iota
	Label       // text, kept as written: 007 is not 7
	Month       // a Number that may also be a month's name
)

// A Column says what a reader wants.
type Column struct {
	Name    string
	Aliases []string // other names, tried in order when Name is absent
	Kind    Kind
	Range   check.Range // the numbers allowed, after any change of unit

	// Unit is the unit wanted: "mm", "cm", "km", "g", "min", "h", "fraction", "deg" and so on. A header
	// that states another is converted, with a warning, or refused. Empty means any: see Frame.Unit.
	Unit string

	Optional     bool // the column may be absent
	AllowMissing bool // a missing cell is NaN or "", not an error
	Signed       bool // -9 is a value, as for a longitude
}

// A Document is a decoded file, or one block of it.
type Document struct {
	text string
	line int  // the number of the first line
	sep  byte // from a sep= line, else 0
	opts codend.CSVOptions

	guessed bool // whether the encoding was taken to be Windows-1252
}

// Read returns the wanted columns of a file with one layout.
func Read(r io.Reader, opts []codend.CSVOptions, columns ...Column) (*Frame, error) {
	d, err := Open(r, opts)
	if err != nil {
		return nil, err
	}
	if err := d.CheckNames(columns...); err != nil {
		return nil, err
	}
	return d.Select(columns...)
}

// Open decodes a file, for readers that must look at it before they choose their columns.
func Open(r io.Reader, opts []codend.CSVOptions) (*Document, error) {
	d := &Document{line: 1}
	if len(opts) > 1 {
		return nil, check.Errorf("CSVOptions", "got %d, want at most one", len(opts))
	}
	if len(opts) == 1 {
		d.opts = opts[0]
	}
	if m := d.opts.Decimal; m != 0 && m != '.' && m != ',' {
		return nil, check.Errorf("CSVOptions.Decimal", "got %q, want '.' or ','", m)
	}
	var err error
	if d.text, d.guessed, err = decode(r); err != nil {
		return nil, err
	}
	first, rest, _ := strings.Cut(d.text, "\n")
	if s, ok := strings.CutPrefix(strings.ToLower(strings.TrimLeft(first, `"`)), "sep="); ok && s != "" && s[0] != '"' && s[0] < 0x80 {
		d.text, d.line, d.sep = rest, 2, s[0]
	}
	return d, nil
}

// CheckNames refuses a key of CSVOptions.Columns that is none of the given columns,
// since a misspelt one would otherwise drop an optional column without a word.
func (d *Document) CheckNames(columns ...Column) error {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	for _, name := range slices.Sorted(maps.Keys(d.opts.Columns)) {
		if !slices.Contains(names, name) {
			return check.Errorf("CSVOptions.Columns", "got the key %q, want one of %s", name, list(names))
		}
	}
	return nil
}

// Present reports which of the columns the header names. Pass those of every layout.
func (d *Document) Present(columns ...Column) map[string]bool {
	present := map[string]bool{}
	if h, err := d.findHeader(columns); err == nil {
		headings := parseNames(h.names)
		for _, c := range columns {
			present[c.Name] = len(match(headings, d.keys(c))) > 0
		}
	}
	return present
}

// Headings returns the cells of the header line, which is found by the given columns.
func (d *Document) Headings(columns ...Column) []string {
	h, _ := d.findHeader(columns) // Select reports the error
	return h.names
}

// Blocks splits a file of several tables, each under a header line that names the marker column.
func (d *Document) Blocks(marker Column) []*Document {
	h, err := d.findHeader([]Column{marker})
	if err != nil {
		return nil
	}
	names := append([]string{marker.Name, d.opts.Columns[marker.Name]}, marker.Aliases...)
	for i := range names {
		names[i] = key(names[i])
	}
	isMarker := func(field string) bool {
		return len(field) > 3 && field[0] > '9' && slices.Contains(names, key(field))
	}
	var blocks []*Document
	offset, start, line := 0, 0, d.line
	for text := range strings.Lines(d.text) {
		s := scanner{rest: text, sep: h.body.sep, next: line}
		if s.record(); slices.ContainsFunc(s.fields, isMarker) {
			if n := len(blocks); n > 0 {
				blocks[n-1].text = d.text[start:offset]
			}
			blocks = append(blocks, &Document{text: d.text[offset:], line: line, sep: s.sep, opts: d.opts, guessed: d.guessed})
			start = offset
		}
		offset += len(text)
		line++
	}
	return blocks
}

func lineError(line int, column, format string, args ...any) error {
	return &codend.InputError{Line: line, Field: column, Reason: fmt.Sprintf(format, args...)}
}
