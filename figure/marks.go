package figure

import (
	"image/color"
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// points pairs x with y, and leaves out the pairs that are undefined.
func points(x, y []float64) plotter.XYs {
	var xy plotter.XYs
	for i := range min(len(x), len(y)) {
		if check.IsFinite(x[i]) && check.IsFinite(y[i]) {
			xy = append(xy, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	return xy
}

// addLine joins the points.
func addLine(p *plot.Plot, x, y []float64, c color.Color, dashes []vg.Length) *plotter.Line {
	l := &plotter.Line{XYs: points(x, y), LineStyle: draw.LineStyle{Color: c, Width: 1.3, Dashes: dashes}}
	p.Add(l)
	return l
}

// addDots marks the points.
func addDots(p *plot.Plot, x, y []float64, c color.Color, shape draw.GlyphDrawer) *plotter.Scatter {
	s := &plotter.Scatter{XYs: points(x, y), GlyphStyle: draw.GlyphStyle{Color: c, Radius: 1.8, Shape: shape}}
	p.Add(s)
	return s
}

// addBand shades between two curves.
func addBand(p *plot.Plot, x, lower, upper []float64, c color.NRGBA) *plotter.Polygon {
	ring, top := points(x, lower), points(x, upper)
	for i := range top {
		ring = append(ring, top[len(top)-1-i])
	}
	band := &plotter.Polygon{Color: faded(c, 0.22)}
	if len(ring) > 2 {
		band.XYs = []plotter.XYs{ring}
	}
	p.Add(band)
	return band
}

// addCurve draws estimates along length as a line in its band, and returns both for a legend.
func addCurve(p *plot.Plot, curve []codend.Point, c color.NRGBA, dashes []vg.Length) []plot.Thumbnailer {
	var x, y, lower, upper []float64
	for _, pt := range curve {
		x, y = append(x, pt.Length), append(y, pt.Value)
		lower, upper = append(lower, pt.Lower), append(upper, pt.Upper)
	}
	return []plot.Thumbnailer{addBand(p, x, lower, upper, c), addLine(p, x, y, c, dashes)}
}

// A rule is a dashed guide across the whole plot, at a value of y or, if upright, of x.
type rule struct {
	at      float64
	upright bool
}

func (r rule) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	line := []vg.Point{{X: c.Min.X}, {X: c.Max.X}}
	if r.upright {
		line = []vg.Point{{X: x(r.at), Y: c.Min.Y}, {X: x(r.at), Y: c.Max.Y}}
	} else {
		line[0].Y, line[1].Y = y(r.at), y(r.at)
	}
	c.StrokeLines(draw.LineStyle{Color: grey, Width: 0.6, Dashes: []vg.Length{3, 2}}, c.ClipLinesXY(line)...)
}

func (r rule) DataRange() (xmin, xmax, ymin, ymax float64) {
	if r.upright {
		return r.at, r.at, math.Inf(1), math.Inf(-1)
	}
	return math.Inf(1), math.Inf(-1), r.at, r.at
}

// errNothing is the error for a nil or empty argument.
func errNothing(argument string) error {
	return check.Errorf(argument, "there is nothing to draw; pass a result that came without an error")
}
