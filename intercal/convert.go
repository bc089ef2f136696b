package intercal

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/mat"
)

const maxCatches = 5000

var catchRange = check.Between(0, 1e100)

// A Series is catches at length by one gear: a survey's years, say.
type Series struct {
	Catches  []Catch
	Warnings codend.Warnings // Warnings are the reader's doubts, which a conversion repeats.
}

// A Catch is numbers at length, or numbers per unit of effort, or weights.
type Catch struct {
	Label   string
	Lengths []float64 // Lengths are classes of the fit, in cm, in any order.
	Counts  []float64 // Counts has one entry for each of the Lengths.
}

// A Conversion is a Series as the other gear would have caught it, at equal effort. Its standard errors
// and intervals hold the uncertainty of the ratio alone, not the sampling error of the catches.
type Conversion struct {
	From, To string // From and To are the gears.
	Catches  []ConvertedCatch

	// TotalCovariance is the covariance between the catches' totals. They share one curve,
	// so a change between two of them is better known than their standard errors suggest.
	TotalCovariance *mat.SymDense

	Warnings codend.Warnings
}

// A ConvertedCatch is one Catch after conversion.
type ConvertedCatch struct {
	Label    string
	AtLength []codend.Point
	Total    codend.Estimate // Total is the sum over lengths, with the curve's full covariance.
}

// Convert turns catches by the gear named from into catches by the other gear.
// Fish at a length that is not a class of the fit are an error.
func (f *Fit) Convert(from string, series Series) (*Conversion, error) {
	if f.empty() || f.LogRatioCovariance == nil || f.LogRatioCovariance.SymmetricDim() != len(f.Ratio) {
		return nil, check.Errorf("Fit", "it is empty; get one from Model.Fit")
	}
	c := &Conversion{From: from, To: f.Model.Numerator, Warnings: slices.Concat(f.Warnings, series.Warnings)}
	switch from {
	case f.Denominator:
	case f.Model.Numerator:
		c.To = f.Denominator
	default:
		return nil, check.Errorf("from", "got %q, want the gear %q or %q", from, f.Model.Numerator, f.Denominator)
	}
	if err := check.Size("number of catches", len(series.Catches), 1, maxCatches); err != nil {
		return nil, err
	}
	// A total's slope in the log ratio of a class is its converted catch in that class.
	n := len(f.Ratio)
	slopes, pushed := make([][]float64, len(series.Catches)), mat.NewVecDense(n, nil)
	c.TotalCovariance = mat.NewSymDense(len(slopes), nil)
	for i, catch := range series.Catches {
		slopes[i] = make([]float64, n)
		converted, err := f.convert(slopes[i], catch, from == f.Denominator)
		if err != nil {
			fault := err.(*codend.InputError)
			return nil, check.Errorf(fmt.Sprintf("Catches[%d].%s", i, fault.Field), "%s (label %q)", fault.Reason, catch.Label)
		}
		pushed.MulVec(f.LogRatioCovariance, mat.NewVecDense(n, slopes[i]))
		for j := range i + 1 {
			c.TotalCovariance.SetSym(j, i, vec.Dot(slopes[j], pushed.RawVector().Data))
		}
		if total := converted.Total.Value; total > 0 {
			converted.Total = f.logNormal(total, math.Sqrt(c.TotalCovariance.At(i, i))/total)
		}
		c.Catches = append(c.Catches, converted)
	}
	return c, nil
}

// convert converts one catch, and adds it to byClass.
func (f *Fit) convert(byClass []float64, catch Catch, multiply bool) (ConvertedCatch, error) {
	out := ConvertedCatch{Label: catch.Label}
	if len(catch.Counts) != len(catch.Lengths) || len(catch.Counts) == 0 {
		return out, check.Errorf("Counts", "got %d counts for %d lengths, want as many, and at least one", len(catch.Counts), len(catch.Lengths))
	}
	if err := cmp.Or(check.Finite.Each("Lengths", catch.Lengths), catchRange.Each("Counts", catch.Counts)); err != nil {
		return out, err
	}
	first, last := f.Ratio[0].Length, f.Ratio[len(f.Ratio)-1].Length
	width := (last - first) / float64(len(f.Ratio)-1)
	for i, length := range catch.Lengths {
		p, steps := codend.Point{Length: length}, (length-first)/width
		if k := math.Round(steps); k >= 0 && k < float64(len(f.Ratio)) && math.Abs(steps-k) < 1e-3 {
			r := f.Ratio[int(k)]
			value := catch.Counts[i] / r.Value
			if multiply {
				value = catch.Counts[i] * r.Value
			}
			p.Estimate = f.logNormal(value, r.SE/r.Value)
			byClass[int(k)] += value
			out.Total.Value += value
		} else if catch.Counts[i] > 0 {
			return out, check.Errorf(fmt.Sprintf("Lengths[%d]", i), "got fish of %g cm, but the fit has classes from %g to %g cm in steps of %.6g; "+
				"leave them out, or fit again with empty classes that reach them", length, first, last, width)
		}
		out.AtLength = append(out.AtLength, p)
	}
	return out, nil
}

// CatchTable has the columns label, length, count, se, lower and upper.
func (c *Conversion) CatchTable() *codend.Table {
	t := codend.NewTable("label", "length", "count", "se", "lower", "upper")
	if c != nil {
		for _, catch := range c.Catches {
			for _, p := range catch.AtLength {
				addEstimate(t, p.Estimate, codend.Text(catch.Label), codend.Number(p.Length))
			}
		}
	}
	return t
}

// TotalTable has the columns label, total, se, lower and upper.
func (c *Conversion) TotalTable() *codend.Table {
	t := codend.NewTable("label", "total", "se", "lower", "upper")
	if c != nil {
		for _, catch := range c.Catches {
			addEstimate(t, catch.Total, codend.Text(catch.Label))
		}
	}
	return t
}

// String gives the totals and the warnings.
func (c *Conversion) String() string {
	if c == nil || len(c.Catches) == 0 {
		return "no conversion\n"
	}
	return fmt.Sprintf("Catches by %s, converted to %s\n%v%v", c.From, c.To, c.TotalTable(), c.Warnings)
}
