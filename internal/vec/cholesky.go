package vec

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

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

// panel is how many rows of a factor share one matrix product.
const panel = 4

// Cholesky overwrites the upper triangle of a with U, where a = UᵀU. What lies below the diagonal
// is neither used nor changed. It returns log det a and whether a is positive definite.
func Cholesky(a []float64, n int) (logDet float64, ok bool) {
	first := n % panel // the odd rows come first, where there is least to subtract
	for i, lo := 0, 0; i < n; i++ {
		if i >= first && (i-first)%panel == 0 {
			lo = i
			updatePanel(a, n, lo)
		}
		row := a[i*n+i : (i+1)*n]
		addRows(row, -1, a[lo*n+i:], n, a[lo*n+i:], n, i-lo)
		if !(row[0] > 0 && row[0] <= math.MaxFloat64) {
			return 0, false
		}
		logDet += math.Log(row[0])
		floats.Scale(1/math.Sqrt(row[0]), row)
	}
	return logDet, true
}

// updatePanel subtracts from the panel at row lo the share of the finished rows above it.
func updatePanel(a []float64, n, lo int) {
	r1, r2, r3 := a[(lo+1)*n+lo:], a[(lo+2)*n+lo:], a[(lo+3)*n+lo:]
	a10, a20, a21, a30, a31, a32 := r1[0], r2[0], r2[1], r3[0], r3[1], r3[2]
	subtractPanel(a[lo*n+lo:], a[lo:], a[lo:], n, n-lo, lo)
	r1[0], r2[0], r2[1], r3[0], r3[1], r3[2] = a10, a20, a21, a30, a31, a32
}

// CholeskySolve overwrites b with (UᵀU)⁻¹b.
func CholeskySolve(b, u []float64, n int) {
	i := 0
	for ; i+panel <= n; i += panel {
		r0, r1, r2, r3, x := u[i*n+i:], u[(i+1)*n+i:], u[(i+2)*n+i:], u[(i+3)*n+i:], (*Lanes)(b[i:])
		x[0] *= 1 / r0[0] // unlike a quotient, a reciprocal need not wait for x
		x[1] = (x[1] - r0[1]*x[0]) * (1 / r1[1])
		x[2] = (x[2] - r0[2]*x[0] - r1[2]*x[1]) * (1 / r2[2])
		x[3] = (x[3] - r0[3]*x[0] - r1[3]*x[1] - r2[3]*x[2]) * (1 / r3[3])
		axpy4(b[i+panel:n], -x[0], -x[1], -x[2], -x[3], r0[panel:], n)
	}
	for k := i; k < n; k++ {
		b[k] /= u[k*n+k]
		Axpy(b[k+1:n], -b[k], u[k*n+k+1:])
	}
	for k := n - 1; k >= i; k-- {
		b[k] = (b[k] - Dot(b[k+1:n], u[k*n+k+1:])) / u[k*n+k]
	}
	for i -= panel; i >= 0; i -= panel {
		r0, r1, r2, r3, x := u[i*n+i:], u[(i+1)*n+i:], u[(i+2)*n+i:], u[(i+3)*n+i:], (*Lanes)(b[i:])
		s0, s1, s2, s3 := dot4(b[i+panel:n], r0[panel:], n)
		x[3] = (x[3] - s3) * (1 / r3[3])
		x[2] = (x[2] - s2 - r2[3]*x[3]) * (1 / r2[2])
		x[1] = (x[1] - s1 - r1[3]*x[3] - r1[2]*x[2]) * (1 / r1[1])
		x[0] = (x[0] - s0 - r0[3]*x[3] - r0[2]*x[2] - r0[1]*x[1]) * (1 / r0[0])
	}
}

// ForwardSolve overwrites the square matrix b with U⁻ᵀb.
func ForwardSolve(b, u []float64, n int) {
	for i, lo := 0, 0; i < n; i++ {
		if i%panel == 0 && i+panel <= n {
			lo = i
			subtractPanel(b[i*n:], u[i:], b, n, n, i)
		} else if i%panel == 0 {
			lo = 0
		}
		row := b[i*n : (i+1)*n]
		addRows(row, -1, u[lo*n+i:], n, b[lo*n:], n, i-lo)
		floats.Scale(1/u[i*n+i], row)
	}
}

// CholeskyInverse writes both triangles of (UᵀU)⁻¹ into dst, which is not u.
func CholeskyInverse(dst, u []float64, n int) { LeadingInverse(dst, u, n, n) }

// LeadingInverse is CholeskyInverse for the leading blocks of order m.
func LeadingInverse(dst, u []float64, n, m int) {
	z, factor := Block{dst, m, m, n}, Block{u, m, m, n}
	for hi := m; hi > 0; hi -= panel { // row i of U·dst = U⁻ᵀ is zero to the right of the diagonal
		lo := max(0, hi-panel)
		if hi < m {
			Product(z.Sub(lo, hi, hi-lo, m-hi), factor.Sub(lo, hi, hi-lo, m-hi), z.Sub(hi, hi, m-hi, m-hi))
		}
		for i := hi - 1; i >= lo; i-- {
			row, ui := z.Row(i), factor.Row(i)
			d := 1 / ui[i]
			for k := i + 1; k < hi; k++ {
				Axpy(row[hi:], ui[k], z.Row(k)[hi:])
				row[k] = Dot(ui[i+1:], z.Row(k)[i+1:])
			}
			floats.Scale(-d, row[i+1:])
			row[i] = d * (d - Dot(row[i+1:], ui[i+1:]))
			for j, at := i+1, (i+1)*n+i; j < m; j, at = j+1, at+n {
				dst[at] = row[j]
			}
		}
	}
}

// AddRows adds scale·Σ a[k]·(row k of x) to y, for the first rows of x, which lie stride apart.
func AddRows(y []float64, scale float64, a, x []float64, stride, rows int) {
	addRows(y, scale, a, 1, x, stride, rows)
}

// RemoveRows subtracts from w its parts along orthonormal rows of its own length.
func RemoveRows(w, rows []float64) {
	n := len(w)
	for ; len(rows) >= 4*n; rows = rows[4*n:] {
		s0, s1, s2, s3 := dot4(w, rows, n)
		axpy4(w, -s0, -s1, -s2, -s3, rows, n)
	}
	for ; len(rows) > 0; rows = rows[n:] {
		Axpy(w, -Dot(w, rows), rows)
	}
}
