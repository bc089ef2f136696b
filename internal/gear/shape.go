package gear

import "math"

// A Shape is a family of retention curves.
type Shape int

// The shapes. The third parameter of Richards is ln δ, and that of CLogit is the contact C.
const (
	Logistic Shape = iota
	Probit
	CLogLog
	Richards
	CLogit
)

const (
	ln9 = 2.1972245773362193827904904738450514

	// maxLogit bounds the log odds of a CLogit curve, whose curvature in C grows as exp(2|x|).
	maxLogit = 300
)

// A jet is a log chance with its derivatives in one stage's parameters: L50, ln SR and a third.
type jet struct {
	value float64
	grad  [3]float64
	hess  [3][3]float64
}

// A partial is a log chance with its derivatives in a linear predictor x and a third parameter t.
type partial struct{ value, x, xx, t, xt, tt float64 }

// scale restates the derivatives in u, where x = k·u + constant.
func (p partial) scale(k float64) partial {
	p.x, p.xx, p.xt = k*p.x, k*k*p.xx, k*p.xt
	return p
}

// set applies the chain rule to a partial in u = (z - L50)/SR.
func (j *jet) set(p partial, u, perSR float64) {
	bend := p.xx*u + p.x
	j.value = p.value
	j.grad = [3]float64{-p.x * perSR, -p.x * u, p.t}
	j.hess = [3][3]float64{
		{p.xx * perSR * perSR, bend * perSR, -p.xt * perSR},
		{bend * perSR, bend * u, -p.xt * u},
		{-p.xt * perSR, -p.xt * u, p.tt},
	}
}

// A curve is a Shape at given parameters, with what does not depend on length worked out once.
type curve struct {
	shape             Shape
	l50, perSR, third float64
	logContact        float64    // CLogit: ln C
	perDelta          float64    // Richards: 1/δ
	mid, slope        [3]float64 // Richards: x = mid + slope·u, with two derivatives in ln δ
}

func newCurve(shape Shape, p []float64) curve {
	c := curve{shape: shape, l50: p[L50], perSR: math.Exp(-p[LogSR]), third: p[Third]}
	switch shape {
	case CLogit:
		c.logContact = math.Log(c.third)
	case Richards:
		delta := math.Exp(c.third)
		c.perDelta, c.mid = 1/delta, richardsLogit(0.5, delta)
		lo, hi := richardsLogit(0.25, delta), richardsLogit(0.75, delta)
		for i := range c.slope {
			c.slope[i] = hi[i] - lo[i]
		}
	}
	return c
}

// richardsLogit returns logit(p^δ) and its two derivatives in ln δ.
func richardsLogit(p, delta float64) [3]float64 {
	y := delta * math.Log(p)
	rest := -math.Expm1(y)
	d := y / rest
	return [3]float64{y - math.Log(rest), d, d + d*d*(1-rest)}
}

// at sets ln r and ln(1-r) at length z. Each is computed directly, since either may be tiny.
func (c *curve) at(z float64, kept, lost *jet) {
	u := (z - c.l50) * c.perSR
	var a, b partial
	switch c.shape {
	case Logistic:
		a, b = logSigmoids(ln9 * u)
		a, b = a.scale(ln9), b.scale(ln9)
	case Probit:
		const k = 2 * 0.674489750196082
		a, b = logNormalCDF(k*u).scale(k), logNormalCDF(-k*u).scale(-k)
	case CLogLog:
		const k, lnLn2 = 1.5725335836855194, -0.36651292058166435 // ln(ln 4/ln(4/3)) and ln ln 2
		a, b = logCLogLog(lnLn2 + k*u)
		a, b = a.scale(k), b.scale(k)
	case Richards:
		a, b = c.richards(u)
	case CLogit:
		a, b = c.clogit(ln9 * u)
		a, b = a.scale(ln9), b.scale(ln9)
	}
	kept.set(a, u, c.perSR)
	lost.set(b, u, c.perSR)
}

// logSigmoids returns ln s(x) and ln s(-x), for the logistic function s.
func logSigmoids(x float64) (kept, lost partial) {
	e := math.Exp(-math.Abs(x))
	soft, s, rest := math.Log1p(e), 1/(1+e), e/(1+e)
	if x < 0 {
		s, rest = rest, s
	}
	return partial{value: min(x, 0) - soft, x: rest, xx: -s * rest}, partial{value: min(-x, 0) - soft, x: -s, xx: -s * rest}
}

