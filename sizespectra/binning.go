package sizespectra

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
)

// A Binning is a rule for putting masses into bins. Each bin holds its lower edge, and the last
// its upper edge too. The zero Binning doubles: its edges are the powers of two around the data.
type Binning struct {
	// Width, if not zero, gives linear bins of that many grams. They start at the whole gram at
	// or below the least mass; under 1 g, at the multiple of Width below it, or else at the mass.
	Width float64

	// Edges, if not empty, are bins of your own. They must rise, and enclose the data.
	Edges []float64
}

const maxBins = 1_000_000

// String names the rule as Edwards et al. (2020) do: "2k", or "Linear 5".
func (b Binning) String() string {
	switch n := len(b.Edges); {
	case n > 0:
		return fmt.Sprintf("%d bins from %g to %g", n-1, b.Edges[0], b.Edges[n-1])
	case b.Width != 0:
		return fmt.Sprintf("Linear %g", b.Width)
	}
	return "2k"
}

// Bin counts masses, in grams. The result lists the empty bins too.
func (b Binning) Bin(masses []float64) (Data, error) {
	if err := check.Size("masses", len(masses), 1, maxRows); err != nil {
		return Data{}, err
	}
	if err := massRange.Each("masses", masses); err != nil {
		return Data{}, err
	}
	lo, hi := slices.Min(masses), slices.Max(masses)
	if err := b.validate(lo, hi); err != nil {
		return Data{}, err
	}
	edges := b.edges(lo, hi)
	bins := make([]Bin, len(edges)-1)
	for k, n := range b.count(edges, masses) {
		bins[k] = Bin{Min: edges[k], Max: edges[k+1], Count: n}
	}
	return Data{Bins: bins}, nil
}

// validate checks that the rule can bin any masses from lo to hi.
func (b Binning) validate(lo, hi float64) error {
	if err := edgeRange.Check("Width", b.Width); err != nil {
		return err
	}
	n := len(b.Edges)
	switch {
	case n > 0 && b.Width != 0:
		return check.Errorf("Width", "got both a Width and Edges; give one")
	case b.Width != 0 && ((hi-linearStart(lo, b.Width))/b.Width > maxBins || b.Width < 1e-12*hi):
		return check.Errorf("Width", "%g is too fine for masses from %g to %g g: the limit is %d bins", b.Width, lo, hi, maxBins)
	case n == 0:
		return nil
	}
	if err := check.Size("Edges", n, 2, maxBins+1); err != nil {
		return err
	}
	if err := massRange.Each("Edges", b.Edges); err != nil {
		return err
	}
	for i := 1; i < n; i++ {
		if b.Edges[i] <= b.Edges[i-1] {
			return check.Errorf(fmt.Sprintf("Edges[%d]", i), "the bin is reversed or empty: got %g after %g, want rising edges", b.Edges[i], b.Edges[i-1])
		}
	}
	if lo < b.Edges[0] || hi > b.Edges[n-1] {
		return check.Errorf("Edges", "they run from %g to %g, and must enclose the masses, %g to %g", b.Edges[0], b.Edges[n-1], lo, hi)
	}
	return nil
}

func linearStart(least, width float64) float64 {
	if least >= 1 {
		return math.Floor(least)
	}
	if start := tidy(math.Floor(tidy(least/width)) * width); start > 0 {
		return min(start, least)
	}
	return least
}

func (b Binning) edges(lo, hi float64) []float64 {
	switch {
	case len(b.Edges) > 0:
		return b.Edges
	case b.Width == 0:
		return doublingEdges(lo, hi)
	}
	start := linearStart(lo, b.Width)
	edges := append(make([]float64, 0, int((hi-start)/b.Width)+3), start)
	for k := 1.0; k == 1 || edges[len(edges)-1] < hi; k++ {
		edges = append(edges, tidy(start+k*b.Width))
	}
	return edges
}

func doublingEdges(lo, hi float64) []float64 {
	_, power := math.Frexp(lo)
	edges := []float64{math.Ldexp(1, power-1), math.Ldexp(1, power)}
	for last := edges[1]; last < hi; last *= 2 {
		edges = append(edges, 2*last)
	}
	return edges
}

func (b Binning) count(edges, masses []float64) []float64 {
	counts := make([]float64, len(edges)-1)
	if b.Width == 0 {
		for _, x := range masses {
			counts[locate(edges, x)]++
		}
		return counts
	}
	last, perGram := len(counts)-1, 1/b.Width
	for _, x := range masses {
		k := min(int((x-edges[0])*perGram), last)
		if x < edges[k] || x >= edges[k+1] { // rounding, or the closed last bin
			k = locate(edges, x)
		}
		counts[k]++
	}
	return counts
}

// locate returns the bin [edges[k], edges[k+1]) of x, or the nearer end bin if none holds it.
func locate(edges []float64, x float64) int {
	lo, hi := 0, len(edges)-1
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; x >= edges[mid] {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}
