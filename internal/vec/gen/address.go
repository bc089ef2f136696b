package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// An integer is v + c, plus the lane loop's index if lane is set. A nil v is zero.
type integer struct {
	v    *value
	c    int64
	lane bool
}

// uniform lowers an int that must be the same in all lanes.
func (l *lowering) uniform(e ast.Expr) integer {
	n := l.term(e).n
	if n.lane {
		panic(l.refuse(e, "the lane index here"))
	}
	return n
}

// hoisted adds an integer instruction or check: once, ahead of the lane loop, if no pass changes it.
func (l *lowering) hoisted(in *instr) *value {
	loop := l.lanes
	if loop == nil || loop.depth != loop.body || slices.ContainsFunc(in.sources, func(v *value) bool { return v.inLoop == loop }) {
		return l.add(in)
	}
	key := in.text
	for _, v := range in.sources {
		key += fmt.Sprintf(" %p", v)
	}
	if _, ok := loop.known[key]; !ok {
		if in.dst != nil {
			in.dst.inLoop = nil
		}
		loop.known[key], loop.before = in.dst, append(loop.before, in)
	}
	return loop.known[key]
}

func (l *lowering) intInstr(text string, sources ...*value) *value {
	return l.hoisted(&instr{text: text, sources: sources, dst: l.newValue(false)})
}

// whole returns v + c as one value.
func (l *lowering) whole(n integer) *value {
	switch {
	case n.v == nil:
		return l.intInstr(fmt.Sprintf("MOVQ $%d, {d}", n.c))
	case n.c != 0:
		return l.intInstr(fmt.Sprintf("LEAQ %d({0}), {d}", n.c), n.v)
	}
	return n.v
}

// intOp returns a ∘ b. AX and DX are scratch registers.
func (l *lowering) intOp(op token.Token, a, b integer) integer {
	switch {
	case op == token.ADD && a.v != nil && b.v != nil:
		return integer{l.intInstr("LEAQ ({0})({1}*1), {d}", a.v, b.v), a.c + b.c, a.lane || b.lane}
	case op == token.ADD && a.v == nil:
		return integer{b.v, a.c + b.c, a.lane || b.lane}
	case op == token.ADD:
		return integer{a.v, a.c + b.c, a.lane || b.lane}
	case op == token.SUB:
		return l.intOp(token.ADD, a, l.intOp(token.MUL, b, integer{c: -1}))
	case op == token.MUL && a.v == nil && b.v == nil:
		return integer{c: a.c * b.c}
	case op == token.MUL && a.v == nil:
		return l.intOp(op, b, a)
	case op == token.MUL && b.v == nil:
		return integer{v: l.intInstr(fmt.Sprintf("IMUL3Q $%d, [0], {d}", b.c), a.v), c: a.c * b.c}
	}
	name := map[token.Token]string{token.MUL: "IMULQ", token.AND: "ANDQ", token.SHL: "SHLQ", token.SHR: "SARQ"}[op]
	if b.v == nil {
		return integer{v: l.intInstr(fmt.Sprintf("MOVQ [0], AX; %s $%d, AX; MOVQ AX, {d}", name, b.c), l.whole(a))}
	}
	return integer{v: l.intInstr("MOVQ [0], AX; "+name+" [1], AX; MOVQ AX, {d}", l.whole(a), l.whole(b))}
}

func (l *lowering) comparison(a integer, jump string, b integer, label string) *instr {
	if b.v == nil {
		return &instr{text: fmt.Sprintf("CMPQ [0], $%d; %s %s", b.c, jump, label), sources: []*value{l.whole(a)}, effect: true}
	}
	return &instr{text: fmt.Sprintf("CMPQ {0}, [1]; %s %s", jump, label), sources: []*value{l.whole(a), l.whole(b)}, effect: true}
}

func (l *lowering) jumpIf(a integer, jump string, b integer, label string) {
	l.add(l.comparison(a, jump, b, label))
}

// atMost checks that 0 ≤ a ≤ b, by comparing without sign.
func (l *lowering) atMost(a, b integer) {
	if a.lane = false; a != (integer{}) && !(a.v == nil && b.v == nil && 0 <= a.c && a.c <= b.c) {
		l.hoisted(l.comparison(a, "JHI", b, "outOfRange"))
	}
}

// advance returns the address of element n, for elements of the given size.
func (l *lowering) advance(at address, n integer, size int64) address {
	at.offset += n.c * size
	switch {
	case n.v != nil && size == 8:
		at.base = l.intInstr("LEAQ ({0})({1}*8), {d}", at.base, n.v)
	case n.v != nil:
		at.base = l.intOp(token.ADD, integer{v: at.base}, l.intOp(token.MUL, integer{v: n.v}, integer{c: size})).v
	}
	return at
}

