package laplace

import (
	"math"
	"slices"
)

// A stepper minimises the quadratic model gᵀd + ½ dᵀBd within the bounds.
type stepper struct {
	d, to []float64 // the step, and where it leads
	added []float64 // what was added to B's diagonal to make it positive definite

	free     []int
	chol, dz []float64
	size     []float64 // B's diagonal, made positive
}

func newStepper(n int) stepper {
	vector := func() []float64 { return make([]float64, n) }
	return stepper{d: vector(), to: vector(), added: vector(), free: make([]int, 0, n), chol: make([]float64, n*n), dz: vector(), size: vector()}
}

// solve finds the step from x, given the upper triangle b. It follows the Newton direction, holds
// each parameter that meets a bound or MaxStep, and goes on with the rest. It returns the step's
// length in standard errors, and whether it lands on a new bound.
func (t *stepper) solve(p *Problem, b, x, g []float64) (distance float64, lands bool) {
	n := len(x)
	t.free = t.free[:0]
	for i := range n {
		if !p.fixed(i) && !p.pressed(i, x[i], g[i]) {
			t.free = append(t.free, i)
		}
		// Where the function is straight, let a step be about the parameter's own size.
		t.size[i] = math.Abs(b[i*n+i])
		if reach := 1 + math.Abs(x[i]); !(t.size[i]*reach > 1e-8*math.Abs(g[i])) {
			t.size[i] = max(math.Abs(g[i])/reach, 1e-100)
		}
	}
	clear(t.d)
	copy(t.to, x)
	if !t.makePositive(b, n) {
		return math.Inf(1), false
	}
	for len(t.free) > 0 {
		t.newton(b, g)
		share, hit, end := 1.0, -1, 0.0
		for k, i := range t.free {
			limit := min(p.Upper[i], x[i]+p.MaxStep)
			if t.dz[k] < 0 {
				limit = max(p.Lower[i], x[i]-p.MaxStep)
			}
			if r := (limit - t.to[i]) / t.dz[k]; t.dz[k] != 0 && r < share {
				share, hit, end = max(r, 0), k, limit
			}
		}
		for k, i := range t.free {
			t.d[i] += share * t.dz[k]
			t.to[i] = p.clamp(i, x[i]+t.d[i])
		}
		if hit < 0 {
			break
		}
		i := t.free[hit]
		t.to[i], t.d[i] = end, end-x[i]
		lands = lands || end != x[i] && p.onBound(i, end)
		if t.free = slices.Delete(t.free, hit, hit+1); !t.factorize(b, n) {
			break
		}
	}
	for i, d := range t.d {
		distance -= g[i] * d
	}
	return math.Sqrt(math.Abs(distance)), lands
}

// makePositive factorises the free block, after adding as little to its diagonal as will do.
func (t *stepper) makePositive(b []float64, n int) bool {
	shift := func(by float64) bool {
		clear(t.added)
		for _, i := range t.free {
			t.added[i] = t.size[i] - b[i*n+i] + by*t.size[i]
		}
		return t.factorize(b, n)
	}
	if shift(0) {
		return true
	}
	for by := 1e-9; by < 1e100; {
		if shift(by) {
			return shift(2 * by) // clear of singular
		}
		if by *= 3; by < 1e-3 || by > 1e3 {
			by *= 10
		}
	}
	return false
}

// factorize puts the Cholesky factor of the free block in t.chol, its diagonal inverted.
// gonum's routines would allocate, and cost more than these few loops on a handful of parameters.
func (t *stepper) factorize(b []float64, n int) bool {
	m := len(t.free)
	for r, i := range t.free {
		row := t.chol[r*m : r*m+r+1]
		for c, j := range t.free[:r+1] {
			v := b[j*n+i]
			if c == r {
				v += t.added[i]
			}
			for k, l := range t.chol[c*m : c*m+c] {
				v -= row[k] * l
			}
			switch {
			case c < r:
				row[c] = v * t.chol[c*m+c]
			case v > 1e-14*t.size[i]:
				row[c] = 1 / math.Sqrt(v)
			default:
				return false
			}
		}
	}
	return true
}

// newton puts in t.dz the move of the free parameters from t.d to the model's minimum.
func (t *stepper) newton(b, g []float64) {
	n, m := len(g), len(t.free)
	for r, i := range t.free {
		v := -g[i] - t.added[i]*t.d[i]
		for j, d := range t.d {
			if d != 0 {
				v -= b[min(i, j)*n+max(i, j)] * d
			}
		}
		for k := range r {
			v -= t.chol[r*m+k] * t.dz[k]
		}
		t.dz[r] = v * t.chol[r*m+r]
	}
	for r := m - 1; r >= 0; r-- {
		v := t.dz[r]
		for k := r + 1; k < m; k++ {
			v -= t.chol[k*m+r] * t.dz[k]
		}
		t.dz[r] = v * t.chol[r*m+r]
	}
}
