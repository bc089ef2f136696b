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
		dx, dy := x[i]-x0, y[i]-y0
		square := dx*dx + dy*dy
		dst[i] = square * math.Log(square+1e-300) * (1 / (16 * math.Pi))
	}
}

// symmetricRowsGo takes four rows of a symmetric matrix, up to the length of y. It adds
// Σ w[k]·(row k) to y, and returns each row's product with x.
//
//vec:kernel SymmetricRows
func symmetricRowsGo(y, x, r0, r1, r2, r3 []float64, w *Lanes) (float64, float64, float64, float64) {
	w0, w1, w2, w3 := w[0], w[1], w[2], w[3]
	s0, s1, s2, s3 := 0.0, 0.0, 0.0, 0.0
	for i := range each(len(y)) {
		xi, a, b, c, d := x[i], r0[i], r1[i], r2[i], r3[i]
		s0 += a * xi
		s1 += b * xi
		s2 += c * xi
		s3 += d * xi
		y[i] = y[i] + w0*a + w1*b + w2*c + w3*d
	}
	return s0, s1, s2, s3
}
