// Code generated from basic.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// Exp sets dst[i] = exp(x[i]). Here and below, dst may be x.
func Exp(dst, x []float64) {
	if useAVX2 {
		expAVX2(dst, x)
		return
	}
	expGo(dst, x)
}

//go:noescape
func expAVX2(dst, x []float64)

// Expm1 sets dst[i] = exp(x[i]) − 1.
func Expm1(dst, x []float64) {
	if useAVX2 {
		expm1AVX2(dst, x)
		return
	}
	expm1Go(dst, x)
}

//go:noescape
func expm1AVX2(dst, x []float64)

// Log sets dst[i] = log(x[i]).
func Log(dst, x []float64) {
	if useAVX2 {
		logAVX2(dst, x)
		return
	}
	logGo(dst, x)
}

//go:noescape
func logAVX2(dst, x []float64)

// Log1p sets dst[i] = log(1 + x[i]).
func Log1p(dst, x []float64) {
	if useAVX2 {
		log1pAVX2(dst, x)
		return
	}
	log1pGo(dst, x)
}

//go:noescape
func log1pAVX2(dst, x []float64)

// Dot returns Σ x[i]·y[i] over the length of x.
func Dot(x, y []float64) float64 {
	if useAVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

//go:noescape
func dotAVX2(x, y []float64) float64

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	if useAVX2 {
		axpyAVX2(y, a, x)
		return
	}
	axpyGo(y, a, x)
}

//go:noescape
func axpyAVX2(y []float64, a float64, x []float64)

// axpy4 adds Σ a[k]·(row k of x) to y, for four rows that lie stride apart.
func axpy4(y []float64, a0, a1, a2, a3 float64, x []float64, stride int) {
	if useAVX2 {
		axpy4AVX2(y, a0, a1, a2, a3, x, stride)
		return
	}
	axpy4Go(y, a0, a1, a2, a3, x, stride)
}

//go:noescape
func axpy4AVX2(y []float64, a0, a1, a2, a3 float64, x []float64, stride int)
