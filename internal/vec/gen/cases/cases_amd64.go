// Code generated from cases.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// swaps rotates variables through a loop, branches both ways, and reduces three ways.
func swaps(dst, x []float64, a float64) (sum, most, least float64) {
	if useAVX2 {
		return swapsAVX2(dst, x, a)
	}
	return swapsGo(dst, x, a)
}

//go:noescape
func swapsAVX2(dst, x []float64, a float64) (sum, most, least float64)

// crowd needs more registers of both kinds than there are.
func crowd(dst, s, t, u, v, w, x, y, z []float64, k float64) float64 {
	if useAVX2 {
		return crowdAVX2(dst, s, t, u, v, w, x, y, z, k)
	}
	return crowdGo(dst, s, t, u, v, w, x, y, z, k)
}

//go:noescape
func crowdAVX2(dst, s, t, u, v, w, x, y, z []float64, k float64) float64

// rows runs a recursion down columns, through slices and array pointers.
func rows(dst, x []float64) int {
	if useAVX2 {
		return rowsAVX2(dst, x)
	}
	return rowsGo(dst, x)
}

//go:noescape
func rowsAVX2(dst, x []float64) int
