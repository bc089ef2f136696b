package sizespectra

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// Data are body sizes in one of three forms. Fill in exactly one of Masses, Bins and Lengths.
type Data struct {
	Masses  []float64     // Masses are those of single individuals, in grams.
	Bins    []Bin         // Bins are counts by mass. They can also carry years and hauls.
	Lengths []LengthClass // Lengths are counts by species and length.

	// Rates says that the counts are rates, such as numbers per hour, even where they are whole.
	Rates bool

	Warnings codend.Warnings // Warnings come from the reader. Fits repeat them.
}

// A Bin counts the individuals with masses from Min up to Max. Bins may overlap or leave gaps.
type Bin struct {
	Year     int     // Year is optional.
	Haul     string  // Haul is optional: the sampling unit, within its year, that intervals resample.
	Species  string  // Species is optional, and only labels figures.
	Min, Max float64 // Min and Max are in grams. Make them equal for a mass that is known exactly.
	Count    float64 // Count need not be whole.
}

// A LengthClass counts the fish of one species with lengths from Length up to Length+Width.
type LengthClass struct {
	Year          int     // Year is optional.
	Haul          string  // Haul is optional: the sampling unit, within its year, that intervals resample.
	Species       string  // Species is optional, and only labels figures.
	Length, Width float64 // Length is the lower bound of the class. Both are in cm.
	Count         float64 // Count need not be whole.
	A, B          float64 // A and B give the mass in grams as A·length^B.
}

// A LengthWeight gives a species' mass in grams as A·length^B, for a length in cm.
type LengthWeight struct{ A, B float64 }

// mass uses Pow, which is exact for whole powers, so that a class on the cut-off stays on it.
func (w LengthWeight) mass(length float64) float64 { return w.A * math.Pow(length, w.B) }

// The limits of the data.
const (
	maxRows           = 200_000_000
	maxYears          = 10_000
	minMass, maxMass  = 1e-30, 1e30
	maxCount          = 1e12
	maxPower          = 10      // of a length-weight relation
	rowsBetweenChecks = 1 << 16 // how often long loops look for cancellation
)

var (
	massRange = check.Range{Want: "a positive mass, from 1e-30 to 1e30 g", Accept: isMass}
	edgeRange = check.Range{Want: "0 or a positive mass, from 1e-30 to 1e30 g", Accept: func(x float64) bool { return x == 0 || isMass(x) }}

	// A negative exponent in a column named b is most likely a spectrum's.
	powerRange = check.Range{Want: "a length-weight exponent in (0, 10], such as 3", Accept: func(x float64) bool { return x > 0 && x <= maxPower }}
)

func isMass(x float64) bool  { return x >= minMass && x <= maxMass }
func isCount(x float64) bool { return x >= 0 && x <= maxCount }

// A fault is what is wrong with a row, and in which field. The zero fault is none.
type fault struct{ field, reason string }

func (f fault) at(slice string, i int) error {
	return check.Errorf(fmt.Sprintf("%s[%d].%s", slice, i, f.field), "%s", f.reason)
}

func binFault(lo, hi float64) fault {
	switch {
	case !edgeRange.Has(lo):
		return fault{"Min", edgeRange.Reason(lo)}
	case hi < lo:
		return fault{"Max", fmt.Sprintf("the bin is reversed: it runs from %g down to %g", lo, hi)}
	case !isMass(hi):
		return fault{"Max", massRange.Reason(hi)}
	}
	return fault{}
}

func (w LengthWeight) fault() fault {
	switch {
	case !check.Positive.Has(w.A):
		return fault{"A", check.Positive.Reason(w.A)}
	case !powerRange.Has(w.B):
		return fault{"B", powerRange.Reason(w.B)}
	}
	return fault{}
}

// A converter turns length classes into mass bins. It remembers the last upper edge,
// which in a sorted table is the next lower one.
type converter struct {
	relation     LengthWeight
	length, mass float64
}

func (v *converter) bin(c *LengthClass) (lo, hi float64, f fault) {
	w := LengthWeight{c.A, c.B}
	switch f := w.fault(); {
	case !check.NonNegative.Has(c.Length):
		return 0, 0, fault{"Length", check.NonNegative.Reason(c.Length)}
	case c.Width < 0:
		return 0, 0, fault{"Width", fmt.Sprintf("the class is reversed: got a width of %g, want a positive one", c.Width)}
	case !check.Positive.Has(c.Width):
		return 0, 0, fault{"Width", check.Positive.Reason(c.Width)}
	case f != fault{}:
		return 0, 0, f
	}
	from, to := tidy(c.Length), tidy(c.Length+c.Width)
	if lo = v.mass; w != v.relation || from != v.length {
		lo = w.mass(from)
	}
	hi = w.mass(to)
	*v = converter{w, to, hi}
	if !edgeRange.Has(lo) || !isMass(hi) {
		return 0, 0, fault{"Length", fmt.Sprintf("the class runs from %g to %g g, want masses from %g to %g g", lo, hi, minMass, maxMass)}
	}
	return lo, max(lo, hi), fault{}
}

// tidy removes the rounding error of a sum of decimals, so that 0.2 + 0.1 meets the class at 0.3.
func tidy(x float64) float64 {
	if r := math.RoundToEven(x*1e9) / 1e9; math.Abs(r-x) <= 1e-15*x {
		return r
	}
	return x
}

// checkForm returns an error unless the data come in exactly one form.
func (d Data) checkForm() error {
	rows := max(len(d.Masses), len(d.Bins), len(d.Lengths))
	switch {
	case rows == 0:
		return check.Errorf("Data", "there are no data; fill in Masses, Bins or Lengths")
	case rows != len(d.Masses)+len(d.Bins)+len(d.Lengths):
		return check.Errorf("Data", "got %d Masses, %d Bins and %d Lengths; fill in only one of them", len(d.Masses), len(d.Bins), len(d.Lengths))
	}
	return check.Size("Data", rows, 1, maxRows)
}

// MassBins returns every row of the data as a bin of mass, in the same order.
func (d Data) MassBins() ([]Bin, error) {
	if err := d.checkForm(); err != nil {
		return nil, err
	}
	if err := massRange.Each("Masses", d.Masses); err != nil {
		return nil, err
	}
	for i, b := range d.Bins {
		if f := binFault(b.Min, b.Max); f != (fault{}) {
			return nil, f.at("Bins", i)
		}
		if !check.Count.Has(b.Count) {
			return nil, countFault(b.Count).at("Bins", i)
		}
	}
	bins := slices.Grow(slices.Clone(d.Bins), len(d.Masses)+len(d.Lengths))
	for _, x := range d.Masses {
		bins = append(bins, Bin{Min: x, Max: x, Count: 1})
	}
	var v converter
	for i := range d.Lengths {
		c := &d.Lengths[i]
		lo, hi, f := v.bin(c)
		if !check.Count.Has(c.Count) {
			f = countFault(c.Count)
		}
		if f != (fault{}) {
			return nil, f.at("Lengths", i)
		}
		bins = append(bins, Bin{c.Year, c.Haul, c.Species, lo, hi, c.Count})
	}
	return bins, nil
}

func countFault(count float64) fault { return fault{"Count", check.Count.Reason(count)} }
