package figure

import (
	"context"
	"fmt"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/selectivity"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// TrawlShares draws the observed share of each length that ended in the codend, with the fitted
// curve and its band, over that compartment's length distribution. A double grid gets two more
// panels above, for escape through each grid, as in Figure 5 of Larsen et al. (2017).
func TrawlShares(fit *selectivity.TrawlFit) (*Panels, error) {
	curves, err := smoothCurves(fit)
	if err != nil {
		return nil, err
	}
	if fit.Design != selectivity.DoubleGridDesign {
		ps := newPanels(1, sharePlot(fit, curves, selectivity.Codend, "Share in the codend", true))
		ps.Height = plotHeight
		return ps, nil
	}
	return newPanels(1,
		sharePlot(fit, curves, selectivity.Cover1, "Escape through grid 1", true),
		sharePlot(fit, curves, selectivity.Cover2, "Escape through grid 2", false),
		sharePlot(fit, curves, selectivity.Codend, "Retention", false)), nil
}

// smoothCurves returns a fit's curves in fine steps over the lengths caught, and any others.
func smoothCurves(fit *selectivity.TrawlFit, others ...float64) (selectivity.Curves, error) {
	if fit == nil || len(fit.Observed.Lengths) == 0 {
		return selectivity.Curves{}, errNothing("fit")
	}
	lengths := slices.Concat(fit.Observed.Lengths, others)
	return fit.At(context.Background(), floats.Span(make([]float64, 200), slices.Min(lengths), slices.Max(lengths))...)
}

func sharePlot(fit *selectivity.TrawlFit, curves selectivity.Curves, c selectivity.Compartment, label string, legend bool) *plot.Plot {
	p := newPlot("", gearLengthLabel(fit.Unit), label)
	lengths, counts := fit.Observed.Lengths, fit.Observed.Catch[c].Counts
	shares, outline := make([]float64, len(counts)), make([]float64, len(counts))
	const outlineHeight = 0.3
	most := 0.0
	for i, n := range counts {
		total := 0.0
		for _, other := range fit.Observed.Catch {
			total += other.Counts[i]
		}
		shares[i], most = n/total, max(most, n)
	}
	if most > 0 {
		floats.ScaleTo(outline, outlineHeight/most, counts)
	}
	catch := addBand(p, lengths, make([]float64, len(lengths)), outline, grey)
	curve := addCurve(p, curves.Shares[c], blue, nil)
	dots := addDots(p, lengths, shares, black, draw.RingGlyph{})
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1, shareTicks{}
	if legend {
		p.Legend.Add("Observed", dots)
		p.Legend.Add("Fitted, "+bandLabel(fit), curve...)
		p.Legend.Add("Catch (not to scale)", catch)
		placeLegend(p, 3, dots.XYs, curveOutline(curves.Shares[c]), points(lengths, outline))
	}
	return p
}

// TrawlRetention draws a gear's retention curve with its band and, for a double grid, that of each
// grid by itself, as in Figure 6 of Larsen et al. (2017). Upright lines mark any lengths given,
// such as a minimum landing size.
func TrawlRetention(fit *selectivity.TrawlFit, marks ...float64) (*plot.Plot, error) {
	if err := check.NonNegative.Each("marks", marks); err != nil {
		return nil, err
	}
	curves, err := smoothCurves(fit, marks...)
	if err != nil {
		return nil, err
	}
	p := newPlot("", gearLengthLabel(fit.Unit), "Retention")
	name := "Fitted, "
	if curves.Grid1 != nil {
		name = "Both grids, "
		p.Legend.Add("Grid 1 alone", addCurve(p, curves.Grid1, green, seriesDashes(2))...)
		p.Legend.Add("Grid 2 alone", addCurve(p, curves.Grid2, vermilion, seriesDashes(1))...)
	}
	p.Legend.Add(name+bandLabel(fit), addCurve(p, curves.Retention, blue, nil)...)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1, shareTicks{}
	placeLegend(p, 3, addLengthMarks(p, marks), curveOutline(curves.Retention), curveOutline(curves.Grid1), curveOutline(curves.Grid2))
	return p, nil
}

// GearComparison draws two named gears' retention curves, as in Figure 7 of Larsen et al. (2017),
// above their difference, on which dots show the lengths at which they differ. Upright lines mark
// any lengths given.
func GearComparison(c *selectivity.Comparison, first, second string, marks ...float64) (*Panels, error) {
	if c == nil || len(c.Difference) == 0 {
		return nil, errNothing("comparison")
	}
	if err := check.NonNegative.Each("marks", marks); err != nil {
		return nil, err
	}
	top := newPlot("", gearLengthLabel(c.Unit), "Retention")
	top.Legend.Add(first, addCurve(top, c.First, blue, nil)...)
	top.Legend.Add(second, addCurve(top, c.Second, vermilion, seriesDashes(1))...)
	top.Y.Min, top.Y.Max, top.Y.Tick.Marker = 0, 1, shareTicks{}
	placeLegend(top, 2, addLengthMarks(top, marks), curveOutline(c.First), curveOutline(c.Second))

	bottom := newPlot("", gearLengthLabel(c.Unit), "Difference in retention")
	bottom.Add(rule{})
	bottom.Legend.Add(fmt.Sprintf("%s \u2212 %s, %.4g%% band", first, second, 100*c.Level), addCurve(bottom, c.Difference, black, nil)...)
	var x, y []float64
	spans := slices.Concat(c.More, c.Less)
	for _, pt := range c.Difference {
		if slices.ContainsFunc(spans, func(s selectivity.Span) bool { return s.From <= pt.Length && pt.Length <= s.To }) {
			x, y = append(x, pt.Length), append(y, pt.Value)
		}
	}
	if x != nil {
		bottom.Legend.Add("Band excludes zero", addDots(bottom, x, y, black, draw.CircleGlyph{}))
	}
	addLengthMarks(bottom, marks)
	headroom(bottom, 0.3)
	ps := newPanels(1, top, bottom)
	ps.Height = 14 * vg.Centimeter
	return ps, nil
}

// GillnetCurves draws each mesh's relative retention above its observed and expected catch.
func GillnetCurves(fit *selectivity.GillnetFit) (*Panels, error) {
	if fit == nil || len(fit.Observed.Lengths) == 0 || len(fit.Curves) == 0 {
		return nil, errNothing("fit")
	}
	t := fit.Observed
	top, bottom := newPlot("", gearLengthLabel(t.Unit), "Relative retention"), newPlot("", gearLengthLabel(t.Unit), "Fish caught (lines: expected)")
	fine := floats.Span(make([]float64, 300), t.Lengths[0], t.Lengths[len(t.Lengths)-1])
	key := newPlot("", "", "")
	key.HideAxes()
	key.Legend.Left = true
	key.Legend.Add("Mesh")
	for i := range min(len(fit.Curves), len(fit.Expected), len(t.Meshes), len(t.Counts)) {
		r := make([]float64, len(fine))
		for j, l := range fine {
			r[j] = fit.Curves[i].Retention(l)
		}
		addLine(top, fine, r, seriesColor(i), seriesDashes(i))
		key.Legend.Add(tickLabel(t.Meshes[i]),
			addLine(bottom, t.Lengths, fit.Expected[i], seriesColor(i), seriesDashes(i)),
			addDots(bottom, t.Lengths, t.Counts[i], seriesColor(i), seriesShape(i)))
	}
	top.Y.Min, top.Y.Max, top.Y.Tick.Marker, bottom.Y.Min = 0, 1.02, shareTicks{}, 0
	ps := newPanels(1, top, bottom)
	ps.Key, ps.Width, ps.Height = key, plotWidth+keyWidth, 14*vg.Centimeter
	return ps, nil
}

func gearLengthLabel(unit string) string {
	if unit == "" {
		return "Length (unit of the data)"
	}
	return "Length (" + unit + ")"
}

func bandLabel(fit *selectivity.TrawlFit) string {
	method := "Hessian"
	if fit.Bootstrap != nil {
		method = "bootstrap"
	}
	return fmt.Sprintf("%.4g%% %s band", 100*fit.Level, method)
}

// addLengthMarks draws lines up to the present top, so that they stop short of a legend put above
// it, and returns points along them.
func addLengthMarks(p *plot.Plot, lengths []float64) (xy plotter.XYs) {
	for _, l := range lengths {
		xy = append(xy, plotter.XY{X: l, Y: 0.1}, plotter.XY{X: l, Y: 0.9})
		addLine(p, []float64{l, l}, []float64{p.Y.Min, p.Y.Max}, grey, []vg.Length{3, 2}).Width = 0.6
	}
	return xy
}

// shareTicks marks quarters up to 1, and leaves bare any room above for a legend.
type shareTicks struct{}

func (shareTicks) Ticks(_, _ float64) (ticks []plot.Tick) {
	for x := 0.0; x <= 1; x += 0.25 {
		ticks = append(ticks, plot.Tick{Value: x, Label: tickLabel(x)})
	}
	return ticks
}

// curveOutline returns the points of a curve and of its limits.
func curveOutline(curve []codend.Point) (xy plotter.XYs) {
	for _, p := range curve {
		xy = append(xy, points([]float64{p.Length, p.Length, p.Length}, []float64{p.Value, p.Lower, p.Upper})...)
	}
	return xy
}

// placeLegend puts a legend of some lines where it hides nothing in a plot of shares: at the lower
// right, the upper right or, failing both, above 1.
func placeLegend(p *plot.Plot, lines int, drawn ...plotter.XYs) {
	const width = 0.45 // of the plot
	height := 0.09 * float64(lines)
	all := slices.Concat(drawn...)
	vacant := func(bottom float64) bool {
		return !slices.ContainsFunc(all, func(pt plotter.XY) bool {
			return pt.X > p.X.Max-width*(p.X.Max-p.X.Min) && pt.Y > bottom-0.02 && pt.Y < bottom+height
		})
	}
	switch {
	case vacant(0.04):
		p.Legend.Top, p.Legend.YOffs = false, 6
	case vacant(1.01 - height):
	default:
		headroom(p, height)
	}
}
