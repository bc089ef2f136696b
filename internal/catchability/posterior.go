package catchability

import (
	"math"

	"github.com/codend-go/codend/internal/check"
)

// A Posterior is a Model in coordinates. It is only read, so goroutines may share it.
//
// The coordinates are those of the means, one for phi, one for each standard deviation, and then
// a block for each year: its total, and those of its values that vary.
type Posterior struct {
	*survey
	solved bool
	modes  []mode // the weightiest first
	guides []guide
	unit   Shape // the typical size of each standard deviation; see positive

	// The years' slopes trade against the ascending limb all together. Where they are much alike,
	// the slope at the means tells their common level better than the guides do, so the guides
	// move with it: by the share follow of its distance from their own mean, level.
	follow, level float64

	phiAt, yearsAt, block int
	spreads               []int // the parameters that have a standard deviation
	first                 int   // the first parameter that varies
}

// newPosterior lays out the coordinates. If anything varies, the guides and units are still to be set.
func newPosterior(s *survey) *Posterior {
	p := &Posterior{survey: s, solved: solvesDR(s.Priors[DR]), guides: make([]guide, len(s.Counts)), block: 1}
	for j := range NumShape {
		if (&means{survey: s}).has(j) {
			p.phiAt++
		}
		if s.HasSpread(j) {
			p.spreads = append(p.spreads, j)
		}
		if s.Varies(j) {
			p.block++
		}
	}
	if !s.VarySpectrum {
		p.first = Alpha1
	}
	p.yearsAt = p.phiAt + 1 + len(p.spreads)
	return p
}

// Dim returns the number of coordinates.
func (p *Posterior) Dim() int { return p.yearsAt + p.block*len(p.Counts) }

// yearOf returns year y's part of a vector of coordinates: its total, then its values from p.first on.
func (p *Posterior) yearOf(u []float64, y int) (total *float64, values []float64) {
	b := u[p.yearsAt+y*p.block:][:p.block]
	return &b[0], b[1:]
}

// totalUnit scales the coordinate of a log total to about its posterior spread.
const totalUnit = 0.1

// cvUnit is the typical 1/√phi, as a share of its prior's scale.
const cvUnit = 0.3

// A Density evaluates a Posterior, for one goroutine and without allocating.
type Density struct {
	post       *Posterior
	likelihood *likelihood
	point, by  *Point
	logTotals  []float64 // of the fish counted

	means means
	cv    positive // 1/√phi over its prior's scale
	sd    [Gamma2]positive
	laws  laws
	years []year
}

// NewDensity returns a Density with scratch memory of its own.
func (p *Posterior) NewDensity() *Density {
	n := len(p.Counts)
	d := &Density{post: p, likelihood: newLikelihood(p.survey), point: NewPoint(n), by: NewPoint(n),
		means: means{survey: p.survey, solved: p.solved}, years: make([]year, n)}
	for y, g := range p.guides {
		d.years[y].guide = g
		d.logTotals = append(d.logTotals, math.Log(p.totals[y]))
	}
	return d
}

// LogDensity returns the log posterior density of the coordinates u, less a constant, and sets
// grad to its gradient. Where it cannot be computed, far out in the tails, it is -Inf.
func (d *Density) LogDensity(grad, u []float64) float64 {
	logp := d.forward(u)
	if check.IsFinite(logp) {
		d.by.reset()
		logp += d.likelihood.at(d.by, d.point)
		d.backward(grad, u)
	}
	if !check.IsFinite(logp) || !check.AllFinite(grad) {
		clear(grad)
		return math.Inf(-1)
	}
	return logp
}

// Point returns the parameters at u. The next call of any method overwrites them.
func (d *Density) Point(u []float64) *Point {
	d.forward(u)
	return d.point
}

// forward sets d.point and returns its log prior with the log Jacobian.
func (d *Density) forward(u []float64) float64 {
	post, p := d.post, d.point
	logp := d.means.forward(&p.Mean, u)
	d.cv = newPositive(u[post.phiAt], cvUnit, math.Inf(1))
	cv := d.cv.x * post.Dispersion
	p.Phi = 1 / (cv * cv)
	logp += d.cv.logJac - d.cv.x*d.cv.x/2

	for i, j := range post.spreads {
		prior := post.Priors[j].Spread()
		d.sd[j] = newPositive(u[post.phiAt+1+i], post.unit[j], prior.Upper)
		p.SD[j] = d.sd[j].x
		v, _ := prior.logDensity(p.SD[j])
		logp += v + d.sd[j].logJac + d.laws.of[j].set(p.Mean[j], p.SD[j], post.Priors[j], len(d.years))
	}
	if post.VarySpectrum {
		d.laws.start(d.means.steep, post.follow, post.level)
	}
	for y := range d.years {
		total, z := post.yearOf(u, y)
		p.LogTotal[y] = d.logTotals[y] + totalUnit**total
		p.Years[y] = p.Mean
		logp += d.forwardYear(&d.years[y], &p.Years[y], z)
	}
	return logp
}

func (d *Density) forwardYear(y *year, p *Shape, z []float64) (logp float64) {
	post := d.post
	if post.VarySpectrum {
		logp += y.forwardSpectrum(p, z, &d.laws, post.logRef)
	}
	if post.VaryCurve {
		for _, a := range post.limbs() {
			logp += y.forwardLimb(p, z[a-post.first:], &d.laws, a)
		}
	}
	if post.Varies(Gamma2) {
		logp += y.forwardGamma(p, z[Gamma2-post.first], post.Priors[Gamma2])
	}
	return logp
}

// backward sets grad from d.by, the gradient of the likelihood.
func (d *Density) backward(grad, u []float64) {
	post, p, g := d.post, d.point, d.by
	for y := range d.years {
		d.backwardYear(grad, u, y)
	}
	if post.VarySpectrum {
		d.laws.finish(post.follow)
	}
	for i, j := range post.spreads {
		byMean, bySD := d.laws.of[j].gradient()
		_, slope := post.Priors[j].Spread().logDensity(p.SD[j])
		g.Mean[j] += byMean
		grad[post.phiAt+1+i] = (bySD+slope)*d.sd[j].slope + d.sd[j].logJacDer
	}
	grad[post.phiAt] = (-2*g.Phi*p.Phi/d.cv.x-d.cv.x)*d.cv.slope + d.cv.logJacDer
	d.means.backward(grad, &g.Mean, &p.Mean, u)
}

func (d *Density) backwardYear(grad, u []float64, y int) {
	post, year, p, g := d.post, &d.years[y], &d.point.Years[y], &d.by.Years[y]
	total, byZ := post.yearOf(grad, y)
	*total = totalUnit * d.by.LogTotal[y]
	if post.VarySpectrum {
		year.backwardSpectrum(byZ, g, p, &d.laws)
	}
	if post.VaryCurve {
		for _, a := range post.limbs() {
			year.backwardLimb(byZ[a-post.first:], g, &d.laws, a)
		}
	}
	if post.Varies(Gamma2) {
		_, z := post.yearOf(u, y)
		byZ[Gamma2-post.first] = year.backwardGamma(g, p, z[Gamma2-post.first], post.Priors[Gamma2])
	}
}
