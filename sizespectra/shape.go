package sizespectra

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"github.com/codend-go/codend"
)

// merged returns the distinct bins in rising order, each with its total count.
func merged(bins iter.Seq[bin]) []bin {
	all := slices.SortedFunc(bins, func(a, b bin) int {
		if a.lo != b.lo {
			return cmp.Compare(a.lo, b.lo)
		}
		return cmp.Compare(a.hi, b.hi)
	})
	out := all[:0]
	for _, b := range all {
		if n := len(out); n > 0 && out[n-1].lo == b.lo && out[n-1].hi == b.hi {
			out[n-1].count += b.count
		} else {
			out = append(out, b)
		}
	}
	return out
}

// overlap reports whether any merged bins overlap by more than rounding error.
func overlap(bins []bin) bool {
	for i := 1; i < len(bins); i++ {
		if bins[i].lo < bins[i-1].hi*(1-1e-12) {
			return true
		}
	}
	return false
}

func (f *Fit) hasData() bool { return f != nil && f.sample != nil && f.B.Defined() }

// bins yields the bins as they were fitted, the kept parts of straddling ones included.
func (f *Fit) bins(yield func(bin) bool) {
	for b := range f.sample.above(0) {
		if f.apportioned && b.lo > 0 && b.lo < f.cutoff && b.hi > f.cutoff {
			b = bin{f.cutoff, b.hi, b.count * share(f.B.Value+1, f.cutoff, b.hi, b.lo, b.hi)}
		}
		if b.lo >= f.cutoff && b.count > 0 && !yield(b) {
			return
		}
	}
}

// A Rectangle places one bin in the plot of the number of individuals at least as heavy as x,
// Fig. 7 of Edwards et al. (2020). For an x within the bin, that number lies from Low to High.
type Rectangle struct {
	Min, Max float64 // Min and Max are the bin's edges, in grams.
	AtLeast  float64 // AtLeast is the count in the bins that start at or above Min.
	Low      float64 // Low is the count in the bins that start at or above Max.
	High     float64 // High is the count in the bins that reach above Min, or hold exactly that mass.
}

// Rectangles returns the distinct bins that were fitted, heaviest first.
func (f *Fit) Rectangles() []Rectangle {
	if !f.hasData() {
		return nil
	}
	bins := merged(f.bins)
	starting := tailCounter(bins, func(b bin) float64 { return b.lo })
	reaching := starting
	if !f.sample.exact {
		byEnd := slices.Clone(bins)
		slices.SortFunc(byEnd, func(a, b bin) int { return cmp.Compare(a.hi, b.hi) })
		reaching = tailCounter(byEnd, func(b bin) float64 { return b.hi })
	}
	out := make([]Rectangle, len(bins))
	var exactly bin // the latest exact mass, which sorts before the bins that start at it
	for i, b := range bins {
		if b.lo == b.hi {
			exactly = b
		}
		r := Rectangle{b.lo, b.hi, starting(b.lo, true), starting(b.hi, true), reaching(b.lo, false)}
		if exactly.lo == b.lo {
			r.High += exactly.count
		}
		out[len(bins)-1-i] = r
	}
	return out
}

// tailCounter returns a function that sums the counts of the bins whose edge is above x,
// or also at it. The bins rise by that edge.
func tailCounter(bins []bin, edge func(bin) float64) func(x float64, orAt bool) float64 {
	tails := make([]float64, len(bins)+1)
	for i, b := range slices.Backward(bins) {
		tails[i] = tails[i+1] + b.count
	}
	return func(x float64, orAt bool) float64 {
		return tails[sort.Search(len(bins), func(i int) bool { return edge(bins[i]) > x || orAt && edge(bins[i]) == x })]
	}
}

// RectangleTable returns [Fit.Rectangles] as wmin, wmax, count_gte_wmin, low, high.
func (f *Fit) RectangleTable() *codend.Table {
	t := codend.NewTable("wmin", "wmax", "count_gte_wmin", "low", "high")
	for _, r := range f.Rectangles() {
		t.Add(numbers(r.Min, r.Max, r.AtLeast, r.Low, r.High)...)
	}
	return t
}

// A BiomassBin is the observed biomass in a range of masses, divided by the width of the range.
// The fitted value is Fit.N times [PLB.BiomassDensity].
type BiomassBin struct {
	Min, Max  float64 // Min and Max are the edges, in grams.
	Low, High float64 // Low and High put every fish at the bottom and at the top of its bin.
}

// Biomass returns the normalised biomass spectrum of the data, lightest first, without empty bins.
// Bins that do not overlap are kept as they are. Exact masses and overlapping bins are gathered
// into doubling bins, and a bin that crosses an edge is split as the fitted spectrum splits it.
// The result is empty for Llin, which has no spectrum.
func (f *Fit) Biomass() []BiomassBin {
	if !f.hasData() || f.Method == Llin {
		return nil
	}
	var out []BiomassBin
	if bins, ok := f.commonBins(); ok {
		for _, b := range bins {
			out = append(out, BiomassBin{b.lo, b.hi, b.count * b.lo / (b.hi - b.lo), b.count * b.hi / (b.hi - b.lo)})
		}
		return out
	}
	edges := doublingEdges(f.XMin, f.XMax)
	edges[0], edges[len(edges)-1] = f.XMin, f.XMax
	if n := len(edges); n > 2 && f.XMax < 1.4*edges[n-2] {
		edges = slices.Delete(edges, n-2, n-1) // a sliver around the heaviest fish would look dense
	}
	out = make([]BiomassBin, len(edges)-1)
	for k := range out {
		out[k].Min, out[k].Max = edges[k], edges[k+1]
	}
	for b := range f.bins {
		for k := locate(edges, b.lo); k < len(out) && edges[k] <= b.hi; k++ {
			lo, hi, density := max(b.lo, edges[k]), min(b.hi, edges[k+1]), b.count/(edges[k+1]-edges[k])
			if b.hi > b.lo {
				density *= share(f.B.Value+1, lo, hi, b.lo, b.hi)
			}
			out[k].Low += density * lo
			out[k].High += density * hi
		}
	}
	return slices.DeleteFunc(out, func(b BiomassBin) bool { return b.High == 0 })
}

// commonBins returns the fitted bins if they all have a width and none overlap.
func (f *Fit) commonBins() (bins []bin, ok bool) {
	if f.sample.exact {
		return nil, false
	}
	bins = merged(f.bins)
	return bins, !overlap(bins) && !slices.ContainsFunc(bins, func(b bin) bool { return b.lo == b.hi })
}
