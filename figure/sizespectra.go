package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend/sizespectra"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const bodyMassLabel = "Body mass (g)"

// SizeSpectrum draws the number of individuals at least as heavy as each mass, on a linear and on
// a logarithmic axis, as in Fig. 7 of Edwards et al. (2020). Each bin is a green line across its
// masses, in a grey box that spans the numbers it allows; an exact mass is a dot. The red curve is
// the fit, and the dashed ones are the ends of its interval.
func SizeSpectrum(fit *sizespectra.Fit) (*Panels, error) {
	rectangles := fit.Rectangles()
	if len(rectangles) == 0 || fit.PLB().Validate() != nil {
		return nil, errNothing("fit")
	}
	ranges, bins := massBoxes{fill: color.Gray{200}}, massBoxes{edge: green}
	var exactMass, exactCount []float64
	for _, r := range thinRectangles(rectangles) {
		if r.Min == r.Max {
			exactMass, exactCount = append(exactMass, r.Min), append(exactCount, r.AtLeast)
			continue
		}
		ranges.boxes = append(ranges.boxes, massBox{r.Min, r.Max, r.Low, r.High})
		bins.boxes = append(bins.boxes, massBox{r.Min, r.Max, r.AtLeast, r.AtLeast})
	}
	plots := []*plot.Plot{newPlot(spectrumTitle(fit), "", "Number at least this heavy"), newPlot("", bodyMassLabel, "Number at least this heavy")}
	for i, p := range plots {
		p.Add(ranges, bins)
		dots := addDots(p, exactMass, exactCount, green, draw.CircleGlyph{})
		floor := 0.0
		if i == 1 {
			floor = 0.75 * rectangles[0].AtLeast
			logAxis(&p.Y)
		}
		label := addSpectrumCurves(p, fit, survivalAbove(fit, floor))
		logAxis(&p.X)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = fit.XMin, fit.XMax*math.Pow(fit.XMax/fit.XMin, 0.01), floor, fit.N
		headroom(p, 0.02)
		if i == 1 {
			p.X.Padding = 0
			continue
		}
		if len(exactMass) > 0 {
			p.Legend.Add("Observed", dots)
		}
		if len(bins.boxes) > 0 {
			p.Legend.Add("Bin", bins)
			p.Legend.Add("Possible range", ranges)
		}
		label()
		if fit.B.Value > -0.8 { // the curve stays high, and the free corner is the lower left
			p.Legend.Top, p.Legend.Left = false, true
		}
	}
	ps := newPanels(1, plots...)
	ps.Height = 16 * vg.Centimeter
	return ps, nil
}

// survivalAbove returns the fitted curve. It is 0 at XMax; holding it a little under the floor
// lets it leave a logarithmic plot through the bottom.
func survivalAbove(fit *sizespectra.Fit, floor float64) func(sizespectra.PLB, float64) float64 {
	return func(d sizespectra.PLB, x float64) float64 { return max(fit.N*d.Survival(x), floor/2) }
}

// thinRectangles drops those that differ from the last one kept by less than can be seen.
func thinRectangles(all []sizespectra.Rectangle) (kept []sizespectra.Rectangle) {
	if len(all) <= 5000 {
		return all
	}
	step := math.Pow(all[0].Max/all[len(all)-1].Min, 1.0/2000)
	for _, r := range all {
		if n := len(kept); n == 0 || r.Min*step < kept[n-1].Min || r.Max*step < kept[n-1].Max ||
			r.Max > kept[n-1].Max*step || r.AtLeast > 1.003*kept[n-1].AtLeast {
			kept = append(kept, r)
		}
	}
	return kept
}

func spectrumTitle(fit *sizespectra.Fit) string {
	title := fmt.Sprintf("%s: b = %s, n = %s", fit.Method, strings.ReplaceAll(fit.B.String(), "-", "\u2212"), strings.TrimSuffix(fmt.Sprintf("%.1f", fit.N), ".0"))
	if fit.Year != 0 {
		return fmt.Sprintf("%d, %s", fit.Year, title)
	}
	return title
}

