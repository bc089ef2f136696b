package vec

import "math"

// driftGo sets dst[i] = y[i] + a·w[i]·x[i].
//
//vec:kernel Drift
func driftGo(dst, y []float64, a float64, w, x []float64) {
	for i := range each(len(dst)) {
		dst[i] = y[i] + a*w[i]*x[i]
	}
}

// SumRows sets dst = Σ w[k]·(row k). Rows are as long as dst, and their number is a multiple of 4.
func SumRows(dst, w, rows []float64) {
	if len(dst) < 32 {
		sumShortRows(dst, w, rows)
		return
	}
	wideRow(dst, w, 1, rows, len(dst), len(w))
}

//vec:kernel sumShortRows
func sumShortRowsGo(dst, w, rows []float64) {
	n := len(dst)
	for i := range each(n) {
		s0, s1, s2, s3 := 0.0, 0.0, 0.0, 0.0 // four sums hide the latency of each
		for k := 0; k < len(w)-3; k += 4 {
			c, row := (*[4]float64)(w[k:]), k*n
			s0 += c[0] * rows[row+i]
			s1 += c[1] * rows[row+n+i]
			s2 += c[2] * rows[row+2*n+i]
			s3 += c[3] * rows[row+3*n+i]
		}
		dst[i] = (s0 + s1) + (s2 + s3)
	}
}

// finishLeapfrogGo adds h·force to the momentum p, sets path = path0 + weight·(p + p0), and returns p·p.
//
//vec:kernel FinishLeapfrog
func finishLeapfrogGo(p, path, force, p0, path0 []float64, h, weight float64) float64 {
	square := 0.0
	for i := range each(len(p)) {
		v := p[i] + h*force[i]
		p[i] = v
		path[i] = path0[i] + weight*(v+p0[i])
		square += v * v
	}
	return square
}

// headwayGo returns the products of p and of q with sign·(qPath - pPath) + (p + q)/2.
//
//vec:kernel Headway
func headwayGo(p, q, pPath, qPath []float64, sign float64) (float64, float64) {
	atP, atQ := 0.0, 0.0
	for i := range each(len(p)) {
		sum := sign*(qPath[i]-pPath[i]) + 0.5*(p[i]+q[i])
		atP += sum * p[i]
		atQ += sum * q[i]
	}
	return atP, atQ
}

// expLineGo sets dst[i] = exp(a·x[i] + b).
//
//vec:kernel ExpLine
func expLineGo(dst, x []float64, a, b float64) {
	for i := range each(len(dst)) {
		dst[i] = math.Exp(a*x[i] + b)
	}
}

// sumLog1pGo returns Σ ln(1 + a·x[i]).
//
//vec:kernel SumLog1p
func sumLog1pGo(x []float64, a float64) float64 {
	sum := 0.0
	for i := range each(len(x)) {
		sum += math.Log1p(a * x[i])
	}
	return sum
}

// atMostGo sets dst[i] to 1 if x[i] ≤ limit, and else to 0.
//
//vec:kernel AtMost
func atMostGo(dst, x []float64, limit float64) {
	for i := range each(len(dst)) {
		v := 0.0
		if x[i] <= limit {
			v = 1
		}
		dst[i] = v
	}
}

// centreGo subtracts the mean of x from it, and returns the mean.
//
//vec:kernel Centre
func centreGo(x []float64) float64 {
	sum := 0.0
	for i := range each(len(x)) {
		sum += x[i]
	}
	mean := sum / float64(len(x))
	for i := range each(len(x)) {
		x[i] -= mean
	}
	return mean
}
