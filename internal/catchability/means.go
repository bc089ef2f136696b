package catchability

import "math"

// means is the map of the leading coordinates, one for each parameter of a Shape, to the
// parameters that all years share and the means of those that vary.
//
// r, s, m_inf and gamma2 are probits. The place of dr holds the spectrum's slope at the reference
// mass, and dr is solved from it; this straightens the thin, curved ridge along which the data
// leave the four free. The place of an alpha holds the log of its limb's midpoint alpha/beta, and
// beta is a probit over the range that the midpoint leaves it.
type means struct {
	*survey
	solved bool  // dr is solved from the slope, not a probit
	slope  Shape // each parameter's derivative by its own coordinate; for a solved dr, the slope's
	steep  steepness
	limb   [2]limb
}

// solvesDR reports whether the prior of dr is wide, with bounds that the posterior will not meet.
// If not, the ridge is nearly straight already, and solving would turn the bounds into walls.
func solvesDR(p Prior) bool {
	mean, sd := p.Moments()
	return p.Lower == 0 && sd > 0.04 && (p.Upper >= 1.25 || p.Upper > mean+5*sd)
}

// slopeAt maps a coordinate to minus the spectrum's slope. It is near linear over usual slopes,
// and draws in the long tail that a small dr gives.
func slopeAt(u float64) (slope, derivative float64) {
	e := math.Exp(u / 2)
	return 1 + e - 1/e, (e + 1/e) / 2
}

// setMeans inverts means.forward.
func (p *Posterior) setMeans(u []float64, at *Shape) {
	for j := range p.phiAt {
		u[j] = probitCoordinate(at[j], p.Priors[j])
	}
	if p.solved {
		u[DR] = 2 * math.Asinh((at[R]+p.steepnessAt(at).value()-1)/2)
	}
	for _, a := range p.limbs() {
		var l limb
		u[a] = math.Log(at[a] / at[a+1])
		l.setRange(u[a], p.Priors[a], p.Priors[a+1])
		u[a+1] = probitCoordinate(at[a+1], Prior{Lower: l.lo, Upper: l.hi})
	}
}

// has reports whether parameter j has a coordinate here. A gamma2 that varies has no mean.
func (m *means) has(j int) bool { return j < m.Used() && !(j == Gamma2 && m.VaryCurve) }

// forward sets p and returns its log prior with the log Jacobian: NaN or -Inf outside the bounds.
func (m *means) forward(p *Shape, u []float64) (logp float64) {
	p[Alpha2], p[Beta2], p[Gamma2] = 0, 0, 1
	for _, j := range [...]int{R, DR, S, MInf, Gamma2} {
		if m.isProbit(j) {
			p[j], m.slope[j] = probit(u[j], m.Priors[j].Lower, m.Priors[j].Upper)
			logp -= u[j] * u[j] / 2
		}
	}
	span := math.Log(p[MInf]) - m.logRef
	if m.solved {
		var slope float64
		slope, m.slope[DR] = slopeAt(u[DR])
		if p[DR] = solveDR(slope-p[R], p[S], span); !(p[DR] < m.Priors[DR].Upper) {
			return math.Inf(-1)
		}
	}
	m.steep = newSteepness(p[S], p[DR], span)
	if m.solved {
		logp += math.Log(-m.slope[DR] / m.steep.byDR())
	}
	for i, a := range m.limbs() {
		logp += m.limb[i].forward(p[a:a+2], u[a:a+2], m.Priors[a], m.Priors[a+1])
	}
	for j := range p {
		if m.has(j) {
			v, _ := m.Priors[j].logDensity(p[j])
			logp += v
		}
	}
	return logp
}

func (m *means) isProbit(j int) bool { return m.has(j) && !(j == DR && m.solved) }

// backward sets grad from g, the gradient by p of all that follows forward. It overwrites g.
func (m *means) backward(grad []float64, g, p *Shape, u []float64) {
	for j := range p {
		if m.has(j) {
			_, slope := m.Priors[j].logDensity(p[j])
			g[j] += slope
		}
	}
	for i, a := range m.limbs() {
		m.limb[i].backward(grad[a:a+2], g[a:a+2], p[a:a+2], u[a:a+2])
	}
	if m.solved {
		var k steepnessGradient
		k.addByDR(m.steep, -1/m.steep.byDR())
		bySlope := (g[DR] + k.dr) / m.steep.byDR()
		k.addValue(m.steep, -bySlope)
		g[R] -= bySlope
		g[S] += k.s
		g[MInf] += k.span / p[MInf]
		grad[DR] = bySlope*m.slope[DR] + math.Tanh(u[DR]/2)/2
	}
	for _, j := range [...]int{R, DR, S, MInf, Gamma2} {
		if m.isProbit(j) {
			grad[j] = g[j]*m.slope[j] - u[j]
		}
	}
}

// A limb is the map of (log midpoint, probit) to (alpha, beta).
type limb struct {
	mid, slope float64 // slope is beta's derivative by its probit
	lo, hi     float64 // the range of beta at this midpoint
	dLo, dHi   float64 // their derivatives by the log midpoint
}

func (l *limb) setRange(logMid float64, alpha, beta Prior) {
	*l = limb{mid: math.Exp(logMid), lo: beta.Lower, hi: beta.Upper}
	if lo := alpha.Lower / l.mid; lo > l.lo {
		l.lo, l.dLo = lo, -lo
	}
	if hi := alpha.Upper / l.mid; hi < l.hi {
		l.hi, l.dHi = hi, -hi
	}
}

func (l *limb) forward(p, u []float64, alpha, beta Prior) (logJac float64) {
	l.setRange(u[0], alpha, beta)
	p[1], l.slope = probit(u[1], l.lo, l.hi)
	p[0] = l.mid * p[1]
	return math.Log(p[0]*(l.hi-l.lo)) - u[1]*u[1]/2
}

func (l *limb) backward(grad, g, p, u []float64) {
	byBeta := g[1] + g[0]*l.mid + 1/p[1]
	widening := (l.dHi - l.dLo) / (l.hi - l.lo)
	grad[0] = g[0]*p[0] + 1 + widening + byBeta*(l.dLo+widening*(p[1]-l.lo))
	grad[1] = byBeta*l.slope - u[1]
}
