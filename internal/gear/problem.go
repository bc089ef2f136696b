package gear

import (
	"context"
	"math"

	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/mat"
)

// An objective is a likelihood as a function of its free parameters.
type objective struct {
	*likelihood
	place        [6]int
	fixed        Params // holds what is not free
	lower, upper []float64
	x            []float64 // scratch
	last         derivs
}

func newObjective(m Model, t *Trial) *objective {
	place, n := m.places()
	o := &objective{likelihood: newLikelihood(m, t), place: place, lower: make([]float64, n), upper: make([]float64, n), x: make([]float64, n)}
	if m.Split > 0 {
		o.fixed[Split] = math.Log(m.Split / (1 - m.Split))
	}
	lower, upper := m.bounds(t)
	for i, k := range place {
		if k >= 0 {
			o.lower[k], o.upper[k] = lower[i], upper[i]
		}
	}
	return o
}

// pack returns the free parameters of p, within their bounds, in o.x. Tied ones take the second grid's value.
func (o *objective) pack(p Params) []float64 {
	for i, k := range o.place {
		if k >= 0 {
			o.x[k] = min(max(p[i], o.lower[k]), o.upper[k])
		}
	}
	return o.x
}

func (o *objective) unpack(x []float64) Params {
	p := o.fixed
	for i, k := range o.place {
		if k >= 0 {
			p[i] = x[k]
		}
	}
	return p
}

func (o *objective) value(grad, x []float64) float64 {
	p := o.unpack(x)
	o.eval(&o.last, &p)
	clear(grad)
	for i, k := range o.place {
		if k >= 0 {
			grad[k] += o.last.grad[i]
		}
	}
	return o.last.value
}

// hessian adds to h the Hessian of the latest call of value.
func (o *objective) hessian(h *mat.SymDense, _ []float64) {
	raw := h.RawSymmetric()
	for i, a := range o.place {
		for j, b := range o.place {
			if 0 <= a && a <= b {
				raw.Data[a*raw.Stride+b] += o.last.hess[i][j]
			}
		}
	}
}

// problem returns the objective for a search to within a tolerance, in standard errors.
func (o *objective) problem(tolerance float64) laplace.Problem {
	// A longer step can leap to the plateau where a curve is flat over all the data.
	const maxStep = 1
	return laplace.Problem{Func: o.value, Hessian: o.hessian, Lower: o.lower, Upper: o.upper, Tolerance: tolerance, MaxStep: maxStep}
}

// An end is where one search stopped.
type end struct {
	params    Params
	value     float64
	converged bool
}

var nowhere = end{value: math.Inf(1)}

func (o *objective) descend(ctx context.Context, s *laplace.Searcher, start Params) end {
	x := o.pack(start)
	value, err := s.Search(ctx, x)
	return end{o.unpack(x), value, err == nil}
}

// or returns the better end: the lower or, of two that differ by rounding, the first that converged.
func (e end) or(other end) end {
	slack := 1e-9 + 1e-12*math.Abs(other.value)
	if other.value < e.value-slack || other.converged && !e.converged && other.value < e.value+1e-6+slack {
		return other
	}
	return e
}
