// Code generated from leapfrog.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// Drift sets dst[i] = y[i] + a·w[i]·x[i].
func Drift(dst, y []float64, a float64, w, x []float64) {
	if useAVX2 {
		driftAVX2(dst, y, a, w, x)
		return
	}
	driftGo(dst, y, a, w, x)
}

//go:noescape
func driftAVX2(dst, y []float64, a float64, w, x []float64)

func sumShortRows(dst, w, rows []float64) {
	if useAVX2 {
		sumShortRowsAVX2(dst, w, rows)
		return
	}
	sumShortRowsGo(dst, w, rows)
}

//go:noescape
func sumShortRowsAVX2(dst, w, rows []float64)

// FinishLeapfrog adds h·force to the momentum p, sets path = path0 + weight·(p + p0), and returns p·p.
func FinishLeapfrog(p, path, force, p0, path0 []float64, h, weight float64) float64 {
	if useAVX2 {
		return finishLeapfrogAVX2(p, path, force, p0, path0, h, weight)
	}
	return finishLeapfrogGo(p, path, force, p0, path0, h, weight)
}

//go:noescape
func finishLeapfrogAVX2(p, path, force, p0, path0 []float64, h, weight float64) float64

// Headway returns the products of p and of q with sign·(qPath - pPath) + (p + q)/2.
func Headway(p, q, pPath, qPath []float64, sign float64) (float64, float64) {
	if useAVX2 {
		return headwayAVX2(p, q, pPath, qPath, sign)
	}
	return headwayGo(p, q, pPath, qPath, sign)
}

//go:noescape
func headwayAVX2(p, q, pPath, qPath []float64, sign float64) (float64, float64)

// ExpLine sets dst[i] = exp(a·x[i] + b).
func ExpLine(dst, x []float64, a, b float64) {
	if useAVX2 {
		expLineAVX2(dst, x, a, b)
		return
	}
	expLineGo(dst, x, a, b)
}

//go:noescape
func expLineAVX2(dst, x []float64, a, b float64)

// SumLog1p returns Σ ln(1 + a·x[i]).
func SumLog1p(x []float64, a float64) float64 {
	if useAVX2 {
		return sumLog1pAVX2(x, a)
	}
	return sumLog1pGo(x, a)
}

//go:noescape
func sumLog1pAVX2(x []float64, a float64) float64

// AtMost sets dst[i] to 1 if x[i] ≤ limit, and else to 0.
func AtMost(dst, x []float64, limit float64) {
	if useAVX2 {
		atMostAVX2(dst, x, limit)
		return
	}
	atMostGo(dst, x, limit)
}

//go:noescape
func atMostAVX2(dst, x []float64, limit float64)

// Centre subtracts the mean of x from it, and returns the mean.
func Centre(x []float64) float64 {
	if useAVX2 {
		return centreAVX2(x)
	}
	return centreGo(x)
}

//go:noescape
func centreAVX2(x []float64) float64
