package vec

import "math"

// Matrices here are of order n and stored by rows, n apart.

// addRows adds sign·Σ a[k·step]·(row k of x) to y, for k < rows.
func addRows(y []float64, sign float64, a []float64, step int, x []float64, n, rows int) {
	k := 0
	for ; k+4 <= rows; k += 4 {
		axpy4(y, sign*a[k*step], sign*a[(k+1)*step], sign*a[(k+2)*step], sign*a[(k+3)*step], x[k*n:], n)
	}
	for ; k < rows; k++ {
		Axpy(y, sign*a[k*step], x[k*n:])
	}
}

// Cholesky overwrites the upper triangle of a with U, where a = UᵀU. It reads nothing below the
// diagonal, and returns log det a and whether a is positive definite.
func Cholesky(a []float64, n int) (logDet float64, ok bool) {
	for i := range n {
		row := a[i*n+i : (i+1)*n]
		addRows(row, -1, a[i:], n, a[i:], n, i)
		if !(row[0] > 0 && row[0] <= math.MaxFloat64) {
			return 0, false
		}
		logDet += math.Log(row[0])
		scale := 1 / math.Sqrt(row[0])
		for j := range row {
			row[j] *= scale
		}
	}
	return logDet, true
}

// CholeskySolve overwrites b with (UᵀU)⁻¹b.
func CholeskySolve(b, u []float64, n int) {
	for i := range n {
		b[i] /= u[i*n+i]
		Axpy(b[i+1:n], -b[i], u[i*n+i+1:])
	}
	for i := n - 1; i >= 0; i-- {
		b[i] = (b[i] - Dot(b[i+1:n], u[i*n+i+1:])) / u[i*n+i]
	}
}

// CholeskyInverse writes both triangles of (UᵀU)⁻¹ into dst, which is not u.
func CholeskyInverse(dst, u []float64, n int) {
	for i := n - 1; i >= 0; i-- { // row i of U·dst = U⁻ᵀ is zero to the right of the diagonal
		row, right, d := dst[i*n+i+1:(i+1)*n], u[i*n+i+1:], 1/u[i*n+i]
		if clear(row); len(row) > 0 {
			addRows(row, -d, right, 1, dst[(i+1)*n+i+1:], n, len(row))
		}
		dst[i*n+i] = d * (d - Dot(row, right))
		for j, v := range row {
			dst[(i+1+j)*n+i] = v
		}
	}
}

// AddRows adds scale·Σ a[k]·(row k of x) to y, for the first rows of x, which lie stride apart.
func AddRows(y []float64, scale float64, a, x []float64, stride, rows int) {
	addRows(y, scale, a, 1, x, stride, rows)
}
