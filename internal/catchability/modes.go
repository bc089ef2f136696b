package catchability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var errNoStart = fmt.Errorf("the search for a start %w: these priors give the data no chance; check their units, or widen them", codend.ErrNotConverged)

// A mode is a local maximum of a Posterior.
type mode struct {
	u       []float64
	logp    float64
	logMass float64 // Laplace's approximation to the probability around it, less a constant
}

// searchYears is the most years over which the mode of yearly values is sought, since each step
// of the search costs the cube of their number.
const searchYears = 20

// New returns the posterior of a model, with its coordinates fitted to the data and its highest
// modes found. Chains started at random mostly settle in modes far below, with the limbs crossed.
func New(ctx context.Context, m Model) (*Posterior, error) {
	s := newSurvey(m)
	if !m.VarySpectrum && !m.VaryCurve {
		return newPooled(ctx, s)
	}
	if len(m.Counts) <= searchYears {
		return newVarying(ctx, s)
	}
	some := make([][]float64, searchYears)
	for i := range some {
		some[i] = m.Counts[i*len(m.Counts)/searchYears]
	}
	p, err := newVarying(ctx, s.withCounts(some))
	if err != nil {
		return nil, err
	}
	at := p.best()
	usual := at.Mean
	usual[Gamma2] = at.Years[0][Gamma2]
	at.Years = slices.Repeat([]Shape{usual}, len(m.Counts))
	if p, err = tune(ctx, s, at); err == nil && math.IsInf(p.modes[0].logp, -1) {
		return nil, errNoStart
	}
	return p, err
}

// newPooled returns the posterior of a survey with all its years alike.
func newPooled(ctx context.Context, s *survey) (*Posterior, error) {
	alike := *s
	alike.VarySpectrum, alike.VaryCurve = false, false
	p := newPosterior(&alike)
	return p, p.findModes(ctx)
}

// newVarying tunes a posterior from the best modes for all years alike, of which the first need
// not stay the best once they may differ, and then again from each year's own curves.
func newVarying(ctx context.Context, s *survey) (*Posterior, error) {
	pooled, err := newPooled(ctx, s)
	if err != nil {
		return nil, err
	}
	var best *Posterior
	for _, from := range pooled.modes[:min(len(pooled.modes), 3)] {
		p, err := tune(ctx, s, pooled.NewDensity().Point(from.u))
		if err != nil {
			return nil, err
		}
		if best == nil || p.modes[0].logp > best.modes[0].logp {
			best = p
		}
	}
	if math.IsInf(best.modes[0].logp, -1) {
		return nil, errNoStart
	}
	for range 2 {
		p, err := tune(ctx, s, best.best())
		if err != nil || math.IsInf(p.modes[0].logp, -1) {
			return best, err
		}
		best = p
	}
	return best, nil
}

// best returns the parameters at the weightiest mode.
func (p *Posterior) best() *Point { return p.NewDensity().Point(p.modes[0].u) }

// climb moves u uphill to a mode of f, or as far as it can, and returns the value there.
func climb(ctx context.Context, f func(grad, u []float64) float64, u []float64) (float64, error) {
	if logp := f(make([]float64, len(u)), u); !check.IsFinite(logp) {
		return math.Inf(-1), nil
	}
	problem := laplace.Problem{Tolerance: 0.02, MaxStep: 0.5, MaxIterations: 300, Func: func(grad, u []float64) float64 {
		logp := f(grad, u)
		floats.Scale(-1, grad)
		return -logp
	}}
	searcher, err := problem.NewSearcher(len(u))
	if err != nil {
		return 0, err
	}
	value, err := searcher.Search(ctx, u)
	if errors.Is(err, codend.ErrNotConverged) {
		err = nil // the sampler needs only a good place to start
	}
	return -value, err
}

// curvature returns minus the Hessian of f at u, from differences of its gradient.
func curvature(f func(grad, u []float64) float64, u []float64) *mat.SymDense {
	const step = 1e-4
	n := len(u)
	h := mat.NewSymDense(n, nil)
	x, up, down := slices.Clone(u), make([]float64, n), make([]float64, n)
	for i := range u {
		x[i] = u[i] + step
		high := f(up, x)
		x[i] = u[i] - step
		low := f(down, x)
		x[i] = u[i]
		if !check.IsFinite(high + low) {
			continue
		}
		for j := range i + 1 {
			h.SetSym(i, j, (down[j]-up[j])/(2*step))
		}
	}
	return h
}

