package pocketnet

import "math"

// maxLogAlpha bounds the Dirichlet parameters to where ln Γ keeps its digits. The widest prior allowed puts it six SDs out.
const maxLogAlpha = 24

// A Draw holds the parameters on their own scales.
type Draw struct {
	MeanL50, SDL50, MeanSR, SDSR, Slope float64

	// LogAlpha holds the logs of the sections' Dirichlet parameters, and then of each section's panels'.
	LogAlpha   []float64
	MeanShares []float64 // what those expect of a new haul, laid out alike

	L50, SR []float64   // by haul
	Shares  [][]float64 // by haul, laid out like LogAlpha
	LogLik  float64
}

// A Density evaluates a Posterior for one chain.
type Density struct {
	p      *Posterior
	draw   Draw
	sticks stickSet
	ranges ranges

	gradA, grad, w []float64
	byLength       float64 // the sum of that part of the hauls' log-likelihoods
}

// NewDensity returns a Density with scratch memory of its own.
func (p *Posterior) NewDensity() *Density {
	n := len(p.Hauls)
	d := &Density{p: p, sticks: newStickSet(p), gradA: make([]float64, n), grad: make([]float64, p.Dim()), w: make([]float64, p.Sections*Panels)}
	d.draw = Draw{MeanShares: make([]float64, p.alphas()), L50: make([]float64, n), SR: make([]float64, n)}
	for range n {
		d.draw.Shares = append(d.draw.Shares, make([]float64, p.alphas()))
	}
	return d
}

// adjoint gathers derivatives of the log density in the hyperparameters.
type adjoint struct{ meanL50, slope, logSDL50, meanSR, logSDSR, logTypicalSR, logPrecisionSR float64 }

// LogDensity returns the log posterior density of the coordinates u, up to a constant, and writes its gradient.
func (d *Density) LogDensity(grad, u []float64) float64 {
	p, x := d.p, &d.draw
	x.LogAlpha = u[p.atAlphas():p.atL50()]
	squares := 0.0
	for _, v := range x.LogAlpha {
		if squares += v * v; !(math.Abs(v) < maxLogAlpha) {
			return math.Inf(-1)
		}
	}
	precision := 1 / (p.Priors.ConcentrationSD * p.Priors.ConcentrationSD)
	lp := d.sticks.forward(p, x.LogAlpha, u[p.atSticks():]) - precision*squares/2

	share := 1 / (1 + math.Exp(-u[atSDL50]))
	x.SDL50 = p.Priors.MaxSDL50 * share
	d.ranges.set(u[atMeanSR], u[atSDSR], p.Priors.ScaleSDSR)
	x.MeanSR, x.SDSR = d.ranges.mean, d.ranges.sd
	mean := p.place(p.mean, u[atMeanL50], x.SDL50)
	var slope coefficient
	if p.Light {
		slope = p.place(p.slope, u[atSlope], x.SDL50)
	}
	x.MeanL50, x.Slope = mean.value, slope.value

	var g adjoint
	d.byLength = 0
	for h := range p.hauls {
		lp += d.haul(h, grad, u, &g)
	}
	lp += d.byLength + mean.finish(&grad[atMeanL50], g.meanL50, &g)
	if p.Light {
		lp += slope.finish(&grad[atSlope], g.slope, &g)
	}

	// The prior of the spread of L50, with the hauls' normalising constants.
	n := float64(len(p.hauls))
	lp += (3-n)*math.Log(share) - u[atSDL50]
	grad[atSDL50] = (g.logSDL50+3-n)*(1-share) - 1
	lp += d.ranges.finish(grad, &g, n, p.Priors)

	gradAlpha := grad[p.atAlphas():p.atL50()]
	d.sticks.backward(p, gradAlpha, grad[p.atSticks():], d.gradA)
	for i, v := range x.LogAlpha {
		gradAlpha[i] -= precision * v
	}
	return lp
}

// A shrunk value is an offset from a normal prior's mean, standardised by the posterior that one
// normal measurement would give: offset = trust·gap + sd·z, for a measurement gap from that mean.
type shrunk struct{ offset, gap, z, sd, trust float64 }

func shrink(z, gap, info, precision float64) shrunk {
	variance := 1 / (info + precision)
	sd, trust := math.Sqrt(variance), variance*info
	return shrunk{trust*gap + sd*z, gap, z, sd, trust}
}

// back passes on a derivative in the offset, with that of the Jacobian ln sd.
func (s shrunk) back(dOffset float64) (dZ, dGap, dLogInfo, dLogPrecision float64) {
	dZ, dGap = dOffset*s.sd, dOffset*s.trust
	dLogVariance := dGap*s.gap + dZ*s.z/2 + 0.5
	return dZ, dGap, dGap*s.gap - dLogVariance*s.trust, -dLogVariance * (1 - s.trust)
}

