// Code generated from additive.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// Products sets dst[i] = x[i]·y[i].
func Products(dst, x, y []float64) {
	if useAVX2 {
		productsAVX2(dst, x, y)
		return
	}
	productsGo(dst, x, y)
}

//go:noescape
func productsAVX2(dst, x, y []float64)

// AddProducts adds x[i]·y[i] to dst[i].
func AddProducts(dst, x, y []float64) {
	if useAVX2 {
		addProductsAVX2(dst, x, y)
		return
	}
	addProductsGo(dst, x, y)
}

//go:noescape
func addProductsAVX2(dst, x, y []float64)

// Blend sets dst = a·x + b·y.
func Blend(dst, x, y []float64, a, b float64) {
	if useAVX2 {
		blendAVX2(dst, x, y, a, b)
		return
	}
	blendGo(dst, x, y, a, b)
}

//go:noescape
func blendAVX2(dst, x, y []float64, a, b float64)

// PlaneRotate sets x, y = cos·x − sin·y, sin·x + cos·y.
func PlaneRotate(x, y []float64, cos, sin float64) {
	if useAVX2 {
		planeRotateAVX2(x, y, cos, sin)
		return
	}
	planeRotateGo(x, y, cos, sin)
}

//go:noescape
func planeRotateAVX2(x, y []float64, cos, sin float64)

// LargestAbs returns the largest absolute value, or NaN if any value is not finite.
func LargestAbs(x []float64) float64 {
	if useAVX2 {
		return largestAbsAVX2(x)
	}
	return largestAbsGo(x)
}

//go:noescape
func largestAbsAVX2(x []float64) float64

// PowerPair sets a = μ^(2−p) and b = y·μ^(1−p), for μ = exp(eta).
func PowerPair(a, b, eta, y []float64, p float64) {
	if useAVX2 {
		powerPairAVX2(a, b, eta, y, p)
		return
	}
	powerPairGo(a, b, eta, y, p)
}

//go:noescape
func powerPairAVX2(a, b, eta, y []float64, p float64)

// ThinPlate sets dst[i] = r²·log(r)/(8π), for the distance r from (x0, y0) to (x[i], y[i]).
func ThinPlate(dst, x, y []float64, x0, y0 float64) {
	if useAVX2 {
		thinPlateAVX2(dst, x, y, x0, y0)
		return
	}
	thinPlateGo(dst, x, y, x0, y0)
}

//go:noescape
func thinPlateAVX2(dst, x, y []float64, x0, y0 float64)

// ThinPlateTiles is ThinPlate from four points, and stores the four rows as a run of 4×4 tiles.
// The length of x is a multiple of four.
func ThinPlateTiles(dst, x, y []float64, x0, y0 *Lanes) {
	if useAVX2 {
		thinPlateTilesAVX2(dst, x, y, x0, y0)
		return
	}
	thinPlateTilesGo(dst, x, y, x0, y0)
}

//go:noescape
func thinPlateTilesAVX2(dst, x, y []float64, x0, y0 *Lanes)

// SymmetricTiles takes four rows of a symmetric matrix, up to the length of y, as a run of 4×4
// tiles. It adds Σ w[k]·(row k) to y, and returns each row's product with x.
func SymmetricTiles(y, x, tiles []float64, w *Lanes) (float64, float64, float64, float64) {
	if useAVX2 {
		return symmetricTilesAVX2(y, x, tiles, w)
	}
	return symmetricTilesGo(y, x, tiles, w)
}

//go:noescape
func symmetricTilesAVX2(y, x, tiles []float64, w *Lanes) (float64, float64, float64, float64)