// elements returns the start, length and element type of a slice, an array or a pointer to one.
func (l *lowering) elements(e ast.Expr) (address, integer, types.Type) {
	if t, ok := l.typeOf(e).Underlying().(*types.Slice); ok {
		s := l.term(e)
		return s.target, s.n, t.Elem()
	}
	at, t := l.aggregate(e)
	array := t.(*types.Array)
	return at, integer{c: array.Len()}, array.Elem()
}

// aggregate returns the address and type of an array or struct, given it or a pointer to it.
func (l *lowering) aggregate(e ast.Expr) (address, types.Type) {
	if p, ok := l.typeOf(e).Underlying().(*types.Pointer); ok {
		return l.term(e).target, p.Elem().Underlying()
	}
	at, _ := l.place(e)
	return at, l.typeOf(e).Underlying()
}

// place returns the address of an element or field, and whether each lane has its own.
func (l *lowering) place(e ast.Expr) (at address, perLane bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		return l.term(e.X).target, false
	case *ast.SelectorExpr:
		at, t := l.aggregate(e.X)
		fields := slices.Collect(t.(*types.Struct).Fields())
		i := slices.IndexFunc(fields, func(f *types.Var) bool { return f.Name() == e.Sel.Name })
		if i < 0 {
			panic(l.refuse(e, "a promoted field; name the embedded struct"))
		}
		at.offset += sizes.Offsetsof(fields)[i]
		return at, false
	case *ast.IndexExpr:
		at, length, element := l.elements(e.X)
		i := l.term(e.Index).n
		if !i.lane {
			if !(i.v == nil && length.v == nil && i.c >= 0 && i.c < length.c) {
				l.hoisted(l.comparison(i, "JCC", length, "outOfRange"))
			}
			return l.advance(at, i, sizes.Sizeof(element)), false
		}
		if !isFloat(element) {
			panic(l.refuse(e, "the lane index on anything but float64 elements"))
		}
		l.atMost(i, length)
		l.atMost(l.intOp(token.ADD, i, l.lanes.n), length)
		at = l.advance(at, i, 8)
		at.index = l.lanes.counter
		return at, true
	}
	panic(l.refuse(e, "a package variable, or the address of a local"))
}

func (l *lowering) slice(e *ast.SliceExpr) term {
	at, length, element := l.elements(e.X)
	if e.High != nil {
		high := l.uniform(e.High)
		l.atMost(high, length)
		length = high
	}
	if e.Low == nil {
		return term{target: at, n: length}
	}
	low := l.uniform(e.Low)
	l.atMost(low, length)
	return term{target: l.advance(at, low, sizes.Sizeof(element)), n: l.intOp(token.SUB, length, low)}
}

func (l *lowering) load(e ast.Expr) term {
	at, perLane := l.place(e)
	word := func(offset int64) *value {
		return l.add(&instr{text: "MOVQ {a}, {d}", at: address{at.base, nil, at.offset + offset}, dst: l.newValue(false)})
	}
	switch t := l.typeOf(e); {
	case isFloat(t):
		return term{v: l.loadFloat(at, perLane)}
	case isInt(t):
		return term{n: integer{v: word(0)}}
	case is[*types.Pointer](t):
		return term{target: address{base: word(0)}}
	case is[*types.Slice](t):
		return term{target: address{base: word(0)}, n: integer{v: word(8)}}
	}
	panic(l.refuse(e, "a value of this type; take its address instead"))
}

func (l *lowering) loadFloat(at address, perLane bool) *value {
	in := &instr{text: "VBROADCASTSD {a}, {d}", at: at, dst: l.newValue(true)}
	if perLane {
		if in.text = "VMOVUPD {a}, {d}"; l.lanes.mask != nil {
			in.text, in.sources = "VMASKMOVPD {a}, {0}, {d}", []*value{l.lanes.mask}
		}
	}
	return l.add(in)
}

func (l *lowering) store(e ast.Expr, t term) {
	at, perLane := l.place(e)
	if !isFloat(l.typeOf(e)) || !perLane && l.lanes != nil {
		panic(l.refuse(e, "a store of anything but a float64, or of all lanes to one place"))
	}
	if l.predicate != nil {
		t.v = l.blend(l.predicate, t.v, l.loadFloat(at, perLane))
	}
	in := &instr{text: "VMOVSD {x0}, {a}", sources: []*value{l.inRegister(t.v)}, at: at, effect: true}
	if perLane {
		if in.text = "VMOVUPD {0}, {a}"; l.lanes.mask != nil {
			in.text, in.sources = "VMASKMOVPD {0}, {1}, {a}", append(in.sources, l.lanes.mask)
		}
	}
	l.add(in)
}
