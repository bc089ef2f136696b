// Code generated from basic.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// Exp sets dst[i] = exp(x[i]). Here and below, dst may be x.
func Exp(dst, x []float64) {
	expGo(dst, x)
}

// Expm1 sets dst[i] = exp(x[i]) − 1.
func Expm1(dst, x []float64) {
	expm1Go(dst, x)
}

// Log sets dst[i] = log(x[i]).
func Log(dst, x []float64) {
	logGo(dst, x)
}

// Log1p sets dst[i] = log(1 + x[i]).
func Log1p(dst, x []float64) {
	log1pGo(dst, x)
}

// Dot returns Σ x[i]·y[i] over the length of x.
func Dot(x, y []float64) float64 {
	return dotGo(x, y)
}

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	axpyGo(y, a, x)
}

// axpy4 adds Σ a[k]·(row k of x) to y, for four rows that lie stride apart.
func axpy4(y []float64, a0, a1, a2, a3 float64, x []float64, stride int) {
	axpy4Go(y, a0, a1, a2, a3, x, stride)
}
