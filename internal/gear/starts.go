package gear

import (
	"math"
	"slices"
)

// starts returns curves spread over the data. L50 starts among the fish, because the likelihood
// of paired gear has a plateau where every fish is kept.
func (m Model) starts(t *Trial) []Params {
	thirds := []float64{0}
	switch m.Shape {
	case Richards:
		thirds = []float64{-1.5, 0, 1.5}
	case CLogit:
		thirds = []float64{0.3, 0.9}
	}
	var starts []Params
	for _, quantile := range []float64{0.3, 0.02, 0.7, 0.95} {
		for _, sr := range []float64{1.5, 0.5} {
			for _, third := range thirds {
				starts = append(starts, m.start(t, quantile, sr, third))
			}
		}
	}
	if m.Design == DoubleGrid { // also with the grids unlike each other
		n := len(starts)
		for i, p := range starts[:n] {
			copy(p[Second:], starts[(i+5)%n][Second:])
			starts = append(starts, p)
		}
	}
	return starts
}

// knifeEdge returns, for paired gear, the likeliest of the curves that rise within one class, both
// at a class and just below one. Sparse data can have their highest peak there, out of reach of wider starts.
func (o *objective) knifeEdge(t *Trial) []Params {
	m := o.model
	if m.Design != Paired {
		return nil
	}
	first := t.Cells[max(0, slices.IndexFunc(t.Cells, func(c Cell) bool { return c.N[0] > 0 }))].Class
	last, thirds := first, []float64{0} // no fish is kept below the edge, unless some make no contact
	if m.Shape == CLogit {
		last, thirds = min(first+sharpClasses, len(t.z))-1, []float64{0.3, 0.6, 0.9}
	}
	var starts []Params
	grad := make([]float64, len(o.x))
	for _, third := range thirds {
		for _, below := range []float64{0, 0.5} {
			best := nowhere
			for _, z := range t.z[first : last+1] {
				p := m.startAt(t, z-below*t.width(), 0.3*t.width(), third)
				best = best.or(end{params: p, value: o.value(grad, o.pack(p))})
			}
			starts = append(starts, best.params)
		}
	}
	return starts
}

// sharpClasses is the most classes at which a knife edge is tried.
const sharpClasses = 50

// start returns a curve with L50 at a quantile of the fish, and SR in their standard deviations.
func (m Model) start(t *Trial, quantile, sr, third float64) Params {
	return m.startAt(t, t.quantile(quantile), sr, third)
}

func (m Model) startAt(t *Trial, l50, sr, third float64) Params {
	p := Params{l50, math.Log(sr), third}
	switch m.Design {
	case DoubleGrid:
		copy(p[Second:], p[:Second])
	case Paired: // the split that the fish above L50 suggest
		test, control := 1.0, 1.0
		for _, c := range t.Cells {
			if t.z[c.Class] >= p[L50] {
				test, control = test+c.N[0]/c.Q[0], control+c.N[1]/c.Q[1]
			}
		}
		p[Split] = math.Log(test / control)
	}
	return p
}

// matchContact sets the contact of each CLogit curve so that as many fish escape it as were found
// in its cover. Newton's method overshoots from a contact far above that, and takes twice as long.
func (m Model) matchContact(t *Trial, p Params) Params {
	if m.Design == Paired {
		return p
	}
	for stage := range len(routes[m.Design]) - 1 {
		c := newCurve(Logistic, p[Second*stage:])
		var escaped, able float64
		for _, cell := range t.Raised() {
			for j, route := range routes[m.Design] {
				if route[stage] == lost {
					escaped += cell.N[j]
				}
				if route[stage] != unmet {
					able += cell.N[j] * Sigmoid(-ln9*(t.z[cell.Class]-c.l50)*c.perSR)
				}
			}
		}
		if able > 0 {
			p[Second*stage+Third] = min(escaped/able, 1)
		}
	}
	return p
}
