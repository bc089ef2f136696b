// Code generated from clogit.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// CLogit sets sum for fish of lengths z that go out through a grid or stay, where
//
//	f = stay·ln(1 - c + e) - (out + stay)·ln(1 + e),  e = exp(x),  x = k·(z - l50).
//
// Beyond |x| = 300, where 1/e² would soon overflow, f goes on as a straight line.
func CLogit(sum *CLogitSums, z, out, stay []float64, k, l50, c float64) {
	clogitGo(sum, z, out, stay, k, l50, c)
}
