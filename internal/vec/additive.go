package vec

import "math"

// These kernels serve the splines and the Tweedie additive model.

// productsGo sets dst[i] = x[i]·y[i].
//
//vec:kernel Products
func productsGo(dst, x, y []float64) {
	for i := range each(len(dst)) {
		dst[i] = x[i] * y[i]
	}
}

// addProductsGo adds x[i]·y[i] to dst[i].
//
//vec:kernel AddProducts
func addProductsGo(dst, x, y []float64) {
	for i := range each(len(dst)) {
		dst[i] += x[i] * y[i]
	}
}

// blendGo sets dst = a·x + b·y.
//
//vec:kernel Blend
func blendGo(dst, x, y []float64, a, b float64) {
	for i := range each(len(dst)) {
		dst[i] = a*x[i] + b*y[i]
	}
}

// planeRotateGo sets x, y = cos·x − sin·y, sin·x + cos·y.
//
//vec:kernel PlaneRotate
func planeRotateGo(x, y []float64, cos, sin float64) {
	for i := range each(len(x)) {
		u, v := x[i], y[i]
		x[i] = cos*u - sin*v
		y[i] = sin*u + cos*v
	}
}

// largestAbsGo returns the largest absolute value, or NaN if any value is not finite.
//
//vec:kernel LargestAbs
func largestAbsGo(x []float64) float64 {
	largest, zero := 0.0, 0.0
	for i := range each(len(x)) {
		largest = max(largest, math.Abs(x[i]))
		zero += x[i] - x[i]
	}
	return largest + zero
}

// powerPairGo sets a = μ^(2−p) and b = y·μ^(1−p), for μ = exp(eta).
//
//vec:kernel PowerPair
func powerPairGo(a, b, eta, y []float64, p float64) {
	for i := range each(len(a)) {
		a[i] = math.Exp((2 - p) * eta[i])
		b[i] = y[i] * math.Exp((1-p)*eta[i])
	}
}

// thinPlateGo sets dst[i] = r²·log(r)/(8π), for the distance r from (x0, y0) to (x[i], y[i]).
//
//vec:kernel ThinPlate
func thinPlateGo(dst, x, y []float64, x0, y0 float64) {
	for i := range each(len(dst)) {
		dst[i] = thinPlateAt(x[i]-x0, y[i]-y0)
	}
}

func thinPlateAt(dx, dy float64) float64 {
	square := dx*dx + dy*dy
	return square * math.Log(square+1e-300) * (1 / (16 * math.Pi))
}

// thinPlateTilesGo is ThinPlate from four points, and stores the four rows as a run of 4×4 tiles.
// The length of x is a multiple of four.
//
//vec:kernel ThinPlateTiles
func thinPlateTilesGo(dst, x, y []float64, x0, y0 *Lanes) {
	for j := 0; j < len(x); j += 4 {
		tile := (*[16]float64)(dst[4*j:])
		for l := range each(Width) {
			u, v := x[j+l], y[j+l]
			tile[l] = thinPlateAt(u-x0[0], v-y0[0])
			tile[4+l] = thinPlateAt(u-x0[1], v-y0[1])
			tile[8+l] = thinPlateAt(u-x0[2], v-y0[2])
			tile[12+l] = thinPlateAt(u-x0[3], v-y0[3])
		}
	}
}

// symmetricTilesGo takes four rows of a symmetric matrix, up to the length of y, as a run of 4×4
// tiles. It adds Σ w[k]·(row k) to y, and returns each row's product with x.
//
//vec:kernel SymmetricTiles
func symmetricTilesGo(y, x, tiles []float64, w *Lanes) (float64, float64, float64, float64) {
	t0, t1, t2, t3 := 0.0, 0.0, 0.0, 0.0
	for l := range each(Width) {
		w0, w1, w2, w3 := w[0], w[1], w[2], w[3]
		s0, s1, s2, s3 := 0.0, 0.0, 0.0, 0.0
		for j := 0; j < len(y); j += 4 {
			tile := (*[16]float64)(tiles[4*j:])
			xj, a, b, c, d := x[j+l], tile[l], tile[4+l], tile[8+l], tile[12+l]
			s0 += a * xj
			s1 += b * xj
			s2 += c * xj
			s3 += d * xj
			y[j+l] = y[j+l] + w0*a + w1*b + w2*c + w3*d
		}
		t0 += s0
		t1 += s1
		t2 += s2
		t3 += s3
	}
	return t0, t1, t2, t3
}
