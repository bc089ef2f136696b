package catchability

import (
	"math"
	"slices"

	"github.com/codend-go/codend/internal/vec"
)

// stirlingFrom is the least argument at which Stirling's series is used.
const stirlingFrom = 12

// A tally holds the terms of the negative binomial that depend on phi and the counts alone:
// the sum over cells of lgamma(n+phi) - lgamma(phi) - n·log(phi) - lgamma(n+1). It works on the
// distinct counts, and never takes the difference of two lgammas, which cancels when phi is large.
//
// But for its last term, a cell's part is Σ log1p(k/phi) over k < n. The first few of those are
// summed as they stand, and the rest is Stirling's series at n less that at stirlingFrom.
type tally struct {
	k, above     [stirlingFrom]float64 // above[k] cells hold more than k fish
	count, cells []float64             // the arguments of the series, and their weights
	constant     float64
}

func newTally(counts ...[]float64) *tally {
	t := &tally{count: []float64{stirlingFrom}, cells: []float64{0}}
	all := slices.Concat(counts...)
	slices.Sort(all)
	for _, n := range all {
		lg, _ := math.Lgamma(n + 1)
		t.constant -= lg
		for k := range int(min(n, stirlingFrom)) {
			t.k[k] = float64(k)
			t.above[k]++
		}
		if n <= stirlingFrom {
			continue
		}
		if t.count[len(t.count)-1] != n {
			t.count, t.cells = append(t.count, n), append(t.cells, 0)
		}
		t.cells[len(t.cells)-1]++
		t.cells[0]--
	}
	return t
}

// at returns the sum and its derivative.
func (t *tally) at(phi float64) (value, slope float64) {
	first, firstSlope := vec.RisingFactors(t.k[:], t.above[:], phi)
	rest, restSlope := vec.RisingStirling(t.count, t.cells, phi)
	return first + rest + t.constant, firstSlope + restSlope
}
