package selectivity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
)

// A Span is a run of length classes, with both its ends.
type Span struct{ From, To float64 }

// String gives the ends, as in "36 to 52".
func (s Span) String() string {
	if s.From == s.To {
		return fmt.Sprint(s.From)
	}
	return fmt.Sprintf("%g to %g", s.From, s.To)
}

// A Comparison sets the retention of a first gear against that of a second, over the lengths that
// both trials caught. Differences are the first less the second. Intervals are pointwise
// percentiles, so a short Span among many lengths may be chance.
type Comparison struct {
	First, Second []codend.Point // First and Second are the gears' retentions.
	Difference    []codend.Point

	// More and Less are the lengths at which the first gear keeps more, or less:
	// those where the interval of the difference excludes zero.
	More, Less []Span

	// Apart are the lengths at which the gears' own intervals do not overlap.
	// This is the rule of Larsen et al. (2017), and is stricter than Level.
	Apart []Span

	// L50 and SR are differences, over the replicates in which both gears have the value.
	L50, SR codend.Estimate

	Unit     string
	Level    float64
	Warnings codend.Warnings
}

// Compare finds the lengths at which two gears differ. Both fits must come from [Bootstrap.Run] at
// one Level, and from independent hauls measured in one unit; their designs and curves may differ.
func Compare(ctx context.Context, first, second *TrawlFit) (*Comparison, error) {
	lengths, err := sharedLengths(first, second)
	if err != nil {
		return nil, err
	}
	n := len(lengths)
	c := &Comparison{
		First: make([]codend.Point, n), Second: make([]codend.Point, n), Difference: make([]codend.Point, n),
		Unit: cmp.Or(first.Unit, second.Unit), Level: first.Level,
	}
	err = parallel.For(ctx, 0, n, func(_, i int) error {
		l := lengths[i]
		a, drawsA := first.retentionDraws(l)
		b, drawsB := second.retentionDraws(l)
		c.First[i], c.Second[i] = a, b
		c.Difference[i] = codend.Point{Length: l, Estimate: c.differenceOf(a.Value-b.Value, drawsA, drawsB)}
		return nil
	})
	if err != nil {
		return nil, err
	}
	const noise = 1e-9 // where both gears keep every fish, rounding must not count as a difference
	c.More = spansWhere(lengths, func(i int) bool { return c.Difference[i].Lower > noise })
	c.Less = spansWhere(lengths, func(i int) bool { return c.Difference[i].Upper < -noise })
	c.Apart = spansWhere(lengths, func(i int) bool {
		return max(c.First[i].Lower-c.Second[i].Upper, c.Second[i].Lower-c.First[i].Upper) > noise
	})
	c.L50 = c.differenceOf(first.L50.Value-second.L50.Value, first.Bootstrap.l50, second.Bootstrap.l50)
	c.SR = c.differenceOf(first.SR.Value-second.SR.Value, first.Bootstrap.sr, second.Bootstrap.sr)
	for i, f := range []*TrawlFit{first, second} {
		for _, w := range f.Warnings {
			w.Subject = strings.TrimSuffix([...]string{"first gear, ", "second gear, "}[i]+w.Subject, ", ")
			c.Warnings = append(c.Warnings, w)
		}
	}
	return c, nil
}

// sharedLengths checks that two fits can be compared, and returns the classes at which to do so.
func sharedLengths(first, second *TrawlFit) ([]float64, error) {
	for i, f := range []*TrawlFit{first, second} {
		if f.usable("") != nil || f.Bootstrap == nil || f.Bootstrap.gears == nil {
			return nil, check.Errorf([...]string{"first", "second"}[i], "got a fit without replicates; want one from Bootstrap.Run")
		}
	}
	a, b := first.data.Lengths, second.data.Lengths
	lo, hi := max(a[0], b[0]), min(a[len(a)-1], b[len(b)-1])
	switch {
	case first.Unit != second.Unit && first.Unit != "" && second.Unit != "":
		return nil, check.Errorf("Unit", "got lengths in %s and in %s; want one unit", first.Unit, second.Unit)
	case first.Level != second.Level:
		return nil, check.Errorf("Level", "got %g and %g; want one coverage", first.Level, second.Level)
	case lo > hi:
		return nil, check.Errorf("", "the trials share no lengths: %g to %g, and %g to %g; check their units", a[0], a[len(a)-1], b[0], b[len(b)-1])
	}
	return curveLengths(slices.DeleteFunc(slices.Concat(a, b), func(l float64) bool { return l < lo || l > hi })), nil
}

// retentionDraws returns the retention at a length, and its value in each replicate: NaN if that failed.
func (f *TrawlFit) retentionDraws(length float64) (codend.Point, []float64) {
	draws := make([]float64, len(f.Bootstrap.gears))
	for i, g := range f.Bootstrap.gears {
		if draws[i] = math.NaN(); g.curve != nil {
			draws[i] = g.curve.Retention(length)
		}
	}
	value, fitted := f.gearAt(f.best.Params).curve.Retention(length), slices.DeleteFunc(slices.Clone(draws), math.IsNaN)
	return codend.Point{Length: length, Estimate: percentileEstimate(value, fitted, 0, f.Level)}, draws
}

// differenceOf pairs each replicate of one gear with the next of the other, both ways round.
// Replicates of the same number would share their random numbers if the seeds were equal.
func (c *Comparison) differenceOf(value float64, a, b []float64) codend.Estimate {
	var draws []float64
	for i := range max(len(a), len(b)) {
		draws = append(draws, a[i%len(a)]-b[(i+1)%len(b)], a[(i+1)%len(a)]-b[i%len(b)])
	}
	return percentileEstimate(value, slices.DeleteFunc(draws, math.IsNaN), 0, c.Level)
}

func spansWhere(lengths []float64, holds func(i int) bool) (spans []Span) {
	for i, l := range lengths {
		switch {
		case !holds(i):
		case i > 0 && holds(i-1):
			spans[len(spans)-1].To = l
		default:
			spans = append(spans, Span{l, l})
		}
	}
	return spans
}

// String summarises the comparison, and ends with the warnings of both fits.
func (c *Comparison) String() string {
	if c == nil || len(c.Difference) == 0 {
		return ""
	}
	list := func(spans []Span) string {
		words := make([]string, len(spans))
		for i, s := range spans {
			words[i] = s.String()
		}
		return cmp.Or(strings.Join(words, " and "), "no length")
	}
	return fmt.Sprintf("The first gear less the second, with %.4g%% intervals%s: L50 %v, SR %v.\n"+
		"The first keeps more at %s, and less at %s. The gears' own bands are apart at %s.\n%v",
		100*c.Level, lengthsIn(c.Unit), c.L50, c.SR, list(c.More), list(c.Less), list(c.Apart), c.Warnings)
}

// DifferenceTable has the columns length, difference, se, lower and upper.
func (c *Comparison) DifferenceTable() *codend.Table {
	t := codend.NewTable("length", "difference", "se", "lower", "upper")
	if c != nil {
		for _, p := range c.Difference {
			t.Add(withEstimate(p.Estimate, codend.Number(p.Length))...)
		}
	}
	return t
}
