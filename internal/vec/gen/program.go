package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A value is a vector of four float64, or a 64-bit integer or pointer.
type value struct {
	vector bool
	memory string    // where a vector constant lies; it needs no register
	inLoop *laneLoop // the lane loop within which it is computed, if any

	first, last int     // the instructions between which it lives
	weight      float64 // its uses, counted more within loops
	register    string  // empty if it is spilled
	slot        int     // its place on the stack, if it is spilled
}

// An address is base + 8·index + offset, in bytes.
type address struct {
	base, index *value
	offset      int64
}

// An instr is one instruction. Its text has {0}, {1}, ... for the sources, {d} for the
// destination and {a} for the address; a source in [brackets] may be in memory.
type instr struct {
	text    string
	sources []*value
	dst     *value
	at      address
	effect  bool // it matters even if dst is never used
	fused   bool // text is the stem of an FMA on sources a·b and c
	loop    int  // +1 at the head of a loop, -1 at its foot
}

// reads lists the values that the instruction needs.
func (in *instr) reads() []*value {
	return slices.DeleteFunc(append(slices.Clone(in.sources), in.at.base, in.at.index), func(v *value) bool { return v == nil })
}

func (in *instr) replace(old, by *value) {
	for i, v := range in.sources {
		if v == old {
			in.sources[i] = by
		}
	}
	for _, v := range []**value{&in.dst, &in.at.base, &in.at.index} {
		if *v == old {
			*v = by
		}
	}
}

// A program is one kernel's instructions.
type program struct {
	code     []*instr
	argBytes int64
	labels   int
	pool     *constants
	lanes    *laneLoop // the lane loop being lowered, if any
}

func (p *program) add(in *instr) *value {
	p.code = append(p.code, in)
	return in.dst
}

func (p *program) newValue(vector bool) *value { return &value{vector: vector, inLoop: p.lanes} }

// op adds a vector instruction, first loading any constant that may not stay in memory.
func (p *program) op(text string, sources ...*value) *value {
	for i, v := range sources {
		if !strings.Contains(text, fmt.Sprintf("[%d]", i)) {
			sources[i] = p.inRegister(v)
		}
	}
	return p.add(&instr{text: text + ", {d}", sources: sources, dst: p.newValue(true)})
}

func (p *program) inRegister(v *value) *value {
	if v.memory == "" {
		return v
	}
	return p.op("VMOVUPD [0]", v)
}

// binary returns a ∘ b.
func (p *program) binary(op string, a, b *value) *value {
	if a.memory != "" && slices.Contains([]string{"VADDPD", "VMULPD", "VANDPD", "VORPD"}, op) {
		a, b = b, a
	}
	return p.op(op+" [1], {0}", a, b)
}

// fma returns a·b + c for the stem VFMADD, a·b − c for VFMSUB, and c − a·b for VFNMADD.
func (p *program) fma(stem string, a, b, c *value) *value {
	if a.memory != "" {
		a, b = b, a
	}
	if a = p.inRegister(a); c.memory != "" {
		b = p.inRegister(b)
	}
	return p.add(&instr{text: stem, fused: true, sources: []*value{a, b, c}, dst: p.newValue(true)})
}

// blend returns yes in the lanes where the mask is set, and no in the rest.
func (p *program) blend(mask, yes, no *value) *value {
	return p.op("VBLENDVPD {0}, [1], {2}", mask, yes, no)
}

func (p *program) move(dst, src *value) {
	text := "MOVQ [0], {d}"
	if dst.vector {
		text = "VMOVUPD [0], {d}"
	}
	p.add(&instr{text: text, sources: []*value{src}, dst: dst})
}

func (p *program) effect(text string, sources ...*value) {
	p.add(&instr{text: text, sources: sources, effect: true})
}

func (p *program) newLabel() string {
	p.labels++
	return fmt.Sprint("L", p.labels)
}

func (p *program) label(name string, loop int) {
	p.add(&instr{text: name + ":", effect: true, loop: loop})
}

func (p *program) float(x float64) *value { return p.bits(math.Float64bits(x)) }
func (p *program) bits(b uint64) *value   { return &value{vector: true, memory: p.pool.find(b, b, b, b)} }

// constants are the read-only words that a file's kernels share.
type constants struct{ rows [][]uint64 }

func (c *constants) find(words ...uint64) string {
	offset := 0
	for _, row := range c.rows {
		if slices.Equal(row, words) {
			return fmt.Sprintf("constants<>+%d(SB)", offset)
		}
		offset += 8 * len(row)
	}
	c.rows = append(c.rows, words)
	return c.find(words...)
}

func (c *constants) text() string {
	words := slices.Concat(c.rows...)
	if len(words) == 0 {
		return ""
	}
	var b strings.Builder
	for i, w := range words {
		separator := "; "
		if i%4 == 0 {
			separator = "\n"
		}
		fmt.Fprintf(&b, "%sDATA constants<>+%d(SB)/8, $0x%016x", separator, 8*i, w)
	}
	return fmt.Sprintf("%s\nGLOBL constants<>(SB), RODATA|NOPTR, $%d\n", b.String(), 8*len(words))
}
