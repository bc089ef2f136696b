// Code generated from clogit.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// CLogit sets sum for fish of lengths z that go out through a grid or stay, where
//
//	f = stay·ln(1 - c + e) - (out + stay)·ln(1 + e),  e = exp(x),  x = k·(z - l50).
//
// Beyond |x| = 300, where 1/e² would soon overflow, f goes on as a straight line.
func CLogit(sum *CLogitSums, z, out, stay []float64, k, l50, c float64) {
	if useAVX2 {
		clogitAVX2(sum, z, out, stay, k, l50, c)
		return
	}
	clogitGo(sum, z, out, stay, k, l50, c)
}

//go:noescape
func clogitAVX2(sum *CLogitSums, z, out, stay []float64, k, l50, c float64)
