package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A home is the one value that holds a variable on every way into a label.
type home struct {
	variable types.Object
	v        *value
}

// current returns the value of a float64 or int variable.
func (l *lowering) current(o types.Object) *value {
	switch {
	case isInt(o.Type()):
		return l.whole(l.vars[o].n)
	case isFloat(o.Type()) || basic(o.Type(), types.Bool):
		return l.vars[o].v
	}
	panic(unsupported{fmt.Errorf("%v: a kernel cannot change the slice or pointer %s in a loop or branch", l.fset.Position(o.Pos()), o.Name())})
}

func (l *lowering) giveHomes(variables []types.Object) []home {
	homes := make([]home, len(variables))
	for i, o := range variables {
		homes[i] = home{o, l.newValue(!isInt(o.Type()))}
		l.move(homes[i].v, l.current(o))
	}
	l.goHome(homes)
	return homes
}

func (l *lowering) goHome(homes []home) {
	for _, h := range homes {
		l.vars[h.variable] = term{v: h.v, n: integer{v: h.v}}
	}
}

// region lowers code that may run any number of times, and leaves each variable in its home.
func (l *lowering) region(homes []home, body func()) {
	if l.lanes != nil {
		l.lanes.depth++
		defer func() { l.lanes.depth-- }()
	}
	start := len(l.code)
	body()
	results := make([]*value, len(homes))
	for i, h := range homes {
		results[i] = l.current(h.variable)
	}
	for i, h := range homes { // compute a result straight into its home, if the old value is dead by then
		at := slices.IndexFunc(l.code[start:], func(in *instr) bool { return in.dst == results[i] })
		needed := func(in *instr) bool { return slices.Contains(in.reads(), h.v) }
		if old := results[i]; at >= 0 && !slices.Contains(results, h.v) && !slices.ContainsFunc(l.code[start+at+1:], needed) &&
			!slices.ContainsFunc(homes, func(h home) bool { return h.v == old }) {
			for _, in := range l.code[start+at:] {
				in.replace(old, h.v)
			}
			results[i] = h.v
			for j := range results {
				if results[j] == old {
					results[j] = h.v
				}
			}
		}
	}
	for i, r := range results { // copy first what another move would overwrite
		if r != homes[i].v && slices.ContainsFunc(homes, func(h home) bool { return h.v == r }) {
			results[i] = l.newValue(r.vector)
			l.move(results[i], r)
		}
	}
	for i, h := range homes {
		if results[i] != h.v {
			l.move(h.v, results[i])
		}
	}
	l.goHome(homes)
}

// loop lowers "for test { body }", where test jumps to its argument to leave.
func (l *lowering) loop(changed []types.Object, test func(done string), body func()) {
	head, done := l.newLabel(), l.newLabel()
	homes := l.giveHomes(changed)
	l.label(head, +1)
	l.region(homes, func() {
		test(done)
		body()
	})
	l.effect("JMP " + head)
	l.label(done, -1)
}

// unless jumps to a label if a comparison of ints is false.
func (l *lowering) unless(condition ast.Expr, label string) {
	c, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if !ok || !isInt(l.typeOf(c.X)) {
		panic(l.refuse(condition, "a loop whose condition is not one comparison of ints"))
	}
	jump := map[token.Token]string{token.LSS: "JGE", token.LEQ: "JGT", token.GTR: "JLE", token.GEQ: "JLT", token.EQL: "JNE", token.NEQ: "JEQ"}
	l.jumpIf(l.uniform(c.X), jump[c.Op], l.uniform(c.Y), label)
}

func (l *lowering) rangeStatement(s *ast.RangeStmt) {
	if s.Value != nil || s.Tok == token.ASSIGN {
		panic(l.refuse(s, "a range with a value; index the slice instead"))
	}
	var n integer
	switch t := l.typeOf(s.X).Underlying().(type) {
	case *types.Array:
		n.c = t.Len()
	case *types.Slice:
		n = l.term(s.X).n
	default:
		if call, ok := s.X.(*ast.CallExpr); ok && types.ExprString(call.Fun) == "each" {
			l.laneLoop(s, l.uniform(call.Args[0]))
			return
		}
		n = l.uniform(s.X)
	}
	if n.v != nil { // a copy, in case the body changes what n came from
		end := l.newValue(false)
		l.move(end, l.whole(n))
		n = integer{v: end}
	}
	counter := l.newCounter()
	l.loop(append(l.changed(s.Body), counter), func(done string) { l.jumpIf(l.vars[counter].n, "JGE", n, done) }, func() {
		if s.Key != nil {
			l.assign(s.Key, l.vars[counter])
		}
		l.statement(s.Body)
		l.vars[counter] = term{n: integer{v: l.vars[counter].n.v, c: 1}}
	})
}

func (l *lowering) newCounter() types.Object {
	counter := types.NewVar(token.NoPos, nil, "", types.Typ[types.Int])
	l.vars[counter] = term{}
	return counter
}

