package check

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
)

// MaxClasses is the most length classes that a grid may have.
const MaxClasses = 2000

// gridSlack is how far from its class a length may lie, in class widths: enough for rounding.
const gridSlack = 1e-3

// A Grid is a run of evenly spaced length classes.
type Grid struct {
	First, Width float64
	N            int
}

// Index returns the class of a length that lies on the grid.
func (g Grid) Index(length float64) int { return int(math.Round((length - g.First) / g.Width)) }

// Lengths returns the classes, rounded to 12 digits so that 0.1 + 0.2 is 0.3.
func (g Grid) Lengths() []float64 {
	out := make([]float64, g.N)
	for i := range out {
		x := g.First + float64(i)*g.Width
		if scale := math.Pow10(11 - int(math.Floor(math.Log10(math.Abs(x)+g.Width)))); IsFinite(scale) && scale >= 1 {
			x = math.Round(x*scale) / scale
		}
		out[i] = x
	}
	return out
}

func (g Grid) holds(length float64) bool {
	k := (length - g.First) / g.Width
	return math.Abs(k-math.Round(k)) <= gridSlack
}

// FindGrid returns the classes from the least to the greatest of some finite lengths, of which
// there must be one, in steps of the least gap. A few lengths off the grid that the rest share are
// a slip, not a finer grid. On failure it returns the index of the length at fault and the reason.
func FindGrid(lengths []float64) (g Grid, fault int, reason string) {
	seen := distinct(lengths)
	if len(seen) == 1 {
		return Grid{seen[0], 1, 1}, -1, ""
	}
	usual, least := usualGrid(seen)
	off := slices.DeleteFunc(slices.Clone(seen), usual.holds)
	fine := Grid{First: seen[0], Width: least}
	onFine := !slices.ContainsFunc(seen, func(l float64) bool { return !fine.holds(l) })
	few := len(off) > 0 && len(seen) >= 5 && len(off) <= max(1, len(seen)/10)
	last := seen[len(seen)-1]
	steps := math.Round((last - seen[0]) / least)
	if few || !onFine && steps < MaxClasses {
		if len(off) == 0 { // the gaps agree one by one, but drift
			off = slices.DeleteFunc(slices.Clone(seen), fine.holds)
		}
		return g, slices.Index(lengths, off[0]), fmt.Sprintf("%g is off the class grid, which runs through %g in steps of %.6g; "+
			"correct it or, if the classes are finer, list the empty ones with a count of 0", off[0], usual.First, usual.Width)
	}
	if !(steps < MaxClasses) {
		return g, slices.Index(lengths, last), fmt.Sprintf("lengths from %g to %g in steps of %.6g make %.0f classes, above the limit of %d; "+
			"correct the stray length, or round to wider classes", seen[0], last, least, steps+1, MaxClasses)
	}
	return Grid{seen[0], (last - seen[0]) / steps, int(steps) + 1}, -1, ""
}

// usualGrid returns the grid of the commonest gap (the least of equals), and the least gap.
func usualGrid(seen []float64) (usual Grid, least float64) {
	type gap struct{ from, width float64 }
	gaps := make([]gap, len(seen)-1)
	for i := range gaps {
		gaps[i] = gap{seen[i], seen[i+1] - seen[i]}
	}
	slices.SortStableFunc(gaps, func(a, b gap) int { return cmp.Compare(a.width, b.width) })
	most := 0
	for i, j := 0, 0; i < len(gaps); i = j {
		for j = i + 1; j < len(gaps) && gaps[j].width <= gaps[i].width*(1+1e-6); j++ {
		}
		if j-i > most {
			most, usual = j-i, Grid{First: gaps[(i+j)/2].from, Width: gaps[i].width}
		}
	}
	return usual, gaps[0].width
}

// FarLength warns of a greatest length that is over twice the next and further from it than the
// rest span, as 350 is among centimetres. Pass only the lengths at which fish were caught.
func FarLength(subject string, lengths []float64) codend.Warnings {
	seen := distinct(lengths)
	n := len(seen)
	if n < 4 || seen[n-1] <= 2*seen[n-2] || seen[n-1]-seen[n-2] <= seen[n-2]-seen[0] {
		return nil
	}
	return codend.Warnings{Warnf(codend.SuspectData, subject,
		"%g lies far beyond the other lengths (%g to %g); check it for a slip or another unit", seen[n-1], seen[0], seen[n-2])}
}

func distinct(x []float64) []float64 {
	x = slices.Clone(x)
	slices.Sort(x)
	return slices.Compact(x)
}
