package catchability

import "math"

// A guide holds rough estimates of what one year's data fix best, with their error variances.
// A poor guide slows the sampler, and does no other harm.
type guide struct {
	slope, slopeVariance float64    // minus the spectrum's slope
	mid, logitVariance   [2]float64 // each limb's midpoint; the variance is that of alpha - mid·beta
}

// A year is the map of one year's coordinates to its values. They are drawn in turn, each from
// its law given the guide and the values before it, with those after it integrated out. So
// whichever of them has room to vary takes up the year's slope or midpoint, and the rest stay
// non-centred: there is no funnel when any or all of the standard deviations go to zero.
type year struct {
	guide
	draws      [Gamma2]draw
	atMeans    steepness // at the means, but with the year's m_inf
	atGuide    steepness // at the year's s and m_inf, and the dr that meets the guide
	gammaSlope float64
}

// laws are the laws of the yearly values, with what all years' hints share. The fields that start
// with "by" collect derivatives.
type laws struct {
	of [Gamma2]law

	steep          steepness // at the means
	drift, byDrift float64   // added to every guide's slope; see Posterior.follow

	// The variances that dr and s give the slope.
	fromDR, byFromDR, fromS, byFromS float64
}

// start begins an evaluation, once the laws are set.
func (l *laws) start(steep steepness, follow, level float64) {
	dr, s := steep.byDR()*l.of[DR].sd, steep.w*l.of[S].sd
	l.steep, l.drift, l.fromDR, l.fromS = steep, follow*(l.of[R].mean+steep.value()-level), dr*dr, s*s
	l.byDrift, l.byFromDR, l.byFromS = 0, 0, 0
}

// finish passes the derivatives of what start computed on to the laws.
func (l *laws) finish(follow float64) {
	var by steepnessGradient
	by.addValue(l.steep, follow*l.byDrift)
	by.addByDR(l.steep, 2*l.byFromDR*l.fromDR/l.steep.byDR())
	by.addW(l.steep, 2*l.byFromS*l.fromS/l.steep.w)
	l.of[R].byMean += follow * l.byDrift
	l.of[DR].byMean += by.dr
	l.of[S].byMean += by.s
	l.of[MInf].byMean += by.span / l.of[MInf].mean
	l.of[DR].bySD += 2 * l.byFromDR * l.fromDR / l.of[DR].sd
	l.of[S].bySD += 2 * l.byFromS * l.fromS / l.of[S].sd
}

// forwardSpectrum sets the spectrum in p from the four coordinates z. dr comes last because some
// dr gives any slope, whereas the bounds of r or s would stand in the way like walls. The slope is
// far from linear in dr, so its hint is the tangent at the dr that meets the guide.
func (y *year) forwardSpectrum(p *Shape, z []float64, l *laws, logRef float64) float64 {
	r, dr, s := &l.of[R], &l.of[DR], &l.of[S]
	var lp [4]float64
	p[MInf], lp[MInf] = y.draws[MInf].forward(&l.of[MInf], z[MInf], noHint)
	span := math.Log(p[MInf]) - logRef

	target := y.slope + l.drift
	y.atMeans = newSteepness(s.mean, dr.mean, span)
	wantedR := target - y.atMeans.value()
	p[R], lp[R] = y.draws[R].forward(r, z[R], hint{1, wantedR - r.mean, y.slopeVariance + l.fromDR + l.fromS})
	p[S], lp[S] = y.draws[S].forward(s, z[S], hint{y.atMeans.w, wantedR - p[R], y.slopeVariance + l.fromDR})

	y.atGuide = newSteepness(p[S], solveDR(target-p[R], p[S], span), span)
	gain := y.atGuide.byDR()
	p[DR], lp[DR] = y.draws[DR].forward(dr, z[DR], hint{gain, gain * (y.atGuide.dr - dr.mean), y.slopeVariance})
	return lp[R] + lp[DR] + lp[S] + lp[MInf]
}

func (y *year) backwardSpectrum(grad []float64, g, p *Shape, l *laws) {
	r, dr, s := &l.of[R], &l.of[DR], &l.of[S]
	var byR, byS, byDR hint
	var atGuide, atMeans steepnessGradient
	gain := y.atGuide.byDR()
	grad[DR], byDR = y.draws[DR].backward(dr, g[DR])
	atGuide.addByDR(y.atGuide, byDR.gain+byDR.miss*(y.atGuide.dr-dr.mean))
	bySolved := byDR.miss + atGuide.dr/gain // by the value that dr was solved for
	atGuide.addValue(y.atGuide, -bySolved)

	grad[S], byS = y.draws[S].backward(s, g[S]+atGuide.s)
	grad[R], byR = y.draws[R].backward(r, g[R]-bySolved-byS.miss)
	atMeans.addValue(y.atMeans, -byR.miss-byS.miss)
	atMeans.addW(y.atMeans, byS.gain)
	grad[MInf], _ = y.draws[MInf].backward(&l.of[MInf], g[MInf]+(atGuide.span+atMeans.span)/p[MInf])

	l.byDrift += bySolved + byR.miss + byS.miss
	l.byFromDR += byR.variance + byS.variance
	l.byFromS += byR.variance
	r.byMean -= byR.miss
	dr.byMean += atMeans.dr - byDR.miss*gain
	s.byMean += atMeans.s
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
