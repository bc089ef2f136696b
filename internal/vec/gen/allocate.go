package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// AX and DX are scratch, R14 points at the spilled vectors, and R15 may belong to the linker.
var integerRegisters = []string{"BX", "CX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13"}

// prune drops the instructions whose results are never used.
func (p *program) prune() {
	live := map[*value]bool{}
	for size := -1; size != len(live); {
		size = len(live)
		for _, in := range slices.Backward(p.code) {
			if in.effect || live[in.dst] {
				for _, v := range in.reads() {
					live[v] = true
				}
			}
		}
	}
	p.code = slices.DeleteFunc(p.code, func(in *instr) bool { return !in.effect && !live[in.dst] })
}

// lifetimes returns the values, each with its span and weight. One that a loop
// takes from outside lives to the loop's foot, since the next pass needs it too.
func (p *program) lifetimes() []*value {
	var values []*value
	var heads []int
	for i, in := range p.code {
		switch in.loop {
		case +1:
			heads = append(heads, i)
		case -1:
			head := heads[len(heads)-1]
			heads = heads[:len(heads)-1]
			for _, v := range values {
				if v.first < head && v.last > head {
					v.last = i
				}
			}
		}
		for _, v := range append(in.reads(), in.dst) {
			if v == nil || v.memory != "" {
				continue
			}
			if v.weight == 0 {
				v.first, values = i, append(values, v)
			}
			v.last = i
			v.weight += math.Pow(8, float64(len(heads)))
		}
	}
	return values
}

// allocate gives registers to the busiest values and stack slots to the rest,
// and returns how many vector and integer slots that takes.
func (p *program) allocate() (vectorSlots, integerSlots int) {
	p.prune()
	var vectors, integers []*value
	for _, v := range p.lifetimes() {
		if v.vector {
			vectors = append(vectors, v)
		} else {
			integers = append(integers, v)
		}
	}
	var names []string
	for i := range 16 {
		names = append(names, fmt.Sprint("Y", i))
	}
	if vectorSlots = p.colour(vectors, names); vectorSlots > 0 {
		vectorSlots = p.colour(vectors, names[:14]) // Y14 and Y15 carry what is spilled
	}
	return vectorSlots, p.colour(integers, integerRegisters)
}

// colour chooses whom to spill, least busy first, and then deals out registers and slots in order of birth.
func (p *program) colour(values []*value, registers []string) (slots int) {
	busy := slices.Clone(values)
	density := func(v *value) float64 { return v.weight / float64(v.last-v.first+1) }
	slices.SortStableFunc(busy, func(a, b *value) int { return cmp.Compare(density(b), density(a)) })
	pressure, kept := make([]int, len(p.code)), map[*value]bool{}
	for _, v := range busy {
		span := pressure[v.first:max(v.last, v.first+1)]
		if kept[v] = slices.Max(span) < len(registers); kept[v] {
			for i := range span {
				span[i]++
			}
		}
	}
	freeAt, slotFreeAt := map[string]int{}, []int{}
	for _, v := range values {
		if v.register = ""; !kept[v] {
			if v.slot = slices.IndexFunc(slotFreeAt, func(at int) bool { return at < v.first }); v.slot < 0 {
				v.slot, slotFreeAt = len(slotFreeAt), append(slotFreeAt, 0)
			}
			slotFreeAt[v.slot] = v.last
			continue
		}
		var choices []string // a dying source's register first: that saves a move
		for _, source := range slices.Backward(p.code[v.first].sources) {
			if source.vector == v.vector && source.register != "" {
				choices = append(choices, source.register)
			}
		}
		choices = append(choices, registers...)
		v.register = choices[slices.IndexFunc(choices, func(r string) bool { return freeAt[r] <= v.first })]
		freeAt[v.register] = v.last
	}
	return len(slotFreeAt)
}
