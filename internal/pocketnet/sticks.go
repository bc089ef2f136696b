package pocketnet

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A stickSet holds the escape shares of all hauls, broken into sticks: a share is v times what the
// earlier ones left, v ~ Beta(a, b), where a is its Dirichlet parameter and b the sum of the later ones.
// A haul has one stick to each section but the last, and then two to each section's panels.
// Each logit is standardised by the Beta posterior that the guide's counts would give.
type stickSet struct {
	// alpha holds the Dirichlet parameters and then the total of each Dirichlet.
	alpha, gammaWeight, dAlpha []float64
	a, b, da, db               []float64 // of one haul's sticks

	// Of all sticks:
	guideA, guideB, fishA, fishB []float64 // a and b plus the counts
	x, xz, xa, xb                []float64 // the logit, and its derivatives
	gz, ga, gb                   []float64 // derivatives of the log density, with x held still
	v, rest                      []float64
	pull                         []float64 // ∂A/∂x
}

func newStickSet(p *Posterior) stickSet {
	var s stickSet
	allocate := func(n int, slices ...*[]float64) {
		for _, x := range slices {
			*x = make([]float64, n)
		}
	}
	allocate(p.alphas()+1+p.Sections, &s.alpha, &s.gammaWeight, &s.dAlpha)
	allocate(p.sticks(), &s.a, &s.b, &s.da, &s.db)
	allocate(p.sticks()*len(p.Hauls), &s.guideA, &s.guideB, &s.fishA, &s.fishB, &s.x, &s.xz, &s.xa, &s.xb, &s.gz, &s.ga, &s.gb, &s.v, &s.rest, &s.pull)
	floats.AddConst(-float64(len(p.Hauls)), s.gammaWeight[:p.alphas()])
	floats.AddConst(float64(len(p.Hauls)), s.gammaWeight[p.alphas():])
	return s
}

// dirichlet returns where Dirichlet k's parameters and sticks start, and its number of parts.
// The sections are Dirichlet 0, and the panels of section j are Dirichlet j+1.
func (p *Posterior) dirichlet(k int) (alpha, stick, parts int) {
	if k == 0 {
		return 0, 0, p.Sections
	}
	return p.Sections + (k-1)*Panels, p.Sections - 1 + (k-1)*(Panels-1), Panels
}

// forward sets the sticks from their coordinates z, and returns their log density
// together with the nets' multinomial term Σ X·ln w.
func (s *stickSet) forward(p *Posterior, logAlpha, z []float64) float64 {
	for i, v := range logAlpha {
		s.alpha[i] = math.Exp(v)
	}
	for k := range p.Sections + 1 {
		first, stick, parts := p.dirichlet(k)
		later := s.alpha[first+parts-1]
		for i := parts - 2; i >= 0; i-- {
			s.a[stick+i], s.b[stick+i] = s.alpha[first+i], later
			later += s.alpha[first+i]
		}
		s.alpha[len(logAlpha)+k] = later
	}
	for i := 0; i < len(z); i += len(s.a) {
		copy(s.fishA[i:], s.a)
		copy(s.fishB[i:], s.b)
	}
	floats.AddTo(s.guideA, s.fishA, p.guide.this)
	floats.AddTo(s.guideB, s.fishB, p.guide.later)
	floats.Add(s.fishA, p.fish.this)
	floats.Add(s.fishB, p.fish.later)
	return vec.LogGammaSum(s.dAlpha, s.alpha, s.gammaWeight) +
		vec.BetaLogit(s.x, s.xz, s.xa, s.xb, s.gz, s.ga, s.gb, z, s.guideA, s.guideB) +
		vec.BetaTerms(s.v, s.rest, s.ga, s.gb, s.x, s.fishA, s.fishB)
}

// measured returns A = Σ w·q for haul h, and notes its derivative in each of the haul's logits.
func (s *stickSet) measured(h, sections int, q []float64) float64 {
	n := len(s.a)
	v, rest, pull := s.v[h*n:][:n], s.rest[h*n:][:n], s.pull[h*n:][:n]
	later := 0.0 // the mean q of the sections after j
	for j := sections - 1; j >= 0; j-- {
		k := sections - 1 + 2*j
		top, bottom, side := q[Panels*j], q[Panels*j+1], q[Panels*j+2]
		lower := v[k+1]*bottom + rest[k+1]*side
		pull[k] = v[k] * rest[k] * (top - lower)
		pull[k+1] = rest[k] * v[k+1] * rest[k+1] * (bottom - side)
		own := v[k]*top + rest[k]*lower
		if j < sections-1 {
			pull[j] = v[j] * rest[j] * (own - later)
			own = v[j]*own + rest[j]*later
		}
		later = own
	}
	left := 1.0
	for j := range sections {
		share := left
		if j < sections-1 {
			pull[j] *= left
			share, left = left*v[j], left*rest[j]
		}
		pull[sections-1+2*j] *= share
		pull[sections+2*j] *= share
	}
	return later
}

// backward writes the gradient in the sticks and the Dirichlet parameters, given that in each haul's A.
func (s *stickSet) backward(p *Posterior, gradLogAlpha, gradZ, gradA []float64) {
	n := len(s.a)
	clear(s.da)
	clear(s.db)
	for h, g := range gradA {
		floats.Scale(g, s.pull[h*n:][:n])
	}
	vec.BetaChain(gradZ, s.ga, s.gb, s.gz, s.xz, s.xa, s.xb, s.pull, s.v, s.fishA, s.fishB)
	for i := 0; i < len(gradZ); i += n {
		floats.Add(s.da, s.ga[i:i+n])
		floats.Add(s.db, s.gb[i:i+n])
	}
	for k := range p.Sections + 1 {
		first, stick, parts := p.dirichlet(k)
		asLater := s.dAlpha[len(gradLogAlpha)+k]
		for i := range parts {
			g := s.dAlpha[first+i] + asLater
			if i < parts-1 {
				g += s.da[stick+i]
				asLater += s.db[stick+i]
			}
			gradLogAlpha[first+i] = g * s.alpha[first+i]
		}
	}
}

// shares writes haul h's shares, laid out like the Dirichlet parameters.
func (s *stickSet) shares(dst []float64, p *Posterior, h int) {
	v, rest := s.v[h*len(s.a):], s.rest[h*len(s.a):]
	for k := range p.Sections + 1 {
		first, stick, parts := p.dirichlet(k)
		left := 1.0
		for i := range parts - 1 {
			dst[first+i], left = left*v[stick+i], left*rest[stick+i]
		}
		dst[first+parts-1] = left
	}
}
