package mcmc

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/vec"
)

const (
	// maxEnergyError is the rise in energy past which a trajectory has diverged.
	maxEnergyError = 1000
	// maxGain keeps weights finite. Energy falls so far only in a chain that has yet to find the posterior.
	maxGain = 600
)

// A point is a state on a trajectory. Momentum lives in the whitened space of the metric,
// where it is standard normal and is its own velocity. Its vectors are padded with zeros.
type point struct {
	u, grad    []float64 // position, and the gradient of the log density there
	force      []float64 // the gradient in the whitened space
	p          []float64 // momentum
	path       []float64 // trapezoid sum of momenta from the start, signed by direction
	logDensity float64
	energy     float64
	holders    int // spans that refer to it; at zero it is free for reuse
}

func newPoint(dim int) *point {
	dim = padded(dim)
	b := make([]float64, 5*dim)
	part := func(i int) []float64 { return b[i*dim : (i+1)*dim : (i+1)*dim] }
	return &point{u: part(0), grad: part(1), force: part(2), p: part(3), path: part(4)}
}

// A span is a run of points, in the order that they were made. It holds each of its three.
type span struct {
	first, last, chosen *point
	weight              float64 // Σ exp(H0 - H)
}

// A Transition describes the trajectory that led to one draw.
type Transition struct {
	LogDensity float64 // LogDensity is that of the draw in the sampler's coordinates, Jacobians included.
	Energy     float64 // Energy is the Hamiltonian at the draw.
	Accept     float64 // Accept is the mean chance of acceptance along the trajectory.
	Depth      int     // Depth counts the doublings that were kept.
	Steps      int     // Steps counts leapfrog steps, each of which costs one gradient.
	Divergent  bool    // Divergent says that the energy blew up or the density was not finite.
}

// A walker makes no-U-turn transitions.
type walker struct {
	ctx     context.Context
	done    <-chan struct{}
	density *density
	metric  *metric
	rng     *rand.Rand
	here    *point
	spare   []*point
	scratch []float64

	// A trajectory that climbs by more than climb in log density ends at its summit. That is
	// no valid transition, so it is for warm-up alone, and climb is +Inf afterwards.
	climb float64

	// Of the transition under way:
	step   float64 // signed
	energy float64 // at the start
	report Transition
	summit *point  // nil until the trajectory has climbed far
	height float64 // the log density that a new summit must exceed
}

func newWalker(ctx context.Context, d *density, rng *rand.Rand) *walker {
	return &walker{ctx: ctx, done: ctx.Done(), density: d, rng: rng, climb: math.Inf(1), here: newPoint(d.dim), scratch: make([]float64, 2*padded(d.dim))}
}

// take returns an unused point. A trajectory needs at most three to each level of its tree.
func (w *walker) take() *point {
	n := len(w.spare) - 1
	if n < 0 {
		return newPoint(w.density.dim)
	}
	p := w.spare[n]
	w.spare = w.spare[:n]
	return p
}

func (w *walker) release(points ...*point) {
	for _, p := range points {
		if p.holders--; p.holders == 0 {
			w.spare = append(w.spare, p)
		}
	}
}

func (w *walker) setMetric(m *metric) {
	w.metric = m
	m.whiten(w.here.force, w.here.grad, w.scratch)
}

// kick gives the current point a fresh momentum.
func (w *walker) kick() {
	z := w.here
	for i := range w.density.dim {
		z.p[i] = w.rng.NormFloat64()
	}
	clear(z.path)
	z.energy = vec.Dot(z.p, z.p)/2 - z.logDensity
}

// leapfrog sets to one step on from from. Its energy is +Inf if anything is not finite.
func (w *walker) leapfrog(to, from *point, step float64) {
	vec.Blend(to.p, from.p, from.force, 1, step/2)
	w.metric.move(to.u, from.u, step, to.p, w.scratch)
	to.logDensity = w.density.at(to.grad, to.u)
	w.metric.whiten(to.force, to.grad, w.scratch)
	kinetic := vec.FinishLeapfrog(to.p, to.path, to.force, from.p, from.path, step/2, math.Copysign(0.5, step))
	if to.energy = kinetic/2 - to.logDensity; !(math.Abs(to.energy) <= math.MaxFloat64) {
		to.energy = math.Inf(1)
	}
}

