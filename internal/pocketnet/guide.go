package pocketnet

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A Posterior is a Model with the rough fit that guides its coordinates. The guide changes how
// well the posterior is sampled, never what it is. Chains may share a Posterior.
//
// The coordinates are the hyperparameters of L50 and SR; the logs of the Dirichlet parameters, for
// the sections and then for each section's panels; and then, standardised, the hauls'
// L50, their ln SR and their sticks.
type Posterior struct {
	Model
	hauls  []likelihood
	pivots []pivot
	sr     float64 // a selection range that suits all hauls

	mean, slope  regressor
	noise, track float64 // a haul's rough L50 varies by noise + track·sd²

	fish, guide stickCounts
}

// The first coordinates. That of the slope is there only if light is.
const (
	atMeanL50 = iota
	atSDL50
	atMeanSR
	atSDSR
	atSlope
)

// A pivot sums up a haul's logistic regression: at the length that it knows best,
// logit S - ln A is about logit, with a variance of 1/weight.
type pivot struct {
	length, logit, weight float64
	slack                 float64 // the further variance of L50 from not knowing where that length is
	logSR, infoSR         float64 // a rough ln SR, and its precision
}

// A regressor places a coefficient of the regression of L50 on light.
type regressor struct{ centre, squares, priorPrecision float64 }

// stickCounts hold the fish on either side of each stick, haul by haul.
type stickCounts struct{ this, later []float64 }

// New prepares a model whose data have been checked.
func New(ctx context.Context, m Model) (*Posterior, error) {
	p := &Posterior{Model: m}
	for _, h := range m.Hauls {
		p.hauls = append(p.hauls, newLikelihood(h, m.Paper))
	}
	if err := p.fitPivots(ctx); err != nil {
		return nil, err
	}
	p.placeRegression(p.countSticks())
	return p, nil
}

func (p *Posterior) atAlphas() int {
	if p.Light {
		return atSlope + 1
	}
	return atSlope
}

func (p *Posterior) alphas() int   { return p.Sections * (1 + Panels) }
func (p *Posterior) sticks() int   { return p.Sections*Panels - 1 } // of one haul
func (p *Posterior) atL50() int    { return p.atAlphas() + p.alphas() }
func (p *Posterior) atSR() int     { return p.atL50() + len(p.Hauls) }
func (p *Posterior) atSticks() int { return p.atSR() + len(p.Hauls) }

// Dim returns the number of coordinates.
func (p *Posterior) Dim() int { return p.atSticks() + len(p.Hauls)*p.sticks() }

// Start returns a random point near the rough fit.
func (p *Posterior) Start(rng *rand.Rand) []float64 {
	u := make([]float64, p.Dim())
	for i := range u {
		u[i] = 2*rng.Float64() - 1
	}
	u[atSDL50] -= 2
	u[atMeanSR] = math.Asinh(p.sr/p.Priors.ScaleSDSR) + u[atMeanSR]/2
	u[atSDSR] = math.Log(p.Priors.ScaleSDSR) + u[atSDSR]/2
	return u
}

// fitPivots tries a ladder of selection ranges, common to all hauls, and keeps the likeliest.
func (p *Posterior) fitPivots(ctx context.Context) error {
	longest := 1.0
	for _, h := range p.Hauls {
		longest = max(longest, slices.Max(h.Lengths))
	}
	best := math.Inf(-1)
	for rung := -6.0; rung <= 6; rung++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Where the data are silent, a weak penalty prefers a sixth of the longest fish.
		sr, total := longest/6*math.Exp(rung/3), -rung*rung/18
		pivots := make([]pivot, len(p.Hauls))
		for h := range pivots {
			var loglik float64
			pivots[h], loglik = p.hauls[h].pivot(ln9 / sr)
			total += loglik
		}
		if total > best || p.pivots == nil {
			best, p.sr, p.pivots = total, sr, pivots
		}
	}
	return nil
}

// pivot fits the intercept of a haul's logistic regression at the slope b.
// Half a fish on each side keeps it finite when the nets or the codend are empty.
func (l *likelihood) pivot(b float64) (pv pivot, loglik float64) {
	n := floats.Sum(l.Fish)
	want := (l.kept + 0.5) * n / (n + 1)
	lo, hi := -b*slices.Max(l.Lengths)-60, 80.0
	for hi-lo > 0.02 {
		if _, chance, _ := vec.LogisticSums(l.Fish, l.Lengths, l.LogSampled, (lo+hi)/2, b); chance < want {
			lo = (lo + hi) / 2
		} else {
			hi = (lo + hi) / 2
		}
	}
	a := (lo + hi) / 2
	softplus, chance, moment := vec.LogisticSums(l.Fish, l.Lengths, l.LogSampled, a, b)
	pv.weight = 1e-12
	squares := 0.0
	for i, length := range l.Lengths {
		e := math.Exp(-math.Abs(a + b*length + l.LogSampled[i]))
		w := l.Fish[i] * e / ((1 + e) * (1 + e))
		pv.weight, pv.length, squares = pv.weight+w, pv.length+w*length, squares+w*length*length
	}
	pv.length /= pv.weight
	pv.logit = a + b*pv.length
	pv.infoSR = b * b * max(squares-pv.weight*pv.length*pv.length, 0)
	pv.slack = 1 / (b * b * (1 + pv.infoSR) * (1 + pv.infoSR))
	score := b * (l.keptLength - moment - pv.length*(l.kept-chance)) // in ln b
	pv.logSR = math.Log(ln9/b) - min(max(score/(1+pv.infoSR), -1), 1)
	return pv, a*l.kept + b*l.keptLength - softplus
}

