package vec

import "sync"

// maxArena is the most values that an Arena keeps for its next user. Larger jobs are not bound by allocation.
const maxArena = 4 << 20

// An Arena lends working memory to one short job after another, which spares the garbage collector.
// It is for one goroutine. A nil Arena takes its memory from the heap.
type Arena struct {
	memory []float64
	asked  int // by this user, or the last
}

var arenas = sync.Pool{New: func() any { return new(Arena) }}

// NewArena returns an Arena with room for what its last user asked.
func NewArena() *Arena {
	a := arenas.Get().(*Arena)
	if want := min(a.asked, maxArena); want > len(a.memory) {
		a.memory = make([]float64, want)
	}
	a.asked = 0
	return a
}

// Release ends the use of all that the Arena lent.
func (a *Arena) Release() { arenas.Put(a) }

// Dirty returns n arbitrary values.
func (a *Arena) Dirty(n int) []float64 {
	if a == nil {
		return make([]float64, n)
	}
	lo := a.asked
	if a.asked += (n + 7) &^ 7; a.asked > len(a.memory) { // whole cache lines
		return make([]float64, n)
	}
	return a.memory[lo : lo+n : lo+n]
}

// Zeros returns n zeros.
func (a *Arena) Zeros(n int) []float64 {
	x := a.Dirty(n)
	if a != nil && a.asked <= len(a.memory) {
		clear(x)
	}
	return x
}

// Block returns a Block of zeros.
func (a *Arena) Block(rows, cols int) Block { return Block{a.Zeros(rows * cols), rows, cols, cols} }

// Transposed returns a transposed copy of b.
func (a *Arena) Transposed(b Block) Block {
	t := Block{a.Dirty(b.Rows * b.Cols), b.Cols, b.Rows, b.Rows}
	i := 0
	for ; i+4 <= b.Rows; i += 4 {
		r0, r1, r2, r3 := b.Row(i), b.Row(i+1), b.Row(i+2), b.Row(i+3)
		for j, v := range r0 {
			to := (*Lanes)(t.Data[j*t.Stride+i:])
			to[0], to[1], to[2], to[3] = v, r1[j], r2[j], r3[j]
		}
	}
	for ; i < b.Rows; i++ {
		for j, v := range b.Row(i) {
			t.Data[j*t.Stride+i] = v
		}
	}
	return t
}
