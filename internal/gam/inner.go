package gam

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

const (
	innerTolerance = 1e-9 // the last change in any log mean
	innerSteps     = 200
)

var (
	errInner    = errors.New("the coefficients have no finite optimum")
	errSingular = fmt.Errorf("the draws %w: the covariance of the coefficients is singular; use fewer terms or smaller bases", codend.ErrNotConverged)
)

// An inner finds the coefficients at given smoothing parameters and power. They minimise the strictly
// convex D = −Σ K + β'Sβ/2, where K = B/(1−p) − A/(2−p), A = μ^(2−p) and B = y·μ^(1−p).
type inner struct {
	*design
	y       []float64
	p       float64
	penalty []float64 // the diagonal of S

	beta, eta []float64
	a, b      []float64
	value     float64 // D

	h        vec.Block // X'WX + S, when last formed
	factor   vec.Block // of h
	factored bool

	step, etaStep, work []float64
}

func newInner(d *design, y []float64) *inner {
	n, q := len(y), d.size
	return &inner{
		design: d, y: y, penalty: make([]float64, d.penalised), h: d.arena.Block(q, q), factor: d.arena.Block(q, q),
		beta: make([]float64, q), step: make([]float64, q),
		eta: d.arena.Zeros(n), a: d.arena.Zeros(n), b: d.arena.Zeros(n), etaStep: d.arena.Zeros(n), work: d.arena.Zeros(n),
	}
}

// refresh brings A, B and D up to date with β and η.
func (in *inner) refresh() {
	vec.PowerPair(in.a, in.b, in.eta, in.y, in.p)
	in.value = misfit(in.a, in.b, in.p)
	for c, s := range in.penalty {
		in.value += s * in.beta[c] * in.beta[c] / 2
	}
}

// misfit returns −Σ K.
func misfit(a, b []float64, p float64) float64 { return floats.Sum(a)/(2-p) + floats.Sum(b)/(p-1) }

// blend sets dst = ca·A + cb·B. The score, the weights and their derivatives in η all have this form.
func (in *inner) blend(dst []float64, ca, cb float64) { vec.Blend(dst, in.a, in.b, ca, cb) }

// factorise forms and factors H with the weights w.
func (in *inner) factorise(w []float64) bool {
	in.gram(in.h, w)
	for c, s := range in.penalty {
		in.h.Row(c)[c] += s
	}
	in.factored = factorInto(in.factor, in.h)
	return in.factored
}

// solve runs Newton's method from the present β, and leaves the factor of H at the optimum.
// An old factor serves for as long as the steps shrink fast: a step with it costs a fifth as much.
func (in *inner) solve(ctx context.Context, renew bool) error {
	in.mul(in.eta, in.beta)
	in.refresh()
	renew = renew || !in.factored
	last := math.Inf(1)
	for range innerSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		if renew {
			in.blend(in.work, 2-in.p, in.p-1)
			if !in.factorise(in.work) {
				return errInner
			}
		}
		size := in.newtonStep()
		if !in.advance(size) {
			if renew {
				return errInner
			}
			renew = true
			continue
		}
		// Rounding can keep the steps of an ill-conditioned fit above the tolerance.
		if renew && (size < innerTolerance || size < 1e3*innerTolerance && size > last/2) {
			return nil
		}
		next := 0.0 // the size that the next step is likely to have
		if math.IsInf(last, 1) {
			next = size
		} else if size > 0 {
			next = size * size / last
		}
		renew = next < innerTolerance/2 || size > last/5 || size > 0.5
		last = size
	}
	return errInner
}

// newtonStep sets the step H⁻¹(X'u − Sβ), for the score u = B − A, and returns its largest change in η.
func (in *inner) newtonStep() float64 {
	in.blend(in.work, -1, 1)
	in.mulT(in.step, in.work)
	for c, s := range in.penalty {
		in.step[c] -= s * in.beta[c]
	}
	in.divide(in.step)
	in.mul(in.etaStep, in.step)
	return vec.LargestAbs(in.etaStep)
}

// advance takes the step, halved until D does not rise. It reports whether that came about.
func (in *inner) advance(size float64) bool {
	before := in.value
	move := func(t float64) {
		vec.Axpy(in.beta, t, in.step)
		vec.Axpy(in.eta, t, in.etaStep)
		in.refresh()
	}
	if math.IsNaN(size) {
		return false
	}
	t := min(1, 10/size)
	move(t)
	for range 20 {
		if in.value <= before*(1+1e-13) {
			return true
		}
		t /= 2
		move(-t)
	}
	move(-t)
	return false
}
