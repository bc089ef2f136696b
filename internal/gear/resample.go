package gear

import (
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Resampler draws the replicates of the double bootstrap. Goroutines may share one.
type Resampler struct {
	cells []Cell
	urns  [][]urn // of each haul
}

// An urn is a group of measured fish that is redrawn with replacement.
type urn struct {
	slots []slot
	total float64
	fish  []uint16 // each fish's slot, if they are few enough to draw one by one
}

// A slot is one compartment of one cell.
type slot struct {
	cell, compartment int32
	count             float64
}

// fishPerSlot is about where one binomial draw for a slot beats a draw for each of its fish.
const fishPerSlot = 64

// NewResampler returns a Resampler that keeps the total of each compartment of a haul or, if
// byLength, of each of its length classes. Counts must be whole, and classes fewer than 65536.
func NewResampler(t *Trial, byLength bool) *Resampler {
	r := &Resampler{cells: t.Cells, urns: make([][]urn, t.Hauls)}
	for i, cell := range t.Cells {
		urns := r.urns[cell.Haul]
		if byLength {
			urns = append(urns, urn{})
		} else if urns == nil {
			urns = make([]urn, len(cell.N))
		}
		for c, n := range cell.N {
			u := &urns[len(urns)-1]
			if !byLength {
				u = &urns[c]
			}
			if n > 0 {
				u.slots, u.total = append(u.slots, slot{int32(i), int32(c), n}), u.total+n
			}
		}
		r.urns[cell.Haul] = urns
	}
	for _, urns := range r.urns {
		for i := range urns {
			urns[i].listFish()
		}
	}
	return r
}

func (u *urn) listFish() {
	if len(u.slots) < 2 || u.total > fishPerSlot*float64(len(u.slots)) {
		return
	}
	u.fish = make([]uint16, 0, int(u.total))
	for i, s := range u.slots {
		for range int(s.count) {
			u.fish = append(u.fish, uint16(i))
		}
	}
}

// Draw overwrites dst with the trial's cells, holding the fish of one replicate. A haul that is
// drawn twice is resampled twice into the same cells, which no likelihood can tell from two hauls.
func (r *Resampler) Draw(dst []Cell, src *rand.PCG) []Cell {
	dst = append(dst[:0], r.cells...)
	for i := range dst {
		dst[i].N = [3]float64{}
	}
	for range r.urns {
		haul, _ := bits.Mul64(src.Uint64(), uint64(len(r.urns))) // uniform, but for a bias below hauls/2⁶⁴
		urns := r.urns[haul]
		for i := range urns {
			urns[i].draw(dst, src)
		}
	}
	return dst
}

func (u *urn) draw(dst []Cell, src *rand.PCG) {
	if u.fish != nil {
		// What one pick leaves of 64 random bits serves a second: an urn has under 2²⁰ fish.
		var spare uint64
		for i := range u.fish {
			if i%2 == 0 {
				spare = src.Uint64()
			}
			var k uint64
			k, spare = bits.Mul64(spare, uint64(len(u.fish)))
			s := &u.slots[u.fish[k]]
			dst[s.cell].N[s.compartment]++
		}
		return
	}
	left, rest := u.total, u.total
	for _, s := range u.slots {
		n := binomial(src, left, s.count/rest)
		dst[s.cell].N[s.compartment] += n
		left, rest = left-n, rest-s.count
	}
}

// binomial draws the number of successes in n trials of chance p.
func binomial(src rand.Source, n, p float64) float64 {
	switch {
	case n == 0 || p <= 0:
		return 0
	case p >= 1:
		return n
	}
	return distuv.Binomial{N: n, P: p, Src: src}.Rand()
}
