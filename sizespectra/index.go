package sizespectra

import (
	"math"
	"math/bits"
	"slices"
)

// A classIndex numbers distinct keys of four words in order of appearance. It is an open-addressed
// table because with a built-in map the look-ups would take longer than all the rest of a fit.
type classIndex struct {
	keys  [][4]uint64
	slots []int32 // 1 + the key's number, or 0
	shift uint
}

func newClassIndex(room int) classIndex {
	size := bits.Len(uint(4*room - 1))
	return classIndex{make([][4]uint64, 0, room), make([]int32, 1<<size), uint(64 - size)}
}

func (x *classIndex) find(a, b, c, d uint64) (id int32, isNew bool) {
	const odd = 0x9e3779b97f4a7c15
	hi, lo := bits.Mul64(a^bits.RotateLeft64(c, 29)^odd, b^bits.RotateLeft64(d, 35)^0xbf58476d1ce4e5b9)
	at := int((hi ^ lo) * odd >> (x.shift & 63))
	for ; x.slots[at] != 0; at = (at + 1) & (len(x.slots) - 1) {
		id = x.slots[at] - 1
		if k := &x.keys[id]; (k[0]^a)|(k[1]^b)|(k[2]^c)|(k[3]^d) == 0 {
			return id, false
		}
	}
	x.keys = append(x.keys, [4]uint64{a, b, c, d})
	x.slots[at] = int32(len(x.keys))
	if 2*len(x.keys) > len(x.slots) {
		x.grow()
	}
	return int32(len(x.keys) - 1), true
}

func (x *classIndex) grow() {
	keys := x.keys
	*x = newClassIndex(2 * (len(keys) - 1))
	for _, k := range keys {
		x.find(k[0], k[1], k[2], k[3])
	}
}

// Most length classes are rungs of a ladder: the k-th multiple of a width, under one relation.
// A table's rows climb one ladder after another, so a page of rungs is looked up once for many rows.
const (
	pageRungs = 64
	maxPages  = 1 << 14
)

// A page holds 1 + the number of each rung's class, or 0.
type page [pageRungs]int32

// A lengthIndex numbers distinct length classes in order of appearance.
type lengthIndex struct {
	first []int32 // the row in which each class appears

	pageIndex, looseIndex classIndex
	pages                 []*page
	loose                 []int32 // like a page, for the classes that are on none
}

// Adding shifter to a small number rounds it to a whole one, which is then the low bits of the sum.
const shifter = 1 << 52

// rungOf returns shifter plus the nearest rung, and whether the length is exactly on it.
func rungOf(length, width, perWidth float64) (rung uint64, exact bool) {
	x := float64(length*perWidth) + shifter
	return math.Float64bits(x), (x-shifter)*width == length
}

// find returns the number of the class in row i, and its page if it is on one.
func (x *lengthIndex) find(c *LengthClass, i int) (id int32, on *page) {
	width, a, b := math.Float64bits(c.Width), math.Float64bits(c.A), math.Float64bits(c.B)
	var slot *int32
	if rung, exact := rungOf(c.Length, c.Width, 1/c.Width); exact {
		if k, isNew := x.pageIndex.find(rung/pageRungs, width, a, b); k < maxPages {
			if isNew {
				x.pages = append(x.pages, new(page))
			}
			on = x.pages[k]
			slot = &on[rung%pageRungs]
		}
	}
	if slot == nil {
		k, isNew := x.looseIndex.find(math.Float64bits(c.Length), width, a, b)
		if isNew {
			x.loose = append(x.loose, 0)
		}
		slot = &x.loose[k]
	}
	if *slot == 0 {
		x.first = append(x.first, int32(i))
		*slot = int32(len(x.first))
	}
	return *slot - 1, on
}

// climb fills in the rows after i, but for their hauls, as long as they have sound counts and are
// of row i's year and on its page. It returns the first row that is not. A call in its loop
// would cost it its registers.
func (x *lengthIndex) climb(rows []row, lengths []LengthClass, i int, on *page) int {
	if cap(x.first)-len(x.first) < pageRungs {
		x.first = slices.Grow(x.first, pageRungs)
	}
	from := &lengths[i]
	year, hauled, a, b, width, perWidth := from.Year, len(from.Haul), math.Float64bits(from.A), math.Float64bits(from.B), from.Width, 1/from.Width
	bottom, _ := rungOf(from.Length, width, perWidth)
	bottom -= bottom % pageRungs
	rows = rows[:len(lengths)]
	for i++; i < len(lengths); i++ {
		c := &lengths[i]
		rung, exact := rungOf(c.Length, width, perWidth)
		k := rung - bottom
		if math.Float64bits(c.A) != a || math.Float64bits(c.B) != b || k >= pageRungs || !exact || c.Width != width ||
			c.Year != year || len(c.Haul) != hauled || math.Float64bits(c.Count) > math.Float64bits(maxCount) {
			break
		}
		id := on[k]
		if id == 0 {
			n := len(x.first)
			x.first = x.first[:n+1]
			x.first[n], id = int32(i), int32(n+1)
			on[k] = id
		}
		rows[i] = row{class: id - 1, count: c.Count}
	}
	return i
}