// logNormalCDF returns ln Φ(x).
func logNormalCDF(x float64) partial {
	const logRoot2Pi = 0.9189385332046727
	logDensity := -x*x/2 - logRoot2Pi
	if x < -20 { // Erfc underflows further out: φ/Φ = -x + excess, by Laplace's continued fraction
		excess := 0.0
		for k := 12.0; k > 0; k-- {
			excess = k / (excess - x)
		}
		ratio := excess - x
		return partial{value: logDensity - math.Log(ratio), x: ratio, xx: -ratio * excess}
	}
	tail := math.Erfc(math.Abs(x)/math.Sqrt2) / 2
	cdf, value := 1-tail, math.Log1p(-tail)
	if x < 0 {
		cdf, value = tail, math.Log(tail)
	}
	ratio := math.Exp(logDensity) / cdf
	return partial{value: value, x: ratio, xx: -ratio * (x + ratio)}
}

// logCLogLog returns ln r and ln(1-r) for r = 1 - exp(-exp(x)).
func logCLogLog(x float64) (kept, lost partial) {
	e := math.Exp(min(x, 100)) // 1-r is long since zero; the cap keeps 0·ln(1-r) at zero
	lost = partial{value: -e, x: -e, xx: -e}
	if x < -36 {
		return partial{value: x, x: 1}, lost
	}
	d := e / math.Expm1(e)
	return partial{value: log1mExp(-e), x: d, xx: d * (1 - e - d)}, lost
}

// log1mExp returns ln(1 - exp(x)) for x < 0.
func log1mExp(x float64) float64 {
	if x < -math.Ln2 {
		return math.Log1p(-math.Exp(x))
	}
	return math.Log(-math.Expm1(x))
}

// clogit returns the log chances in the log odds x of a fish that makes contact, and in C.
func (c *curve) clogit(x float64) (kept, lost partial) {
	_, lost = logSigmoids(x)
	contact, e := c.third, math.Exp(min(max(x, -maxLogit), maxLogit))
	perRest := 1 / (1 - contact + e) // r = (1 - C + e)/(1 + e)
	w, escape := e*perRest, contact/(1+e)
	kept = partial{
		value: math.Log1p(-escape),
		x:     w * escape,
		xx:    w * escape * (1 - w + lost.x),
		t:     -perRest,
		xt:    w * perRest,
		tt:    -perRest * perRest,
	}
	if escape > 0.5 {
		kept.value = -math.Log(perRest * (1 + e))
	}
	lost.value += c.logContact
	lost.t, lost.tt = 1/contact, -1/(contact*contact)
	return kept, lost
}

// richards returns the log chances in u and ln δ, where ln r = ln s(x)/δ.
func (c *curve) richards(u float64) (kept, lost partial) {
	x := partial{
		value: c.mid[0] + c.slope[0]*u,
		x:     c.slope[0],
		t:     c.mid[1] + c.slope[1]*u,
		xt:    c.slope[1],
		tt:    c.mid[2] + c.slope[2]*u,
	}
	s, _ := logSigmoids(x.value)
	f, k := x.through(s), c.perDelta
	kept = partial{k * f.value, k * f.x, k * f.xx, k * (f.t - f.value), k * (f.xt - f.x), k * (f.tt - 2*f.t + f.value)}
	if x.value > 40 { // 1-r = exp(-x)/δ to rounding, and ln r will underflow
		return kept, partial{value: -x.value - c.third, x: -x.x, t: -x.t - 1, xt: -x.xt, tt: -x.tt}
	}
	odds := 1 / math.Expm1(-kept.value)
	return kept, kept.through(partial{value: log1mExp(kept.value), x: -odds, xx: -odds * (1 + odds)})
}

// through returns f(p), given the value and two derivatives of f at p.value.
func (p partial) through(f partial) partial {
	return partial{
		value: f.value,
		x:     f.x * p.x,
		xx:    f.x*p.xx + f.xx*p.x*p.x,
		t:     f.x * p.t,
		xt:    f.x*p.xt + f.xx*p.x*p.t,
		tt:    f.x*p.tt + f.xx*p.t*p.t,
	}
}
