package mcmc

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mathext"
)

// A sorter orders draws, and keeps its memory from one quantity to the next.
type sorter struct {
	sorted     []float64
	order      []int32 // sorted[i] is x[order[i]]
	keys, swap []uint64
}

var sorters = sync.Pool{New: func() any { return new(sorter) }}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// sort orders x, which holds no NaN. Two radix passes on the leading 22 bits of each value's
// distance from a typical one leave only short runs to be compared, at a tenth of the usual cost.
func (s *sorter) sort(x []float64) {
	const digit, mask = 11, 1<<11 - 1
	n := len(x)
	s.sorted, s.order, s.keys, s.swap = resize(s.sorted, n), resize(s.order, n), resize(s.keys, n), resize(s.swap, n)
	var low, high [mask + 1]int32
	centre := x[n/2]
	for i, v := range x {
		bits := math.Float32bits(float32(v - centre))
		key := uint64(bits^(uint32(int32(bits)>>31)|1<<31)) >> (32 - 2*digit) // unsigned order is now numeric order
		s.keys[i] = key<<32 | uint64(i)
		low[key&mask]++
		high[key>>digit&mask]++
	}
	radixPass(s.swap, s.keys, &low, 32)
	radixPass(s.keys, s.swap, &high, 32+digit)
	sorted, order, keys := s.sorted, s.order[:n], s.keys[:n]
	for i, key := range keys {
		order[i], sorted[i] = int32(key), x[int32(key)]
	}
	for i := 1; i < n; i++ {
		if sorted[i] < sorted[i-1] {
			i = s.sortRun(x, i)
		}
	}
}

// sortRun orders the values that share a key with the one at i, and returns the place of the last.
func (s *sorter) sortRun(x []float64, i int) int {
	lo, hi := i, i+1
	for lo > 0 && s.keys[lo-1]>>32 == s.keys[i]>>32 {
		lo--
	}
	for hi < len(x) && s.keys[hi]>>32 == s.keys[i]>>32 {
		hi++
	}
	slices.SortFunc(s.order[lo:hi], func(a, b int32) int { return cmp.Compare(x[a], x[b]) })
	for j := lo; j < hi; j++ {
		s.sorted[j] = x[s.order[j]]
	}
	return hi - 1
}

func radixPass(dst, src []uint64, counts *[1 << 11]int32, shift uint) {
	var start int32
	for b, n := range counts {
		counts[b], start = start, start+n
	}
	for _, key := range src {
		b := key >> (shift & 63) & (1<<11 - 1)
		dst[counts[b]] = key
		counts[b]++
	}
}

// fold sets s to the order of |x - centre|, given the order of x, by merging its two sides.
func (s *sorter) fold(x *sorter, centre float64) {
	n := len(x.sorted)
	s.sorted, s.order = resize(s.sorted, n), resize(s.order, n)
	from, sorted, order := x.sorted, s.sorted, s.order
	lo, hi := 0, n-1
	for i := n - 1; i >= 0; i-- {
		// The side is all but random, so it is chosen by arithmetic and not by a branch.
		left := int(math.Float64bits((from[hi]-centre)-(centre-from[lo])) >> 63)
		at := hi + left*(lo-hi)
		sorted[i], order[i] = math.Abs(from[at]-centre), x.order[at]
		lo, hi = lo+left, hi-1+left
	}
}

// normalScore is Blom's score of a rank, counted from 1, among n.
func normalScore(rank float64, n int) float64 {
	return mathext.NormalQuantile((rank - 0.375) / (float64(n) + 0.25))
}

func normalScores(n int) []float64 {
	scores := make([]float64, n)
	for i := range scores {
		scores[i] = normalScore(float64(i+1), n)
	}
	return scores
}

// normalize gives each value's place in dst the score of its rank. Ties share their mean rank.
func (s *sorter) normalize(dst, scores []float64) {
	sorted, n := s.sorted, len(s.sorted)
	for i, at := range s.order {
		dst[at] = scores[i]
	}
	for j := 1; j < n; j++ {
		if sorted[j] != sorted[j-1] {
			continue
		}
		i := j - 1
		for j < n && sorted[j] == sorted[i] {
			j++
		}
		score := normalScore(float64(i+j+1)/2, n)
		for _, at := range s.order[i:j] {
			dst[at] = score
		}
	}
}
