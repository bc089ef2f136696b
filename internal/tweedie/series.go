// Package tweedie evaluates the Tweedie distribution with a power p in (1, 2): the sum of a Poisson
// number of gamma variables, with mean μ and variance φ·μ^p. Callers check the arguments.
//
// The log density is Kernel(y, μ, p)/φ plus, for y > 0, a series that is free of μ (Dunn and Smyth 2005):
//
//	log Σ W_j − log y,  log W_j = j·z − lgamma(j+1) − lgamma(jα),  j ≥ 1,
//	α = (2−p)/(p−1),  z = α·log(y/((p−1)φ)) − log((2−p)φ).
package tweedie

import "math"

const (
	negligible = 1e-16 // a term, relative to the largest
	tableLimit = 1000  // a series that peaks beyond this j is summed in strides
	peakLimit  = 1e15  // beyond this, rounding leaves nothing of the series
)

// A Sum is a value of the series with its derivatives in p and in s = log φ.
type Sum struct {
	Value     float64
	S, SS     float64
	P, PP, PS float64
}

func (a *Sum) add(n float64, b *Sum) {
	a.Value += n * b.Value
	a.S += n * b.S
	a.SS += n * b.SS
	a.P += n * b.P
	a.PP += n * b.PP
	a.PS += n * b.PS
}

// A term holds the parts of W_j that depend on p alone.
type term struct {
	log   float64 // c_j = −lgamma(j+1) − lgamma(jα)
	rise  float64 // c_{j+1} − c_j
	decay float64 // exp(rise_{j+1} − rise_j)
	psi   float64 // j·ψ(jα)
	psi1  float64 // j²·ψ'(jα)
}

// A series holds what the series of all catches share at one p and φ.
type series struct {
	p, alpha        float64
	logScale        float64
	logP1, log2P    float64 // log(p−1), log(2−p)
	inPower         bool    // whether derivatives in p are wanted
	table           []term  // table[j-1]; grown on demand
	alphaP, alphaPP float64 // derivatives of α in p
}

func (s *series) set(p, logScale float64, inPower bool) {
	if p != s.p {
		s.p, s.alpha, s.table = p, (2-p)/(p-1), s.table[:0]
		s.logP1, s.log2P = math.Log(p-1), math.Log(2-p)
		s.alphaP = -1 / ((p - 1) * (p - 1))
		s.alphaPP = -2 * s.alphaP / (p - 1)
	}
	s.logScale, s.inPower = logScale, inPower
}

func (s *series) logTerm(j float64) float64 { return -lgamma(j+1) - lgamma(j*s.alpha) }

func (s *series) grow(n int) {
	for len(s.table) < n {
		j := float64(len(s.table) + 1)
		c0, c1, c2 := s.logTerm(j), s.logTerm(j+1), s.logTerm(j+2)
		psi, psi1 := polygamma(j * s.alpha)
		s.table = append(s.table, term{c0, c1 - c0, math.Exp(c2 - 2*c1 + c0), j * psi, j * j * psi1})
	}
}

// moments are sums under the weights W_j/W_peak of d = j − peak and e = jψ(jα) − peak·ψ(peak·α).
// Taking them about the peak keeps the variances from cancelling.
type moments struct {
	peak, logPeak, psiPeak    float64
	w, d, dd, e, ee, de, psi1 float64
}

func (m *moments) addPower(w, d, psi, psi1 float64) {
	e := psi - m.psiPeak
	m.e += w * e
	m.ee += w * e * e
	m.de += w * d * e
	m.psi1 += w * psi1
}

// fromTable sums outward from the peak. Each term is the last times a ratio that shrinks by a
// tabulated factor, so that no term needs an exponential.
func (s *series) fromTable(m *moments, z, peak float64) {
	top := max(1, int(peak+0.5)) - 1
	s.grow(top + 1)
	t := &s.table[top]
	*m = moments{peak: float64(top + 1), logPeak: float64(top+1)*z + t.log, psiPeak: t.psi, psi1: t.psi1}
	s0, s1, s2 := 1.0, 0.0, 0.0
	up := math.Exp(z + t.rise)
	ratio := up
	for j, w, d := top+1, ratio, 1.0; w > negligible; j, w, d = j+1, w*ratio, d+1 {
		if j >= len(s.table) {
			s.grow(j + 1)
		}
		s0, s1, s2 = s0+w, s1+w*d, s2+w*d*d
		if s.inPower {
			m.addPower(w, d, s.table[j].psi, s.table[j].psi1)
		}
		ratio *= s.table[j-1].decay
	}
	if top > 0 {
		below := &s.table[top-1]
		if ratio = below.decay / up; min(up, below.decay) < 1e-290 { // an underflow, with a power near 1
			ratio = math.Exp(-z - below.rise)
		}
		for j, w, d := top-1, ratio, -1.0; w > negligible; j, w, d = j-1, w*ratio, d-1 {
			s0, s1, s2 = s0+w, s1+w*d, s2+w*d*d
			if s.inPower {
				m.addPower(w, d, s.table[j].psi, s.table[j].psi1)
			}
			if j == 0 {
				break
			}
			ratio *= s.table[j-1].decay
		}
	}
	m.w, m.d, m.dd = s0, s1, s2
}

