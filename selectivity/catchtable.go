package selectivity

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/mcmc"
	"gonum.org/v1/gonum/floats"
)

// PosteriorTable has the columns of [mcmc.Summaries.Table], and a row to each quantity of Posterior.
// Where all years share one catchability, it also has catchability[l] and
// relative_catchability[l] for each class l.
func (f *CatchabilityFit) PosteriorTable() *codend.Table { return f.summaries().Table() }

func (f *CatchabilityFit) summaries() mcmc.Summaries {
	d, err := f.fitted()
	if err != nil || f.Posterior == nil {
		return nil
	}
	summaries := slices.Clone(f.Posterior.Summaries)
	var c CatchabilityCurves
	for _, kind := range c.kinds() {
		if d.model.VaryCurve || kind.points != &c.Catchability && kind.points != &c.Relative {
			continue
		}
		curve := mcmc.Draws{Chains: d.Chains, Values: d.newScratch(0).columns(kind.fill, d.Len())}
		for _, l := range d.model.Lengths {
			curve.Names = append(curve.Names, fmt.Sprintf("%s[%g]", kind.name, l))
		}
		more, _ := curve.Summarize(context.Background(), d.workers) // these draws are valid, and nothing cancels
		summaries = append(summaries, more...)
	}
	return summaries
}

// YearTable has a row to each year: year, fish, peak_length with its lower and upper limits,
// peak_catchability_length, scatter_p and runs_p.
func (f *CatchabilityFit) YearTable() *codend.Table {
	t := codend.NewTable("year", "fish", catchPeak, "lower", "upper", catchPeakCurve, "scatter_p", "runs_p")
	if f == nil {
		return t
	}
	for _, y := range f.Years {
		t.Add(catchCells(float64(y.Year), floats.Sum(y.Counts), y.PeakLength.Value, y.PeakLength.Lower, y.PeakLength.Upper,
			y.PeakCatchabilityLength.Value, y.ScatterP, y.RunsP)...)
	}
	return t
}

// TrendTable has a row to each trend: name, slope, se, lower, upper and p.
func (f *CatchabilityFit) TrendTable() *codend.Table {
	t := codend.NewTable("name", "slope", "se", "lower", "upper", "p")
	if f == nil {
		return t
	}
	for _, trend := range f.Trends {
		s := trend.Slope
		t.Add(slices.Insert(catchCells(s.Value, s.SE, s.Lower, s.Upper, trend.P), 0, codend.Text(trend.Name))...)
	}
	return t
}

func catchCells(values ...float64) []codend.Cell {
	cells := make([]codend.Cell, len(values))
	for i, v := range values {
		cells[i] = codend.Number(v)
	}
	return cells
}

// String gives the model, the shared parameters, the years, the trends and the warnings.
func (f *CatchabilityFit) String() string {
	d, err := f.fitted()
	if err != nil || f.Posterior == nil {
		return "no fit\n"
	}
	var b strings.Builder
	m, curve, verdict := f.Model, "peak-logistic", "converged"
	if m.Logistic {
		curve = "logistic"
	}
	if !f.Converged {
		verdict = "NOT CONVERGED (see the warnings)"
	}
	fmt.Fprintf(&b, "Size spectrum and %s catchability, variant %s: %d classes from %g to %g cm\n",
		curve, m.Variant, len(d.model.Lengths), d.model.Lengths[0], slices.Max(d.model.Lengths))
	fmt.Fprintf(&b, "Taking a fish to weigh %g·length^%g g, and at most %s g\n", m.A, m.B, catchRound(m.MaxMass))
	fmt.Fprintf(&b, "%d chains of %d draws, %d divergent: %s\n\nPosterior, with %.6g%% intervals:\n",
		d.Chains, d.Len()/d.Chains, f.Posterior.Divergences(), verdict, 100*d.level)
	t := codend.NewTable("name", "mean", "median", "lower", "upper", "ess_bulk", "rhat")
	for _, p := range f.Parameters {
		s, _ := f.Posterior.Summaries.Get(p.Name)
		t.Add(slices.Insert(catchCells(p.Value, s.Q50, p.Lower, p.Upper, s.ESSBulk, s.RHat), 0, codend.Text(p.Name))...)
	}
	fmt.Fprintf(&b, "%v\n%v", t, f.YearTable())
	if len(f.Trends) > 0 {
		fmt.Fprintf(&b, "\nTrends, per year:\n%v", f.TrendTable())
	}
	if len(f.Warnings) > 0 {
		fmt.Fprintf(&b, "\n%v", f.Warnings)
	}
	return b.String()
}
