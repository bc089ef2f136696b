package catchability

import "math"

// A guide holds rough estimates of what one year's data fix best, with their error variances.
// A poor guide slows the sampler, and does no other harm.
type guide struct {
	slope, slopeVariance float64    // minus the spectrum's slope, less its mean over the years
	mid, logitVariance   [2]float64 // each limb's midpoint; the variance is that of alpha - mid·beta
}

// A year is the map of one year's coordinates to its values. They are drawn in turn, each from
// its law given the guide and the values before it, with those after it integrated out. So
// whichever of them has room to vary takes up the year's slope or midpoint, and the rest stay
// non-centred: there is no funnel when any or all of the standard deviations go to zero.
type year struct {
	guide
	draws      [Gamma2]draw
	atMInf     steepness // at the means, but with the year's m_inf
	atDR       steepness // with the year's dr too
	gammaSlope float64
}

// laws are the laws of the yearly values, with the steepness at their means.
type laws struct {
	of      [Gamma2]law
	steep   steepness
	bySteep steepnessGradient
}

// forwardSpectrum sets the spectrum in p from the four coordinates z.
func (y *year) forwardSpectrum(p *Shape, z []float64, l *laws, logRef float64) float64 {
	r, dr, s := &l.of[R], &l.of[DR], &l.of[S]
	var lp [4]float64
	p[MInf], lp[MInf] = y.draws[MInf].forward(&l.of[MInf], z[MInf], noHint)
	span := math.Log(p[MInf]) - logRef

	target := l.steep.value() + y.slope
	withR, byS := y.slopeVariance+r.sd*r.sd, l.steep.w*s.sd
	y.atMInf = newSteepness(s.mean, dr.mean, span)
	p[DR], lp[DR] = y.draws[DR].forward(dr, z[DR], hint{l.steep.byDR(), target - y.atMInf.value(), withR + byS*byS})

	y.atDR = newSteepness(s.mean, p[DR], span)
	miss := target - y.atDR.value()
	p[S], lp[S] = y.draws[S].forward(s, z[S], hint{y.atDR.w, miss, withR})
	p[R], lp[R] = y.draws[R].forward(r, z[R], hint{1, miss - y.atDR.w*(p[S]-s.mean), y.slopeVariance})
	return lp[R] + lp[DR] + lp[S] + lp[MInf]
}

func (y *year) backwardSpectrum(grad []float64, g, p *Shape, l *laws) {
	r, dr, s := &l.of[R], &l.of[DR], &l.of[S]
	var byR, byS, byDR hint
	grad[R], byR = y.draws[R].backward(r, g[R])
	grad[S], byS = y.draws[S].backward(s, g[S]-byR.miss*y.atDR.w)
	byMiss := byR.miss + byS.miss
	var atDR, atMInf steepnessGradient
	atDR.addValue(y.atDR, -byMiss)
	atDR.addW(y.atDR, byS.gain-byR.miss*(p[S]-s.mean))

	grad[DR], byDR = y.draws[DR].backward(dr, g[DR]+atDR.dr)
	atMInf.addValue(y.atMInf, -byDR.miss)
	grad[MInf], _ = y.draws[MInf].backward(&l.of[MInf], g[MInf]+(atDR.span+atMInf.span)/p[MInf])

	w := l.steep.w
	l.bySteep.addValue(l.steep, byMiss+byDR.miss)
	l.bySteep.addByDR(l.steep, byDR.gain)
	l.bySteep.addW(l.steep, 2*byDR.variance*w*s.sd*s.sd)
	r.bySD += 2 * r.sd * (byS.variance + byDR.variance)
	s.bySD += 2 * byDR.variance * w * w * s.sd
	s.byMean += byR.miss*y.atDR.w + atDR.s + atMInf.s
	dr.byMean += atMInf.dr
}

// forwardLimb sets the limb whose alpha is p[a] from the two coordinates z. The guide says that
// alpha - mid·beta is about zero.
func (y *year) forwardLimb(p *Shape, z []float64, l *laws, a int) float64 {
	alpha, beta, i := &l.of[a], &l.of[a+1], (a-Alpha1)/2
	mid, variance := y.mid[i], y.logitVariance[i]
	var lpAlpha, lpBeta float64
	p[a+1], lpBeta = y.draws[a+1].forward(beta, z[1], hint{mid, alpha.mean - mid*beta.mean, variance + alpha.sd*alpha.sd})
	p[a], lpAlpha = y.draws[a].forward(alpha, z[0], hint{1, mid*p[a+1] - alpha.mean, variance})
	return lpAlpha + lpBeta
}

func (y *year) backwardLimb(grad []float64, g *Shape, l *laws, a int) {
	alpha, beta, mid := &l.of[a], &l.of[a+1], y.mid[(a-Alpha1)/2]
	var byAlpha, byBeta hint
	grad[0], byAlpha = y.draws[a].backward(alpha, g[a])
	grad[1], byBeta = y.draws[a+1].backward(beta, g[a+1]+byAlpha.miss*mid)
	alpha.byMean += byBeta.miss - byAlpha.miss
	alpha.bySD += 2 * alpha.sd * byBeta.variance
	beta.byMean -= byBeta.miss * mid
}

// forwardGamma sets gamma2, which has no law but its prior.
func (y *year) forwardGamma(p *Shape, u float64, prior Prior) float64 {
	p[Gamma2], y.gammaSlope = probit(u, prior.Lower, prior.Upper)
	logp, _ := prior.logDensity(p[Gamma2])
	return logp - u*u/2
}

func (y *year) backwardGamma(g, p *Shape, u float64, prior Prior) float64 {
	_, slope := prior.logDensity(p[Gamma2])
	return (g[Gamma2]+slope)*y.gammaSlope - u
}
