package catchability

import "math"

// A law is the normal distribution, cut to its bounds, of one parameter's yearly values.
// It also collects the derivatives of the log density by its own fields.
type law struct {
	mean, sd float64
	lo, hi   float64
	a, b     float64 // the bounds in standard units

	byMean, bySD, byA, byB float64
}

// set starts an evaluation, and returns the log of the normalisers of all the years.
func (l *law) set(mean, sd float64, p Prior, years int) float64 {
	*l = law{mean: mean, sd: sd, lo: p.Lower, hi: p.Upper, a: (p.Lower - mean) / sd, b: (p.Upper - mean) / sd}
	n := float64(years)
	mass := (math.Erf(l.b/math.Sqrt2) - math.Erf(l.a/math.Sqrt2)) / 2
	l.byA, l.byB = n*normalPDF(l.a)/mass, -n*normalPDF(l.b)/mass
	return -n * math.Log(mass)
}

// gradient ends an evaluation.
func (l *law) gradient() (byMean, bySD float64) {
	return l.byMean - (l.byA+l.byB)/l.sd, l.bySD - (l.byA*l.a+l.byB*l.b)/l.sd
}

// A hint says that gain·(value - mean) is about miss, with an error of the given variance.
// The same type holds derivatives by these three.
type hint struct{ gain, miss, variance float64 }

// noHint gives the plain non-centred form.
var noHint = hint{variance: 1}

// A draw is one yearly value, as the Φ(z) quantile of its law updated by a hint. Where the hint
// is all that the data say, z is a standard normal whatever the law's mean and sd.
type draw struct {
	hint
	cut
	z, a, b      float64
	total        float64 // the variance of miss
	centre, size float64 // the mean and sd of the updated law before it is cut, in standard units
	d            float64 // the value in standard units
}

// forward returns the value, and its log density in z without the law's normaliser.
func (d *draw) forward(l *law, z float64, h hint) (value, logp float64) {
	g := h.gain * l.sd
	d.hint, d.z, d.total = h, z, h.variance+g*g
	d.centre, d.size = g*h.miss/d.total, math.Sqrt(h.variance/d.total)
	d.a, d.b = (l.a-d.centre)/d.size, (l.b-d.centre)/d.size
	d.cut = newCut(z, d.a, d.b)
	d.d = d.centre + d.size*d.q
	return min(max(l.mean+l.sd*d.d, l.lo), l.hi), math.Log(d.size*d.mass) + (d.q*d.q-z*z-d.d*d.d)/2
}

// backward takes the derivative by the value, and returns those by z and the hint.
func (d *draw) backward(l *law, byValue float64) (byZ float64, by hint) {
	byD := byValue*l.sd - d.d
	byQ := byD*d.size + d.q
	byA, byB := (byQ*d.qa+d.la)/d.size, (byQ*d.qb+d.lb)/d.size
	byCentre := byD - byA - byB
	byLogSize := 1 + d.size*(byD*d.q-byA*d.a-byB*d.b)
	byTotal := -(byCentre*d.centre + byLogSize/2) / d.total
	g := d.gain * l.sd
	byG := byCentre*d.miss/d.total + 2*g*byTotal
	l.byMean += byValue
	l.bySD += byValue*d.d + byG*d.gain
	l.byA += byA
	l.byB += byB
	return byQ*d.qz - d.z, hint{gain: byG * l.sd, miss: byCentre * g / d.total, variance: byTotal + byLogSize/(2*d.variance)}
}
