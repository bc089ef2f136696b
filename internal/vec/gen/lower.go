package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// A term is what a Go expression lowers to. Which fields matter follows from its type.
type term struct {
	v      *value  // a float64, or a bool as a mask
	n      integer // an int, or a slice's length
	target address // what a pointer or slice points at
}

// A lowering turns one twin into a program. Assigning to a variable just rebinds it;
// only a loop or branch gives the variables that it changes a fixed home.
type lowering struct {
	*source
	program
	vars      map[types.Object]term
	predicate *value // the mask of the enclosing ifs on floats, if any
	calls     int    // the depth of inlining
}

// unsupported is the panic for Go that a kernel may not use.
type unsupported struct{ error }

func (l *lowering) refuse(at ast.Node, what string) unsupported {
	return unsupported{fmt.Errorf("%v: a kernel cannot have %s", l.fset.Position(at.Pos()), what)}
}

func isFloat(t types.Type) bool { return basic(t, types.Float64, types.UntypedFloat) }
func isInt(t types.Type) bool   { return basic(t, types.Int, types.UntypedInt) }

func basic(t types.Type, kinds ...types.BasicKind) bool {
	b, ok := t.Underlying().(*types.Basic)
	return ok && slices.Contains(kinds, b.Kind())
}

func (s *source) lower(fn *ast.FuncDecl, pool *constants) *program {
	l := &lowering{source: s, program: program{pool: pool}, vars: map[types.Object]term{}}
	word := func(name string, vector bool) *value {
		text := map[bool]string{true: "VBROADCASTSD", false: "MOVQ"}[vector]
		l.argBytes += 8
		return l.add(&instr{text: fmt.Sprintf("%s %s+%d(FP), {d}", text, name, l.argBytes-8), dst: l.newValue(vector)})
	}
	for p := range s.signature(fn).Params().Variables() {
		switch t := p.Type().Underlying(); {
		case isFloat(t):
			l.vars[p] = term{v: word(p.Name(), true)}
		case isInt(t):
			l.vars[p] = term{n: integer{v: word(p.Name(), false)}}
		case is[*types.Pointer](t):
			l.vars[p] = term{target: address{base: word(p.Name(), false)}}
		case is[*types.Slice](t):
			l.vars[p] = term{target: address{base: word(p.Name()+"_base", false)}, n: integer{v: word(p.Name()+"_len", false)}}
			l.argBytes += 8
		default:
			panic(l.refuse(fn, "a parameter of type "+p.Type().String()))
		}
	}
	for i, t := range l.body(fn) {
		r := s.signature(fn).Results().At(i)
		name := r.Name()
		if name == "" {
			name = "ret" + map[bool]string{true: fmt.Sprint(i)}[i > 0]
		}
		if isFloat(r.Type()) {
			l.effect(fmt.Sprintf("VMOVSD {x0}, %s+%d(FP)", name, l.argBytes), l.inRegister(t.v))
		} else {
			l.effect(fmt.Sprintf("MOVQ {0}, %s+%d(FP)", name, l.argBytes), l.whole(t.n))
		}
		l.argBytes += 8
	}
	return &l.program
}

func is[T types.Type](t types.Type) bool { _, ok := t.Underlying().(T); return ok }

// body lowers a function whose parameters are bound, and returns its results.
func (l *lowering) body(fn *ast.FuncDecl) []term {
	var named []term
	results := slices.Collect(l.signature(fn).Results().Variables())
	for _, r := range results {
		l.vars[r] = term{v: l.float(0)}
	}
	list := fn.Body.List
	if len(results) == 0 {
		l.statements(list)
		return nil
	}
	last, ok := list[len(list)-1].(*ast.ReturnStmt)
	if !ok {
		panic(l.refuse(fn, "a return anywhere but at its end"))
	}
	if l.statements(list[:len(list)-1]); len(last.Results) > 0 {
		return l.terms(last.Results)
	}
	for _, r := range results {
		named = append(named, l.vars[r])
	}
	return named
}

func (l *lowering) statements(list []ast.Stmt) {
	for _, s := range list {
		l.statement(s)
	}
}

