package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
)

// terms lowers a list of expressions, or one call with any number of results.
func (l *lowering) terms(list []ast.Expr) []term {
	var out []term
	for _, e := range list {
		if call, ok := e.(*ast.CallExpr); ok && l.info.Types[e].Value == nil {
			out = append(out, l.call(call)...)
		} else {
			out = append(out, l.term(e))
		}
	}
	return out
}

func (l *lowering) term(e ast.Expr) term {
	if c := l.info.Types[e]; c.Value != nil {
		if isInt(c.Type) {
			n, _ := constant.Int64Val(constant.ToInt(c.Value))
			return term{n: integer{c: n}}
		}
		if !isFloat(c.Type) {
			panic(l.refuse(e, "a constant that is neither int nor float64"))
		}
		x, _ := constant.Float64Val(c.Value)
		return term{v: l.float(x)}
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return l.term(e.X)
	case *ast.Ident:
		if t, ok := l.vars[l.info.Uses[e]]; ok {
			return t
		}
		panic(l.refuse(e, "a package variable; pass it in"))
	case *ast.IndexExpr, *ast.SelectorExpr, *ast.StarExpr:
		return l.load(e)
	case *ast.SliceExpr:
		return l.slice(e)
	case *ast.CallExpr:
		return l.call(e)[0]
	case *ast.BinaryExpr:
		return l.arithmetic(e.Op, e.X, e.Y)
	case *ast.UnaryExpr:
		switch {
		case e.Op == token.AND:
			if at, perLane := l.place(e.X); !perLane {
				return term{target: at}
			}
		case e.Op == token.NOT:
			return term{v: l.not(l.term(e.X).v)}
		case e.Op == token.SUB && isInt(l.typeOf(e)):
			return term{n: l.intOp(token.SUB, integer{}, l.uniform(e.X))}
		case e.Op == token.SUB:
			return term{v: l.binary("VXORPD", l.term(e.X).v, l.bits(signBit))}
		}
	}
	panic(l.refuse(e, "this expression"))
}

const signBit = 1 << 63

func (p *program) not(mask *value) *value { return p.binary("VXORPD", mask, p.bits(1<<64-1)) }

var floatOps = map[token.Token]string{
	token.ADD: "VADDPD", token.SUB: "VSUBPD", token.MUL: "VMULPD", token.QUO: "VDIVPD", token.LAND: "VANDPD", token.LOR: "VORPD",
}

// compare returns the mask of a ∘ b, which treats NaN as Go does.
func (p *program) compare(a *value, op token.Token, b *value) *value {
	code := map[token.Token]string{token.EQL: "0", token.NEQ: "4", token.LSS: "17", token.LEQ: "18", token.GEQ: "29", token.GTR: "30"}[op]
	return p.op("VCMPPD $"+code+", [1], {0}", a, b)
}

func (l *lowering) arithmetic(op token.Token, x, y ast.Expr) term {
	if isInt(l.typeOf(x)) {
		return term{n: l.intArithmetic(op, x, y)}
	}
	if op == token.ADD || op == token.SUB {
		if a, b, ok := l.product(y); ok {
			c := l.term(x).v
			return term{v: l.fma(map[token.Token]string{token.ADD: "VFMADD", token.SUB: "VFNMADD"}[op], l.term(a).v, l.term(b).v, c)}
		}
		if a, b, ok := l.product(x); ok {
			return term{v: l.fma(map[token.Token]string{token.ADD: "VFMADD", token.SUB: "VFMSUB"}[op], l.term(a).v, l.term(b).v, l.term(y).v)}
		}
	}
	if c := l.info.Types[y].Value; op == token.QUO && c != nil {
		d, _ := constant.Float64Val(c)
		if fraction, _ := math.Frexp(d); fraction == 0.5 { // a power of two: the product is exact
			return term{v: l.binary("VMULPD", l.term(x).v, l.float(1/d))}
		}
	}
	if name, ok := floatOps[op]; ok {
		return term{v: l.binary(name, l.term(x).v, l.term(y).v)}
	}
	if !isFloat(l.typeOf(x)) {
		panic(l.refuse(x, "this comparison"))
	}
	return term{v: l.compare(l.term(x).v, op, l.term(y).v)}
}

func (l *lowering) product(e ast.Expr) (a, b ast.Expr, ok bool) {
	if p, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && p.Op == token.MUL && l.info.Types[e].Value == nil {
		return p.X, p.Y, true
	}
	return nil, nil, false
}

func (l *lowering) intArithmetic(op token.Token, x, y ast.Expr) integer {
	switch op {
	case token.ADD:
		if a, b := l.term(x).n, l.term(y).n; !a.lane || !b.lane {
			return l.intOp(op, a, b)
		}
	case token.SUB:
		return l.intOp(op, l.term(x).n, l.uniform(y))
	case token.MUL, token.AND:
		return l.intOp(op, l.uniform(x), l.uniform(y))
	case token.SHL, token.SHR:
		if c := l.info.Types[y].Value; c != nil {
			by, _ := constant.Int64Val(constant.ToInt(c))
			return l.intOp(op, l.uniform(x), integer{c: by})
		}
	}
	panic(l.refuse(x, "this operation on ints"))
}

func (l *lowering) call(e *ast.CallExpr) []term {
	name, args := types.ExprString(e.Fun), l.terms(e.Args)
	if l.info.Types[e.Fun].IsType() {
		return []term{l.convert(e, args[0])}
	}
	if id, ok := e.Fun.(*ast.Ident); ok && l.funcs[l.info.Uses[id]] != nil {
		fn := l.funcs[l.info.Uses[id]]
		if l.calls++; l.calls > 20 {
			panic(l.refuse(e, "recursion"))
		}
		defer func() { l.calls-- }()
		for i, arg := range args {
			l.vars[l.signature(fn).Params().At(i)] = arg
		}
		return l.body(fn)
	}
	switch {
	case name == "len":
		return []term{{n: args[0].n}}
	case name == "math.Inf" && args[0].n.v == nil:
		return []term{{v: l.float(math.Inf(int(args[0].n.c)))}}
	case isFloat(l.typeOf(e)):
		values := make([]*value, len(args))
		for i, arg := range args {
			values[i] = arg.v
		}
		if v := l.intrinsic(name, values); v != nil {
			return []term{{v: v}}
		}
	}
	panic(l.refuse(e, "this call of "+name))
}

func (l *lowering) convert(e *ast.CallExpr, t term) term {
	from, to := l.typeOf(e.Args[0]), l.typeOf(e)
	switch {
	case isFloat(from) && isFloat(to):
		return t
	case isInt(from) && isFloat(to):
		if t.n.lane {
			t.n = l.intOp(token.ADD, t.n, integer{v: l.lanes.counter})
		}
		v := l.add(&instr{text: "VMOVQ {0}, {xd}; VCVTDQ2PD {xd}, {xd}; VBROADCASTSD {xd}, {d}", sources: []*value{l.whole(t.n)}, dst: l.newValue(true)})
		if t.n.lane {
			ramp := l.pool.find(0, math.Float64bits(1), math.Float64bits(2), math.Float64bits(3))
			v = l.binary("VADDPD", v, &value{vector: true, memory: ramp})
		}
		return term{v: v}
	case is[*types.Slice](from) && is[*types.Pointer](to):
		l.atMost(integer{c: to.Underlying().(*types.Pointer).Elem().Underlying().(*types.Array).Len()}, t.n)
		return t
	}
	panic(l.refuse(e, "this conversion"))
}
