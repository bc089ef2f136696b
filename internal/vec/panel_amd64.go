// Code generated from panel.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// subtractPanel subtracts aᵀ·b from four rows of c, where a has four columns and b has width.
// Both have depth rows, and the rows of all three lie stride apart.
func subtractPanel(c, a, b []float64, stride, width, depth int) {
	if useAVX2 {
		subtractPanelAVX2(c, a, b, stride, width, depth)
		return
	}
	subtractPanelGo(c, a, b, stride, width, depth)
}

//go:noescape
func subtractPanelAVX2(c, a, b []float64, stride, width, depth int)

// dot4 returns the products of x with four rows of a that lie stride apart.
func dot4(x, a []float64, stride int) (float64, float64, float64, float64) {
	if useAVX2 {
		return dot4AVX2(x, a, stride)
	}
	return dot4Go(x, a, stride)
}

//go:noescape
func dot4AVX2(x, a []float64, stride int) (float64, float64, float64, float64)
