package sizespectra

import (
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/integrate/quad"
)

// PLB is the bounded power law, whose density is proportional to x^B from XMin to XMax. It has the
// methods of a distribution in gonum's distuv, and they keep their accuracy through B = -1.
// They return NaN for a NaN argument, and if the parameters are ones that [PLB.Validate] refuses.
type PLB struct {
	B          float64     // B is the exponent.
	XMin, XMax float64     // XMin and XMax are the bounds, with 0 < XMin < XMax.
	Src        rand.Source // Src feeds Rand. Nil means the global generator.
}

const maxExponent = 1e100 // keeps B·log(XMax/XMin) finite

// Validate returns an error that says why the parameters make no distribution, or nil.
func (d PLB) Validate() error {
	if d.valid() {
		return nil
	}
	if err := check.Between(-maxExponent, maxExponent).Check("B", d.B); err != nil {
		return err
	}
	if err := check.Positive.Check("XMin", d.XMin); err != nil {
		return err
	}
	return check.Errorf("XMax", "got %g, want a finite number above XMin, %g", d.XMax, d.XMin)
}

func (d PLB) valid() bool {
	return math.Abs(d.B) <= maxExponent && d.XMin > 0 && d.XMax > d.XMin && check.IsFinite(d.XMax)
}

// span returns R = log(XMax/XMin), or NaN if the parameters are invalid.
func (d PLB) span() float64 {
	if !d.valid() {
		return math.NaN()
	}
	return logRatio(d.XMax, d.XMin)
}

func (d PLB) clamp(x float64) float64 { return min(max(x, d.XMin), d.XMax) }

// LogProb returns the log of the density at x.
func (d PLB) LogProb(x float64) float64 {
	s, r := d.B+1, d.span()
	if !math.IsNaN(r) && (x < d.XMin || x > d.XMax) {
		return math.Inf(-1)
	}
	dense := d.XMin
	if s > 0 {
		dense = d.XMax
	}
	return s*logRatio(x, dense) - math.Log(x) - math.Log(r) - logNorm(-math.Abs(s)*r)
}

// Prob returns the density at x.
func (d PLB) Prob(x float64) float64 { return math.Exp(d.LogProb(x)) }

// between returns the probability of [l, u].
func (d PLB) between(l, u float64) float64 {
	if !d.valid() {
		return math.NaN()
	}
	return share(d.B+1, d.clamp(l), d.clamp(max(l, u)), d.XMin, d.XMax)
}

// CDF returns the probability of a value up to x.
func (d PLB) CDF(x float64) float64 { return d.between(d.XMin, x) }

// Survival returns the probability of a value above x.
func (d PLB) Survival(x float64) float64 { return d.between(x, d.XMax) }

// Quantile returns the x at which the CDF is p, and NaN if p is not in [0, 1].
func (d PLB) Quantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return d.inverse().at(p)
}

// An inverse is a quantile function, with the work done that p does not affect.
type inverse struct {
	PLB
	s, span, growth float64 // growth is expm1(s·span)
}

func (d PLB) inverse() inverse {
	s, r := d.B+1, d.span()
	return inverse{d, s, r, math.Expm1(s * r)}
}

func (q inverse) at(p float64) float64 {
	var t float64 // log(x/XMin)
	switch y := p * q.growth; {
	case math.IsNaN(q.span):
		return math.NaN()
	case p == 1:
		return q.XMax
	case q.s == 0:
		t = p * q.span
	case math.IsInf(q.growth, 1):
		t = q.span + math.Log(p)/q.s
	case y < -0.999: // 1+y would cancel
		t = math.Log(1-p+p*math.Exp(q.s*q.span)) / q.s
	default:
		t = math.Log1p(y) / q.s
	}
	if t > 700 {
		return q.clamp(math.Exp(math.Log(q.XMin) + t))
	}
	return q.clamp(q.XMin * math.Exp(t))
}

// Rand returns a random draw.
func (d PLB) Rand() float64 {
	if d.Src == nil {
		return d.Quantile(rand.Float64())
	}
	return d.Quantile(rand.New(d.Src).Float64())
}

// BiomassDensity returns x times the density: the normalised biomass spectrum of one individual.
// Multiply by the number of individuals for that of a community.
func (d PLB) BiomassDensity(x float64) float64 { return d.clamp(x) * d.Prob(x) }

// Biomass returns the biomass, per individual of the whole community, of those with masses from
// lower to upper. It is zero if upper is not above lower.
func (d PLB) Biomass(lower, upper float64) float64 {
	byMass := d
	byMass.B++
	return d.Mean() * byMass.between(lower, upper)
}

// logMoment returns log E[(x/Mode)^k], with the mode taken on the log scale.
func (d PLB) logMoment(k float64) float64 {
	s, r := d.B+1, d.span()
	if s > 0 {
		r = -r
	}
	return logNorm((s+k)*r) - logNorm(s*r)
}

// Mean returns the mean.
func (d PLB) Mean() float64 {
	dense := d.XMin
	if d.B > -1 {
		dense = d.XMax
	}
	return math.Exp(math.Log(dense) + d.logMoment(1))
}

// Median returns the median.
func (d PLB) Median() float64 { return d.Quantile(0.5) }

// Mode returns XMax if B is positive, and XMin otherwise.
func (d PLB) Mode() float64 {
	switch {
	case !d.valid():
		return math.NaN()
	case d.B > 0:
		return d.XMax
	}
	return d.XMin
}

// central returns the second, third and fourth central moments of x/Mean.
func (d PLB) central() (m2, m3, m4 float64) {
	excess := func(k float64) float64 { return math.Expm1(d.logMoment(k) - k*d.logMoment(1)) }
	e2, e3, e4 := excess(2), excess(3), excess(4)
	if !(e2 < 1e-3) {
		return e2, e3 - 3*e2, e4 - 4*e3 + 6*e2
	}
	// Raw moments of so narrow a distribution cancel: integrate over log distance from the dense end.
	rate, direction := math.Abs(d.B+1), -math.Copysign(1, d.B+1)
	integral := func(centre, k float64) float64 {
		f := func(t float64) float64 { return math.Pow(math.Expm1(direction*t)-centre, k) * math.Exp(-rate*t) }
		return quad.Fixed(f, 0, min(d.span(), 60/rate), 64, nil, 0)
	}
	total := integral(0, 0)
	centre := integral(0, 1) / total
	moment := func(k float64) float64 { return integral(centre, k) / total / math.Pow(1+centre, k) }
	return moment(2), moment(3), moment(4)
}

// Variance returns the variance.
func (d PLB) Variance() float64 {
	sd := d.StdDev()
	return sd * sd
}

// StdDev returns the standard deviation.
func (d PLB) StdDev() float64 {
	m2, _, _ := d.central()
	return d.Mean() * math.Sqrt(m2)
}

// Skewness returns the skewness.
func (d PLB) Skewness() float64 {
	m2, m3, _ := d.central()
	return m3 / (m2 * math.Sqrt(m2))
}

// ExKurtosis returns the kurtosis less 3.
func (d PLB) ExKurtosis() float64 {
	m2, _, m4 := d.central()
	return m4/(m2*m2) - 3
}

// Entropy returns the differential entropy, in nats.
func (d PLB) Entropy() float64 {
	r := d.span()
	g, mean, _ := tilt((d.B + 1) * r)
	return math.Log(d.XMin) + math.Log(r) + g - d.B*r*mean
}

// NumParameters returns 3.
func (PLB) NumParameters() int { return 3 }
