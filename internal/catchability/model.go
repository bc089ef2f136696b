// Package catchability is the posterior of Krumsick and Pedersen's model of a survey's length
// frequencies: its density and gradient, in coordinates that Hamiltonian Monte Carlo crosses easily.
//
// The data fix a few combinations of the parameters tightly and leave the rest to the prior, so
// the tight combinations are made coordinates: the spectrum's slope at mid sizes (in place of dr),
// each limb's midpoint (in place of alpha) and each year's expected total. See means.go. A yearly
// value is drawn from its law given a rough estimate of that year's slope or midpoint, which is a
// centred form where years differ by more than their errors and a non-centred one where they do
// not. See yearly.go. No choice of coordinates changes the posterior.
package catchability

import "math"

// The places of the parameters in a Shape. The first four belong to the spectrum.
const (
	R = iota
	DR
	S
	MInf
	Alpha1
	Beta1
	Alpha2
	Beta2
	Gamma2
	NumShape
)

// Names are the parameters' names in tables.
var Names = [NumShape]string{"r", "dr", "s", "m_inf", "alpha1", "beta1", "alpha2", "beta2", "gamma2"}

// A Shape holds one value for each parameter of the two curves.
type Shape [NumShape]float64

// A Prior has a density proportional to exp(-((x-Mean)/SD)²/2 - Rate·x) between its bounds,
// without the first term if SD is 0.
type Prior struct {
	Lower, Upper, Mean, SD, Rate float64

	// Yearly is the scale of the half-normal prior of the standard deviation between years.
	// Zero means uniform from 0 to Upper.
	Yearly float64
}

// logDensity returns the log density, less a constant, and its derivative.
func (p Prior) logDensity(x float64) (value, slope float64) {
	if p.SD == 0 {
		return -p.Rate * x, -p.Rate
	}
	z := (x - p.Mean) / p.SD
	return -z*z/2 - p.Rate*x, -z/p.SD - p.Rate
}

// Spread returns the prior of the standard deviation between years.
func (p Prior) Spread() Prior {
	if p.Yearly == 0 {
		return Prior{Upper: p.Upper}
	}
	return Prior{Upper: math.Inf(1), SD: p.Yearly}
}

// Moments returns the mean and the standard deviation, by the midpoint rule.
func (p Prior) Moments() (mean, sd float64) {
	const nodes = 400
	lo, hi := p.bulk()
	step := (hi - lo) / nodes
	top, _ := p.logDensity(p.mode())
	var sum, first, second float64
	for i := range nodes {
		t := (float64(i) + 0.5) * step
		v, _ := p.logDensity(lo + t)
		w := math.Exp(v - top)
		sum, first, second = sum+w, first+w*t, second+w*t*t
	}
	first /= sum
	return lo + first, math.Sqrt(max(second/sum-first*first, 0))
}

func (p Prior) mode() float64 {
	if p.SD == 0 {
		return p.Lower
	}
	return min(max(p.Mean-p.Rate*p.SD*p.SD, p.Lower), p.Upper)
}

// bulk returns a range outside which the density is under exp(-18) of its greatest.
func (p Prior) bulk() (lo, hi float64) {
	mode, reach := p.mode(), math.Inf(1)
	if _, slope := p.logDensity(mode); slope != 0 {
		reach = 18 / math.Abs(slope)
	}
	if p.SD > 0 {
		reach = min(reach, 6*p.SD)
	}
	return max(mode-reach, p.Lower), min(mode+reach, p.Upper)
}

// A Model is a valid survey with the choices that define its posterior.
type Model struct {
	Lengths []float64   // class midpoints, ascending
	Counts  [][]float64 // by year and class; every year has a fish
	A, B    float64     // mass = A·length^B

	Priors     [NumShape]Prior
	Dispersion float64 // the scale of the half-normal prior of 1/√phi

	VarySpectrum, VaryCurve bool
	Logistic                bool // no descending limb: gamma2 = 1 and alpha2 = beta2 = 0
}

// Used returns how many of a Shape's leading parameters the model has.
func (m *Model) Used() int {
	if m.Logistic {
		return Alpha2
	}
	return NumShape
}

// Varies reports whether parameter j has a value for each year.
func (m *Model) Varies(j int) bool {
	if j <= MInf {
		return m.VarySpectrum
	}
	return m.VaryCurve && j < m.Used()
}

// HasSpread reports whether parameter j has a mean and a standard deviation between years.
// Each year's gamma2 follows the prior on its own.
func (m *Model) HasSpread(j int) bool { return j != Gamma2 && m.Varies(j) }

// limbs returns the places of the alphas in use. Each one's beta follows it.
func (m *Model) limbs() []int { return bothLimbs[:(m.Used()-Alpha1)/2] }

var bothLimbs = []int{Alpha1, Alpha2}

// A Point holds the parameters on their own scales, or a gradient with respect to them.
type Point struct {
	Mean, SD Shape     // Mean also holds the parameters that do not vary.
	Years    []Shape   // each year's values, whether they vary or not
	LogTotal []float64 // the log of each year's expected number of fish
	Phi      float64
}

// NewPoint returns a Point with room for the given number of years.
func NewPoint(years int) *Point {
	return &Point{Years: make([]Shape, years), LogTotal: make([]float64, years)}
}

func (p *Point) reset() {
	clear(p.Years)
	clear(p.LogTotal)
	p.Mean, p.SD, p.Phi = Shape{}, Shape{}, 0
}
