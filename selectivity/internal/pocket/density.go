package pocket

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
type adjoint struct{ meanL50, slope, logSDL50, meanSR, logSDSR float64 }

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
	x.SDL50, x.MeanSR, x.SDSR = p.Priors.MaxSDL50*share, u[atMeanSR], math.Exp(u[atSDSR])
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

	// The priors of the spreads, with the hauls' normalising constants.
	n, ratio := float64(len(p.hauls)), p.Priors.ScaleSDSR/x.SDSR
	lp += (3-n)*math.Log(share) - u[atSDL50] - (2+n)*u[atSDSR] - ratio*ratio
	grad[atSDL50] = (g.logSDL50+3-n)*(1-share) - 1
	grad[atSDSR] = g.logSDSR - (2 + n) + 2*ratio*ratio
	lp -= p.mean.priorPrecision * x.MeanSR * x.MeanSR / 2
	grad[atMeanSR] = g.meanSR - p.mean.priorPrecision*x.MeanSR

	gradAlpha := grad[p.atAlphas():p.atL50()]
	d.sticks.backward(p, gradAlpha, grad[p.atSticks():], d.gradA)
	for i, v := range x.LogAlpha {
		gradAlpha[i] -= precision * v
	}
	return lp
}

// haul adds one haul's likelihood by length to d.byLength, and returns the log density of its L50 and SR.
// Its L50 is standardised by the normal posterior that its pivot and the hyperparameters would give.
func (d *Density) haul(h int, grad, u []float64, g *adjoint) float64 {
	p, x := d.p, &d.draw
	l, pv := &p.hauls[h], p.pivots[h]
	z, logSR := u[p.atL50()+h], u[p.atSR()+h]
	measured := d.sticks.measured(h, p.Sections, l.Coverage)
	logA, sr := math.Log(measured), math.Exp(logSR)
	b, mean := ln9/sr, x.MeanL50+x.Slope*l.LogLight

	below := (logA + pv.logit) * sr * (1 / ln9) // how far the rough L50 lies below the pivot
	gap := pv.length - below - mean
	info, precision := b*b*pv.weight, 1/(x.SDL50*x.SDL50)
	variance := 1 / (info + precision)
	sd, trust := math.Sqrt(variance), variance*info
	offset := trust*gap + sd*z
	l50 := mean + offset
	x.L50[h], x.SR[h] = l50, sr

	value, da, db, dLogA := l.byLength(-b*l50, b, logA)
	d.byLength += value
	dOffset := -b*da - precision*offset
	dGap := dOffset * trust
	dMean := -b*da - dGap
	dLogVariance := dGap*gap + dOffset*sd*z/2 + 0.5
	dLogInfo := dGap*gap - dLogVariance*trust
	spread := (sr - x.MeanSR) / x.SDSR

	grad[p.atL50()+h] = dOffset * sd
	grad[p.atSR()+h] = 1 - spread*sr/x.SDSR - b*(db-l50*da) - 2*dLogInfo - dGap*below
	d.gradA[h] = (dLogA - dGap/b) / measured
	g.meanL50 += dMean
	g.slope += dMean * l.LogLight
	g.logSDL50 += precision * (offset*offset + 2*dLogVariance*variance)
	g.meanSR += spread / x.SDSR
	g.logSDSR += spread * spread
	return math.Log(sd) + logSR - (precision*offset*offset+spread*spread)/2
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
