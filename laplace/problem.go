package laplace

import (
	"fmt"
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/mat"
)

// maxParameters keeps the dense outer Hessian small. Many more belong among the random effects.
const maxParameters = 2000

// A Problem is a function to minimise. For standard errors to mean anything,
// it must be a negative log-likelihood. Only Func is needed.
type Problem struct {
	// Func returns the value at x and writes the gradient into grad. It is called only within the
	// bounds, one call at a time. A value or gradient that is not finite rejects the point.
	Func func(grad, x []float64) float64

	// Hessian, if not nil, writes the second derivatives at x into h, which arrives as zeros. It is
	// called only at the x of the latest call of Func. With it the search is Newton's method;
	// without it, BFGS, and the standard errors come from differences of the gradient.
	Hessian func(h *mat.SymDense, x []float64)

	// Guide, if not nil, is a cheap stand-in for the Hessian, such as the expected information, and
	// is called in the same way. It steers the search, which corrects it from the gradients that it
	// sees. It plays no part in the standard errors or the verdict.
	Guide func(h *mat.SymDense, x []float64)

	Names []string // Names label the parameters. Nil means x[0], x[1], ...

	// Lower and Upper are the bounds. Nil or an infinity means none; equal bounds fix a parameter.
	Lower, Upper []float64

	// Tolerance is how near the minimum the search must come, in standard errors. Zero means 1e-6.
	Tolerance float64

	MaxStep       float64 // MaxStep limits each parameter's change in one step. Zero means no limit.
	MaxIterations int     // MaxIterations limits the steps of one search. Zero means 500.
	Level         float64 // Level is the coverage of intervals. Zero means 0.95.

	Progress codend.Progress // Progress is told of each call of Func.
}

// prepared checks p for n parameters, and returns a copy with its defaults filled in.
func (p Problem) prepared(n int) (Problem, error) {
	if p.Func == nil {
		return p, check.Errorf("Func", "got nil, want the function to minimise")
	}
	for _, err := range []error{
		check.Size("parameters", n, 1, maxParameters),
		check.NonNegative.Check("Tolerance", p.Tolerance),
		check.NonNegative.Check("MaxStep", p.MaxStep),
		check.Size("MaxIterations", p.MaxIterations, 0, math.MaxInt32),
		oneEach("Names", len(p.Names), n), oneEach("Lower", len(p.Lower), n), oneEach("Upper", len(p.Upper), n),
	} {
		if err != nil {
			return p, err
		}
	}
	names, lower, upper := make([]string, n), make([]float64, n), make([]float64, n)
	for i := range n {
		names[i], lower[i], upper[i] = fmt.Sprintf("x[%d]", i), math.Inf(-1), math.Inf(1)
	}
	copy(names, p.Names)
	copy(lower, p.Lower)
	copy(upper, p.Upper)
	for i := range n {
		if !(lower[i] <= upper[i]) || math.IsInf(lower[i], 1) || math.IsInf(upper[i], -1) {
			return p, check.Errorf(names[i], "got the bounds [%g, %g], which hold no number", lower[i], upper[i])
		}
	}
	p.Names, p.Lower, p.Upper = names, lower, upper
	if p.Tolerance == 0 {
		p.Tolerance = 1e-6
	}
	if p.MaxStep == 0 {
		p.MaxStep = math.MaxFloat64
	}
	if p.MaxIterations == 0 {
		p.MaxIterations = 500
	}
	return p, nil
}

func oneEach(field string, got, n int) error {
	if got != 0 && got != n {
		return check.Errorf(field, "got %d entries, want one for each of the %d parameters", got, n)
	}
	return nil
}

// checkStart refuses a start of the wrong length or outside the bounds.
func (p *Problem) checkStart(x []float64) error {
	if len(x) != len(p.Names) {
		return check.Errorf("start", "got %d values, want %d", len(x), len(p.Names))
	}
	for i, v := range x {
		if !check.IsFinite(v) || v < p.Lower[i] || v > p.Upper[i] {
			return check.Errorf(p.Names[i], "got the start %g, want a finite number in [%g, %g]", v, p.Lower[i], p.Upper[i])
		}
	}
	return nil
}

func (p *Problem) clamp(i int, x float64) float64 { return min(max(x, p.Lower[i]), p.Upper[i]) }
func (p *Problem) fixed(i int) bool               { return p.Lower[i] == p.Upper[i] }
func (p *Problem) onBound(i int, x float64) bool  { return x == p.Lower[i] || x == p.Upper[i] }

// pressed reports whether parameter i is on a bound that the gradient g does not lead away from.
func (p *Problem) pressed(i int, x, g float64) bool {
	return x == p.Lower[i] && g >= 0 || x == p.Upper[i] && g <= 0
}

func notConverged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", codend.ErrNotConverged, fmt.Sprintf(format, args...))
}
