package catchability

import (
	"math"
	"slices"
)

// stirlingFrom is the least argument at which stirling is good to 1e-15.
const stirlingFrom = 12

// A tally holds the terms of the negative binomial that depend on phi and the counts alone:
// the sum over cells of lgamma(n+phi) - lgamma(phi) - n·log(phi) - lgamma(n+1). It works on the
// distinct counts, and never takes the difference of two lgammas, which cancels when phi is large.
type tally struct {
	above        [stirlingFrom]float64 // above[k] cells hold more than k fish
	count, cells []float64             // the distinct counts from stirlingFrom on, and the cells with each
	large        float64               // the sum of cells
	constant     float64
}

func newTally(counts ...[]float64) *tally {
	t := &tally{}
	all := slices.Concat(counts...)
	slices.Sort(all)
	for _, n := range all {
		lg, _ := math.Lgamma(n + 1)
		t.constant -= lg
		for k := range int(min(n, stirlingFrom)) {
			t.above[k]++
		}
		if n < stirlingFrom {
			continue
		}
		if len(t.count) == 0 || t.count[len(t.count)-1] != n {
			t.count, t.cells = append(t.count, n), append(t.cells, 0)
		}
		t.cells[len(t.cells)-1]++
		t.large++
	}
	return t
}

// at returns the sum and its derivative. One cell's part is Σ log1p(k/phi) over k < n.
func (t *tally) at(phi float64) (value, slope float64) {
	for k := 1; k < stirlingFrom && t.above[k] > 0; k++ {
		ratio := float64(k) / phi
		value += t.above[k] * math.Log1p(ratio)
		slope -= t.above[k] * ratio / (phi + float64(k))
	}
	if t.large > 0 {
		v, s := stirlingSum(t.count, t.cells, phi)
		v0, s0 := stirlingSum(firstLarge[:], []float64{t.large}, phi)
		value, slope = value+v-v0, slope+s-s0
	}
	return value + t.constant, slope
}

var firstLarge = [1]float64{stirlingFrom}
