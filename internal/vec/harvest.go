package vec

import "math"

// These kernels advance many replicates of a fished stock together. Polynomials are in
// t = 2F/reach − 1, with the constant term first.

// Replicates is the number of replicates in a [Row].
const Replicates = 64

// A Row holds one number for each replicate.
type Row = [Replicates]float64

// Loops that are bound by latency work on a Row's four quarters at once.
const quarter = Replicates / 4

// rowTimesGo sets dst = a·b.
//
//vec:kernel RowTimes
func rowTimesGo(dst, a, b *Row) {
	for i := range each(Replicates) {
		dst[i] = a[i] * b[i]
	}
}

// rowProductGo sets dst = m·x. The matrix comes in strips of three rows, so that three sums share
// each load: m[s·len(x) + k] holds column k of rows 3s to 3s+2. The length of dst is a multiple of 3.
//
//vec:kernel RowProduct
func rowProductGo(dst []Row, m [][3]float64, x []Row) {
	const q = quarter
	for s := 0; 3*s < len(dst); s++ {
		u, v, w, strip := &dst[3*s], &dst[3*s+1], &dst[3*s+2], m[s*len(x):]
		for i := range each(q) {
			u0, u1, u2, u3, v0, v1, v2, v3, w0, w1, w2, w3 := 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
			for k := range x {
				column, row := &strip[k], &x[k]
				a, b, c := column[0], column[1], column[2]
				u0, v0, w0 = addScaled3(u0, v0, w0, a, b, c, row[i])
				u1, v1, w1 = addScaled3(u1, v1, w1, a, b, c, row[i+q])
				u2, v2, w2 = addScaled3(u2, v2, w2, a, b, c, row[i+2*q])
				u3, v3, w3 = addScaled3(u3, v3, w3, a, b, c, row[i+3*q])
			}
			u[i], u[i+q], u[i+2*q], u[i+3*q] = u0, u1, u2, u3
			v[i], v[i+q], v[i+2*q], v[i+3*q] = v0, v1, v2, v3
			w[i], w[i+q], w[i+2*q], w[i+3*q] = w0, w1, w2, w3
		}
	}
}

func addScaled3(u, v, w, a, b, c, x float64) (float64, float64, float64) {
	return u + a*x, v + b*x, w + c*x
}

// harvestSurvivorsGo sets dst[a] to numbers[a] times the a-th polynomial at F. Ages come in pairs:
// polynomials[p][k] holds term k for ages 2p and 2p+1. The oldest go first, so dst may be numbers[1:].
//
//vec:kernel HarvestSurvivors
func harvestSurvivorsGo(dst, numbers []Row, polynomials [][][2]float64, f *Row, reach float64) {
	const q = quarter
	perF := 2 / reach
	for i := range each(q) {
		t0, t1, t2, t3 := f[i]*perF-1, f[i+q]*perF-1, f[i+2*q]*perF-1, f[i+3*q]*perF-1
		for p := len(polynomials) - 1; p >= 0; p-- {
			pair := polynomials[p]
			last := &pair[len(pair)-1]
			a, b := last[0], last[1]
			u0, u1, u2, u3, v0, v1, v2, v3 := a, a, a, a, b, b, b, b
			for k := len(pair) - 2; k >= 0; k-- {
				term := &pair[k]
				a, b := term[0], term[1]
				u0, u1, u2, u3 = u0*t0+a, u1*t1+a, u2*t2+a, u3*t3+a
				v0, v1, v2, v3 = v0*t0+b, v1*t1+b, v2*t2+b, v3*t3+b
			}
			v, n := &dst[2*p+1], &numbers[2*p+1]
			v[i], v[i+q], v[i+2*q], v[i+3*q] = v0*n[i], v1*n[i+q], v2*n[i+2*q], v3*n[i+3*q]
			u, m := &dst[2*p], &numbers[2*p]
			u[i], u[i+q], u[i+2*q], u[i+3*q] = u0*m[i], u1*m[i+q], u2*m[i+2*q], u3*m[i+3*q]
		}
	}
}

// harvestCurveGo sets value and slope to each replicate's own polynomial at its F, and its derivative in F.
//
//vec:kernel HarvestCurve
func harvestCurveGo(value, slope, f *Row, polynomial []Row, reach float64) {
	const q = quarter
	perF := 2 / reach
	for i := range each(q) {
		t0, t1, t2, t3 := f[i]*perF-1, f[i+q]*perF-1, f[i+2*q]*perF-1, f[i+3*q]*perF-1
		h0, h1, h2, h3, d0, d1, d2, d3 := 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
		for k := len(polynomial) - 1; k >= 0; k-- {
			c := &polynomial[k]
			d0, d1, d2, d3 = d0*t0+h0, d1*t1+h1, d2*t2+h2, d3*t3+h3
			h0, h1, h2, h3 = h0*t0+c[i], h1*t1+c[i+q], h2*t2+c[i+2*q], h3*t3+c[i+3*q]
		}
		value[i], value[i+q], value[i+2*q], value[i+3*q] = h0, h1, h2, h3
		slope[i], slope[i+q], slope[i+2*q], slope[i+3*q] = d0*perF, d1*perF, d2*perF, d3*perF
	}
}

