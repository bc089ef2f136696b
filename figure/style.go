package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The palette of Okabe and Ito (2008), without its pale yellow.
var (
	blue      = color.NRGBA{0, 114, 178, 255}
	vermilion = color.NRGBA{213, 94, 0, 255}
	green     = color.NRGBA{0, 158, 115, 255}
	orange    = color.NRGBA{230, 159, 0, 255}
	purple    = color.NRGBA{204, 121, 167, 255}
	sky       = color.NRGBA{86, 180, 233, 255}
	black     = color.NRGBA{0, 0, 0, 255}
	grey      = color.NRGBA{120, 120, 120, 255}
)

// seriesColor, seriesDashes and seriesShape style the i-th of several series.
func seriesColor(i int) color.NRGBA {
	return [...]color.NRGBA{blue, vermilion, green, orange, purple, sky, black}[i%7]
}

func seriesDashes(i int) []vg.Length {
	return [...][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}[i%4]
}

func seriesShape(i int) draw.GlyphDrawer {
	return [...]draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}[i%5]
}

// faded returns c with an opacity in [0, 1].
func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// textStyle is the style of all lettering, at a size in points.
func textStyle(size vg.Length) text.Style {
	return text.Style{Color: black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: lettering}
}

// newPlot returns an empty plot in the house style. Axis labels give their unit in brackets.
func newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.TextHandler = lettering
	restyle := func(s *text.Style, size vg.Length) { s.Font, s.Handler = textStyle(size).Font, lettering }
	p.Title.Text, p.Title.Padding = title, 4
	restyle(&p.Title.TextStyle, 10)
	restyle(&p.Legend.TextStyle, 9)
	p.Legend.Top, p.Legend.ThumbnailWidth, p.Legend.Padding = true, 18, 1
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		restyle(&a.Label.TextStyle, 10)
		restyle(&a.Tick.Label, 9)
		a.Label.Padding, a.Padding, a.Tick.Length = 3, 4, 4
		a.Tick.Marker = roundTicks{}
	}
	return p
}

// logAxis gives an axis a logarithmic scale. Everything drawn on it must be positive.
func logAxis(a *plot.Axis) {
	a.Scale, a.Tick.Marker, a.Label.TextStyle.Handler = plot.LogScale{}, logTicks{}, widthless{lettering}
}

// widthless reports no width for the label of a logarithmic axis. gonum draws that label in the
// middle, but makes room for it as if it stood near the far end, which squeezes the plot.
type widthless struct{ text.Handler }

func (h widthless) Box(s string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = h.Handler.Box(s, f)
	return 0, height, depth
}

// headroom raises the top of the y axis by a share of its height, to clear a legend.
func headroom(p *plot.Plot, share float64) {
	if _, ok := p.Y.Scale.(plot.LogScale); ok {
		p.Y.Max *= math.Pow(p.Y.Max/p.Y.Min, share)
		return
	}
	p.Y.Max += share * (p.Y.Max - p.Y.Min)
}
