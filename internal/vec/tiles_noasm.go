// Code generated from tiles.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// tiles12 sets 12 columns, which width must be.
func tiles12(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	tiles12Go(c, cStride, a, down, across, b, bStride, rows, width, depth)
}

// tiles8 sets 8 columns, which width must be.
func tiles8(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	tiles8Go(c, cStride, a, down, across, b, bStride, rows, width, depth)
}

// tiles4 sets any number of columns, and suits up to 4.
func tiles4(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	tiles4Go(c, cStride, a, down, across, b, bStride, rows, width, depth)
}

// wideRow sets the row c = a·b, of at least 16 columns, where a's elements lie across apart.
func wideRow(c, a []float64, across int, b []float64, bStride, depth int) {
	wideRowGo(c, a, across, b, bStride, depth)
}

// narrowRow is wideRow for any number of columns.
func narrowRow(c, a []float64, across int, b []float64, bStride, depth int) {
	narrowRowGo(c, a, across, b, bStride, depth)
}