func (l *lowering) statement(s ast.Stmt) {
	switch s := s.(type) {
	case nil:
	case *ast.BlockStmt:
		l.statements(s.List)
	case *ast.ExprStmt:
		l.terms([]ast.Expr{s.X})
	case *ast.DeclStmt:
		l.declare(s.Decl.(*ast.GenDecl))
	case *ast.AssignStmt:
		if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
			l.assign(s.Lhs[0], l.arithmetic(s.Tok-token.ADD_ASSIGN+token.ADD, s.Lhs[0], s.Rhs[0]))
			return
		}
		for i, t := range l.terms(s.Rhs) {
			l.assign(s.Lhs[i], t)
		}
	case *ast.IncDecStmt:
		t, by := l.term(s.X), map[token.Token]int64{token.INC: 1, token.DEC: -1}[s.Tok]
		if t.n.c += by; isFloat(l.info.TypeOf(s.X)) {
			t.v = l.binary("VADDPD", t.v, l.float(float64(by)))
		}
		l.assign(s.X, t)
	case *ast.IfStmt:
		l.ifStatement(s)
	case *ast.ForStmt:
		l.statement(s.Init)
		l.loop(l.changed(s.Body, s.Post), func(done string) { l.unless(s.Cond, done) }, func() {
			l.statement(s.Body)
			l.statement(s.Post)
		})
	case *ast.RangeStmt:
		l.rangeStatement(s)
	default:
		panic(l.refuse(s, "this statement"))
	}
}

func (l *lowering) declare(d *ast.GenDecl) {
	if d.Tok != token.VAR {
		return // constants and types need no code
	}
	for _, spec := range d.Specs {
		spec := spec.(*ast.ValueSpec)
		values := l.terms(spec.Values)
		for i, name := range spec.Names {
			t := term{v: l.float(0)}
			if i < len(values) {
				t = values[i]
			}
			l.assign(name, t)
		}
	}
}

func (l *lowering) assign(to ast.Expr, t term) {
	name, ok := ast.Unparen(to).(*ast.Ident)
	switch {
	case !ok:
		l.store(to, t)
	case is[*types.Array](l.typeOf(name)) || is[*types.Struct](l.typeOf(name)):
		panic(l.refuse(to, "a local array or struct"))
	case name.Name != "_":
		l.vars[l.info.ObjectOf(name)] = t
	}
}

func (l *lowering) typeOf(e ast.Expr) types.Type {
	if t := l.info.TypeOf(e); t != nil {
		return t
	}
	return types.Typ[types.Invalid]
}

// changed lists the variables that the statements assign to but do not declare, in order.
func (l *lowering) changed(statements ...ast.Stmt) []types.Object {
	var out []types.Object
	for _, s := range statements {
		if s == nil {
			continue
		}
		ast.Inspect(s, func(n ast.Node) bool {
			var targets []ast.Expr
			switch n := n.(type) {
			case *ast.AssignStmt:
				targets = n.Lhs
			case *ast.IncDecStmt:
				targets = []ast.Expr{n.X}
			}
			for _, e := range targets {
				name, _ := e.(*ast.Ident)
				if o := l.info.Uses[name]; o != nil && (o.Pos() < s.Pos() || o.Pos() > s.End()) && !slices.Contains(out, o) {
					out = append(out, o)
				}
			}
			return true
		})
	}
	return out
}

// ifStatement branches on ints, and blends on floats.
func (l *lowering) ifStatement(s *ast.IfStmt) {
	l.statement(s.Init)
	changed := l.changed(s.Body, s.Else)
	if c, ok := ast.Unparen(s.Cond).(*ast.BinaryExpr); ok && isInt(l.typeOf(c.X)) {
		other, done := l.newLabel(), l.newLabel()
		homes := l.giveHomes(changed)
		l.unless(c, other)
		l.region(homes, func() { l.statement(s.Body) })
		l.effect("JMP " + done)
		l.label(other, 0)
		l.region(homes, func() { l.statement(s.Else) })
		l.label(done, 0)
		return
	}
	mask, outer, before := l.term(s.Cond).v, l.predicate, maps.Clone(l.vars)
	arm := func(mask *value, body ast.Stmt) {
		if l.predicate = mask; outer != nil {
			l.predicate = l.binary("VANDPD", mask, outer)
		}
		l.statement(body)
		l.predicate = outer
	}
	arm(mask, s.Body)
	yes := l.vars
	l.vars = before
	arm(l.not(mask), s.Else)
	for _, o := range changed {
		if !isFloat(o.Type()) && !basic(o.Type(), types.Bool) {
			panic(l.refuse(s, "an if on floats that changes "+o.Name()))
		}
		l.vars[o] = term{v: l.blend(mask, yes[o].v, l.vars[o].v)}
	}
}
