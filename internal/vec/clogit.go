package vec

import "math"

// CLogitSums are a binomial log-likelihood f, less its term out·ln c, summed over length classes
// with its derivatives in the log odds x and the contact c. X[k] is Σ xᵏ·∂f/∂x, and so on.
type CLogitSums struct {
	F     float64
	X     [2]float64
	XX    [3]float64
	XC    [2]float64
	C, CC float64
}

// clogitGo sets sum for fish of lengths z that go out through a grid or stay, where
//
//	f = stay·ln(1 - c + e) - (out + stay)·ln(1 + e),  e = exp(x),  x = k·(z - l50).
//
// Beyond |x| = 300, where 1/e² would soon overflow, f goes on as a straight line.
//
//vec:kernel CLogit
func clogitGo(sum *CLogitSums, z, out, stay []float64, k, l50, c float64) {
	f, x0, x1, xx0, xx1, xx2, xc0, xc1, c1, c2 := 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
	miss, whole := 1-c, math.Floor(c)
	for i := range each(len(z)) {
		x := k * (z[i] - l50)
		capped := min(max(x, -300), 300)
		e := math.Exp(capped)
		all, rest := 1+e, miss+e
		perBoth := 1 / (all * rest)
		perAll, perRest := rest*perBoth, all*perBoth
		f += stay[i]*(math.Log(rest*perAll)+whole*min(x-capped, 0)) - out[i]*(math.Log(all)+max(x-capped, 0))
		s, v := e*perAll, stay[i]*perRest
		cross := v * e * perRest
		slope := s * (c*v - out[i])
		bend := cross*miss - (out[i]+stay[i])*s*perAll
		x0 += slope
		x1 += slope * x
		xx0 += bend
		xx1 += bend * x
		xx2 += bend * x * x
		xc0 += cross
		xc1 += cross * x
		c1 -= v
		c2 -= v * perRest
	}
	sum.F, sum.C, sum.CC = f, c1, c2
	sum.X[0], sum.X[1] = x0, x1
	sum.XX[0], sum.XX[1], sum.XX[2] = xx0, xx1, xx2
	sum.XC[0], sum.XC[1] = xc0, xc1
}
