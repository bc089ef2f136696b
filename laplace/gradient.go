package laplace

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
)

// CheckGradient compares the gradient that f writes at x with differences of f's value, over a
// range of step sizes. It returns an error that names the first component that differs by more
// than one part in a million and the rounding error of f. Check away from the minimum,
// where the gradient is not zero.
func CheckGradient(f func(grad, x []float64) float64, x []float64) error {
	if f == nil || len(x) == 0 {
		return check.Errorf("", "want a function and at least one parameter")
	}
	if err := check.Finite.Each("x", x); err != nil {
		return err
	}
	x = slices.Clone(x)
	grad, scratch := make([]float64, len(x)), make([]float64, len(x))
	value := f(grad, x)
	if !check.IsFinite(value) {
		return check.Errorf("x", "the function is %g there, want a finite value", value)
	}
	for i, xi := range x {
		central := func(h float64) float64 {
			at := func(v float64) float64 {
				x[i] = v
				clear(scratch)
				return f(scratch, x)
			}
			return (at(xi+h) - at(xi-h)) / (2 * h)
		}
		closest, agrees := math.NaN(), false
		for h := 1e-2 * max(math.Abs(xi), 1); h > 1e-9*max(math.Abs(xi), 1e-3) && !agrees; h /= 10 {
			d := (4*central(h/2) - central(h)) / 3 // Richardson: the error is of order h⁴
			miss := math.Abs(d - grad[i])
			// Rounding excuses no more than it does at a middling step, or a tiny step would excuse anything.
			rounding := 1e-14 * math.Abs(value) / max(h, 1e-4*max(math.Abs(xi), 1))
			agrees = check.IsFinite(d) && miss <= 1e-6*math.Abs(d)+rounding+1e-12
			if math.IsNaN(closest) || miss < math.Abs(closest-grad[i]) {
				closest = d
			}
		}
		if x[i] = xi; !agrees {
			return check.Errorf(fmt.Sprintf("grad[%d]", i), "got %.10g, but differences of the value give %.10g", grad[i], closest)
		}
	}
	return nil
}
