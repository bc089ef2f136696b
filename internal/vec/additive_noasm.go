// Code generated from additive.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// Products sets dst[i] = x[i]·y[i].
func Products(dst, x, y []float64) {
	productsGo(dst, x, y)
}

// AddProducts adds x[i]·y[i] to dst[i].
func AddProducts(dst, x, y []float64) {
	addProductsGo(dst, x, y)
}

// Blend sets dst = a·x + b·y.
func Blend(dst, x, y []float64, a, b float64) {
	blendGo(dst, x, y, a, b)
}

// PlaneRotate sets x, y = cos·x − sin·y, sin·x + cos·y.
func PlaneRotate(x, y []float64, cos, sin float64) {
	planeRotateGo(x, y, cos, sin)
}

// LargestAbs returns the largest absolute value, or NaN if any value is not finite.
func LargestAbs(x []float64) float64 {
	return largestAbsGo(x)
}

// PowerPair sets a = μ^(2−p) and b = y·μ^(1−p), for μ = exp(eta).
func PowerPair(a, b, eta, y []float64, p float64) {
	powerPairGo(a, b, eta, y, p)
}

// ThinPlate sets dst[i] = r²·log(r)/(8π), for the distance r from (x0, y0) to (x[i], y[i]).
func ThinPlate(dst, x, y []float64, x0, y0 float64) {
	thinPlateGo(dst, x, y, x0, y0)
}

// ThinPlateTiles is ThinPlate from four points, and stores the four rows as a run of 4×4 tiles.
// The length of x is a multiple of four.
func ThinPlateTiles(dst, x, y []float64, x0, y0 *Lanes) {
	thinPlateTilesGo(dst, x, y, x0, y0)
}

// SymmetricTiles takes four rows of a symmetric matrix, up to the length of y, as a run of 4×4
// tiles. It adds Σ w[k]·(row k) to y, and returns each row's product with x.
func SymmetricTiles(y, x, tiles []float64, w *Lanes) (float64, float64, float64, float64) {
	return symmetricTilesGo(y, x, tiles, w)
}