// turned reports whether the momentum at a or at b, made later, opposes the sum from a to b.
func (w *walker) turned(a, b *point) bool {
	atA, atB := vec.Headway(a.p, b.p, a.path, b.path, math.Copysign(1, w.step))
	return !(atA > 0 && atB > 0)
}

// joinTurned tests the whole of two adjacent spans, and each with the nearest point of the other.
// Without the last two tests a near-normal target misses its U-turn at some step sizes.
func (w *walker) joinTurned(aFirst, aLast, bFirst, bLast *point) bool {
	return w.turned(aFirst, bLast) || bFirst != bLast && (w.turned(aFirst, bFirst) || w.turned(aLast, bLast))
}

// leaf makes a span of the one point after from.
func (w *walker) leaf(from *point) (s span, ok bool) {
	select {
	case <-w.done:
		return s, false
	default:
	}
	z := w.take()
	w.leapfrog(z, from, w.step)
	w.report.Steps++
	gain := w.energy - z.energy
	if gain < -maxEnergyError {
		w.report.Divergent = true
		w.spare = append(w.spare, z)
		return s, false
	}
	weight := math.Exp(min(gain, maxGain))
	w.report.Accept += min(weight, 1)
	z.holders = 3
	if z.logDensity > w.height {
		if w.summit != nil {
			w.release(w.summit)
		}
		w.summit, w.height = z, z.logDensity
		z.holders++
	}
	return span{z, z, z, weight}, true
}

// grow makes the 2^depth points after from. It fails if they diverge or turn among themselves.
func (w *walker) grow(from *point, depth int) (s span, ok bool) {
	if depth == 0 {
		return w.leaf(from)
	}
	a, ok := w.grow(from, depth-1)
	if !ok {
		return s, false
	}
	b, ok := w.grow(a.last, depth-1)
	if ok && w.joinTurned(a.first, a.last, b.first, b.last) {
		w.release(b.first, b.last, b.chosen)
		ok = false
	}
	if !ok {
		w.release(a.first, a.last, a.chosen)
		return s, false
	}
	weight := a.weight + b.weight
	if w.rng.Float64()*weight < b.weight {
		a.chosen, b.chosen = b.chosen, a.chosen
	}
	w.release(a.last, b.first, b.chosen)
	return span{a.first, b.last, a.chosen, weight}, true
}

// transition moves to the next draw.
func (w *walker) transition(step float64, maxDepth int) Transition {
	w.kick()
	w.energy, w.report, w.summit, w.height = w.here.energy, Transition{}, nil, w.here.logDensity+w.climb
	w.here.holders = 3
	ends, weight := [2]*point{w.here, w.here}, 1.0
	for turned := false; !turned && w.report.Depth < maxDepth; w.report.Depth++ {
		side := int(w.rng.Uint64() >> 63)
		w.step = step * float64(2*side-1)
		s, ok := w.grow(ends[side], w.report.Depth)
		if !ok {
			break
		}
		// Favouring the new half carries the draw further from its start.
		if w.rng.Float64()*weight < s.weight {
			w.here, s.chosen = s.chosen, w.here
		}
		weight += s.weight
		turned = w.joinTurned(ends[1-side], ends[side], s.first, s.last)
		w.release(ends[side], s.first, s.chosen)
		ends[side] = s.last
	}
	w.release(ends[0], ends[1])
	if w.summit != nil {
		w.release(w.here)
		w.here = w.summit
	}
	w.report.Accept /= float64(max(w.report.Steps, 1))
	w.report.LogDensity, w.report.Energy = w.here.logDensity, w.here.energy
	return w.report
}