// roughShares returns the shares of escapes by net: the raised counts of some hauls, plus one
// fish spread as the prior shares say. An unfished net keeps its prior share.
func roughShares(hauls []Haul, prior []float64) []float64 {
	fish, coverage := make([]float64, len(prior)), make([]float64, len(prior))
	for _, h := range hauls {
		floats.Add(fish, h.Nets)
		floats.Add(coverage, h.Coverage)
	}
	escapes := (floats.Sum(fish) + 1) / floats.Dot(prior, coverage)
	w := make([]float64, len(prior))
	for m := range w {
		w[m] = (fish[m] + 2*prior[m]) / (coverage[m]*escapes + 2)
	}
	floats.Scale(1/floats.Sum(w), w)
	return w
}

// countSticks fills in the counts of every stick, and returns each haul's rough ln A.
func (p *Posterior) countSticks() (logA []float64) {
	even := make([]float64, p.Sections*Panels)
	floats.AddConst(1/float64(len(even)), even)
	pooled := roughShares(p.Hauls, roughShares(p.Hauls, even))
	for i, h := range p.Hauls {
		w := roughShares(p.Hauls[i:i+1], pooled)
		logA = append(logA, math.Log(floats.Dot(w, h.Coverage)))
		for j := range p.Sections - 1 {
			p.addStick(h, w, j*Panels, (j+1)*Panels, len(w))
		}
		for m := range w {
			if m%Panels < Panels-1 {
				p.addStick(h, w, m, m+1, (m/Panels+1)*Panels)
			}
		}
	}
	return logA
}

// addStick counts the stick that parts nets [from, cut) from [cut, to). The guide's counts are those
// of a binomial with the same mode and curvature as these, whose two sides are sampled unequally.
func (p *Posterior) addStick(h Haul, w []float64, from, cut, to int) {
	side := func(lo, hi int) (fish, coverage float64) {
		return floats.Sum(h.Nets[lo:hi]), floats.Dot(w[lo:hi], h.Coverage[lo:hi]) / floats.Sum(w[lo:hi])
	}
	a, qa := side(from, cut)
	b, qb := side(cut, to)
	var guideA, guideB float64
	if a > 0 {
		guideA = a * (b + a*qb/qa) / (a + b)
	}
	if b > 0 {
		guideB = b * (a + b*qa/qb) / (a + b)
	}
	p.fish.this, p.fish.later = append(p.fish.this, a), append(p.fish.later, b)
	p.guide.this, p.guide.later = append(p.guide.this, guideA), append(p.guide.later, guideB)
}

// placeRegression regresses the hauls' rough L50 on light, so that the coefficients can be scaled
// by their standard errors. Those grow with the spread of L50, which few hauls leave wide open.
func (p *Posterior) placeRegression(logA []float64) {
	b, n := ln9/p.sr, float64(len(p.Hauls))
	floor := p.sr * p.sr / 100
	var w, wx, wy, wxx, wxy float64
	for h, pv := range p.pivots {
		x, y := p.Hauls[h].LogLight, pv.length-(logA[h]+pv.logit)/b
		weight := 1 / (floor + (1/pv.weight+1/(floats.Sum(p.Hauls[h].Nets)+1))/(b*b))
		w, wx, wy, wxx, wxy = w+weight, wx+weight*x, wy+weight*y, wxx+weight*x*x, wxy+weight*x*y
		p.slope.squares += x * x
	}
	p.slope.priorPrecision = 1 / (p.Priors.SlopeSD * p.Priors.SlopeSD)
	p.slope.centre = (wxy - wx*wy/w) / (wxx - wx*wx/w + p.slope.priorPrecision)
	p.mean = regressor{squares: n, priorPrecision: 1 / (p.Priors.MeanSD * p.Priors.MeanSD)}
	p.mean.centre = (wy - p.slope.centre*wx) / (w + p.mean.priorPrecision)
	p.noise = n / w
	if !p.Paper { // whose L50 can lie far from the rough fit
		p.track = 1
	}
}
