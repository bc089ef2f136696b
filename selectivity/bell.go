package selectivity

import (
	"math"

	"github.com/codend-go/codend/internal/check"
)

// A BellShape names a family of gillnet curves (Millar and Holst 1997).
// In each, the length caught best is proportional to the mesh size.
type BellShape string

// The shapes of gillnet curves.
const (
	NormalFixed  BellShape = "normal_fixed"  // NormalFixed is normal, with one spread for all meshes.
	NormalScaled BellShape = "normal_scaled" // NormalScaled is normal, with a spread proportional to the mesh.
	Gamma        BellShape = "gamma"         // Gamma is skewed to the right, and scales with the mesh.
	Lognormal    BellShape = "lognormal"     // Lognormal is skewed further, and scales with the mesh.
)

// BellShapes returns every BellShape.
func BellShapes() []BellShape { return []BellShape{NormalFixed, NormalScaled, Gamma, Lognormal} }

// A Bell is the curve of one gillnet mesh: a density scaled to a height of 1. It is relative, since
// a fleet of nets cannot tell what share is caught of the fish that it catches best.
type Bell struct {
	Shape    BellShape // Shape is NormalFixed if empty.
	Mode, SD float64   // Mode and SD are the density's, in the unit of length.
}

// Retention returns the catch of fish of a length, relative to those of length Mode.
func (c Bell) Retention(length float64) float64 {
	if !check.Positive.Has(c.Mode) || !check.Positive.Has(c.SD) {
		return math.NaN()
	}
	x, spread := min(max(length/c.Mode, 0), math.MaxFloat64), c.SD/c.Mode
	switch c.Shape {
	case "", NormalFixed, NormalScaled:
		z := (length - c.Mode) / c.SD
		return math.Exp(-z * z / 2)
	case Gamma: // α - 1 solves (sd/mode)² = α/(α - 1)²
		power := (1 + math.Sqrt(1+4*spread*spread)) / (2 * spread * spread)
		return math.Exp(power * (math.Log(x) + 1 - x))
	case Lognormal:
		return math.Exp(-math.Log(x) * math.Log(x) / (2 * lognormalVariance(spread)))
	}
	return math.NaN()
}

// lognormalVariance returns the σ² at which (sd/mode)² = exp(3σ²)·(exp(σ²) - 1).
// That is convex, so Newton's method falls to the root from any bound above it.
func lognormalVariance(spread float64) float64 {
	want := spread * spread
	v := math.Log1p(want)
	for range 1000 {
		cube, rise := math.Exp(3*v), math.Expm1(v)
		step := (rise - want/cube) / (4*rise + 1)
		if v -= step; !(step > 1e-15*v) {
			break
		}
	}
	return v
}

// inMesh returns the curve of a mesh that is t times as large.
func (c Bell) inMesh(t float64) Bell {
	if c.Mode *= t; c.Shape != NormalFixed && c.Shape != "" {
		c.SD *= t
	}
	return c
}

// terms returns x such that, but for a term in l alone, ln r = b·x for length l and relative mesh t.
func (s BellShape) terms(l, t float64) [2]float64 {
	switch s {
	case NormalFixed:
		return [2]float64{l * t, t * t}
	case NormalScaled:
		return [2]float64{l / t, l * l / (t * t)}
	case Gamma:
		return [2]float64{-math.Log(t), l / t}
	}
	logT := math.Log(t)
	return [2]float64{logT * (math.Log(l) - logT/2), logT}
}

// parameters returns the shape's own parameters, ending in the mode and sd at the smallest mesh,
// from the coefficients b of its terms in lengths divided by scale.
func (s BellShape) parameters(b []float64, scale float64) (names []string, values []float64) {
	switch s {
	case NormalFixed:
		return []string{"mode", "sd"}, []float64{-2 * scale * b[1] / b[0], scale * math.Sqrt(-2*b[1]) / b[0]}
	case NormalScaled:
		return []string{"mode", "sd"}, []float64{-scale * b[0] / (2 * b[1]), scale / math.Sqrt(-2*b[1])}
	case Gamma:
		alpha, beta := b[0]+1, -scale/b[1]
		return []string{"alpha", "beta", "mode", "sd"}, []float64{alpha, beta, b[0] * beta, beta * math.Sqrt(alpha)}
	}
	mu, v := (1-b[1])/b[0]+math.Log(scale), 1/b[0]
	return []string{"mu", "sigma", "mode", "sd"}, []float64{mu, math.Sqrt(v), math.Exp(mu - v), math.Exp(mu+v/2) * math.Sqrt(math.Expm1(v))}
}