// logVolume returns -½ log det h. No direction counts as much wider than the prior, which has a
// curvature of about 1 in these coordinates.
func logVolume(h *mat.SymDense) (volume float64) {
	var eigen mat.EigenSym
	if !check.AllFinite(h.RawSymmetric().Data) || !eigen.Factorize(h, false) { // gonum panics on an infinity
		return math.Inf(-1)
	}
	for _, v := range eigen.Values(nil) {
		volume -= math.Log(max(v, 0.25)) / 2
	}
	return volume
}

// guesses place the two midpoints at quantiles of the lengths, and give the probits of the slopes
// and of gamma2. The first is the usual dome; the rest reach the other shapes that a survey can have.
var guesses = []struct{ rise, fall, steep, floor float64 }{
	{0.1, 0.9, -0.7, -1.6}, {0.02, 0.97, 0, -1}, {0.3, 0.99, -0.7, -1.6}, {0.5, 0.8, -1.2, -2},
	{0.02, 0.5, 0, -0.5}, {0.1, 1.5, -0.7, 0}, {0.8, 0.3, -1.2, -1.6}, {0.9, 1.5, -1.2, 0},
}

// findModes sets the distinct modes of a posterior in which nothing varies, the weightiest first.
func (p *Posterior) findModes(ctx context.Context) error {
	d := p.NewDensity()
	for i := range guesses {
		m := mode{u: p.guess(i)}
		var err error
		if m.logp, err = climb(ctx, d.LogDensity, m.u); err != nil {
			return err
		}
		seen := func(o mode) bool { return floats.Distance(o.u[:p.phiAt], m.u[:p.phiAt], math.Inf(1)) < 0.15 }
		if check.IsFinite(m.logp) && !slices.ContainsFunc(p.modes, seen) {
			m.logMass = m.logp + logVolume(curvature(d.LogDensity, m.u))
			p.modes = append(p.modes, m)
		}
	}
	if len(p.modes) == 0 {
		return errNoStart
	}
	slices.SortStableFunc(p.modes, func(a, b mode) int { return cmp.Compare(b.logMass, a.logMass) })
	return nil
}

// guess returns the coordinates of guesses[i], with the spectrum at the means of its priors.
func (p *Posterior) guess(i int) []float64 {
	g, u := guesses[i], make([]float64, p.Dim())
	var at Shape
	for j, prior := range p.Priors {
		at[j], _ = prior.Moments()
	}
	p.setMeans(u, &at)
	for k, a := range p.limbs() {
		mid := p.lengthQuantile([]float64{g.rise, g.fall}[k])
		least, most := p.Priors[a].Lower/p.Priors[a+1].Upper, p.Priors[a].Upper/p.Priors[a+1].Lower
		margin := min(math.Cbrt(most/least), 1.1)
		u[a], u[a+1] = math.Log(min(max(mid, least*margin), most/margin)), g.steep
	}
	if !p.Logistic {
		u[Gamma2] = g.floor
	}
	return u
}

// lengthQuantile returns the length below which a share of all fish lie. A share over 1 is a
// multiple of the greatest length.
func (s *survey) lengthQuantile(share float64) float64 {
	left := share * floats.Sum(s.pooled)
	for i, n := range s.pooled {
		if left -= n; left <= 0 {
			return s.Lengths[i]
		}
	}
	return share * s.Lengths[len(s.Lengths)-1]
}

// Start returns a start for a chain, scattered about a mode. Chains take turns among the modes
// with at least a tenth of the weight of the best, so that their disagreement shows if they
// cannot pass from one to another.
func (p *Posterior) Start(chain int, rng *rand.Rand) []float64 {
	rivals := 1
	for rivals < len(p.modes) && p.modes[rivals].logMass > p.modes[0].logMass-math.Ln10 {
		rivals++
	}
	from := p.modes[chain%rivals]
	d, grad := p.NewDensity(), make([]float64, p.Dim())
	shift, u := make([]float64, p.Dim()), make([]float64, p.Dim())
	for i := range shift {
		shift[i] = 2*rng.Float64() - 1
	}
	for _, a := range p.limbs() {
		shift[a] /= 20
	}
	shift[DR] /= 5
	// A typical draw lies Dim/2 below the mode. Go well beyond that, but not into another basin.
	for size := 1.0; size > 1e-6; size *= 0.7 {
		floats.AddScaledTo(u, from.u, size, shift)
		if d.LogDensity(grad, u) > from.logp-float64(p.Dim())-5 {
			return u
		}
	}
	return slices.Clone(from.u)
}
