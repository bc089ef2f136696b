package selectivity

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A CatchabilityFit is the posterior of a [Catchability]. Its estimates are posterior means
// with central credible intervals at Model.Level. Lengths are in cm and masses in g.
type CatchabilityFit struct {
	Model   Catchability // Model is the one fitted, with its defaults filled in, but for the priors.
	Lengths []float64    // Lengths are the class midpoints.

	// Parameters are those that all years share, in this order, as far as the model has them:
	// r, dr, s, m_inf, alpha1, beta1, alpha2, beta2 and gamma2 (of one that varies, the mean of its
	// law before the bounds cut it); phi; the standard deviations between years, such as sd_r;
	// lambda = r - dr + s; the limbs' midpoints mid1 and mid2; and peak lengths that do not vary.
	// Where the descending limb is weakly known, mid2 has no finite mean: use its interval.
	Parameters []codend.Parameter

	Years []CatchabilityYear // Years are in ascending order.

	// Trends holds one for each parameter and peak length that varies, given three years or more.
	Trends []CatchabilityTrend

	// Posterior holds the draws and their diagnostics, with yearly values named as in r[2019].
	Posterior *mcmc.Fit

	// Converged says that every quantity has an R-hat of at most 1.01 and an effective sample size
	// of 100 to each chain, that the chains found the same mode and none is stuck or slow in the
	// tails (E-BFMI), and that under 1% of transitions diverged.
	Converged bool
	Warnings  codend.Warnings

	draws *catchDraws
}

// A CatchabilityYear is one year of a fit. [CatchabilityFit.Curves] gives its curves.
type CatchabilityYear struct {
	Year   int
	Counts []float64 // Counts are the fish measured in each class.

	// Parameters are the year's r, dr, s, m_inf, alpha1, beta1, alpha2, beta2 and gamma2, whether
	// its own or shared. A logistic model lacks the last three.
	Parameters []codend.Parameter

	PeakLength             codend.Estimate // PeakLength is where the expected catch is greatest, to 0.1 cm.
	PeakCatchabilityLength codend.Estimate // PeakCatchabilityLength is where catchability is. A logistic model has none.

	// ScatterP and RunsP are posterior predictive checks: the shares of simulated surveys that
	// depart from the fitted curve more than this one does. ScatterP measures the squared Pearson
	// residuals, and RunsP their correlation between neighbouring classes, which year classes raise.
	// Near 0, the model does not describe the year.
	ScatterP, RunsP float64
}

// A CatchabilityTrend is a straight line through a quantity's yearly values. Its uncertainty
// covers both that of the values and their scatter about the line.
type CatchabilityTrend struct {
	Name      string
	Slope     codend.Estimate // Slope is the change per year. Its SE is NaN with fewer than five years.
	Intercept float64         // Intercept + Slope.Value·year is the line.
	P         float64         // P is twice the probability that the slope has the other sign; it reads like a p-value.
}

// Parameter returns the one of Parameters with a name, and whether there is one.
func (f *CatchabilityFit) Parameter(name string) (codend.Estimate, bool) {
	if f != nil {
		for _, p := range f.Parameters {
			if p.Name == name {
				return p.Estimate, true
			}
		}
	}
	return interval.Bare(math.NaN()), false
}

