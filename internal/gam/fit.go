package gam

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The range of an estimated power.
const (
	MinPower = 1.01
	MaxPower = 1.99
)

// Options say how to fit.
type Options struct {
	Power         float64 // 0 means estimate it
	REML          bool
	Unconditional bool   // standard errors allow for the uncertainty of the smoothing parameters
	Brief         bool   // find only the coefficients, the parameters and the score
	Start         *Fit   // the same model on like data, from whose parameters the search starts; or nil
	Workers       int    // 0 means one
	Step          func() // called at each point of the search; or nil
}

// A Fit is a fitted model, in the unit of the catches. It is safe for concurrent use.
type Fit struct {
	*layout
	Power, Scale, Score float64
	PowerAtBound        bool
	SeveralOptima       bool // in the scale
	SeveralSmoothings   bool // the first search ended at a lesser optimum in the smoothing parameters
	Unsmoothed          bool // a smoothing parameter is on its lower bound

	beta         []float64
	logSmoothing []float64
	t            []float64 // the criterion's parameters

	// A brief fit lacks the rest.
	Eta, EtaSE                     []float64
	PowerSE, LogScaleSE            float64 // NaN for a power that is fixed or on a bound
	LogLik, Deviance, NullDeviance float64
	EDF, CorrectedEDF              float64

	columnEDF  []float64
	covariance vec.Block // of the coefficients
	parameters mat.Dense // the covariance of ρ, p and log φ
}

// New fits a model to catches y, of which some are positive and none negative.
func New(ctx context.Context, spec Spec, x Covariates, y []float64, o Options) (*Fit, error) {
	shop := newWorkshop(o.Workers)
	defer shop.close()
	d := fittingDesign(spec, x, shop)
	c, f := newCriterion(d, y, o), &Fit{layout: d.layout}
	err := c.search(ctx, f, o)
	if err == nil {
		c.record(f)
		if !o.Brief {
			err = c.describe(ctx, f, o.Unconditional)
		}
	}
	if errors.Is(err, errInner) {
		err = fmt.Errorf("the fit %w: %v, as happens when the few catches lie along one edge of the area; use fewer terms, or more data", codend.ErrNotConverged, err)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// record carries the criterion's point over to the unit of the catches.
func (c *criterion) record(f *Fit) {
	logUnit := math.Log(c.unit)
	f.t, f.beta, f.logSmoothing = slices.Clone(c.t), slices.Clone(c.beta), slices.Clone(c.t[:c.smoothing])
	f.beta[c.intercept] += logUnit
	floats.AddConst((2-c.p)*logUnit, f.logSmoothing)
	f.Power, f.Scale = c.p, math.Exp(c.t[c.shaping]+(2-c.p)*logUnit)
	f.Score = c.score + float64(c.sample.Positive)*logUnit
}

// describe adds what a brief fit lacks.
func (c *criterion) describe(ctx context.Context, f *Fit, unconditional bool) error {
	p, logUnit := c.p, math.Log(c.unit)
	kernel := -misfit(c.a, c.b, p)
	saturated, null := c.sample.Saturated(p), -float64(len(c.y))*(1/(2-p)+1/(p-1)) // the mean catch is 1
	f.LogLik = c.series.Value + kernel*math.Exp(-c.t[c.shaping]) - float64(c.sample.Positive)*logUnit
	f.Deviance, f.NullDeviance = 2*(saturated-kernel)*math.Pow(c.unit, 2-p), 2*(saturated-null)*math.Pow(c.unit, 2-p)
	if err := c.summarise(ctx, f, unconditional); err != nil {
		return err
	}
	f.PowerSE, f.LogScaleSE = math.NaN(), math.Sqrt(f.parameters.At(c.shaping, c.shaping))
	if c.freePower && !f.PowerAtBound {
		f.PowerSE = math.Sqrt(f.parameters.At(c.smoothing, c.smoothing))
	}
	f.Eta, f.EtaSE = f.predict(c.design)
	return nil
}

// Predict returns the log mean of each row and, unless the fit is brief, its standard error.
func (f *Fit) Predict(x Covariates) (eta, se []float64) {
	shop := newWorkshop(1)
	defer shop.close()
	return f.predict(newDesign(f.layout, x, shop))
}

func (f *Fit) predict(d *design) (eta, se []float64) {
	sorted := make([]float64, len(d.order))
	eta, se = make([]float64, len(sorted)), make([]float64, len(sorted))
	d.mul(sorted, f.beta)
	for i, to := range d.order {
		eta[to] = sorted[i]
	}
	if f.covariance.Data != nil {
		d.quadratic(sorted, f.covariance)
		for i, to := range d.order {
			se[to] = math.Sqrt(max(sorted[i], 0))
		}
	}
	return eta, se
}

// Intercept returns the intercept's column.
func (f *Fit) Intercept() int { return f.intercept }

// Coefficient returns a column's coefficient and, unless the fit is brief, its standard error.
// Column -1 is an effect that is zero by definition.
func (f *Fit) Coefficient(col int) (value, se float64) {
	switch {
	case col < 0:
		return 0, 0
	case f.covariance.Data == nil:
		return f.beta[col], math.NaN()
	}
	return f.beta[col], math.Sqrt(f.covariance.Row(col)[col])
}

// Smooth returns the degrees of freedom and log smoothing parameters of a smooth: space comes before season.
func (f *Fit) Smooth(i int) (edf float64, logSmoothing []float64) {
	f.eachColumn(i, func(col, _, _ int) { edf += f.columnEDF[col] })
	if f.Joint {
		return edf, slices.Clone(f.logSmoothing[:2])
	}
	return edf, []float64{f.logSmoothing[i]}
}

// RandomEffect returns log σ = (log φ − ρ)/2 of a random factor, its standard error, and the
// factor's degrees of freedom.
func (f *Fit) RandomEffect(factor int) (logSD, se, edf float64) {
	j, scale := len(f.penalties), len(f.t)-1
	for _, later := range f.Factors[factor:] {
		if later.Random {
			j--
		}
	}
	variance := f.parameters.At(j, j) - 2*f.parameters.At(j, scale) + f.parameters.At(scale, scale)
	return (f.t[scale] - f.t[j]) / 2, math.Sqrt(max(variance, 0)) / 2, floats.Sum(f.columnEDF[f.first[factor]:][:f.Factors[factor].Levels])
}
