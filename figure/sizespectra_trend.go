package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/codend-go/codend/sizespectra"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// SpectrumTrend draws each year's exponent with its interval, and the weighted trend in its band.
// For one series the trend is red if p < 0.05 and grey if not, as in Fig. 1 of Edwards et al. (2020).
// Several series stand side by side in their own colours, as in their Fig. 8.
func SpectrumTrend(series ...*sizespectra.Series) (*plot.Plot, error) {
	if len(series) == 0 || slices.ContainsFunc(series, func(s *sizespectra.Series) bool { return !hasExponents(s) }) {
		return nil, errNothing("series")
	}
	if len(series) == 1 {
		return exponentPanel(series[0]), nil
	}
	p := newPlot("", "Year", "Exponent b")
	for i, s := range series {
		addExponentTrend(p, s, seriesColor(i))
	}
	for i, s := range series {
		offset := 0.5 * (float64(i) - float64(len(series)-1)/2) / float64(len(series))
		p.Legend.Add(trendCaption(s), addExponents(p, s, offset, seriesColor(i), seriesShape(i)))
	}
	frameYears(p)
	headroom(p, 0.08*float64(len(series)))
	return p, nil
}

// SpectrumMethods draws a panel like [SpectrumTrend] for each of the eight methods: Fig. 1 of
// Edwards et al. (2020). The last five panels share their vertical scale.
func SpectrumMethods(c *sizespectra.Comparison) (*Panels, error) {
	if c == nil || slices.Contains(c.Series, nil) || !slices.ContainsFunc(c.Series, hasExponents) {
		return nil, errNothing("comparison")
	}
	var plots, shared []*plot.Plot
	lo, hi := math.Inf(1), math.Inf(-1)
	for i, s := range c.Series {
		if !hasExponents(s) {
			p := newPlot(string(s.Method)+": no estimate", "", "")
			p.HideAxes()
			plots = append(plots, p)
			continue
		}
		p := exponentPanel(s)
		if i < len(c.Series)-2 {
			p.X.Label.Text = ""
		}
		if plots = append(plots, p); i >= 3 {
			shared, lo, hi = append(shared, p), min(lo, p.Y.Min), max(hi, p.Y.Max)
		}
	}
	for _, p := range shared {
		p.Y.Min, p.Y.Max = lo, hi
	}
	return newPanels(2, plots...), nil
}

func hasExponents(s *sizespectra.Series) bool {
	return s != nil && !slices.Contains(s.Fits, nil) && slices.ContainsFunc(s.Fits, func(f *sizespectra.Fit) bool { return f.B.Defined() })
}

func trendCaption(s *sizespectra.Series) string {
	switch p := s.Trend.P; {
	case math.IsNaN(p):
		return string(s.Method)
	case p < 0.001:
		return string(s.Method) + " (trend: p < 0.001)"
	default:
		return fmt.Sprintf("%s (trend: p = %.2g)", s.Method, p)
	}
}

func exponentPanel(s *sizespectra.Series) *plot.Plot {
	p := newPlot(trendCaption(s), "Year", "Exponent b")
	if s.Method == sizespectra.Llin {
		p.Y.Label.Text = "Slope (per g)"
	}
	c := grey
	if s.Trend.P < 0.05 {
		c = vermilion
	}
	addExponentTrend(p, s, c)
	addExponents(p, s, 0, black, draw.CircleGlyph{})
	frameYears(p)
	return p
}

func frameYears(p *plot.Plot) {
	p.X.Tick.Marker = roundTicks{whole: true, most: 7}
	p.X.Min, p.X.Max = p.X.Min-0.5, p.X.Max+0.5
	pad := 0.03 * (p.Y.Max - p.Y.Min)
	p.Y.Min, p.Y.Max = p.Y.Min-pad, p.Y.Max+pad
}

func addExponentTrend(p *plot.Plot, s *sizespectra.Series, c color.NRGBA) {
	first, last := float64(s.Fits[0].Year), float64(s.Fits[len(s.Fits)-1].Year)
	var x, y, lower, upper []float64
	for i := range 61 {
		year := first + (last-first)*float64(i)/60
		e := s.Trend.At(year)
		x, y, lower, upper = append(x, year), append(y, e.Value), append(lower, e.Lower), append(upper, e.Upper)
	}
	if s.Trend.Years > 2 {
		addBand(p, x, lower, upper, c)
		addLine(p, x, y, c, nil)
	}
}

func addExponents(p *plot.Plot, s *sizespectra.Series, offset float64, c color.NRGBA, shape draw.GlyphDrawer) *plotter.Scatter {
	var x, y []float64
	for _, f := range s.Fits {
		year := float64(f.Year) + offset
		x, y = append(x, year), append(y, f.B.Value)
		addLine(p, []float64{year, year}, []float64{f.B.Lower, f.B.Upper}, c, nil).Width = vg.Points(0.7)
	}
	return addDots(p, x, y, c, shape)
}