// report fills in all that follows from the draws.
func (f *CatchabilityFit) report(ctx context.Context) error {
	d := f.draws
	for _, q := range d.quantities {
		if q.year < 0 {
			f.Parameters = append(f.Parameters, codend.Parameter{Name: q.name, Estimate: d.estimate(d.Get(q.name))})
		} else if q.year == 0 && q.name != catchLogTotal && len(d.years) >= 3 {
			f.Trends = append(f.Trends, d.trend(q.name))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	f.Years = make([]CatchabilityYear, len(d.years))
	err := parallel.For(ctx, d.workers, len(d.years), func(_, y int) error {
		f.Years[y] = f.describeYear(y)
		return nil
	})
	if err == nil {
		f.judge()
	}
	return err
}

func (f *CatchabilityFit) describeYear(y int) CatchabilityYear {
	d := f.draws
	estimate := func(name string) codend.Estimate {
		if own := d.Get(d.label(name, y)); own != nil {
			return d.estimate(own)
		}
		shared, _ := f.Parameter(name)
		return shared
	}
	year := CatchabilityYear{Year: d.years[y], Counts: slices.Clone(d.model.Counts[y]),
		PeakLength: estimate(catchPeak), PeakCatchabilityLength: estimate(catchPeakCurve)}
	for _, name := range catchability.Names[:d.model.Used()] {
		year.Parameters = append(year.Parameters, codend.Parameter{Name: name, Estimate: estimate(name)})
	}
	year.ScatterP, year.RunsP = d.check(y)
	return year
}

// catchCheckSurveys is the number of surveys simulated for a year's predictive checks.
const catchCheckSurveys = 400

func (d *catchDraws) check(y int) (scatterP, runsP float64) {
	s := d.newScratch(y)
	means, simulated := make([]float64, len(s.lengths)), make([]float64, len(s.lengths))
	for k := range catchCheckSurveys {
		i := s.spaced(k, catchCheckSurveys)
		s.means(means, i)
		s.predicted(simulated, i)
		scatter, runs := catchability.Misfit(s.counts, means, s.phi[i])
		simulatedScatter, simulatedRuns := catchability.Misfit(simulated, means, s.phi[i])
		if simulatedScatter >= scatter {
			scatterP++
		}
		if simulatedRuns >= runs {
			runsP++
		}
	}
	return scatterP / catchCheckSurveys, runsP / catchCheckSurveys
}

// trend regresses each draw's yearly values on the year. Given them, the slope has a t
// distribution about the least-squares one; the posterior is the mixture of these.
func (d *catchDraws) trend(name string) CatchabilityTrend {
	n, draws := len(d.years), d.Len()
	x, values, columns := make([]float64, n), make([]float64, n), make([][]float64, n)
	for y, year := range d.years {
		x[y], columns[y] = float64(year), d.of(name, y)
	}
	centre := stat.Mean(x, nil)
	floats.AddConst(-centre, x)
	t := distuv.StudentsT{Sigma: 1, Nu: float64(n - 2), Src: random.Stream(random.Split(d.seed, catchTrendStreams), 0)}
	slopes, scattered := make([]float64, draws), make([]float64, draws)
	var level, variance, rising float64
	for i := range draws {
		for y := range values {
			values[y] = columns[y][i]
		}
		mean, slope, se := catchLine(x, values)
		slopes[i], scattered[i] = slope, slope+se*t.Rand()
		level, variance = level+mean, variance+se*se
		rising += t.CDF(slope / max(se, math.SmallestNonzeroFloat64))
	}
	slope := d.estimate(scattered)
	slope.Value, slope.SE = stat.Mean(slopes, nil), math.NaN()
	if t.Nu > 2 {
		slope.SE = math.Sqrt(stat.Variance(slopes, nil) + variance/float64(draws)*t.Variance())
	}
	rising /= float64(draws)
	return CatchabilityTrend{Name: name, Slope: slope, Intercept: level/float64(draws) - slope.Value*centre, P: 2 * min(rising, 1-rising)}
}

// catchLine fits a line by least squares, given x with a mean of zero. It overwrites y.
func catchLine(x, y []float64) (mean, slope, se float64) {
	first := y[0]
	floats.AddConst(-first, y) // so that equal values give a slope of exactly zero
	mean, squares := stat.Mean(y, nil), floats.Dot(x, x)
	floats.AddConst(-mean, y)
	slope = floats.Dot(x, y) / squares
	floats.AddScaled(y, -slope, x)
	return first + mean, slope, math.Sqrt(floats.Dot(y, y) / float64(len(x)-2) / squares)
}
