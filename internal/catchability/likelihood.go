package catchability

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A survey is a Model with what its likelihood needs of the data. It is only read.
type survey struct {
	Model
	logMass []float64 // log(mass) - logRef
	logRef  float64   // the log of the mass at which the spectrum's slope is taken
	totals  []float64 // fish by year
	pooled  []float64 // fish by class
	tally   *tally
}

func newSurvey(m Model) *survey {
	s := survey{Model: m}
	for _, l := range m.Lengths {
		s.logMass = append(s.logMass, math.Log(m.A)+m.B*math.Log(l))
	}
	// The reference mass is the centre of the information, of which a cell has n/(1 + n/phi).
	const usualPhi = 20
	var information float64
	for _, counts := range m.Counts {
		for i, n := range counts {
			w := n / (1 + n/usualPhi)
			s.logRef += w * s.logMass[i]
			information += w
		}
	}
	s.logRef /= information
	floats.AddConst(-s.logRef, s.logMass)
	return s.withCounts(m.Counts)
}

// withCounts returns a survey of other counts in the same classes.
func (s survey) withCounts(years [][]float64) *survey {
	s.Counts, s.tally, s.totals, s.pooled = years, newTally(years...), nil, make([]float64, len(s.Lengths))
	for _, counts := range years {
		s.totals = append(s.totals, floats.Sum(counts))
		floats.Add(s.pooled, counts)
	}
	return &s
}

// A likelihood evaluates a survey's log-likelihood, for one goroutine.
type likelihood struct {
	*survey
	density, logGap, odds          []float64 // N over its first value, log(1-x) and x/(1-x)
	caught, missed, falling, floor []float64 // c, and the derivatives of log c by -alpha1, alpha2 and gamma2
	shape                          []float64 // N·c
	weight, sharedWeight           []float64 // the derivatives by log(N·c): one year's, and their sum
}

func newLikelihood(s *survey) *likelihood {
	l := &likelihood{survey: s}
	for _, v := range []*[]float64{&l.density, &l.logGap, &l.odds, &l.caught, &l.missed, &l.falling, &l.floor, &l.shape, &l.weight, &l.sharedWeight} {
		*v = make([]float64, len(s.Lengths))
	}
	return l
}

// at returns the log-likelihood, all constants included, and adds its gradient to g.
// A curve that does not vary is computed once, from p.Mean, and its gradient goes to g.Mean.
func (l *likelihood) at(g, p *Point) float64 {
	value, dPhi := l.tally.at(p.Phi)
	g.Phi += dPhi
	if !l.VarySpectrum {
		value += l.setSpectrum(&p.Mean, l.pooled)
	}
	if !l.VaryCurve {
		value += l.setCurve(&p.Mean, l.pooled)
	}
	clear(l.sharedWeight)
	var sum float64
	for y, counts := range l.Counts {
		if l.VarySpectrum {
			value += l.setSpectrum(&p.Years[y], counts)
		}
		if l.VaryCurve {
			value += l.setCurve(&p.Years[y], counts)
		}
		if y == 0 || l.VarySpectrum || l.VaryCurve {
			sum = vec.SummedProducts(l.shape, l.density, l.caught)
		}
		value += l.year(g, p, y, sum)
		if l.VarySpectrum {
			l.spectrumGradient(&g.Years[y], &p.Years[y], l.weight)
		}
		if l.VaryCurve {
			l.curveGradient(&g.Years[y], l.weight)
		}
		vec.Axpy(l.sharedWeight, 1, l.weight)
	}
	if !l.VarySpectrum {
		l.spectrumGradient(&g.Mean, &p.Mean, l.sharedWeight)
	}
	if !l.VaryCurve {
		l.curveGradient(&g.Mean, l.sharedWeight)
	}
	return value
}

// year returns the terms of year y that the tally and Σ n·log(N·c) leave, and sets l.weight.
func (l *likelihood) year(g, p *Point, y int, sum float64) float64 {
	logScale := p.LogTotal[y] - math.Log(sum)
	score, logs, countLogs := vec.NegBinomial(l.weight, l.shape, l.Counts[y], math.Exp(logScale), p.Phi)
	vec.Axpy(l.weight, -score/sum, l.shape)
	g.LogTotal[y] += score
	g.Phi += (l.totals[y]-score)/p.Phi - logs
	return l.totals[y]*logScale - countLogs - p.Phi*logs
}

// spectrumTerms gives log N = power·log m + exponent·log(1-x) - first. N is taken relative to the
// first class, which keeps it in range: only a steep fall can be extreme, when dr is small.
func spectrumTerms(p *Shape, b, logFirst, logMInf float64) (power, exponent, first float64) {
	power, exponent = 1-1/b+p[DR]-p[R]-p[S], p[S]/p[DR]-1
	return power, exponent, power*logFirst + exponent*math.Log(-math.Expm1(p[DR]*(logFirst-logMInf)))
}

// setSpectrum computes N and returns Σ n·log N.
func (l *likelihood) setSpectrum(p *Shape, counts []float64) float64 {
	logMInf := math.Log(p[MInf]) - l.logRef
	power, exponent, first := spectrumTerms(p, l.B, l.logMass[0], logMInf)
	return vec.SpectrumCurve(l.density, l.logGap, l.odds, l.logMass, counts, p[DR], logMInf, power, exponent, first)
}

// spectrumGradient relies on weights that sum to zero, so that constant factors of N drop out.
func (l *likelihood) spectrumGradient(g, p *Shape, weight []float64) {
	mass, gap, odds, oddsMass := vec.SpectrumSums(weight, l.logMass, l.logGap, l.odds)
	logMInf, ratio := math.Log(p[MInf])-l.logRef, p[S]/p[DR]
	g[R] -= mass
	g[DR] += mass - ratio*gap/p[DR] - (ratio-1)*(oddsMass-logMInf*odds)
	g[S] += gap/p[DR] - mass
	g[MInf] += (p[S] - p[DR]) * odds / p[MInf]
}

// setCurve computes c and returns Σ n·log c.
func (l *likelihood) setCurve(p *Shape, counts []float64) float64 {
	return vec.PeakCurve(l.caught, l.missed, l.falling, l.floor, l.Lengths, counts, p[Alpha1], p[Beta1], p[Alpha2], p[Beta2], p[Gamma2])
}

func (l *likelihood) curveGradient(g *Shape, weight []float64) {
	missed, missedLength, falling, fallingLength, floor := vec.PeakSums(weight, l.Lengths, l.missed, l.falling, l.floor)
	g[Alpha1] -= missed
	g[Beta1] += missedLength
	g[Alpha2] += falling
	g[Beta2] -= fallingLength
	g[Gamma2] += floor
}
