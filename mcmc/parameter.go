package mcmc

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
)

// A Parameter is one or more unknowns of a [Target], with the values that they may take.
// Make one with [Real], [Positive], [Bounded] or [Simplex]. One whose name is empty is sampled
// but neither recorded nor diagnosed, which suits working coordinates from which the
// quantities of interest derive.
type Parameter struct {
	name         string
	support      support
	lower, upper float64
	size         int
	indexed      bool
}

type support int

const (
	unbounded support = iota
	above             // x = lower + exp(u)
	below             // x = upper - exp(u)
	between           // x = lower + (upper-lower)·logistic(u)
	simplex           // x = softmax(Hu), where H has orthonormal columns that each sum to zero
)

// Real returns a parameter that may take any value.
func Real(name string) Parameter { return Bounded(name, math.Inf(-1), math.Inf(1)) }

// Positive returns a parameter above zero, which is sampled as its logarithm.
func Positive(name string) Parameter { return Bounded(name, 0, math.Inf(1)) }

// Bounded returns a parameter strictly between two limits, either of which may be infinite.
func Bounded(name string, lower, upper float64) Parameter {
	p := Parameter{name: name, lower: lower, upper: upper, size: 1}
	switch hasLower, hasUpper := check.IsFinite(lower), check.IsFinite(upper); {
	case hasLower && hasUpper:
		p.support = between
	case hasLower:
		p.support = above
	case hasUpper:
		p.support = below
	}
	return p
}

// Simplex returns n positive shares that sum to 1, recorded as name[1] to name[n].
// The log density is differentiated in each share as if the others were held still.
func Simplex(name string, n int) Parameter {
	return Parameter{name: name, support: simplex, upper: 1, size: n, indexed: true}
}

// Vector returns n parameters like p, recorded as name[1] to name[n]. Of a simplex, it sets the number of shares.
func (p Parameter) Vector(n int) Parameter {
	p.size, p.indexed = n, true
	return p
}

func (p *Parameter) dim() int {
	if p.support == simplex {
		return p.size - 1
	}
	return p.size
}

func (p *Parameter) label(i int) string {
	if !p.indexed {
		return p.name
	}
	return fmt.Sprintf("%s[%d]", p.name, i+1)
}

func (p *Parameter) check(field string) error {
	switch {
	case *p == Parameter{}:
		return check.Errorf(field, "is the zero Parameter; make it with Real, Positive, Bounded or Simplex")
	case !(p.lower < p.upper) || p.support == between && !check.IsFinite(p.upper-p.lower):
		return check.Errorf(field, "%q has the limits %g and %g, want the lower below the upper, a finite way apart", p.name, p.lower, p.upper)
	case p.support == simplex:
		return check.Size(field, p.size, 2, maxDim)
	}
	return check.Size(field, p.size, 1, maxDim)
}

// constrain sets x from the coordinates u, and returns the log Jacobian up to a constant.
func (p *Parameter) constrain(x, u []float64) (logJacobian float64) {
	switch p.support {
	case unbounded:
		copy(x, u)
	case above:
		for i, v := range u {
			x[i] = p.lower + math.Exp(v)
			logJacobian += v
		}
	case below:
		for i, v := range u {
			x[i] = p.upper - math.Exp(v)
			logJacobian += v
		}
	case between:
		for i, v := range u {
			e := math.Exp(-math.Abs(v))
			gap := (p.upper - p.lower) * e / (1 + e) // measured from the nearer limit, to keep its digits
			if x[i] = p.lower + gap; v > 0 {
				x[i] = p.upper - gap
			}
			logJacobian -= math.Abs(v) + 2*math.Log1p(e)
		}
	case simplex:
		return constrainSimplex(x, u)
	}
	return logJacobian
}

// onLimit reports whether rounding has put a value on a limit. A share of 1 is not, while the others are positive.
func (p *Parameter) onLimit(x []float64) bool {
	if p.support == unbounded {
		return false
	}
	return slices.ContainsFunc(x, func(v float64) bool { return !(v > p.lower && (v < p.upper || p.support == simplex)) })
}

// helmert is the size of the first k entries of column k of H; entry k+1 is -k times it.
func helmert(k int) float64 { return 1 / math.Sqrt(float64(k)*float64(k+1)) }

func constrainSimplex(x, u []float64) (logJacobian float64) {
	later := 0.0
	for k := len(u); k > 0; k-- {
		w := u[k-1] * helmert(k)
		x[k] = later - float64(k)*w
		later += w
	}
	x[0] = later
	logTotal := floats.LogSumExp(x)
	for i, v := range x {
		x[i] = math.Exp(v - logTotal)
	}
	return -float64(len(x)) * logTotal // Σ ln x, since Hu sums to zero
}

// contrasts sets dst to H'z, where z(i) is entry i of z.
func contrasts(dst []float64, z func(i int) float64) {
	earlier := z(0)
	for k := 1; k <= len(dst); k++ {
		v := z(k)
		dst[k-1] = (earlier - float64(k)*v) * helmert(k)
		earlier += v
	}
}

// pullBack turns a gradient in x into one in the coordinates, and adds that of the log Jacobian.
func (p *Parameter) pullBack(grad, gradX, x []float64) {
	switch p.support {
	case unbounded:
		copy(grad, gradX)
	case above:
		for i, g := range gradX {
			grad[i] = g*(x[i]-p.lower) + 1
		}
	case below:
		for i, g := range gradX {
			grad[i] = g*(x[i]-p.upper) + 1
		}
	case between:
		width := p.upper - p.lower
		for i, g := range gradX {
			s, rest := (x[i]-p.lower)/width, (p.upper-x[i])/width
			grad[i] = g*width*s*rest + rest - s
		}
	case simplex:
		shift := floats.Dot(gradX, x) + float64(len(x))
		contrasts(grad, func(i int) float64 { return x[i] * (gradX[i] - shift) })
	}
}

// free is the inverse of constrain.
func (p *Parameter) free(u, x []float64) error {
	for i, v := range x {
		if !(v > p.lower && v < p.upper) {
			return fmt.Errorf("%s is %g, want a value strictly between %g and %g", p.label(i), v, p.lower, p.upper)
		}
	}
	if p.support == simplex {
		if sum := floats.Sum(x); math.Abs(sum-1) > 1e-8 {
			return fmt.Errorf("the shares of %s sum to %.10g, want 1", p.name, sum)
		}
		contrasts(u, func(i int) float64 { return math.Log(x[i]) })
		return nil
	}
	for i, v := range x {
		switch p.support {
		case above:
			v = math.Log(v - p.lower)
		case below:
			v = math.Log(p.upper - v)
		case between:
			v = math.Log(v-p.lower) - math.Log(p.upper-v)
		}
		u[i] = v
	}
	return nil
}
