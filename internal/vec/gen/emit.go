package main

import (
	"fmt"
	"strings"
)

// text returns the kernel as an assembly function.
func (p *program) text(symbol string) string {
	vectorSlots, integerSlots := p.allocate()
	e := &emitter{}
	frame := 8 * integerSlots
	if vectorSlots > 0 {
		e.line("LEAQ %d(SP), R14; ANDQ $-32, R14", frame+31)
		frame += 32 * (vectorSlots + 1)
	}
	for _, in := range p.code {
		e.instruction(in)
	}
	e.line("VZEROUPPER; RET")
	if strings.Contains(e.String(), "outOfRange") {
		e.line("outOfRange:; VZEROUPPER; CALL ·outOfRange(SB); RET")
	}
	return fmt.Sprintf("\n// On the stack: %d vectors, %d integers.\nTEXT ·%s(SB), 0, $%d-%d\n\tNO_LOCAL_POINTERS\n%s",
		vectorSlots, integerSlots, symbol, frame, p.argBytes, e.String())
}

type emitter struct {
	strings.Builder
	scratch map[bool][]string // the vector and integer scratch registers still free in this instruction
}

func (e *emitter) line(format string, args ...any) {
	for s := range strings.SplitSeq(fmt.Sprintf(format, args...), "; ") {
		if fields := strings.Fields(s); len(fields) == 3 && (fields[0] == "VMOVUPD" || fields[0] == "MOVQ") && fields[1] == fields[2]+"," {
			continue
		}
		if !strings.HasSuffix(s, ":") {
			e.WriteByte('\t')
		}
		e.WriteString(s + "\n")
	}
}

// location returns a value's register, or its place in memory.
func location(v *value) string {
	switch {
	case v.memory != "":
		return v.memory
	case v.register != "":
		return v.register
	case v.vector:
		return fmt.Sprintf("%d(R14)", 32*v.slot)
	}
	return fmt.Sprintf("%d(SP)", 8*v.slot)
}

var moves = map[bool]string{true: "VMOVUPD", false: "MOVQ"}

// register returns a value's register, or a scratch register into which it has been loaded.
func (e *emitter) register(v *value) string {
	if v.register != "" {
		return v.register
	}
	r := e.scratch[v.vector][0]
	e.scratch[v.vector] = e.scratch[v.vector][1:]
	e.line("%s %s, %s", moves[v.vector], location(v), r)
	return r
}

func (e *emitter) instruction(in *instr) {
	e.scratch = map[bool][]string{true: {"Y14", "Y15"}, false: {"DX", "AX"}}
	dst := ""
	if in.dst != nil {
		if dst = in.dst.register; dst == "" {
			dst = map[bool]string{true: "Y15", false: "AX"}[in.dst.vector]
			defer e.line("%s %s, %s", moves[in.dst.vector], dst, location(in.dst))
		}
	}
	if in.fused {
		e.fused(in, dst)
		return
	}
	low := func(r string) string { return strings.Replace(r, "Y", "X", 1) }
	pairs := []string{"{d}", dst, "{xd}", low(dst)}
	for i, v := range in.sources {
		if at := fmt.Sprintf("[%d]", i); strings.Contains(in.text, at) {
			pairs = append(pairs, at, location(v))
		} else {
			r := e.register(v)
			pairs = append(pairs, fmt.Sprintf("{%d}", i), r, fmt.Sprintf("{x%d}", i), low(r))
		}
	}
	if in.at.base != nil {
		at := fmt.Sprintf("%d(%s)", in.at.offset, e.register(in.at.base))
		if in.at.index != nil {
			at += "(" + e.register(in.at.index) + "*8)"
		}
		pairs = append(pairs, "{a}", at)
	}
	e.line("%s", strings.NewReplacer(pairs...).Replace(in.text))
}

// fused picks the form of FMA that suits the registers: each overwrites one of its sources.
func (e *emitter) fused(in *instr, dst string) {
	a, b, c := in.sources[0], in.sources[1], in.sources[2]
	if b.register == dst || a.register == "" {
		a, b = b, a
	}
	switch {
	case c.register == dst:
		e.line("%s231PD %s, %s, %s", in.text, location(b), e.register(a), dst)
	case a.register == dst && b.register != "":
		e.line("%s213PD %s, %s, %s", in.text, location(c), b.register, dst)
	case a.register == dst:
		e.line("%s132PD %s, %s, %s", in.text, location(b), e.register(c), dst)
	default:
		e.line("VMOVUPD %s, %s", location(c), dst)
		e.line("%s231PD %s, %s, %s", in.text, location(b), e.register(a), dst)
	}
}
