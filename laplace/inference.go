package laplace

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"gonum.org/v1/gonum/mat"
)

// Delta returns a function of the parameters with its standard error by the delta method, and a
// Wald interval. It differentiates g numerically, within the bounds. A parameter on a bound
// is taken as known, and adds nothing to the standard error.
func (f *Fit) Delta(g func(x []float64) float64) (codend.Estimate, error) {
	if err := f.usable(); err != nil {
		return codend.Estimate{}, err
	}
	if g == nil {
		return codend.Estimate{}, check.Errorf("g", "got nil, want a function of the parameters")
	}
	x := slices.Clone(f.X)
	value := g(x)
	slope := mat.NewVecDense(len(x), nil)
	for i := range x {
		if lo, hi := f.around(i); lo < hi {
			x[i] = hi
			above := g(x)
			x[i] = lo
			slope.SetVec(i, (above-g(x))/(hi-lo))
			x[i] = f.X[i]
		}
	}
	se := math.Sqrt(max(mat.Inner(slope, f.Covariance, slope), 0))
	if !check.IsFinite(value) || !check.IsFinite(se) {
		return codend.Estimate{}, check.Errorf("g", "it is not finite at or next to the estimates %v", f.X)
	}
	return interval.Wald(value, se, f.level), nil
}

// around returns two values close about parameter i, for a difference: equal if it is held.
func (f *Fit) around(i int) (lo, hi float64) {
	x := f.X[i]
	h := 1e-4 * min(math.Sqrt(f.Covariance.At(i, i)), max(math.Abs(x), 0.1))
	return f.problem.clamp(i, x-h), f.problem.clamp(i, x+h)
}

// Profile returns parameter i with its profile-likelihood interval, which is truer than Wald's in
// small samples and exists on a bound too. A limit that the likelihood never sets is the
// parameter's bound, which may be infinite.
func (f *Fit) Profile(ctx context.Context, i int) (codend.Estimate, error) {
	if err := f.usable(); err != nil {
		return codend.Estimate{}, err
	}
	if i < 0 || i >= len(f.X) {
		return codend.Estimate{}, check.Errorf("i", "got %d, want a parameter from 0 to %d", i, len(f.X)-1)
	}
	e := f.Parameters[i].Estimate
	var err error
	if e.Lower, err = f.profileLimit(ctx, i, f.problem.Lower[i]); err != nil {
		return codend.Estimate{}, err
	}
	if e.Upper, err = f.profileLimit(ctx, i, f.problem.Upper[i]); err != nil {
		return codend.Estimate{}, err
	}
	return e, nil
}

// profileLimit goes towards a bound until √(2·rise), which is nearly straight, reaches z.
func (f *Fit) profileLimit(ctx context.Context, i int, bound float64) (float64, error) {
	excess, err := f.profiler(ctx, i)
	if err != nil {
		return 0, err
	}
	z := interval.Z(f.level)
	step := z * math.Sqrt(f.Covariance.At(i, i))
	if step == 0 {
		step = 1e-3 * max(math.Abs(f.X[i]), 1)
	}
	farthest := 1e12 * step
	in, inBy, out, outBy := f.X[i], -z, f.X[i], -z
	for range 1000 {
		if outBy < 0 { // the limit lies further out
			if in, inBy = out, outBy; in == bound || step > farthest {
				return bound, nil
			}
			out = f.problem.clamp(i, in+math.Copysign(step, bound-in))
			if outBy, err = excess(out); err != nil {
				return 0, err
			}
			step *= 2
			continue
		}
		mid := (in + out) / 2
		if check.IsFinite(outBy) { // false position, shrinking the stale end (Anderson and Björck 1973)
			mid = in - inBy*(out-in)/(outBy-inBy)
		}
		by, err := excess(mid)
		switch {
		case err != nil || math.Abs(by) < 1e-8 || mid == in || mid == out || math.Abs(out-in) <= 1e-11*math.Abs(mid-f.X[i]):
			return mid, err
		case by > 0:
			out, outBy, inBy = mid, by, inBy*max(0.5, 1-min(by, math.MaxFloat64)/outBy)
		case check.IsFinite(outBy):
			in, inBy, outBy = mid, by, outBy*max(0.5, 1-by/inBy)
		default: // the far end may have been impossible only with the other parameters as they were
			in, inBy, step = mid, by, 2*math.Abs(out-mid)
			if outBy, err = excess(out); err != nil {
				return 0, err
			}
		}
	}
	return 0, notConverged("the profile of %s did not settle on a limit near %g", f.problem.Names[i], in)
}

// profiler returns √(2·rise) − z as a function of parameter i, the others refitted.
// It is +Inf where the model is impossible with the others at their last values within the interval.
func (f *Fit) profiler(ctx context.Context, i int) (func(float64) (float64, error), error) {
	p := f.problem
	if f.renew != nil {
		p = f.renew(ctx)
	}
	p.Progress = nil
	s, err := p.NewSearcher(len(f.X))
	if err != nil {
		return nil, err
	}
	inside := slices.Clone(f.X) // the last solution within the interval
	return func(v float64) (float64, error) {
		s.p.Lower[i], s.p.Upper[i] = v, v
		x := slices.Clone(inside)
		x[i] = v
		if s.start(ctx, x) != nil {
			return math.Inf(1), ctx.Err()
		}
		if err := s.descend(ctx, false); err != nil {
			return 0, err
		}
		rise := s.here.f - f.NLL
		if rise < -1e-4 {
			return 0, notConverged("the profile of %s found a value lower by %.3g at %v; fit again from there", s.p.Names[i], -rise, s.here.x)
		}
		by := math.Sqrt(2*max(rise, 0)) - interval.Z(f.level)
		if by < 0 {
			copy(inside, s.here.x)
		}
		return by, nil
	}, nil
}
