package laplace

import (
	"context"
	"math"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// curvature sets s.b from the supplied function or, if that is nil or fails, from rough differences.
func (s *Searcher) curvature(ctx context.Context, supplied func(*mat.SymDense, []float64)) {
	if supplied == nil || !s.callHessian(ctx, supplied) {
		s.differences(ctx, false)
	}
}

func (s *Searcher) callHessian(ctx context.Context, hessian func(*mat.SymDense, []float64)) bool {
	if !floats.Equal(s.last, s.here.x) && !s.eval(ctx, &s.here) {
		return false
	}
	b := s.b.RawSymmetric().Data
	clear(b)
	hessian(s.b, s.here.x)
	for i := range s.n {
		for j := i; j < s.n; j++ {
			if s.p.fixed(i) || s.p.fixed(j) {
				b[i*s.n+j] = 0
			}
		}
	}
	return check.AllFinite(b)
}

// differences sets s.b from differences of the gradient: of second order if accurate, with steps
// scaled by the s.b that it replaces. It reports whether every row could be measured.
func (s *Searcher) differences(ctx context.Context, accurate bool) bool {
	n, b, ok := s.n, s.b.RawSymmetric().Data, true
	for i, x := range s.here.x {
		row := b[i*n : (i+1)*n]
		h := 1e-5 * max(math.Abs(x), 0.1)
		if accurate {
			h = min(10*h, max(1e-3/math.Sqrt(math.Abs(row[i])), 1e-9*math.Abs(x), 1e-100))
		}
		if clear(row); !s.p.fixed(i) && !(accurate && s.p.onBound(i, x)) {
			ok = s.differenceRow(ctx, row, i, min(h, (s.p.Upper[i]-s.p.Lower[i])/4), accurate) && ok
		}
	}
	for i := range n {
		for j := i + 1; j < n; j++ {
			b[i*n+j] = (b[i*n+j] + b[j*n+i]) / 2
		}
	}
	return ok
}

// differenceRow measures ∂g/∂x[i], on whichever side the bounds and the function allow.
func (s *Searcher) differenceRow(ctx context.Context, row []float64, i int, h float64, accurate bool) bool {
	at := func(p *point, step float64) bool {
		copy(p.x, s.here.x)
		p.x[i] += step
		return p.x[i] == s.p.clamp(i, p.x[i]) && s.eval(ctx, p)
	}
	g, g1, g2 := s.here.g, s.trial.g, s.best.g
	for _, h := range [...]float64{h, -h, h / 100, -h / 100} {
		if !at(&s.trial, h) {
			continue
		}
		var w, w1, w2 float64
		switch {
		case !accurate:
			w, w1 = -1, 1
			copy(g2, g)
		case at(&s.best, -h):
			w1, w2 = 0.5, -0.5
		case at(&s.best, 2*h):
			w, w1, w2 = -1.5, 2, -0.5
		default:
			continue
		}
		for j := range row {
			row[j] = (w*g[j] + w1*g1[j] + w2*g2[j]) / h
		}
		if check.AllFinite(row) {
			return true
		}
		clear(row)
	}
	return false
}

// times sets s.r to the product of s.b and the last step.
func (s *Searcher) times(b []float64) {
	for i := range s.r {
		s.r[i] = 0
		for j, v := range s.s {
			s.r[i] += b[min(i, j)*s.n+max(i, j)] * v
		}
	}
}

// addOuter adds w·vvᵀ to the upper triangle of b.
func addOuter(b []float64, w float64, v []float64) {
	for i := range v {
		for j := i; j < len(v); j++ {
			b[i*len(v)+j] += w * v[i] * v[j]
		}
	}
}

// updateBFGS makes s.b agree with the last step, damped to stay positive (Powell 1978).
func (s *Searcher) updateBFGS() {
	b := s.b.RawSymmetric().Data
	for i := range s.n {
		b[i*s.n+i] += s.step.added[i]
	}
	s.times(b)
	sbs, sy := floats.Dot(s.s, s.r), floats.Dot(s.s, s.y)
	if !(sbs > 1e-300 && check.IsFinite(sbs) && check.IsFinite(sy)) {
		return
	}
	if sy < 0.2*sbs {
		w := 0.8 * sbs / (sbs - sy)
		floats.Scale(w, s.y)
		floats.AddScaled(s.y, 1-w, s.r)
		sy = 0.2 * sbs
	}
	addOuter(b, 1/sy, s.y)
	addOuter(b, -1/sbs, s.r)
}

// correct adds to the Guide in s.b what it has been seen to lack. Far from the minimum the
// curvature changes too fast for a step to tell of it, or is not positive, so the correction starts afresh.
func (s *Searcher) correct() {
	const local = 4 // the longest telling step, in standard errors
	b := s.b.RawSymmetric().Data
	if sy := floats.Dot(s.s, s.y); sy > local*local || floats.Max(s.step.added) > 0 {
		clear(s.correction)
		return
	}
	floats.Add(b, s.correction)
	floats.Sub(s.correction, b)
	s.updateBFGS()
	floats.Add(s.correction, b)
}
