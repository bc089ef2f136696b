package gear

import (
	"cmp"
	"math"
	"slices"
)

// A Cell is one length class of one haul. A design of two compartments leaves the third empty.
type Cell struct {
	Haul, Class int
	N, Q        [3]float64 // fish measured, and the fractions that they are of the catch
}

// Total returns the number of fish in the cell.
func (c *Cell) Total() float64 { return c.N[0] + c.N[1] + c.N[2] }

// A Trial is the data of a trawl trial, without empty cells. It is never changed once made.
type Trial struct {
	Lengths []float64 // the classes, rising, in the user's unit
	Scale   float64   // the standard deviation of the lengths measured
	Cells   []Cell    // by class, then haul
	Hauls   int

	z        []float64 // Lengths/Scale
	measured []float64 // fish in each class
}

// NewTrial takes over the cells. There must be at least two classes, each with fish.
func NewTrial(lengths []float64, cells []Cell) *Trial {
	slices.SortFunc(cells, func(a, b Cell) int { return cmp.Or(a.Class-b.Class, a.Haul-b.Haul) })
	t := &Trial{Lengths: lengths, Cells: cells, z: make([]float64, len(lengths)), measured: make([]float64, len(lengths))}
	for _, c := range cells {
		t.measured[c.Class] += c.Total()
		t.Hauls = max(t.Hauls, c.Haul+1)
	}
	longest := lengths[len(lengths)-1]
	var n, mean, squares float64
	for i, w := range t.measured {
		n += w
		mean += w * lengths[i] / longest
	}
	for i, w := range t.measured {
		d := lengths[i]/longest - mean/n
		squares += w * d * d
	}
	t.Scale = longest * max(math.Sqrt(squares/n), 1e-3*(1-lengths[0]/longest))
	for i, l := range lengths {
		t.z[i] = l / t.Scale
	}
	return t
}

// quantile returns the scaled length below which a share p of the measured fish lie.
func (t *Trial) quantile(p float64) float64 {
	var total, below float64
	for _, n := range t.measured {
		total += n
	}
	for i, n := range t.measured {
		if below += n; below >= p*total {
			return t.z[i]
		}
	}
	return t.longest()
}

func (t *Trial) longest() float64 { return t.z[len(t.z)-1] }

// width returns the scaled class width: the least gap, unless lengths are all but continuous.
func (t *Trial) width() float64 {
	least := math.Inf(1)
	for i := 1; i < len(t.z); i++ {
		least = min(least, t.z[i]-t.z[i-1])
	}
	return max(least, 0.01)
}

// Raised returns a cell for each class, holding the sum over hauls of N/Q.
func (t *Trial) Raised() []Cell { return raise(make([]Cell, len(t.z)), t.Cells) }

func raise(dst, cells []Cell) []Cell {
	for i := range dst {
		dst[i] = Cell{Haul: -1, Class: i, Q: [3]float64{1, 1, 1}}
	}
	for i := range cells {
		c := &cells[i]
		for j, n := range c.N {
			if n > 0 {
				dst[c.Class].N[j] += n / c.Q[j]
			}
		}
	}
	return dst
}

// Informative reports whether cells, in order of class, have fish in two classes and two compartments.
func Informative(cells []Cell) bool {
	var used [3]int
	first, last := -1, -1
	for i := range cells {
		for j, n := range cells[i].N {
			if n > 0 {
				if used[j], last = 1, cells[i].Class; first < 0 {
					first = last
				}
			}
		}
		if first < last && used[0]+used[1]+used[2] > 1 {
			return true
		}
	}
	return false
}
