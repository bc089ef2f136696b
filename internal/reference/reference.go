// Package reference gives tests the files of expected values, which belong to other people and
// lie outside the module, in the folder that CODEND_REFERENCE names.
package reference

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Open returns the contents of a file such as "intercal/hake.csv". It skips the test if
// CODEND_REFERENCE is unset, and fails it if the file is missing.
func Open(t testing.TB, name string) *bytes.Reader {
	t.Helper()
	dir := os.Getenv("CODEND_REFERENCE")
	if dir == "" {
		t.Skip("set CODEND_REFERENCE to the folder of reference data to run this")
	}
	b, err := os.ReadFile(filepath.Join(dir, filepath.FromSlash(name)))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.NewReader(b)
}

// Study skips a calibration study, which takes minutes, unless CODEND_STUDY is 1.
func Study(t *testing.T) {
	t.Helper()
	if os.Getenv("CODEND_STUDY") != "1" {
		t.Skip("set CODEND_STUDY=1 to run this study")
	}
}

// A Row is one line of a file of expected values.
type Row struct {
	t     testing.TB
	cells map[string]string
}

// Rows reads a file with the standard library, independently of the reader under test.
func Rows(t testing.TB, name string) []Row {
	t.Helper()
	records, err := csv.NewReader(Open(t, name)).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s: %d lines, error %v", name, len(records), err)
	}
	rows := make([]Row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = Row{t, make(map[string]string, len(record))}
		for j, column := range records[0] {
			rows[i].cells[column] = record[j]
		}
	}
	return rows
}

// Text returns a cell, and fails the test if there is no such column.
func (r Row) Text(column string) string {
	s, ok := r.cells[column]
	if !ok {
		r.t.Helper()
		r.t.Fatalf("no column %q in %v", column, r.cells)
	}
	return s
}

// Float returns a cell's number: NaN if it is empty or NA.
func (r Row) Float(column string) float64 {
	s := r.Text(column)
	if s == "" || s == "NA" {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(s, 64)
	if err != nil {
		r.t.Helper()
		r.t.Fatal(err)
	}
	return x
}

// Where returns the rows whose column holds the value.
func Where(rows []Row, column, value string) []Row {
	var out []Row
	for _, r := range rows {
		if r.Text(column) == value {
			out = append(out, r)
		}
	}
	return out
}
