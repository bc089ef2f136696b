package vec

// The tile kernels set a band of columns of c = a·b, four rows at a time, with every sum in a
// register. a's element (i, p) is a[i·down + p·across]; there are at least four rows.

// tiles12Go sets 12 columns, which width must be.
//
//vec:kernel tiles12
func tiles12Go(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	down2, down3 := 2*down, 3*down
	for next := 0; next < rows; next += 4 {
		i := next
		if i+4 > rows {
			i = rows - 4
		}
		for l := range each(Width) {
			s00, s01, s02 := 0.0, 0.0, 0.0
			s10, s11, s12 := 0.0, 0.0, 0.0
			s20, s21, s22 := 0.0, 0.0, 0.0
			s30, s31, s32 := 0.0, 0.0, 0.0
			at, from := i*down, 0
			for range depth {
				row := (*[12]float64)(b[from:])
				b0, b1, b2 := row[l], row[4+l], row[8+l]
				a0 := a[at]
				s00 += a0 * b0
				s01 += a0 * b1
				s02 += a0 * b2
				a1 := a[at+down]
				s10 += a1 * b0
				s11 += a1 * b1
				s12 += a1 * b2
				a2 := a[at+down2]
				s20 += a2 * b0
				s21 += a2 * b1
				s22 += a2 * b2
				a3 := a[at+down3]
				s30 += a3 * b0
				s31 += a3 * b1
				s32 += a3 * b2
				at += across
				from += bStride
			}
			c[i*cStride+l], c[i*cStride+4+l], c[i*cStride+8+l] = s00, s01, s02
			c[(i+1)*cStride+l], c[(i+1)*cStride+4+l], c[(i+1)*cStride+8+l] = s10, s11, s12
			c[(i+2)*cStride+l], c[(i+2)*cStride+4+l], c[(i+2)*cStride+8+l] = s20, s21, s22
			c[(i+3)*cStride+l], c[(i+3)*cStride+4+l], c[(i+3)*cStride+8+l] = s30, s31, s32
		}
	}
}

// tiles8Go sets 8 columns, which width must be.
//
//vec:kernel tiles8
func tiles8Go(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	down2, down3 := 2*down, 3*down
	for next := 0; next < rows; next += 4 {
		i := next
		if i+4 > rows {
			i = rows - 4
		}
		for l := range each(Width) {
			s00, s01 := 0.0, 0.0
			s10, s11 := 0.0, 0.0
			s20, s21 := 0.0, 0.0
			s30, s31 := 0.0, 0.0
			at, from := i*down, 0
			for range depth {
				row := (*[8]float64)(b[from:])
				b0, b1 := row[l], row[4+l]
				a0 := a[at]
				s00 += a0 * b0
				s01 += a0 * b1
				a1 := a[at+down]
				s10 += a1 * b0
				s11 += a1 * b1
				a2 := a[at+down2]
				s20 += a2 * b0
				s21 += a2 * b1
				a3 := a[at+down3]
				s30 += a3 * b0
				s31 += a3 * b1
				at += across
				from += bStride
			}
			c[i*cStride+l], c[i*cStride+4+l] = s00, s01
			c[(i+1)*cStride+l], c[(i+1)*cStride+4+l] = s10, s11
			c[(i+2)*cStride+l], c[(i+2)*cStride+4+l] = s20, s21
			c[(i+3)*cStride+l], c[(i+3)*cStride+4+l] = s30, s31
		}
	}
}

// tiles4Go sets any number of columns, and suits up to 4.
//
//vec:kernel tiles4
func tiles4Go(c []float64, cStride int, a []float64, down, across int, b []float64, bStride, rows, width, depth int) {
	down2, down3 := 2*down, 3*down
	for next := 0; next < rows; next += 4 {
		i := next
		if i+4 > rows {
			i = rows - 4
		}
		for l := range each(width) {
			s00 := 0.0
			s10 := 0.0
			s20 := 0.0
			s30 := 0.0
			at, from := i*down, 0
			for range depth {
				b0 := b[from+l]
				a0 := a[at]
				s00 += a0 * b0
				a1 := a[at+down]
				s10 += a1 * b0
				a2 := a[at+down2]
				s20 += a2 * b0
				a3 := a[at+down3]
				s30 += a3 * b0
				at += across
				from += bStride
			}
			c[i*cStride+l] = s00
			c[(i+1)*cStride+l] = s10
			c[(i+2)*cStride+l] = s20
			c[(i+3)*cStride+l] = s30
		}
	}
}

// wideRowGo sets the row c = a·b, of at least 16 columns, where a's elements lie across apart.
//
//vec:kernel wideRow
func wideRowGo(c, a []float64, across int, b []float64, bStride, depth int) {
	for next := 0; next < len(c); next += 16 {
		j := next
		if j+16 > len(c) {
			j = len(c) - 16
		}
		for l := range each(Width) {
			s0, s1, s2, s3 := 0.0, 0.0, 0.0, 0.0
			at, from := 0, j
			for range depth {
				row, ap := (*[16]float64)(b[from:]), a[at]
				s0 += ap * row[l]
				s1 += ap * row[4+l]
				s2 += ap * row[8+l]
				s3 += ap * row[12+l]
				at += across
				from += bStride
			}
			c[j+l], c[j+4+l], c[j+8+l], c[j+12+l] = s0, s1, s2, s3
		}
	}
}

// narrowRowGo is wideRow for any number of columns.
//
//vec:kernel narrowRow
func narrowRowGo(c, a []float64, across int, b []float64, bStride, depth int) {
	for l := range each(len(c)) {
		sum := 0.0
		for p := range depth {
			sum += a[p*across] * b[p*bStride+l]
		}
		c[l] = sum
	}
}