// harvestBoundGo sets target = tac·noise and catch = min(target, most), and counts the targets above margin·most.
//
//vec:kernel HarvestBound
func harvestBoundGo(catch, target, tac, noise, most *Row, margin float64) float64 {
	n := 0.0
	for i := range each(Replicates) {
		aim := tac[i] * noise[i]
		target[i], catch[i] = aim, min(aim, most[i])
		n += indicator(aim > margin*most[i])
	}
	return n
}

func indicator(is bool) float64 {
	x := 0.0
	if is {
		x = 1
	}
	return x
}

// harvestNewtonGo moves F toward the root of F − target/h(F), given the catch per unit of F, h, and
// its slope. That function is nearly straight, whereas the catch F·h(F) is not. A target of at least
// most, the catch at reach, takes F to reach. Moving becomes 1 where the step was more than
// tolerance·F or not a number, else 0; the result is its sum.
//
//vec:kernel HarvestNewton
func harvestNewtonGo(f, moving, h, slope, target, most *Row, reach, tolerance float64) float64 {
	n := 0.0
	for i := range each(Replicates) {
		step := (f[i]*h[i] - target[i]) * h[i] / (h[i]*h[i] + target[i]*slope[i])
		next := min(max(f[i]-step, 0), reach)
		if target[i] >= most[i] {
			next, step = reach, 0
		}
		if target[i] <= 0 {
			next, step = 0, 0
		}
		m := 1 - indicator(math.Abs(step) <= tolerance*next)
		f[i], moving[i] = next, m
		n += m
	}
	return n
}

// harvestRecruitsGo sets dst = alpha·ssb/(beta + ssb)·noise.
//
//vec:kernel HarvestRecruits
func harvestRecruitsGo(dst, ssb, noise *Row, alpha, beta float64) {
	for i := range each(Replicates) {
		dst[i] = alpha * ssb[i] / (beta + ssb[i]) * noise[i]
	}
}

// normalPairsGo turns a in (0, 1) and b in (−1, 1), both uniform, into two independent standard
// normal deviates: √(−2 ln a) times the cosine and the sine of πb (Box and Muller 1958).
//
//vec:kernel NormalPairs
func normalPairsGo(a, b *Row) {
	for i := range each(Replicates) {
		x := b[i] * (math.Pi / 8) // small enough for short series; the angle is then doubled three times
		xx := x * x
		s := x * (1 + xx*(-1.0/6+xx*(1.0/120+xx*(-1.0/5040+xx*(1.0/362880+xx*(-1.0/39916800))))))
		c := 1 + xx*(-1.0/2+xx*(1.0/24+xx*(-1.0/720+xx*(1.0/40320+xx*(-1.0/3628800+xx*(1.0/479001600))))))
		c, s = doubled(c, s)
		c, s = doubled(c, s)
		c, s = doubled(c, s)
		r := math.Sqrt(-2 * math.Log(a[i]))
		a[i], b[i] = r*c, r*s
	}
}

func doubled(cos, sin float64) (float64, float64) { return cos*cos - sin*sin, 2 * sin * cos }

// harvestNoiseGo advances the autoregression z = phi·z + sd·normal, and sets dst = exp(z + shift).
//
//vec:kernel HarvestNoise
func harvestNoiseGo(dst, z, normal *Row, phi, sd, shift float64) {
	for i := range each(Replicates) {
		next := phi*z[i] + sd*normal[i]
		z[i], dst[i] = next, math.Exp(next+shift)
	}
}

// A HarvestTally counts each replicate's years by zone and by fishing mortality.
type HarvestTally struct {
	SinceCautious, SinceHealthy Row // years from the first above the limit, and above the upper reference
	CriticalAgain               Row // years at or below the limit, among SinceCautious
	FellBelow, FellCritical     Row // years at or below the upper reference, and the limit, among SinceHealthy
	Spell                       Row // the latest unbroken run of FellBelow
	Cautious, CautiousOver      Row // years between the references, and those of them with F above fMSY
	Over12, Over15              Row // years with F above 1.2 and 1.5 times fMSY
	Catch                       Row // the sum of the catches
}

// harvestCountGo adds one year to the tally.
//
//vec:kernel HarvestCount
func harvestCountGo(t *HarvestTally, ssb, f, catch *Row, limit, upper, fMSY float64) {
	f12, f15 := 1.2*fMSY, 1.5*fMSY
	for i := range each(Replicates) {
		out, healthy := indicator(ssb[i] > limit), indicator(ssb[i] > upper)
		wasOut, wasHealthy := indicator(t.SinceCautious[i]+out > 0), indicator(t.SinceHealthy[i]+healthy > 0)
		t.SinceCautious[i] += wasOut
		t.SinceHealthy[i] += wasHealthy
		t.CriticalAgain[i] += wasOut - out
		t.FellBelow[i] += wasHealthy - healthy
		t.FellCritical[i] += wasHealthy * (1 - out)
		t.Spell[i] = (t.Spell[i] + 1) * (wasHealthy - healthy)
		t.Cautious[i] += out - healthy
		t.CautiousOver[i] += (out - healthy) * indicator(f[i] > fMSY)
		t.Over12[i] += indicator(f[i] > f12)
		t.Over15[i] += indicator(f[i] > f15)
		t.Catch[i] += catch[i]
	}
}
