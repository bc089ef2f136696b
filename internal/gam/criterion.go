package gam

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/tweedie"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A criterion is the negative log marginal likelihood, in Laplace's approximation:
//
//	V = −Σ series(y; p, φ) + D/φ + log|H|/2 − log|S|/2 − M·log(2πφ)/2
//
// Under ML, |H| covers only the penalised columns and M = 0; under REML, M counts the others.
// Its parameters are t = (ρ = log λ of each penalty, then p if it is free, then log φ). The catches
// are divided by their mean, so that their unit has no effect on the search.
type criterion struct {
	*inner
	sample          *tweedie.Sample
	unit            float64 // the mean catch
	reml, freePower bool
	smoothing       int // the number of ρ
	shaping         int // the number of parameters that β depends on: all but log φ

	// The rest describes the last point that was evaluated without an error.
	t        []float64
	score    float64
	gradient []float64
	optimum  []float64 // β
	series   tweedie.Sum
	scaled   vec.Block // row j is the diagonal of S_j = λ_j·penalty j
	rhs      vec.Block // row i is H·dβ/dt_i
	slopes   vec.Block // row i is dβ/dt_i
	dSlope   []float64 // dD/dt
	g        vec.Block // the inverse of the H in V, bordered by zeros under ML
	leverage []float64 // x'Gx for each row
	pull     []float64 // X'(leverage·∂w/∂η)
}

func newCriterion(d *design, y []float64, o Options) *criterion {
	c := &criterion{reml: o.REML, freePower: o.Power == 0, smoothing: len(d.penalties), shaping: len(d.penalties)}
	sorted := make([]float64, len(y))
	for i, from := range d.order {
		sorted[i] = y[from]
	}
	c.unit = floats.Sum(sorted) / float64(len(y))
	for i := range sorted {
		sorted[i] /= c.unit
	}
	c.inner, c.sample = newInner(d, sorted), tweedie.NewSample(sorted)
	if c.p = o.Power; c.freePower {
		c.shaping++
	}
	q, m := d.size, c.shaping
	c.gradient, c.dSlope = make([]float64, m+1), make([]float64, m)
	c.scaled, c.rhs, c.slopes = vec.NewBlock(c.smoothing, d.penalised), vec.NewBlock(m, q), vec.NewBlock(m, q)
	c.g, c.leverage = d.arena.Block(q, q), d.arena.Zeros(len(y))
	c.optimum, c.pull = make([]float64, q), make([]float64, q)
	return c
}

// integrated returns how many leading columns the Laplace approximation integrates over.
func (c *criterion) integrated() int {
	if c.reml {
		return c.size
	}
	return c.penalised
}

// setShape sets the penalties and the power from t.
func (c *criterion) setShape(t []float64) {
	clear(c.penalty)
	for j, s := range c.penalties {
		clear(c.scaled.Row(j))
		vec.Axpy(c.scaled.Row(j), math.Exp(t[j]), s)
		vec.Axpy(c.penalty, 1, c.scaled.Row(j))
	}
	if c.freePower {
		c.p = t[c.smoothing]
	}
}

// predict starts β at its first-order guess for t, and returns the largest change in a parameter.
// A coefficient follows ρ along a logistic curve, so a long step in ρ is damped.
func (c *criterion) predict(t []float64) (distance float64) {
	copy(c.beta, c.optimum)
	if c.t == nil {
		return math.Inf(1)
	}
	for i := range c.shaping {
		change := t[i] - c.t[i]
		vec.Axpy(c.beta, 2*math.Tanh(change/2), c.slopes.Row(i))
		distance = max(distance, math.Abs(change))
	}
	return distance
}