// A laneLoop is a loop over each(n).
type laneLoop struct {
	n       integer
	counter *value // the index of the first lane; nil if that is always 0
	mask    *value // the lanes in use, in the last, partial pass

	before      []*instr          // the checks and address sums that are the same in every pass
	known       map[string]*value // what those have computed
	depth, body int               // the nesting of regions now, and directly within the loop
}

func (l *lowering) laneLoop(s *ast.RangeStmt, n integer) {
	if l.lanes != nil {
		panic(l.refuse(s, "one lane loop within another"))
	}
	sums := l.changed(s.Body)
	ops, outside := make([]string, len(sums)), make([]*value, len(sums))
	for i, o := range sums {
		if ops[i], outside[i] = l.reduction(s.Body, o), l.vars[o].v; ops[i] == "VADDPD" {
			l.vars[o] = term{v: l.float(0)}
		}
	}
	if s.Key != nil {
		l.assign(s.Key, term{n: integer{lane: true}})
	}
	lanes := &laneLoop{n: n, known: map[string]*value{}}
	once := n == integer{c: 4}
	var homes []home
	done := l.newLabel()
	if !once {
		homes = l.giveHomes(sums)
		l.jumpIf(n, "JLE", integer{}, done)
	}
	start := len(l.code)
	if once {
		l.lanes = lanes
		l.statement(s.Body)
	} else {
		l.passes(s.Body, lanes, homes, done)
	}
	l.code = slices.Insert(l.code, start, lanes.before...)
	l.lanes = nil
	l.label(done, 0)
	for i, o := range sums {
		v := l.vars[o].v
		v = l.binary(ops[i], v, l.op("VPERM2F128 $1, {0}, {0}", v))
		v = l.binary(ops[i], v, l.op("VPERMILPD $5, {0}", v))
		l.vars[o] = term{v: l.binary(ops[i], outside[i], v)}
	}
}

// passes lowers the body twice: for the whole passes, and under a mask for what is left.
func (l *lowering) passes(body *ast.BlockStmt, lanes *laneLoop, sums []home, done string) {
	head, tail := l.newLabel(), l.newLabel()
	whole := l.whole(l.intOp(token.AND, lanes.n, integer{c: -4}))
	l.lanes, lanes.body = lanes, 1
	lanes.counter = l.add(&instr{text: "MOVQ $0, {d}", dst: l.newValue(false)})
	l.effect("CMPQ {0}, $0; JEQ "+tail, whole)
	l.label(head, +1)
	l.region(sums, func() { l.statement(body) })
	l.add(&instr{text: "LEAQ 4({0}), {d}", sources: []*value{lanes.counter}, dst: lanes.counter})
	l.effect("CMPQ {0}, [1]; JLT "+head, lanes.counter, whole)
	l.label(tail, -1)
	if lanes.n.v == nil && lanes.n.c%4 == 0 {
		return
	}
	l.jumpIf(integer{v: lanes.counter}, "JGE", lanes.n, done)
	short := l.whole(l.intOp(token.SUB, integer{v: lanes.counter}, lanes.n)) // -3 to -1
	const on = 1<<64 - 1
	table := l.intInstr("LEAQ " + l.pool.find(on, on, on, on, 0, 0, 0, 0) + ", {d}")
	lanes.mask = l.add(&instr{text: "VMOVUPD {a}, {d}", at: address{table, short, 32}, dst: l.newValue(true)})
	l.region(sums, func() {
		l.statement(body)
		for _, h := range sums {
			l.vars[h.variable] = term{v: l.blend(lanes.mask, l.vars[h.variable].v, h.v)}
		}
	})
}

// reduction returns the instruction that combines the lanes of a variable that outlives the loop.
// Each lane holds only its own part, so the body may not otherwise read it.
func (l *lowering) reduction(body *ast.BlockStmt, o types.Object) string {
	op, uses, allowed := "", 0, 0
	isVariable := func(e ast.Expr) bool { name, _ := e.(*ast.Ident); return l.info.Uses[name] == o }
	note := func(by string, n int) {
		if op == "" || op == by {
			op, allowed = by, allowed+n
		}
	}
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			if isVariable(n) {
				uses++
			}
		case *ast.IncDecStmt:
			if isVariable(n.X) {
				note("VADDPD", 1)
			}
		case *ast.AssignStmt:
			i := slices.IndexFunc(n.Lhs, isVariable)
			if i < 0 || i >= len(n.Rhs) {
				break
			}
			call, _ := n.Rhs[i].(*ast.CallExpr)
			switch {
			case n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN:
				note("VADDPD", 1)
			case call != nil && slices.ContainsFunc(call.Args, isVariable):
				note(map[string]string{"max": "VMAXPD", "min": "VMINPD"}[types.ExprString(call.Fun)], 2)
			}
		}
		return true
	})
	if op == "" || uses != allowed || !isFloat(o.Type()) {
		panic(l.refuse(body, "a lane loop that changes "+o.Name()+", unless as a float64 sum, min or max that it does not read"))
	}
	return op
}
