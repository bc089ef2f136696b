package vec

import "math"

// expGo sets dst[i] = exp(x[i]). Here and below, dst may be x.
//
//vec:kernel Exp
func expGo(dst, x []float64) {
	for i := range each(len(dst)) {
		dst[i] = math.Exp(x[i])
	}
}

// expm1Go sets dst[i] = exp(x[i]) − 1.
//
//vec:kernel Expm1
func expm1Go(dst, x []float64) {
	for i := range each(len(dst)) {
		dst[i] = math.Expm1(x[i])
	}
}

// logGo sets dst[i] = log(x[i]).
//
//vec:kernel Log
func logGo(dst, x []float64) {
	for i := range each(len(dst)) {
		dst[i] = math.Log(x[i])
	}
}

// log1pGo sets dst[i] = log(1 + x[i]).
//
//vec:kernel Log1p
func log1pGo(dst, x []float64) {
	for i := range each(len(dst)) {
		dst[i] = math.Log1p(x[i])
	}
}

// dotGo returns Σ x[i]·y[i] over the length of x.
//
//vec:kernel Dot
func dotGo(x, y []float64) float64 {
	half := len(x) >> 3 << 2
	a, b := 0.0, 0.0 // two sums hide the latency of each
	for i := range each(half) {
		a += x[i] * y[i]
		b += x[half+i] * y[half+i]
	}
	for i := range each(len(x) - 2*half) {
		a += x[2*half+i] * y[2*half+i]
	}
	return a + b
}

// axpyGo adds a·x to y.
//
//vec:kernel Axpy
func axpyGo(y []float64, a float64, x []float64) {
	for i := range each(len(y)) {
		y[i] += a * x[i]
	}
}

// axpy4Go adds Σ a[k]·(row k of x) to y, for four rows that lie stride apart.
//
//vec:kernel axpy4
func axpy4Go(y []float64, a0, a1, a2, a3 float64, x []float64, stride int) {
	for i := range each(len(y)) {
		y[i] = y[i] + a0*x[i] + a1*x[stride+i] + a2*x[2*stride+i] + a3*x[3*stride+i]
	}
}
