package figure

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/codend-go/codend/bycatch"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// BycatchSeasons draws the catch rate through the last year at each station, for the median vessel,
// with the stations' mean. Of more than 200 stations it draws 200, and takes their mean.
func BycatchSeasons(fit *bycatch.Fit) (*plot.Plot, error) {
	const most, times = 200, 97
	stations := fit.Stations()
	if len(stations) == 0 {
		return nil, errNothing("fit")
	}
	last, n := monthsInYear(fit.Period), min(most, len(stations))
	var tows []bycatch.Tow
	months := make([]float64, times)
	for i := range n {
		s := stations[i*len(stations)/n]
		for t := range months {
			months[t] = 0.5 + float64(last*t)/(times-1)
			tows = append(tows, bycatch.Tow{Month: months[t], Easting: s.Easting, Northing: s.Northing})
		}
	}
	prediction, err := fit.Predict(context.Background(), tows)
	if err != nil {
		return nil, err
	}
	p := newPlot("", "", rateLabel(fit.Unit))
	mean := make([]float64, times)
	var station *plotter.Line
	for curve := range slices.Chunk(prediction.Rate, times) {
		rates := make([]float64, times)
		for t, e := range curve {
			rates[t] = e.Value
			mean[t] += e.Value / float64(n)
		}
		station = addLine(p, months, rates, faded(blue, 0.5), nil)
		station.Width = 0.6
	}
	all := addLine(p, months, mean, vermilion, nil)
	all.Width = 2
	p.Legend.Add(fmt.Sprintf("Each of %d stations", n), station)
	p.Legend.Add("Their mean", all)
	p.Legend.Left, p.Y.Min = true, 0
	monthAxis(&p.X, "Month", last)
	headroom(p, 0.15)
	return p, nil
}

// BycatchResiduals draws the randomised quantile residuals that [bycatch.Fit.Residuals] gives for
// a seed: against normal quantiles, the fitted rate, the month and the position.
func BycatchResiduals(fit *bycatch.Fit, seed uint64) (*Panels, error) {
	residuals, err := fit.Residuals(seed)
	if err != nil {
		return nil, err
	}
	n := len(residuals)
	if len(fit.Tows) != n || len(fit.LogRate) != n {
		return nil, check.Errorf("fit", "its Tows or LogRate have been changed; pass it as it came")
	}
	quantiles, rates, months := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, tow := range fit.Tows {
		quantiles[i] = mathext.NormalQuantile((float64(i) + 0.5) / float64(n))
		rates[i], months[i] = fit.LogRate[i].Value, tow.Month
		if _, spread := math.Modf(float64(i) * math.Phi); tow.Month == math.Trunc(tow.Month) {
			months[i] += 0.6 * (spread - 0.5)
		}
	}
	scatter := func(xLabel string, x, y []float64) *plot.Plot {
		p := newPlot("", xLabel, "Quantile residual")
		addDots(p, x, y, faded(blue, min(max(15/math.Sqrt(float64(n)), 0.1), 0.8)), draw.CircleGlyph{}).Radius = 1.1
		return p
	}
	normal := scatter("Normal quantile", quantiles, slices.Sorted(slices.Values(residuals)))
	ends := []float64{quantiles[0], quantiles[n-1]}
	addLine(normal, ends, ends, grey, []vg.Length{3, 2}).Width = 0.6
	byRate, byMonth := scatter("Fitted c"+rateLabel(fit.Unit)[1:], rates, residuals), scatter("", months, residuals)
	byRate.Add(rule{})
	byMonth.Add(rule{})
	// The axis holds log rates: on a true log scale, gonum leaves a wide margin beside a long label.
	byRate.X.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := logTicks{}.Ticks(math.Exp(lo), math.Exp(hi))
		for i := range ticks {
			ticks[i].Value = math.Log(ticks[i].Value)
		}
		return ticks
	})
	monthAxis(&byMonth.X, "Month", monthsInYear(fit.Period))
	byMonth.X.Tick.Label.Font.Size = 8
	ps := newPanels(2, normal, byRate, byMonth, residualMap(fit, residuals))
	ps.Width, ps.Height = 20*vg.Centimeter, 15*vg.Centimeter
	return ps, nil
}

const poolsAcross = 14

