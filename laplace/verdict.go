package laplace

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Verdict says whether a search ended at a proper minimum. That needs three things together: the
// Hessian of the parameters that are off their bounds is positive definite; the gradient puts the
// minimum within 0.001 standard errors (or Tolerance, if that is more); and where a standard error
// is very large, the function does rise on both sides as it implies.
type Verdict struct {
	Converged bool
	Reason    string  // Reason says why not, and what to try.
	Distance  float64 // Distance is how far off the gradient puts the minimum, in standard errors.

	// AtBound names the parameters that ended on a bound, but not those fixed by equal bounds.
	AtBound []string

	// Flat names the parameters that the data do not determine: the function is level along some
	// combination of them, or falls for ever as they run off. Fix or bound one, and fit again.
	Flat []string
}

// String gives the verdict in one line.
func (v Verdict) String() string {
	switch {
	case !v.Converged:
		return "not converged: " + v.Reason
	case len(v.AtBound) > 0:
		return "converged, with " + strings.Join(v.AtBound, ", ") + " at a bound"
	}
	return "converged"
}

// flatEigenvalue is the least eigenvalue of the Hessian, scaled to a unit diagonal,
// that differences of a gradient can tell from zero.
const flatEigenvalue = 1e-9

// judge measures the Hessian at s.here, and returns the verdict and the covariance. If it finds a
// lower point instead, past a saddle or on a distant bound, it moves there and says so.
func (s *Searcher) judge(ctx context.Context) (v Verdict, cov *mat.SymDense, moved bool) {
	var free []int
	for i, x := range s.here.x {
		if !s.p.onBound(i, x) {
			free = append(free, i)
		} else if !s.p.fixed(i) {
			v.AtBound = append(v.AtBound, s.p.Names[i])
		}
	}
	v.Distance, _ = s.step.solve(&s.p, s.b.RawSymmetric().Data, s.here.x, s.here.g)
	cov = mat.NewSymDense(s.n, nil)
	if len(free) > 0 {
		if !(s.p.Hessian != nil && s.callHessian(ctx, s.p.Hessian)) && !s.differences(ctx, true) {
			v.Reason = "the gradient is not finite next to the last point; give bounds that keep the model possible"
			return v, nil, false
		}
		v.Distance, _ = s.step.solve(&s.p, s.b.RawSymmetric().Data, s.here.x, s.here.g)
		flat, downhill := s.invert(cov, free)
		if downhill != nil && s.escape(ctx, downhill) {
			return v, nil, true
		}
		if flat == nil {
			flat = s.runaways(ctx, cov, free)
		}
		if s.tryBounds(ctx, cov, free, flat) {
			return v, nil, true
		}
		for _, i := range flat {
			v.Flat = append(v.Flat, s.p.Names[i])
		}
	}
	switch {
	case v.Flat != nil:
		v.Reason = fmt.Sprintf("the data do not determine %s; fix or bound what is not needed, or simplify the model", strings.Join(v.Flat, ", "))
	case !(v.Distance <= max(acceptable, s.p.Tolerance)):
		v.Reason = fmt.Sprintf("the gradient puts the minimum %.2g standard errors away; check the gradient, or try another start", v.Distance)
	default:
		v.Converged = true
	}
	return v, cov, false
}

