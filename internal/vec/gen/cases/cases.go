// Package vec, here, is a set of awkward kernels that test the translator.
package vec

import "math"

//go:generate go run ..

func each(n int) int { return n }

// swapsGo rotates variables through a loop, branches both ways, and reduces three ways.
//
//vec:kernel swaps
func swapsGo(dst, x []float64, a float64) (sum, most, least float64) {
	most, least = math.Inf(-1), 5
	for i := range each(len(dst)) {
		p, q, r := x[i], a, float64(i+1)
		for k := 5; k >= 0; k-- {
			p, q, r = q, r+p/4, p
			if k&1 == 0 {
				q -= float64(k) * p
			} else {
				r = q
			}
		}
		if p > 0 && !(q > 1) {
			dst[i] = -p
			sum++
		} else if r < 0 {
			sum -= math.Copysign(q, x[i])
		}
		most, least = max(most, q), min(least, math.Floor(r))
	}
	return
}

func spread(x float64) (a, b, c, d float64) {
	return math.Exp(x), math.Log1p(math.Abs(x)), math.Sqrt(1 + x*x), math.Expm1(-x)
}

// crowdGo needs more registers of both kinds than there are.
//
//vec:kernel crowd
func crowdGo(dst, s, t, u, v, w, x, y, z []float64, k float64) float64 {
	total := 0.0
	for pass := range 2 {
		n := len(dst) >> 1
		for i := range each(n) {
			a0, a1, a2, a3 := spread(s[i] - t[n+i])
			b0, b1, b2, b3 := spread(t[i] - u[n+i])
			c0, c1, c2, c3 := spread(u[i] - v[n+i])
			d0, d1, d2, d3 := spread(v[i] - w[n+i])
			e0, e1, e2, e3 := spread(x[i]*y[n+i] - z[pass*n+i])
			dst[pass*n+i] = a0*b1 + a1*b2 + a2*b3 - a3*c0 + b0*c1 + c2*d3 - c3*d0 + d1*e2 + d2*e3 + e0*e1*k
			total += a0*a1 + a2*a3 + b0*b1 + b2*b3 + c0*c1 + c2*c3 + d0*d1 + d2*d3 + e0*e1 + e2*e3
		}
	}
	return total
}

// rowsGo runs a recursion down columns, through slices and array pointers.
//
//vec:kernel rows
func rowsGo(dst, x []float64) int {
	n := len(dst) >> 2
	for l := range each(4) {
		carry := 1.0
		for k := range n {
			row := (*[4]float64)(dst[4*k:])
			carry = carry*x[k] + x[4*k : 4*k+4][l]
			row[l] = carry
		}
	}
	for k := 4 * n; k < len(dst); k++ {
		dst[k] = x[k] - 1
	}
	return n
}
