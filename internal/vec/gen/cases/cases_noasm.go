// Code generated from cases.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// swaps rotates variables through a loop, branches both ways, and reduces three ways.
func swaps(dst, x []float64, a float64) (sum, most, least float64) {
	return swapsGo(dst, x, a)
}

// crowd needs more registers of both kinds than there are.
func crowd(dst, s, t, u, v, w, x, y, z []float64, k float64) float64 {
	return crowdGo(dst, s, t, u, v, w, x, y, z, k)
}

// rows runs a recursion down columns, through slices and array pointers.
func rows(dst, x []float64) int {
	return rowsGo(dst, x)
}
