package mcmc

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/check"
)

// A Target is a distribution to draw from.
//
// Its functions see x, the values of Parameters one after another, each on its own scale: the
// sampler applies the transforms and their Jacobians. They must neither change nor keep x.
// Chains call them at the same time; see [Sampler.SampleEach] if they need scratch memory.
// A panic in one comes back on the caller's goroutine; with one worker it keeps its stack trace.
type Target struct {
	Parameters []Parameter
	// LogDensity returns the log density at x, up to a constant, and puts its gradient in grad,
	// which arrives zeroed. A result that is not finite marks x as impossible.
	LogDensity func(grad, x []float64) float64

	// Derived names further quantities to record with every draw. It may be empty.
	Derived []string
	// Derive puts in dst the value at x of each name in Derived. Predictions take
	// their random numbers from rng, which does not affect the chain.
	Derive func(dst, x []float64, rng *rand.Rand)
}

// A layout is a checked Target's shape.
type layout struct {
	parameters  []Parameter
	size        int      // values in x
	dim         int      // free coordinates: a simplex has one fewer than it has values
	constrained bool     // whether x differs from the coordinates
	recorded    []int    // the places in x that have names
	names       []string // of recorded, and then of the derived quantities
}

func (t Target) layout() (*layout, error) {
	switch {
	case t.LogDensity == nil:
		return nil, check.Errorf("LogDensity", "is nil, want a function")
	case (t.Derive == nil) != (len(t.Derived) == 0):
		return nil, check.Errorf("Derive", "give both Derived and Derive, or neither")
	}
	l := &layout{parameters: t.Parameters}
	for i, p := range t.Parameters {
		if err := p.check(fmt.Sprintf("Parameters[%d]", i)); err != nil {
			return nil, err
		}
		if err := check.Size("Parameters", l.size+p.size, 1, maxDim); err != nil {
			return nil, err
		}
		for j := 0; j < p.size && p.name != ""; j++ {
			l.recorded = append(l.recorded, l.size+j)
			l.names = append(l.names, p.label(j))
		}
		l.size += p.size
		l.dim += p.dim()
		l.constrained = l.constrained || p.support != unbounded
	}
	l.names = append(l.names, t.Derived...)
	switch {
	case l.dim == 0:
		return nil, check.Errorf("Parameters", "got none, want at least one")
	case len(l.names) == 0:
		return nil, check.Errorf("Parameters", "nothing would be recorded; name a parameter or a derived quantity")
	}
	return l, checkNames("Parameters and Derived", l.names)
}

func checkNames(field string, names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		switch {
		case name == "" || name == ".chain" || name == ".iteration" || name == ".draw":
			return check.Errorf(field, "%q cannot be the name of a quantity", name)
		case seen[name]:
			return check.Errorf(field, "the name %q is used twice", name)
		}
		seen[name] = true
	}
	return nil
}

// A density is a Target seen in free coordinates, for one chain.
type density struct {
	*layout
	target      Target
	x, grad     []float64 // on the parameters' own scales
	evaluations int
}

func newDensity(l *layout, t Target) *density {
	return &density{layout: l, target: t, x: make([]float64, l.size), grad: make([]float64, l.size)}
}

// at returns the log density of the coordinates u, Jacobian included, and puts its gradient in grad.
func (d *density) at(grad, u []float64) float64 {
	d.evaluations++
	grad, u = grad[:d.dim:d.dim], u[:d.dim:d.dim]
	if !d.constrained {
		clear(grad)
		return d.target.LogDensity(grad, u)
	}
	logDensity := d.constrain(u)
	if !check.IsFinite(logDensity) {
		return logDensity
	}
	clear(d.grad)
	logDensity += d.target.LogDensity(d.grad, d.x)
	x, gradX := d.x, d.grad
	for i := range d.parameters {
		p := &d.parameters[i]
		n := p.dim()
		p.pullBack(grad[:n], gradX[:p.size], x[:p.size])
		grad, gradX, x = grad[n:], gradX[p.size:], x[p.size:]
	}
	return logDensity
}

// constrain sets d.x from the coordinates u, and returns the log Jacobian. That is -Inf if
// rounding puts a value on its limit, where the target need not be defined.
func (d *density) constrain(u []float64) (logJacobian float64) {
	x := d.x
	for i := range d.parameters {
		p := &d.parameters[i]
		if logJacobian += p.constrain(x[:p.size], u[:p.dim()]); p.onLimit(x[:p.size]) {
			return math.Inf(-1)
		}
		x, u = x[p.size:], u[p.dim():]
	}
	return logJacobian
}

// free puts the coordinates of x in u, or says why x has none.
func (l *layout) free(u, x []float64) error {
	if len(x) != l.size {
		return fmt.Errorf("got %d values, want %d", len(x), l.size)
	}
	for _, p := range l.parameters {
		if err := p.free(u[:p.dim()], x[:p.size]); err != nil {
			return err
		}
		x, u = x[p.size:], u[p.dim():]
	}
	return nil
}

// record puts in dst the value of every name at the coordinates u.
func (d *density) record(dst, u []float64, rng *rand.Rand) {
	d.constrain(u)
	for k, i := range d.recorded {
		dst[k] = d.x[i]
	}
	if d.target.Derive != nil {
		derived := dst[len(d.recorded):]
		clear(derived)
		d.target.Derive(derived, d.x, rng)
	}
}