// invert fills cov with the inverse Hessian of the free parameters. Where that does not exist,
// it returns the parameters at fault and any direction of negative curvature.
func (s *Searcher) invert(cov *mat.SymDense, free []int) (flat []int, downhill []float64) {
	m := len(free)
	scale := make([]float64, m)
	for k, i := range free {
		if scale[k] = 1 / math.Sqrt(math.Abs(s.b.At(i, i))); !(scale[k] < 1e100) {
			scale[k] = 1
		}
	}
	scaled := mat.NewSymDense(m, nil)
	for k, i := range free {
		for l, j := range free[:k+1] {
			scaled.SetSym(l, k, s.b.At(j, i)*scale[k]*scale[l])
		}
	}
	var eigen mat.EigenSym
	if !check.AllFinite(scaled.RawSymmetric().Data) || !eigen.Factorize(scaled, true) {
		return free, nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for e, value := range eigen.RawValues() { // ascending
		direction := make([]float64, s.n)
		for k, i := range free {
			direction[i] = vectors.At(k, e) * scale[k]
			if value < flatEigenvalue && math.Abs(vectors.At(k, e)) > 0.1/math.Sqrt(float64(m)) && !slices.Contains(flat, i) {
				flat = append(flat, i)
			}
		}
		if value >= flatEigenvalue {
			addOuter(cov.RawSymmetric().Data, 1/value, direction)
		} else if e == 0 && value < -flatEigenvalue {
			downhill = direction
		}
	}
	slices.Sort(flat)
	return flat, downhill
}

// probe evaluates the trial point a multiple t along a direction, held within the bounds.
func (s *Searcher) probe(ctx context.Context, t float64, direction []float64) bool {
	for i, x := range s.here.x {
		s.trial.x[i] = s.p.clamp(i, x+t*direction[i])
	}
	return !floats.Equal(s.trial.x, s.here.x) && s.eval(ctx, &s.trial)
}

// escape moves off a saddle.
func (s *Searcher) escape(ctx context.Context, downhill []float64) bool {
	longest := min(1, s.p.MaxStep/floats.Norm(downhill, math.Inf(1)))
	for _, t := range [...]float64{1, -1, 0.1, -0.1, 0.01, -0.01, 0.001, -0.001} {
		if s.probe(ctx, t*longest, downhill) && s.trial.f < s.here.f-s.noise() {
			s.here, s.trial = s.trial, s.here
			return true
		}
	}
	return false
}

// vague reports whether parameter i's standard error dwarfs the parameter.
func (s *Searcher) vague(cov *mat.SymDense, i int) bool {
	return math.Sqrt(cov.At(i, i)) > 10*max(1, math.Abs(s.here.x[i]))
}

// runaways returns the vague parameters that have no minimum. One standard error away the function
// should have risen by ½; on the way to an optimum at infinity it does not rise at all.
func (s *Searcher) runaways(ctx context.Context, cov *mat.SymDense, free []int) (flat []int) {
	for _, i := range free {
		if !s.vague(cov, i) {
			continue
		}
		se, column := math.Sqrt(cov.At(i, i)), mat.Col(nil, i, cov)
		for _, t := range []float64{1 / se, -1 / se} {
			x := s.here.x[i] + t*column[i]
			if x != s.p.clamp(i, x) {
				continue
			}
			// A shorter probe too, since a likelihood may overflow that far out.
			short := 10 * max(1, math.Abs(s.here.x[i])) / se
			if s.probe(ctx, t, column) && s.trial.f < s.here.f+1e-3 || s.probe(ctx, t*short, column) && s.trial.f < s.here.f+1e-3*short*short {
				flat = append(flat, i)
				break
			}
		}
	}
	return flat
}

// tryBounds moves a vague or flat parameter to a bound if that is no worse: a function that
// levels out on its way to a distant bound meets any tolerance before it gets there.
func (s *Searcher) tryBounds(ctx context.Context, cov *mat.SymDense, free, flat []int) bool {
	for _, i := range free {
		if !s.vague(cov, i) && !slices.Contains(flat, i) || s.here.g[i] == 0 {
			continue
		}
		copy(s.trial.x, s.here.x)
		if s.trial.x[i] = s.p.Lower[i]; s.here.g[i] < 0 {
			s.trial.x[i] = s.p.Upper[i]
		}
		if s.eval(ctx, &s.trial) && s.trial.f <= s.here.f+s.noise() {
			s.here, s.trial = s.trial, s.here
			return true
		}
	}
	return false
}
