package main

import (
	"go/token"
	"math"
)

// intrinsic returns a built-in function of floats, or nil if there is none of that name.
func (p *program) intrinsic(name string, args []*value) *value {
	x := args[0]
	switch name {
	case "min", "max":
		for _, y := range args[1:] {
			x = p.binary(map[string]string{"min": "VMINPD", "max": "VMAXPD"}[name], y, x) // a NaN yields the second
		}
		return x
	case "math.Abs":
		return p.binary("VANDPD", x, p.bits(signBit-1))
	case "math.Copysign":
		return p.binary("VORPD", p.binary("VANDPD", x, p.bits(signBit-1)), p.binary("VANDPD", args[1], p.bits(signBit)))
	case "math.Sqrt":
		return p.op("VSQRTPD [0]", x)
	case "math.RoundToEven":
		return p.op("VROUNDPD $8, [0]", x)
	case "math.Floor":
		return p.op("VROUNDPD $9, [0]", x)
	case "math.FMA":
		return p.fma("VFMADD", x, args[1], args[2])
	case "math.Exp":
		return p.exp(x)
	case "math.Expm1":
		return p.expm1(x)
	case "math.Log":
		return p.log(x, nil)
	case "math.Log1p": // log u, plus what rounding took from u = 1 + x
		u := p.binary("VADDPD", x, p.float(1))
		return p.log(u, p.binary("VDIVPD", p.binary("VSUBPD", x, p.binary("VSUBPD", u, p.float(1))), u))
	}
	return nil
}

// The Taylor series of (exp(r) − 1 − r)/r² on |r| ≤ ½ log 2, and of (2 atanh(s) − 2s)/s³ in s² on
// |s| ≤ 3 − 2√2, each shortened by Chebyshev economisation.
var (
	expSeries = []float64{
		0.5000000000000001, 0.1666666666666667, 0.04166666666662413, 0.008333333333326136, 0.001388888891721154,
		0.00019841269874817515, 2.4801521299750923e-05, 2.75572554044176e-06, 2.7620086491464503e-07, 2.510521516564936e-08,
	}
	logSeries = []float64{
		0.666666666666667, 0.3999999999989895, 0.28571428626199113, 0.22222211101879027,
		0.18182891314269, 0.15331654528864494, 0.14617220101703512,
	}
)

// log 2 in two parts; the first times an exponent is exact.
const (
	ln2High = 0x1.62e42fefp-1
	ln2Low  = math.Ln2 - ln2High
)

// polynomial sums the even and odd terms apart, which halves the chain of dependent steps.
func (p *program) polynomial(c []float64, x, square *value) *value {
	var parts [2]*value
	for i := len(c) - 1; i >= 0; i-- {
		if parts[i%2] == nil {
			parts[i%2] = p.float(c[i])
		} else {
			parts[i%2] = p.fma("VFMADD", parts[i%2], square, p.float(c[i]))
		}
	}
	return p.fma("VFMADD", parts[1], x, parts[0])
}

// rounder, added to a small number, rounds it and leaves it as an integer in the low bits.
const rounder = 0x1.8p52

// reduce writes x, held within [lowest, 710], as k log 2 + r. It returns k + bias in the low bits
// of a word, and exp(r) − 1.
func (p *program) reduce(x *value, lowest, bias float64) (biased, em1 *value) {
	x = p.binary("VMINPD", p.float(710), p.binary("VMAXPD", p.float(lowest), x))
	biased = p.fma("VFMADD", x, p.float(math.Log2E), p.float(rounder+bias))
	k := p.binary("VSUBPD", biased, p.float(rounder+bias))
	r := p.fma("VFNMADD", k, p.float(ln2Low), p.fma("VFNMADD", k, p.float(ln2High), x))
	square := p.binary("VMULPD", r, r)
	return biased, p.fma("VFMADD", p.polynomial(expSeries, r, square), square, r)
}

// exp applies 2^k in two halves, so that it overflows and underflows as it should.
func (p *program) exp(x *value) *value {
	biased, em1 := p.reduce(x, -746, 2*1023)
	half := p.op("VPSRLQ $1, {0}", biased)
	a, b := p.op("VPSLLQ $52, {0}", half), p.op("VPSLLQ $52, {0}", p.binary("VPSUBQ", biased, half))
	return p.binary("VMULPD", p.fma("VFMADD", em1, a, a), b)
}

// expm1 is 2(h·(exp(r) − 1) + h − ½), with h = 2^(k−1).
func (p *program) expm1(x *value) *value {
	biased, em1 := p.reduce(x, -40, 1022)
	h := p.op("VPSLLQ $52, {0}", biased)
	y := p.fma("VFMADD", h, em1, p.binary("VSUBPD", h, p.float(0.5)))
	return p.binary("VADDPD", y, y)
}

// log writes x as 2^k (1 + f), with 1 + f in [√½, √2), and adds any small extra to its logarithm.
// With s = f/(2 + f), log(1 + f) = 2 atanh s and 2s = f − sf.
func (p *program) log(x, extra *value) *value {
	root := math.Float64bits(math.Sqrt2 / 2)
	normal, bias := x, p.float(0x1p52+1023)
	if extra == nil { // 1 + x is never subnormal
		tiny := p.compare(x, token.LSS, p.float(0x1p-1022))
		normal, bias = p.blend(tiny, p.binary("VMULPD", x, p.float(0x1p54)), x), p.blend(tiny, p.float(0x1p52+1023+54), bias)
	}
	shifted := p.binary("VPADDQ", normal, p.bits(math.Float64bits(1)-root))
	k := p.binary("VSUBPD", p.binary("VORPD", p.op("VPSRLQ $52, {0}", shifted), p.float(0x1p52)), bias)
	f := p.binary("VSUBPD", p.binary("VPADDQ", p.binary("VANDPD", shifted, p.bits(1<<52-1)), p.bits(root)), p.float(1))
	s := p.binary("VDIVPD", f, p.binary("VADDPD", f, p.float(2)))
	z := p.binary("VMULPD", s, s)
	small := p.binary("VMULPD", k, p.float(ln2Low))
	if extra != nil {
		small = p.binary("VADDPD", small, extra)
	}
	small = p.fma("VFNMADD", s, p.fma("VFNMADD", z, p.polynomial(logSeries, z, p.binary("VMULPD", z, z)), f), small)
	y := p.fma("VFMADD", k, p.float(ln2High), p.binary("VADDPD", small, f))

	// (x − 1)·∞ is right for 0, ∞ and NaN, and a mask of all ones is a NaN.
	infinity := p.float(math.Inf(1))
	special := p.binary("VORPD", p.binary("VMULPD", p.binary("VSUBPD", x, p.float(1)), infinity), p.compare(x, token.LSS, p.float(0)))
	ordinary := p.binary("VANDPD", p.compare(x, token.GTR, p.float(0)), p.compare(x, token.LSS, infinity))
	return p.blend(ordinary, y, special)
}
