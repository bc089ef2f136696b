package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/selectivity"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// CatchabilityCurves draws one year's fit, as in Fig. 3 of Krumsick and Pedersen: (a, b) the two
// limbs, (c) their product, (d) the spectrum, and (e) the expected shares of the catch with those
// observed. Panel (f) is the posterior predictive check: the counts within their predicted band.
func CatchabilityCurves(c *selectivity.CatchabilityCurves) (*Panels, error) {
	if c == nil || len(c.Catch) == 0 || len(c.Spectrum) == 0 {
		return nil, errNothing("curves")
	}
	panel := func(title, yLabel string, curve []codend.Point) (*plot.Plot, []plot.Thumbnailer) {
		p := newPlot(title, "Length (cm)", yLabel)
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{most: 6}, roundTicks{most: 6}
		return p, addCurve(p, curve, blue, nil)
	}
	share := func(title string, curve []codend.Point) *plot.Plot {
		p, _ := panel(title, "Share catchable", curve)
		p.Y.Min, p.Y.Max = 0, 1
		return p
	}
	var lengths []float64
	for _, pt := range c.Catch {
		lengths = append(lengths, pt.Length)
	}
	observed := func(title, yLabel, band string, curve []codend.Point, scale float64) *plot.Plot {
		p, thumbs := panel(title, yLabel, curve)
		dots := addDots(p, lengths, floats.ScaleTo(make([]float64, len(c.Counts)), scale, c.Counts), black, draw.CircleGlyph{})
		dots.Radius = 1.2
		p.Legend.Add("Observed", dots)
		p.Legend.Add(fmt.Sprintf("Mean, %.6g%% %s", 100*c.Level, band), thumbs...)
		p.Y.Min = 0
		headroom(p, 0.3)
		return p
	}
	spectrum, _ := panel("(d) Size spectrum", "Share (log10)", logShares(c.Spectrum))
	return newPanels(2,
		share("(a) Ascending limb", c.Ascending), share("(b) Descending limb", c.Descending),
		share("(c) Catchability", c.Catchability), spectrum,
		observed(fmt.Sprintf("(e) Catch in %d", c.Year), "Share of the catch", "credible band", c.Catch, 1/floats.Sum(c.Counts)),
		observed("(f) Predictive check", "Fish measured", "predictive band", c.Predicted, 1)), nil
}

// logShares returns the logarithms of a curve's shares, but none under -9, to keep the axis readable.
func logShares(curve []codend.Point) []codend.Point {
	log := func(share float64) float64 { return math.Log10(max(share, 1e-9)) }
	curve = slices.Clone(curve)
	for i, p := range curve {
		curve[i].Value, curve[i].Lower, curve[i].Upper = log(p.Value), log(p.Lower), log(p.Upper)
	}
	return curve
}

// catchabilityLabels are the axis labels of the quantities whose trends are drawn.
var catchabilityLabels = map[string]string{
	"r": "r", "dr": "Δr", "s": "s", "m_inf": "Asymptotic mass (g)",
	"alpha1": "α₁", "beta1": "β₁ (per cm)", "alpha2": "α₂", "beta2": "β₂ (per cm)", "gamma2": "γ₂",
	"peak_length": "Peak of the catch (cm)", "peak_catchability_length": "Peak of catchability (cm)",
}

// CatchabilityTrends draws each parameter and peak length that varies against the year, as in
// Fig. 4 of Krumsick and Pedersen: posterior means, bars of one standard deviation either side,
// and the line of the trend. It needs a fit that has trends.
func CatchabilityTrends(fit *selectivity.CatchabilityFit) (*Panels, error) {
	if fit == nil || len(fit.Years) == 0 {
		return nil, errNothing("fit")
	}
	if len(fit.Trends) == 0 {
		return nil, &codend.InputError{Field: "fit", Reason: "it has no trends, which need three years and a variant other than pooled"}
	}
	var plots []*plot.Plot
	for i, trend := range fit.Trends {
		plots = append(plots, catchabilityTrend(fit.Years, trend, 'a'+rune(i)))
	}
	ps := newPanels(3, plots...)
	ps.Height = vg.Length(len(ps.Plots)) * 5.5 * vg.Centimeter
	return ps, nil
}

func catchabilityTrend(years []selectivity.CatchabilityYear, trend selectivity.CatchabilityTrend, letter rune) *plot.Plot {
	chance := fmt.Sprintf("P = %.2g", trend.P)
	if trend.P < 0.001 {
		chance = "P < 0.001"
	}
	slope, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", trend.Slope.Value), 64)
	p := newPlot(fmt.Sprintf("(%c) Slope %s per year, %s", letter, tickLabel(slope), chance), "Year", catchabilityLabels[trend.Name])
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{most: 6, whole: true}, roundTicks{most: 6}
	var x, y []float64
	for _, year := range years {
		e := catchabilityValue(year, trend.Name)
		at := float64(year.Year)
		x, y = append(x, at), append(y, e.Value)
		p.Add(&plotter.Line{XYs: points([]float64{at, at}, []float64{e.Value - e.SE, e.Value + e.SE}), LineStyle: draw.LineStyle{Color: black, Width: 0.7}})
	}
	first, last := x[0], x[len(x)-1]
	addLine(p, []float64{first, last}, []float64{trend.Intercept + trend.Slope.Value*first, trend.Intercept + trend.Slope.Value*last}, blue, nil)
	addDots(p, x, y, black, draw.CircleGlyph{})
	p.X.Min, p.X.Max = first-0.5, last+0.5
	pad := (p.Y.Max - p.Y.Min) / 20
	p.Y.Min, p.Y.Max = p.Y.Min-pad, p.Y.Max+pad
	return p
}

func catchabilityValue(year selectivity.CatchabilityYear, name string) codend.Estimate {
	for _, p := range year.Parameters {
		if p.Name == name {
			return p.Estimate
		}
	}
	if name == "peak_length" {
		return year.PeakLength
	}
	return year.PeakCatchabilityLength
}