// haul adds one haul's likelihood by length to d.byLength, and returns the log density of its L50 and SR.
func (d *Density) haul(h int, grad, u []float64, g *adjoint) float64 {
	p, x, r := d.p, &d.draw, &d.ranges
	l, pv := &p.hauls[h], &p.pivots[h]
	measured := d.sticks.measured(h, p.Sections, l.Coverage)
	logA := math.Log(measured)

	width := shrink(u[p.atSR()+h], pv.logSR-r.logTypical, pv.infoSR, r.precision)
	logSR := r.logTypical + width.offset
	sr := math.Exp(logSR)
	b, spread := ln9/sr, (sr-r.mean)/r.sd

	mean, precision := x.MeanL50+x.Slope*l.LogLight, 1/(x.SDL50*x.SDL50)
	below := (logA + pv.logit) / b // how far the rough L50 lies below the pivot
	noise := 1 / (b * b * pv.weight)
	info := 1 / (noise + pv.slack)
	middle := shrink(u[p.atL50()+h], pv.length-below-mean, info, precision)
	l50 := mean + middle.offset
	x.L50[h], x.SR[h] = l50, sr

	value, da, db, dLogA := l.byLength(-b*l50, b, logA)
	d.byLength += value
	squared := precision * middle.offset * middle.offset
	dZ, dGap, dLogInfo, dLogPrecision := middle.back(-b*da - precision*middle.offset)
	grad[p.atL50()+h] = dZ
	d.gradA[h] = (dLogA - dGap/b) / measured
	g.meanL50 -= b*da + dGap
	g.slope -= (b*da + dGap) * l.LogLight
	g.logSDL50 += squared - 2*dLogPrecision

	dLogSR := 1 - spread*sr/r.sd - b*(db-l50*da) - 2*dLogInfo*info*noise - dGap*below
	dZ, dGap, _, dLogPrecision = width.back(dLogSR)
	grad[p.atSR()+h] = dZ
	g.logTypicalSR += dLogSR - dGap
	g.logPrecisionSR += dLogPrecision
	g.meanSR += spread / r.sd
	g.logSDSR += spread * spread
	return math.Log(middle.sd*width.sd) + logSR - (squared+spread*spread)/2
}

// ranges describe SR from haul to haul: normal with a mean and sd, cut to positive values.
// Its logarithm is then roughly normal about logTypical, with a precision.
type ranges struct {
	mean, sd, logSD, meanSlope float64
	typical, root              float64 // typical = (mean + root)/2, and root² = mean² + 2·sd²
	logTypical, precision      float64
}

// set takes the mean as scale·sinh(u), since sparse data leave it a very long tail.
func (r *ranges) set(u, logSD, scale float64) {
	e := math.Exp(u)
	r.mean, r.meanSlope = scale*(e-1/e)/2, scale*(e+1/e)/2
	r.sd, r.logSD = math.Exp(logSD), logSD
	r.root = math.Sqrt(r.mean*r.mean + 2*r.sd*r.sd)
	if r.typical = (r.mean + r.root) / 2; r.mean < 0 {
		r.typical = r.sd * r.sd / (r.root - r.mean) // the same, without cancellation
	}
	r.logTypical, r.precision = math.Log(r.typical), 0.5+r.typical*r.typical/(r.sd*r.sd)
}

// finish returns the log prior and Jacobian of the mean and sd, with the hauls'
// normalising constants, and writes the gradient in their coordinates.
func (r *ranges) finish(grad []float64, g *adjoint, hauls float64, priors Priors) float64 {
	ratio, z := priors.ScaleSDSR/r.sd, r.mean/priors.MeanSD
	dLogRatio := 2 * g.logPrecisionSR * (1 - 0.5/r.precision) // in ln(typical/sd)
	dLogTypical := g.logTypicalSR + dLogRatio
	grad[atMeanSR] = (g.meanSR+dLogTypical/r.root-z/priors.MeanSD)*r.meanSlope + r.mean/r.meanSlope
	grad[atSDSR] = g.logSDSR + dLogTypical*(1-r.mean/r.root) - dLogRatio - (2 + hauls) + 2*ratio*ratio
	return math.Log(r.meanSlope) - z*z/2 - (2+hauls)*r.logSD - ratio*ratio
}

// A coefficient is centre + scale·z, where scale is about its standard error given the spread of L50.
type coefficient struct {
	value, z, scale, priorPrecision float64
	elasticity                      float64 // d ln scale / d ln sd
}

func (p *Posterior) place(r regressor, z, sd float64) coefficient {
	tracked := p.track * sd * sd
	info := r.squares / (tracked + p.noise)
	variance := 1 / (info + r.priorPrecision)
	scale := math.Sqrt(variance)
	return coefficient{r.centre + scale*z, z, scale, r.priorPrecision, variance * info * tracked / (tracked + p.noise)}
}

// finish returns the coefficient's log prior and Jacobian, and passes on the derivative in its value.
func (c coefficient) finish(gradZ *float64, dValue float64, g *adjoint) float64 {
	*gradZ = (dValue - c.priorPrecision*c.value) * c.scale
	g.logSDL50 += (*gradZ*c.z + 1) * c.elasticity
	return math.Log(c.scale) - c.priorPrecision*c.value*c.value/2
}

// Decode returns the parameters at the coordinates u. They are good until the next use of d.
func (d *Density) Decode(u []float64) *Draw {
	d.LogDensity(d.grad, u)
	x := &d.draw
	x.LogLik = d.byLength
	for k := range d.p.Sections + 1 {
		first, _, parts := d.p.dirichlet(k)
		for i := first; i < first+parts; i++ {
			x.MeanShares[i] = d.sticks.alpha[i] / d.sticks.alpha[len(x.LogAlpha)+k]
		}
	}
	for h := range d.p.hauls {
		l := &d.p.hauls[h]
		d.sticks.shares(x.Shares[h], d.p, h)
		NetShares(d.w, x.Shares[h])
		x.LogLik += l.constant + sumXLog(l.Nets, d.w)
	}
	return x
}

// NetShares sets w to each net's share of all escapes, from the shares of the sections and of their panels.
func NetShares(w, shares []float64) {
	sections := len(w) / Panels
	for m := range w {
		w[m] = shares[m/Panels] * shares[sections+m]
	}
}