// evaluate sets the score and the gradient at t.
func (c *criterion) evaluate(ctx context.Context, t []float64) error {
	if c.t != nil && c.factored && slices.Equal(t[:c.shaping], c.t[:c.shaping]) {
		if t[c.shaping] == c.t[c.shaping] {
			return c.finite()
		}
		c.sumSeries(t)
		return c.setScale(t)
	}
	distance := c.predict(t)
	c.setShape(t)
	// The old factor is of no use after a long step, and not needed after a tiny one.
	if err := c.solve(ctx, distance > 0.15 || distance < 1e-4); err != nil {
		c.factored = false
		return err
	}
	copy(c.optimum, c.beta)
	c.setSlopes()
	c.share(2, func(task int) {
		if task == 0 {
			vec.LeadingInverse(c.g.Data, c.factor.Data, c.size, c.integrated())
		} else {
			c.sumSeries(t)
		}
	})
	c.quadratic(c.leverage, c.g)
	c.weightSlope(c.work)
	vec.Products(c.work, c.work, c.leverage)
	c.mulT(c.pull, c.work)
	return c.setScale(t)
}

// weightSlope sets dst = ∂w/∂η.
func (c *criterion) weightSlope(dst []float64) { c.blend(dst, (2-c.p)*(2-c.p), -(c.p-1)*(c.p-1)) }

// setSlopes differentiates D, and β through the condition X'u = Sβ that holds at its optimum.
func (c *criterion) setSlopes() {
	for j := range c.smoothing {
		r := c.rhs.Row(j)
		for col, s := range c.scaled.Row(j) {
			r[col] = -s * c.beta[col]
		}
		c.dSlope[j] = -vec.Dot(r, c.beta) / 2
	}
	if c.freePower {
		c1, c2, sum := 1/(1-c.p), 1/(2-c.p), 0.0
		for i, eta := range c.eta {
			c.work[i] = (c.a[i] - c.b[i]) * eta // ∂u/∂p
			sum += c.a[i]*c2*(c2-eta) - c.b[i]*c1*(c1-eta)
		}
		c.mulT(c.rhs.Row(c.smoothing), c.work)
		c.dSlope[c.smoothing] = sum
	}
	copy(c.slopes.Data, c.rhs.Data)
	for i := range c.shaping {
		c.divide(c.slopes.Row(i))
	}
}

func (c *criterion) sumSeries(t []float64) { c.series = c.sample.Sum(c.p, t[c.shaping], c.freePower) }

// setScale completes the score and the gradient with the parts that depend on φ, once the series is summed.
func (c *criterion) setScale(t []float64) error {
	c.t = append(c.t[:0], t...)
	logScale := t[c.shaping]
	precision, free := math.Exp(-logScale), float64(c.integrated()-c.penalised)
	c.score = -c.series.Value + c.value*precision + c.logDet(c.integrated())/2 - free*(math.Log(2*math.Pi)+logScale)/2
	for _, s := range c.penalty {
		c.score -= math.Log(s) / 2
	}
	for i := range c.shaping {
		c.gradient[i] = c.dSlope[i]*precision + vec.Dot(c.pull, c.slopes.Row(i))/2
	}
	for j := range c.smoothing {
		c.gradient[j] += c.traceGap(j) / 2
	}
	if c.freePower {
		sum := 0.0
		for i, h := range c.leverage {
			sum += h * c.weightInPower(i)
		}
		c.gradient[c.smoothing] += sum/2 - c.series.P
	}
	c.gradient[c.shaping] = -c.series.S - c.value*precision - free/2
	return c.finite()
}

func (c *criterion) finite() error {
	if !check.IsFinite(c.score) || !check.AllFinite(c.gradient) {
		return errInner
	}
	return nil
}

// traceGap returns tr(G·S_j) − tr(S⁻¹·S_j).
func (c *criterion) traceGap(j int) (gap float64) {
	for col, s := range c.scaled.Row(j) {
		gap += s * (c.g.Data[col*(c.g.Stride+1)] - 1/c.penalty[col])
	}
	return gap
}

// weightInPower returns ∂w/∂p = u − ηw of row i.
func (c *criterion) weightInPower(i int) float64 {
	return c.b[i] - c.a[i] - c.eta[i]*((2-c.p)*c.a[i]+(c.p-1)*c.b[i])
}