// poolOf returns a function that sorts tows into at most poolsAcross² pools: their stations if they
// name so few, and otherwise the squares of a grid.
func poolOf(fit *bycatch.Fit) func(bycatch.Tow) int {
	const across = poolsAcross
	tows := fit.Tows
	if stations := fit.Stations(); len(stations) <= across*across && !slices.ContainsFunc(tows, func(t bycatch.Tow) bool { return t.Station == "" }) {
		return func(t bycatch.Tow) int {
			return slices.IndexFunc(stations, func(s bycatch.Station) bool { return s.Name == t.Station })
		}
	}
	low, high := plotter.XY{X: math.Inf(1), Y: math.Inf(1)}, plotter.XY{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, t := range tows {
		low, high = plotter.XY{X: min(low.X, t.Easting), Y: min(low.Y, t.Northing)}, plotter.XY{X: max(high.X, t.Easting), Y: max(high.Y, t.Northing)}
	}
	square := func(x, lo, hi float64) int {
		if x > lo && x <= hi {
			return min(int(across*(x-lo)/(hi-lo)), across-1)
		}
		return 0
	}
	return func(t bycatch.Tow) int {
		return square(t.Easting, low.X, high.X)*across + square(t.Northing, low.Y, high.Y)
	}
}

// residualMap shows each pool's sum of residuals over the root of their count, which is about
// standard normal if the model is right.
func residualMap(fit *bycatch.Fit, residuals []float64) *plot.Plot {
	type pool struct{ x, y, sum, n float64 }
	var pools [poolsAcross * poolsAcross]pool
	index := poolOf(fit)
	for i, t := range fit.Tows {
		p := &pools[index(t)]
		*p = pool{p.x + t.Easting, p.y + t.Northing, p.sum + residuals[i], p.n + 1}
	}
	p := newPlot("", "Easting (km)", "Northing (km)")
	style := func(z float64) draw.GlyphStyle {
		radius := vg.Length(0.4 + 1.5*min(math.Abs(z), 4))
		if z < 0 {
			return draw.GlyphStyle{Color: blue, Radius: radius, Shape: draw.RingGlyph{}}
		}
		return draw.GlyphStyle{Color: faded(vermilion, 0.8), Radius: radius, Shape: draw.CircleGlyph{}}
	}
	for _, q := range pools {
		if q.n > 0 {
			p.Add(&plotter.Scatter{XYs: plotter.XYs{{X: q.x / q.n, Y: q.y / q.n}}, GlyphStyle: style(q.sum / math.Sqrt(q.n))})
		}
	}
	p.Legend.Add("Pooled residual of +2", &plotter.Scatter{GlyphStyle: style(2)})
	p.Legend.Add("Pooled residual of −2", &plotter.Scatter{GlyphStyle: style(-2)})
	p.X.Tick.Marker = roundTicks{most: 6}
	headroom(p, 0.22)
	return p
}

// BycatchClosures draws the share of the year's bycatch that each window would avoid, with its
// interval and the share of the effort that it costs, above its probability of being the best.
func BycatchClosures(c *bycatch.Closures) (*Panels, error) {
	if c == nil || len(c.Windows) == 0 {
		return nil, errNothing("closures")
	}
	windows, n := slices.Clone(c.Windows), len(c.Windows)
	slices.SortFunc(windows, func(a, b bycatch.Window) int { return a.First - b.First })
	share, best := newPlot("", "", "Share of the year (%)"), newPlot("", "", "Probability of being best")
	var first, avoided, effort []float64
	for _, w := range windows {
		x := float64(w.First)
		first, avoided, effort = append(first, x), append(avoided, 100*w.Avoided.Value), append(effort, 100*w.Effort)
		addLine(share, []float64{x, x}, []float64{100 * w.Avoided.Lower, 100 * w.Avoided.Upper}, blue, nil)
		addBand(best, []float64{x - 0.35, x + 0.35}, []float64{0, 0}, []float64{w.ProbBest, w.ProbBest}, blue).Color = blue
	}
	dots := addDots(share, first, avoided, blue, draw.CircleGlyph{})
	dots.Radius = 2.4
	share.Legend.Add(fmt.Sprintf("Bycatch avoided, with %.4g%% interval", 100*c.Level), dots)
	share.Legend.Add("Effort lost", addLine(share, first, effort, grey, seriesDashes(1)))
	share.Legend.Left, share.Y.Min, best.Y.Min, best.Y.Max = true, 0, 0, 1
	headroom(share, 0.25)
	label := fmt.Sprintf("First month of a %d-month closure", (windows[0].Last-windows[0].First+n)%n+1)
	monthAxis(&best.X, label, n)
	monthAxis(&share.X, "", n)
	ps := newPanels(1, share, best)
	ps.Height = 13 * vg.Centimeter
	return ps, nil
}

func rateLabel(unit string) string {
	if unit == "" {
		return "Catch rate (unit of the data)"
	}
	return "Catch rate (" + unit + ")"
}

func monthsInYear(period float64) int {
	if period > 12 && period <= 366 {
		return int(math.Round(period))
	}
	return 12
}

// monthName names step m of a year of n, which are months only if there are twelve.
func monthName(m, n int) string {
	if n == 12 {
		return time.Month(m).String()[:3]
	}
	return "Step " + strconv.Itoa(m)
}

// monthAxis makes an axis span a year of n steps.
func monthAxis(a *plot.Axis, label string, n int) {
	a.Label.Text, a.Min, a.Max = label, 0.5, float64(n)+0.5
	if n != 12 {
		a.Label.Text, a.Tick.Marker = strings.NewReplacer("Month", "Step of the year", "month", "step").Replace(label), roundTicks{whole: true}
		return
	}
	var ticks plot.ConstantTicks
	for m := 1; m <= n; m++ {
		ticks = append(ticks, plot.Tick{Value: float64(m), Label: monthName(m, n)})
	}
	a.Tick.Marker = ticks
}
