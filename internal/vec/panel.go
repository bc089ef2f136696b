package vec

// subtractPanelGo subtracts aᵀ·b from four rows of c, where a has four columns and b has width.
// Both have depth rows, and the rows of all three lie stride apart.
//
//vec:kernel subtractPanel
func subtractPanelGo(c, a, b []float64, stride, width, depth int) {
	done := 0
	for j := 0; j+12 <= width; j += 12 {
		for l := range each(Width) {
			s00, s01, s02 := 0.0, 0.0, 0.0
			s10, s11, s12 := 0.0, 0.0, 0.0
			s20, s21, s22 := 0.0, 0.0, 0.0
			s30, s31, s32 := 0.0, 0.0, 0.0
			at := 0
			for range depth {
				row, four := (*[12]float64)(b[at+j:]), (*Lanes)(a[at:])
				b0, b1, b2 := row[l], row[4+l], row[8+l]
				a0 := four[0]
				s00 += a0 * b0
				s01 += a0 * b1
				s02 += a0 * b2
				a1 := four[1]
				s10 += a1 * b0
				s11 += a1 * b1
				s12 += a1 * b2
				a2 := four[2]
				s20 += a2 * b0
				s21 += a2 * b1
				s22 += a2 * b2
				a3 := four[3]
				s30 += a3 * b0
				s31 += a3 * b1
				s32 += a3 * b2
				at += stride
			}
			c0 := (*[12]float64)(c[j:])
			c0[l], c0[4+l], c0[8+l] = c0[l]-s00, c0[4+l]-s01, c0[8+l]-s02
			c1 := (*[12]float64)(c[stride+j:])
			c1[l], c1[4+l], c1[8+l] = c1[l]-s10, c1[4+l]-s11, c1[8+l]-s12
			c2 := (*[12]float64)(c[2*stride+j:])
			c2[l], c2[4+l], c2[8+l] = c2[l]-s20, c2[4+l]-s21, c2[8+l]-s22
			c3 := (*[12]float64)(c[3*stride+j:])
			c3[l], c3[4+l], c3[8+l] = c3[l]-s30, c3[4+l]-s31, c3[8+l]-s32
		}
		done = j + 12
	}
	for l := range each(width - done) {
		s0, s1, s2, s3 := 0.0, 0.0, 0.0, 0.0
		at := 0
		for range depth {
			v, four := b[at+done+l], (*Lanes)(a[at:])
			s0 += four[0] * v
			s1 += four[1] * v
			s2 += four[2] * v
			s3 += four[3] * v
			at += stride
		}
		c[done+l] -= s0
		c[stride+done+l] -= s1
		c[2*stride+done+l] -= s2
		c[3*stride+done+l] -= s3
	}
}

// dot4Go returns the products of x with four rows of a that lie stride apart.
//
//vec:kernel dot4
func dot4Go(x, a []float64, stride int) (float64, float64, float64, float64) {
	r1, r2, r3 := a[stride:], a[2*stride:], a[3*stride:]
	s0, s1, s2, s3 := 0.0, 0.0, 0.0, 0.0
	for i := range each(len(x)) {
		v := x[i]
		s0 += a[i] * v
		s1 += r1[i] * v
		s2 += r2[i] * v
		s3 += r3[i] * v
	}
	return s0, s1, s2, s3
}
