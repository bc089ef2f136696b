package catchability

import "math"

// A steepness is what the spectrum's slope has beyond r at the reference mass. Minus the slope of
// log N against log m is r + (s-dr)·w, where w = 1/(1-x) = 1/(1 - exp(-dr·span)) and span is
// log(m_inf/reference mass). It falls steadily as dr rises, from +∞ at dr = 0.
type steepness struct {
	s, dr, span float64
	w, v        float64 // v = w(w-1) is minus the derivative of w by dr·span
}

func newSteepness(s, dr, span float64) steepness {
	w := -1 / math.Expm1(-dr*span)
	return steepness{s, dr, span, w, w * (w - 1)}
}

func (s *survey) steepnessAt(p *Shape) steepness {
	return newSteepness(p[S], p[DR], math.Log(p[MInf])-s.logRef)
}

func (k steepness) value() float64  { return (k.s - k.dr) * k.w }
func (k steepness) byDR() float64   { return -k.w - (k.s-k.dr)*k.span*k.v }
func (k steepness) bySpan() float64 { return -(k.s - k.dr) * k.dr * k.v }

// A steepnessGradient collects derivatives by the arguments of a steepness.
type steepnessGradient struct{ s, dr, span float64 }

// addValue, addW and addByDR add bar times the derivatives of k.value(), k.w and k.byDR().
func (g *steepnessGradient) addValue(k steepness, bar float64) {
	g.s += bar * k.w
	g.dr += bar * k.byDR()
	g.span += bar * k.bySpan()
}

func (g *steepnessGradient) addW(k steepness, bar float64) {
	g.dr -= bar * k.span * k.v
	g.span -= bar * k.dr * k.v
}

func (g *steepnessGradient) addByDR(k steepness, bar float64) {
	excess := k.s - k.dr
	bend := excess * k.span * (2*k.w - 1)
	g.s -= bar * k.v * k.span
	g.dr += bar * k.v * k.span * (2 + bend)
	g.span += bar * k.v * (k.dr - excess + k.dr*bend)
}

// solveDR returns the dr at which the steepness has a given value: the root of
// s - dr - value·(1 - exp(-dr·span)). That is convex for a positive value and concave for a
// negative one, so Newton's method closes in from one side, from 0 or from s - value.
func solveDR(value, s, span float64) float64 {
	dr := s - value
	if value > 0 {
		dr = s / (1 + value*span)
	}
	for range 60 {
		e := math.Expm1(-dr * span)
		step := (s - dr + value*e) / (1 + value*span*(1+e))
		if dr += step; !(math.Abs(step) > 1e-9*dr) { // the error is now about step²
			break
		}
	}
	return dr
}
