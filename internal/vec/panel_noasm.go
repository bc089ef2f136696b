// Code generated from panel.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// subtractPanel subtracts aᵀ·b from four rows of c, where a has four columns and b has width.
// Both have depth rows, and the rows of all three lie stride apart.
func subtractPanel(c, a, b []float64, stride, width, depth int) {
	subtractPanelGo(c, a, b, stride, width, depth)
}

// dot4 returns the products of x with four rows of a that lie stride apart.
func dot4(x, a []float64, stride int) (float64, float64, float64, float64) {
	return dot4Go(x, a, stride)
}
