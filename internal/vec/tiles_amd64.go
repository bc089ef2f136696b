// Code generated from tiles.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// tiles12 sets 12 columns, which width must be.
func tiles12(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	if useAVX2 {
		tiles12AVX2(c, cStride, a, down, across, b, bStride, rows, width, depth)
		return
	}
	tiles12Go(c, cStride, a, down, across, b, bStride, rows, width, depth)
}

//go:noescape
func tiles12AVX2(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int)

// tiles8 sets 8 columns, which width must be.
func tiles8(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	if useAVX2 {
		tiles8AVX2(c, cStride, a, down, across, b, bStride, rows, width, depth)
		return
	}
	tiles8Go(c, cStride, a, down, across, b, bStride, rows, width, depth)
}

//go:noescape
func tiles8AVX2(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int)

// tiles4 sets any number of columns, and suits up to 4.
func tiles4(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	if useAVX2 {
		tiles4AVX2(c, cStride, a, down, across, b, bStride, rows, width, depth)
		return
	}
	tiles4Go(c, cStride, a, down, across, b, bStride, rows, width, depth)
}

//go:noescape
func tiles4AVX2(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int)

// wideRow sets the row c = a·b, of at least 16 columns, where a's elements lie across apart.
func wideRow(c, a []float64, across int, b []float64, bStride, depth int) {
	if useAVX2 {
		wideRowAVX2(c, a, across, b, bStride, depth)
		return
	}
	wideRowGo(c, a, across, b, bStride, depth)
}

//go:noescape
func wideRowAVX2(c, a []float64, across int, b []float64, bStride, depth int)

// narrowRow is wideRow for any number of columns.
func narrowRow(c, a []float64, across int, b []float64, bStride, depth int) {
	if useAVX2 {
		narrowRowAVX2(c, a, across, b, bStride, depth)
		return
	}
	narrowRowGo(c, a, across, b, bStride, depth)
}

//go:noescape
func narrowRowAVX2(c, a []float64, across int, b []float64, bStride, depth int)
