package figure

import (
	"image/color"
	"math"

	"github.com/codend-go/codend/bycatch"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// BycatchMaps draws the twelve months of a surface on one logarithmic colour scale, with a km as
// long to the north as to the east. The scale spans at most a factor of 1000, and lower rates take
// its palest colour. Of a year in more than twelve steps it draws twelve.
func BycatchMaps(s *bycatch.Surface) (*Panels, error) {
	if s == nil || len(s.Cells) == 0 || len(s.Rate) < 12 || !check.Positive.Has(s.Spacing) {
		return nil, errNothing("surface")
	}
	scale, err := newRateScale(s)
	if err != nil {
		return nil, err
	}
	const columns = 4
	var plots []*plot.Plot
	for i := range 12 {
		month := i * len(s.Rate) / 12
		p := newPlot(monthName(month+1, len(s.Rate)), "", "")
		p.Add(rateMap{s, month, scale})
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{most: 4}, roundTicks{most: 5}
		if i >= 12-columns {
			p.X.Label.Text = "Easting (km)"
		}
		if i%columns == 0 {
			p.Y.Label.Text = "Northing (km)"
		}
		plots = append(plots, p)
	}
	ps := newPanels(columns, plots...)
	ps.Key = newPlot("", "", rateLabel(s.Unit))
	ps.Key.Add(scale)
	ps.Key.HideX()
	logAxis(&ps.Key.Y)
	ps.Key.Y.Padding = 0
	shapeMaps(ps, plots)
	return ps, nil
}

// shapeMaps sizes the figure to the shape of the area, and widens the maps' shorter axis until both
// have the same scale.
func shapeMaps(ps *Panels, maps []*plot.Plot) {
	width, height := maps[0].X.Max-maps[0].X.Min, maps[0].Y.Max-maps[0].Y.Min
	ps.Width = 24 * vg.Centimeter
	ps.Height = vg.Length(5.4+11.5*min(max(height/width, 0.5), 1.6)) * vg.Centimeter
	page := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: ps.Width - 2*margin - keyWidth, Y: ps.Height - 2*margin}}}
	for range 2 { // new limits can change the tick labels, and so the room
		room := maps[0].DataCanvas(plot.Align(ps.Plots, draw.Tiles{Rows: len(ps.Plots), Cols: ps.columns(), PadX: 10, PadY: 8}, page)[0][0]).Size()
		perPoint := max(width/float64(room.X), height/float64(room.Y))
		for _, p := range maps {
			for a, length := range map[*plot.Axis]vg.Length{&p.X: room.X, &p.Y: room.Y} {
				middle, half := (a.Min+a.Max)/2, perPoint*float64(length)/2
				a.Min, a.Max = middle-half, middle+half
			}
		}
	}
}

// A rateScale colours rates by their logarithm. As a plotter it draws its own key.
type rateScale struct{ low, high float64 }

func newRateScale(s *bycatch.Surface) (rateScale, error) {
	scale := rateScale{low: math.Inf(1)}
	for _, rates := range s.Rate {
		if len(rates) != len(s.Cells) {
			return scale, check.Errorf("surface", "a month has %d rates for %d cells", len(rates), len(s.Cells))
		}
		for _, r := range rates {
			scale.low, scale.high = min(scale.low, r.Value), max(scale.high, r.Value)
		}
	}
	if err := check.Positive.Check("the surface's highest rate", scale.high); err != nil {
		return scale, err
	}
	scale.low = min(max(scale.low, scale.high/1000), scale.high/1.1)
	return scale, nil
}

// heat runs from pale yellow to dark purple, darkening evenly so that it also reads in grey.
var heat = [...][3]float64{{253, 246, 190}, {250, 200, 110}, {238, 135, 75}, {196, 72, 92}, {122, 38, 112}, {40, 18, 78}}

func (s rateScale) color(rate float64) color.NRGBA {
	at := math.Log(max(rate, s.low)/s.low) / math.Log(s.high/s.low) * float64(len(heat)-1)
	i := min(int(at), len(heat)-2)
	mix := func(k int) uint8 { return uint8(heat[i][k] + (at-float64(i))*(heat[i+1][k]-heat[i][k]) + 0.5) }
	return color.NRGBA{mix(0), mix(1), mix(2), 255}
}

func (s rateScale) DataRange() (xmin, xmax, ymin, ymax float64) { return 0, 1, s.low, s.high }

func (s rateScale) Plot(c draw.Canvas, _ *plot.Plot) {
	const bands = 128
	for i := range bands {
		y := c.Min.Y + c.Size().Y*vg.Length(i)/bands
		top := min(y+2*c.Size().Y/bands, c.Max.Y) // the next band covers the overlap, which hides the seam
		fillBox(c, s.color(s.low*math.Pow(s.high/s.low, (float64(i)+0.5)/bands)), vg.Point{X: c.Min.X, Y: y}, vg.Point{X: c.Max.X, Y: top})
	}
}

// A rateMap draws one month of a surface.
type rateMap struct {
	*bycatch.Surface
	month int
	scale rateScale
}

func (m rateMap) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax, ymin, ymax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, cell := range m.Cells {
		xmin, xmax, ymin, ymax = min(xmin, cell.Easting), max(xmax, cell.Easting), min(ymin, cell.Northing), max(ymax, cell.Northing)
	}
	half := m.Spacing / 2
	return xmin - half, xmax + half, ymin - half, ymax + half
}

func (m rateMap) Plot(c draw.Canvas, p *plot.Plot) {
	const overlap = 0.4 // points; it hides the seams between cells
	x, y := p.Transforms(&c)
	half := m.Spacing / 2
	for i, cell := range m.Cells {
		fillBox(c, m.scale.color(m.Rate[m.month][i].Value),
			vg.Point{X: x(cell.Easting - half), Y: y(cell.Northing - half)},
			vg.Point{X: x(cell.Easting+half) + overlap, Y: y(cell.Northing+half) + overlap})
	}
}

func fillBox(c draw.Canvas, fill color.Color, low, high vg.Point) {
	c.SetColor(fill)
	c.Fill(vg.Rectangle{Min: low, Max: high}.Path())
}