// addSpectrumCurves draws y for the fit and the ends of its interval, and returns a function that
// adds them to the legend.
func addSpectrumCurves(p *plot.Plot, fit *sizespectra.Fit, y func(d sizespectra.PLB, x float64) float64) (label func()) {
	var x []float64
	at := func(t float64) float64 { return min(fit.XMin*math.Pow(fit.XMax/fit.XMin, t), fit.XMax) }
	for i := range 300 {
		x = append(x, at(float64(i)/300))
	}
	for gap := 1.0 / 600; gap > 1e-9; gap /= 2 { // the survival curve plunges just before XMax
		x = append(x, at(1-gap))
	}
	x = append(x, fit.XMax)
	curve := func(b float64, width vg.Length, dashes []vg.Length) plot.Thumbnailer {
		values := make([]float64, len(x))
		for i := range x {
			values[i] = y(sizespectra.PLB{B: b, XMin: fit.XMin, XMax: fit.XMax}, x[i])
		}
		l := addLine(p, x, values, vermilion, dashes)
		l.Width = width
		return l
	}
	curve(fit.B.Lower, 0.6, seriesDashes(1))
	end, best := curve(fit.B.Upper, 0.6, seriesDashes(1)), curve(fit.B.Value, 1.3, nil)
	return func() {
		p.Legend.Add("Fit", best)
		if !math.IsNaN(fit.B.Upper) {
			p.Legend.Add(fmt.Sprintf("%.4g%% interval of b", 100*fit.Level), end)
		}
	}
}

// BiomassSpectrum draws the normalised biomass spectrum on logarithmic axes: a box for the range
// that each bin's count allows (see [sizespectra.Fit.Biomass]), and the fitted line.
func BiomassSpectrum(fit *sizespectra.Fit) (*plot.Plot, error) {
	bins := fit.Biomass()
	if len(bins) == 0 {
		return nil, errNothing("fit")
	}
	observed := massBoxes{fill: color.Gray{200}, edge: green}
	for _, b := range bins {
		observed.boxes = append(observed.boxes, massBox{b.Min, b.Max, b.Low, b.High})
	}
	_, _, lo, hi := observed.DataRange()
	p := newPlot(spectrumTitle(fit), bodyMassLabel, "Normalised biomass (g per g of body mass)")
	p.Add(observed)
	p.Legend.Add("Observed", observed)
	addSpectrumCurves(p, fit, func(d sizespectra.PLB, x float64) float64 { return max(fit.N*d.BiomassDensity(x), lo/100) })()
	logAxis(&p.X)
	logAxis(&p.Y)
	p.Y.Min, p.Y.Max = max(p.Y.Min, lo/10)/1.2, min(p.Y.Max, hi*10)*1.2
	p.Legend.Left = fit.B.Value > -1
	if math.Abs(fit.B.Value+1) < 0.4 {
		headroom(p, 0.3)
	}
	return p, nil
}

// A massBox is a rectangle in the units of the axes.
type massBox struct{ left, right, bottom, top float64 }

// massBoxes are rectangles, cut off at the bottom of the plot: a logarithmic axis has no zero.
// Either colour may be nil. A box of no height is a line.
type massBoxes struct {
	boxes      []massBox
	fill, edge color.Color
}

func (m massBoxes) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, b := range m.boxes {
		m.draw(&c, x(b.left), x(b.right), y(max(b.bottom, p.Y.Min)), y(max(b.top, p.Y.Min)))
	}
}

func (m massBoxes) draw(c *draw.Canvas, left, right, bottom, top vg.Length) {
	corners := []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}, {X: left, Y: bottom}}
	if top == bottom {
		corners = corners[:2]
	} else if m.fill != nil {
		c.FillPolygon(m.fill, c.ClipPolygonXY(corners[:4]))
	}
	if m.edge != nil {
		c.StrokeLines(draw.LineStyle{Color: m.edge, Width: 0.9}, c.ClipLinesXY(corners)...)
	}
}

func (m massBoxes) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax, ymin, ymax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, b := range m.boxes {
		xmin, xmax, ymin, ymax = min(xmin, b.left), max(xmax, b.right), min(ymin, b.bottom), max(ymax, b.top)
	}
	return xmin, xmax, ymin, ymax
}

func (m massBoxes) Thumbnail(c *draw.Canvas) {
	middle, half := c.Center().Y, c.Size().Y/3
	if m.fill == nil || !slices.ContainsFunc(m.boxes, func(b massBox) bool { return b.top > b.bottom }) {
		half = 0
	}
	m.draw(c, c.Min.X, c.Max.X, middle-half, middle+half)
}
