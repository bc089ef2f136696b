package figure

import (
	"context"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/mcmc"
	"github.com/codend-go/codend/selectivity"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func checkPocketFit(fit *selectivity.PocketNetFit) error {
	if fit == nil || fit.Posterior == nil || len(fit.Hauls) == 0 || len(fit.Escape) == 0 {
		return errNothing("fit")
	}
	return nil
}

// pocketDraws returns the finite draws of each name.
func pocketDraws(fit *selectivity.PocketNetFit, names ...string) ([][]float64, error) {
	draws, err := fit.Posterior.Draws.Select(names...)
	if err != nil {
		return nil, err
	}
	for k, values := range draws.Values {
		if err := check.Finite.Each(names[k], values); err != nil {
			return nil, err
		}
	}
	return draws.Values, nil
}

// PocketNetPosteriors draws the densities of L50 and SR for each haul, and their predictive
// densities for a new haul (Williams et al. 2011, Fig. 5).
func PocketNetPosteriors(fit *selectivity.PocketNetFit) (*Panels, error) {
	if err := checkPocketFit(fit); err != nil {
		return nil, err
	}
	var plots []*plot.Plot
	for _, name := range []string{"L50", "SR"} {
		names := []string{name + "_new"}
		for _, h := range fit.Hauls {
			names = append(names, fmt.Sprintf("%s[%d]", name, h.Number))
		}
		draws, err := pocketDraws(fit, names...)
		if err != nil {
			return nil, err
		}
		p := newPlot("", name+" (cm)", "Density (per cm)")
		var thin *plotter.Line
		for _, values := range draws[1:] {
			x, y := kernelDensity(values)
			thin = addLine(p, x, y, blue, nil)
			thin.Width = 0.6
		}
		x, y := kernelDensity(draws[0])
		heavy := addLine(p, x, y, black, nil)
		heavy.Width = 2
		p.Y.Min = 0
		headroom(p, 0.22)
		if p.Legend.Add("Each haul", thin); name == "L50" && fit.LightSlope.Defined() {
			p.Legend.Add("New haul, at mean light", heavy)
		} else {
			p.Legend.Add("New haul", heavy)
		}
		plots = append(plots, p)
	}
	return newPanels(2, plots...), nil
}

// addSpan draws an interval as a plain stroke from one point to another.
func addSpan(p *plot.Plot, from, to plotter.XY, c color.Color, width vg.Length) *plotter.Line {
	l := addLine(p, []float64{from.X, to.X}, []float64{from.Y, to.Y}, c, nil)
	l.Width = width
	return l
}

func pocketLights(fit *selectivity.PocketNetFit) (darkest, brightest float64) {
	darkest = math.Inf(1)
	for _, h := range fit.Hauls {
		darkest, brightest = min(darkest, h.Light), max(brightest, h.Light)
	}
	return darkest, brightest
}

// PocketNetLight draws each haul's L50 against its light, with credible intervals and, if the model
// has light, the prediction for a new haul (Williams et al. 2011, Fig. 6). The fit does not know
// the unit of light, so put yours in the label of the x axis.
func PocketNetLight(fit *selectivity.PocketNetFit) (*plot.Plot, error) {
	if err := checkPocketFit(fit); err != nil {
		return nil, err
	}
	darkest, brightest := pocketLights(fit)
	if !(darkest > 1e-300 && brightest < 1e300) {
		return nil, check.Errorf("fit", "not every haul has a light")
	}
	p := newPlot("", "Light (units of the data)", "L50 (cm)")
	logAxis(&p.X)
	if fit.LightSlope.Defined() {
		draws, err := pocketDraws(fit, "L50_new", "lambda")
		if err != nil {
			return nil, err
		}
		var curve []codend.Point
		l50 := make([]float64, len(draws[0]))
		for _, light := range floats.LogSpan(make([]float64, 25), darkest/1.5, brightest*1.5) {
			e, err := mcmc.Estimate(floats.AddScaledTo(l50, draws[0], math.Log(light/fit.NewHaul.Light), draws[1]), fit.Level)
			if err != nil {
				return nil, err
			}
			curve = append(curve, codend.Point{Length: light, Estimate: e})
		}
		p.Legend.Add(fmt.Sprintf("New haul, with %.4g%% band", 100*fit.Level), addCurve(p, curve, blue, nil)...)
	}
	var lights, l50 []float64
	for _, h := range fit.Hauls {
		addSpan(p, plotter.XY{X: h.Light, Y: h.L50.Lower}, plotter.XY{X: h.Light, Y: h.L50.Upper}, black, 0.8)
		lights, l50 = append(lights, h.Light), append(l50, h.L50.Value)
	}
	dots := addDots(p, lights, l50, black, draw.CircleGlyph{})
	dots.Radius = 2.3
	p.Legend.Add(fmt.Sprintf("Hauls, with %.4g%% intervals", 100*fit.Level), dots)
	p.Legend.Left = fit.LightSlope.Value > 0
	p.X.Min, p.X.Max = darkest/1.5, brightest*1.5
	headroom(p, 0.15)
	return p, nil
}

// PocketNetEscape draws the shares of all escapes that leave through each section and each
// of its panels, on average and in a new haul (after Williams et al. 2011, Fig. 7).
func PocketNetEscape(fit *selectivity.PocketNetFit) (*Panels, error) {
	if err := checkPocketFit(fit); err != nil {
		return nil, err
	}
	p := newPlot("", "Share of all escaping fish", "")
	var ticks plot.ConstantTicks
	y := 0.0
	for i, e := range fit.Escape {
		c, label := blue, e.Panel
		if y--; e.Panel == "" {
			c, label, y = black, e.Section+": all", y-0.5
		}
		ticks = append(ticks, plot.Tick{Value: y, Label: label})
		thin := addSpan(p, plotter.XY{X: e.NewHaul.Lower, Y: y}, plotter.XY{X: e.NewHaul.Upper, Y: y}, c, 0.7)
		thick := addSpan(p, plotter.XY{X: e.Mean.Lower, Y: y}, plotter.XY{X: e.Mean.Upper, Y: y}, faded(c, 0.45), 4.5)
		dot := addDots(p, []float64{e.Mean.Value}, []float64{y}, c, draw.CircleGlyph{})
		if dot.Radius = 2.4; i == 0 {
			p.Legend.Add(fmt.Sprintf("Mean over hauls, %.4g%% interval", 100*fit.Level), thick, dot)
			p.Legend.Add(fmt.Sprintf("New haul, %.4g%% interval", 100*fit.Level), thin)
		}
	}
	p.Y.Tick.Marker, p.Y.Tick.Length = ticks, 2
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, y-0.6, 1.2
	ps := newPanels(1, p)
	ps.Height = vg.Length(2.8-0.45*y) * vg.Centimeter
	return ps, nil
}

// PocketNetRetention draws the predictive retention curve of a new haul: for a model with light,
// at the least and the greatest light of the hauls (Williams et al. 2011, Fig. 8).
func PocketNetRetention(fit *selectivity.PocketNetFit) (*plot.Plot, error) {
	if err := checkPocketFit(fit); err != nil {
		return nil, err
	}
	p := newPlot("", "Length (cm)", "Share retained by the trawl")
	p.Legend.Top = false
	if !fit.LightSlope.Defined() {
		p.Legend.Add(fmt.Sprintf("New haul, with %.4g%% band", 100*fit.Level), addCurve(p, fit.NewHaul.Retention, blue, nil)...)
	} else {
		darkest, brightest := pocketLights(fit)
		for i, light := range []float64{darkest, brightest} {
			prediction, err := fit.Predict(context.Background(), light)
			if err != nil {
				return nil, err
			}
			label := fmt.Sprintf("%s light (%.2g), with %.4g%% band", [...]string{"Least", "Greatest"}[i], light, 100*fit.Level)
			p.Legend.Add(label, addCurve(p, prediction.Retention, seriesColor(i), seriesDashes(i))...)
		}
	}
	p.Y.Min, p.Y.Max = 0, 1
	return p, nil
}

// PocketNetResiduals draws, at each length, the mean and standard deviation of the pocket nets'
// observed less expected counts, over all hauls and nets (Williams et al. 2011, Fig. 4).
func PocketNetResiduals(fit *selectivity.PocketNetFit) (*plot.Plot, error) {
	if err := checkPocketFit(fit); err != nil {
		return nil, err
	}
	byLength := map[float64][]float64{}
	for _, r := range fit.Residuals {
		if r.Compartment != selectivity.Codend {
			byLength[r.Length] = append(byLength[r.Length], r.Observed-r.Expected)
		}
	}
	lengths := slices.Sorted(maps.Keys(byLength))
	var means, lower, upper []float64
	for _, l := range lengths {
		mean, sd := stat.PopMeanStdDev(byLength[l], nil)
		means, lower, upper = append(means, mean), append(lower, mean-sd), append(upper, mean+sd)
	}
	p := newPlot("", "Length (cm)", "Observed − expected (fish per net)")
	band := addBand(p, lengths, lower, upper, blue)
	p.Add(rule{})
	p.Legend.Add("Mean over hauls and nets", addDots(p, lengths, means, blue, draw.CircleGlyph{}))
	p.Legend.Add("± 1 SD", band)
	headroom(p, 0.15)
	return p, nil
}