// stride returns a step through terms that vary like a normal density of variance j/(1+α).
// At half a standard deviation the trapezoid rule is exact to rounding.
func stride(j, alpha float64) float64 { return max(1, math.Floor(math.Sqrt(j/(1+alpha))/2)) }

// inStrides sums without the table, in a few dozen terms wherever the peak lies.
func (s *series) inStrides(m *moments, z, peak float64) {
	top := max(1, math.Floor(peak))
	if z+s.logTerm(top+1) > s.logTerm(top) {
		top++
	}
	step := 1.0
	if top > 100 { // nearer to j = 1 the terms are too skewed
		step = stride(top, s.alpha)
	}
	c := s.logTerm(top)
	psi, psi1 := polygamma(top * s.alpha)
	*m = moments{peak: top, logPeak: top*z + c + math.Log(step), psiPeak: top * psi, w: 1, psi1: top * top * psi1}
	for _, h := range [2]float64{step, -step} {
		for d := h; top+d >= 1 && math.Abs(d) < 400*step; d += h {
			j := top + d
			w := math.Exp(d*z + (s.logTerm(j) - c))
			if !(w > negligible) {
				break
			}
			m.w, m.d, m.dd = m.w+w, m.d+w*d, m.dd+w*d*d
			if s.inPower {
				psi, psi1 := polygamma(j * s.alpha)
				m.addPower(w, d, j*psi, j*j*psi1)
			}
		}
	}
}

// peak returns the j near which W_j is largest, y^(2−p)/(φ(2−p)).
func (s *series) peak(logY float64) float64 { return math.Exp((2-s.p)*logY - s.logScale - s.log2P) }

// sum evaluates the series at one catch. The Value is NaN where rounding leaves nothing of it.
func (s *series) sum(out *Sum, logY float64, tabulate bool) {
	ly := logY - s.logP1 - s.logScale
	z := s.alpha*ly - s.log2P - s.logScale
	var m moments
	switch peak := s.peak(logY); {
	case tabulate && peak < tableLimit:
		s.fromTable(&m, z, peak)
	case peak < peakLimit:
		s.inStrides(&m, z, peak)
	default:
		*out = Sum{Value: math.NaN()}
		return
	}
	r, zS := 1/m.w, -(1 + s.alpha)
	d := m.d * r
	mean, variance := m.peak+d, m.dd*r-d*d
	*out = Sum{Value: m.logPeak + math.Log(m.w) - logY, S: zS * mean, SS: zS * zS * variance}
	if !s.inPower {
		return
	}
	a1, a2, q := s.alphaP, s.alphaPP, 1/(2-s.p)
	zP := a1*ly + s.alpha*zS + q
	zPP := a2*ly + 2*a1*zS - s.alpha*a1 + q*q
	e := m.e * r
	psi, psiVariance, covariance := m.psiPeak+e, m.ee*r-e*e, m.de*r-d*e
	out.P = zP*mean - a1*psi
	out.PP = zPP*mean - a2*psi - a1*a1*m.psi1*r + zP*zP*variance - 2*zP*a1*covariance + a1*a1*psiVariance
	out.PS = -a1*mean + zS*(zP*variance-a1*covariance)
}

func lgamma(x float64) float64 {
	v, _ := math.Lgamma(x)
	return v
}

// polygamma returns ψ(x) and ψ'(x) for x > 0, by recurrence and the asymptotic series.
// gonum's digamma keeps too few digits for the cancellation in Sum.P, and it has no trigamma.
func polygamma(x float64) (psi, psi1 float64) {
	for ; x < 12; x++ {
		psi -= 1 / x
		psi1 += 1 / (x * x)
	}
	r := 1 / (x * x)
	psi += math.Log(x) - 0.5/x - r*(1.0/12-r*(1.0/120-r*(1.0/252-r*(1.0/240-r*(1.0/132-r*691.0/32760)))))
	psi1 += 1/x + r/2 + r/x*(1.0/6-r*(1.0/30-r*(1.0/42-r*(1.0/30-r*(5.0/66-r*691.0/2730)))))
	return psi, psi1
}
