// Code generated from leapfrog.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// Drift sets dst[i] = y[i] + a·w[i]·x[i].
func Drift(dst, y []float64, a float64, w, x []float64) {
	driftGo(dst, y, a, w, x)
}

func sumShortRows(dst, w, rows []float64) {
	sumShortRowsGo(dst, w, rows)
}

// FinishLeapfrog adds h·force to the momentum p, sets path = path0 + weight·(p + p0), and returns p·p.
func FinishLeapfrog(p, path, force, p0, path0 []float64, h, weight float64) float64 {
	return finishLeapfrogGo(p, path, force, p0, path0, h, weight)
}

// Headway returns the products of p and of q with sign·(qPath - pPath) + (p + q)/2.
func Headway(p, q, pPath, qPath []float64, sign float64) (float64, float64) {
	return headwayGo(p, q, pPath, qPath, sign)
}

// ExpLine sets dst[i] = exp(a·x[i] + b).
func ExpLine(dst, x []float64, a, b float64) {
	expLineGo(dst, x, a, b)
}

// SumLog1p returns Σ ln(1 + a·x[i]).
func SumLog1p(x []float64, a float64) float64 {
	return sumLog1pGo(x, a)
}

// AtMost sets dst[i] to 1 if x[i] ≤ limit, and else to 0.
func AtMost(dst, x []float64, limit float64) {
	atMostGo(dst, x, limit)
}

// Centre subtracts the mean of x from it, and returns the mean.
func Centre(x []float64) float64 {
	return centreGo(x)
}
