package gear

import "math"

// A Design is an arrangement of compartments.
type Design int

// The designs, with the order of their compartments in a Cell.
const (
	Covered    Design = iota // codend, cover
	Paired                   // codend, control
	DoubleGrid               // cover1, cover2, codend
)

// What a stage does to the fish of a compartment.
const (
	unmet = iota
	kept
	lost
)

// routes[design][compartment] is a fish's fate at each of the two stages.
var routes = [...][][2]int{
	Covered:    {{kept, unmet}, {lost, unmet}},
	Paired:     {{kept, kept}, {unmet, lost}},
	DoubleGrid: {{lost, unmet}, {kept, lost}, {kept, kept}},
}

// Params are the two stages' parameters, on the scale of the search.
type Params [6]float64

// The places in Params. Those of a second grid are Second+L50 and so on.
const (
	L50    = 0 // in units of Trial.Scale
	LogSR  = 1 // ln(SR/Trial.Scale)
	Third  = 2 // see Shape
	Second = 3
	Split  = Second // the log odds of entering the gear under test
)

// A Model is a design with its curve and constraints.
type Model struct {
	Design          Design
	Shape           Shape
	Split           float64 // the fixed split of paired gear; 0 if it is estimated
	SameL50, SameSR bool    // of two grids
	Unraised        bool
}

// places returns, for each of Params, the free parameter behind it (-1 if none), and their number.
func (m Model) places() (place [6]int, free int) {
	place = [6]int{0, 1, -1, -1, -1, -1}
	free = 2
	add := func(i int) { place[i], free = free, free+1 }
	if m.Shape == Richards || m.Shape == CLogit {
		add(Third)
	}
	if m.Design == Paired && m.Split == 0 {
		add(Split)
	}
	if m.Design == DoubleGrid {
		for i, same := range [3]bool{L50: m.SameL50, LogSR: m.SameSR} {
			if place[Second+i] = place[i]; !same {
				add(Second + i)
			}
		}
	}
	return place, free
}

// Free returns the number of free parameters.
func (m Model) Free() int {
	_, n := m.places()
	return n
}

// bounds returns the box that the search keeps to. Those on L50 and SR only stop a search that
// would never end; all follow the lengths, so that they hold in any unit.
func (m Model) bounds(t *Trial) (lower, upper Params) {
	far, sharpest := 3*t.longest(), math.Log(0.1*t.width())
	if m.Design == DoubleGrid {
		return Params{0, sharpest, 1e-9, 0, sharpest, 1e-9}, Params{far, math.Log(far), 1, far, math.Log(far), 1}
	}
	lower, upper = Params{-3 * far, sharpest, 1e-9, -12}, Params{3 * far, math.Log(10 * far), 1, 12}
	if m.Shape == Richards {
		lower[Third], upper[Third] = math.Log(0.05), math.Log(20)
	}
	return lower, upper
}

// stages are a model's two stages at given parameters, and their log chances at one length.
type stages struct {
	design Design
	curves [2]curve
	fate   [2][3]jet // by stage, then unmet, kept or lost
}

func (s *stages) init(m *Model, p *Params) {
	s.design, s.curves[0] = m.Design, newCurve(m.Shape, p[:Second])
	switch m.Design {
	case DoubleGrid:
		s.curves[1] = newCurve(m.Shape, p[Second:])
	case Paired:
		a, b := logSigmoids(p[Split])
		for fate, q := range [3]partial{kept: a, lost: b} {
			s.fate[1][fate] = jet{value: q.value, grad: [3]float64{q.x}, hess: [3][3]float64{{q.xx}}}
		}
	}
}

// moveTo sets the log chances at the scaled length z.
func (s *stages) moveTo(z float64) {
	s.curves[0].at(z, &s.fate[0][kept], &s.fate[0][lost])
	if s.design == DoubleGrid {
		s.curves[1].at(z, &s.fate[1][kept], &s.fate[1][lost])
	}
}

// follow returns the log chance of a route, and its gradient.
func (s *stages) follow(route [2]int) (float64, Params) {
	a, b := &s.fate[0][route[0]], &s.fate[1][route[1]]
	return a.value + b.value, Params{a.grad[0], a.grad[1], a.grad[2], b.grad[0], b.grad[1], b.grad[2]}
}

// weights returns the compartments' log chances and chances, divided by the greatest, and the
// gradients of the log chances.
func (s *stages) weights() (logs, weights [3]float64, grads [3]Params) {
	most := math.Inf(-1)
	for c, route := range routes[s.design] {
		logs[c], grads[c] = s.follow(route)
		most = max(most, logs[c])
	}
	for c := range routes[s.design] {
		if logs[c] -= most; logs[c] < 0 {
			weights[c] = math.Exp(logs[c])
		} else {
			weights[c] = 1
		}
	}
	return logs, weights, grads
}
