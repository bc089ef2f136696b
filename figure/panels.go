package figure

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panels are plots in rows and columns, with their axes aligned.
type Panels struct {
	Plots [][]*plot.Plot // Plots holds the rows from the top. A nil plot leaves a gap.

	// Key, if not nil, is drawn in a strip to the right of all the panels: a colour scale, say.
	Key *plot.Plot

	// Width and Height are the size that [Save] gives the whole. Zero means a size to suit the panels.
	Width, Height vg.Length
}

const keyWidth = 2 * vg.Centimeter

// newPanels deals plots into rows of the given number of columns.
func newPanels(columns int, plots ...*plot.Plot) *Panels {
	ps := &Panels{}
	for ; len(plots) > 0; plots = plots[min(columns, len(plots)):] {
		n := min(columns, len(plots))
		ps.Plots = append(ps.Plots, plots[:n:n])
	}
	return ps
}

func (ps *Panels) columns() int {
	n := 0
	for _, row := range ps.Plots {
		n = max(n, len(row))
	}
	return n
}

func (ps *Panels) size() (w, h vg.Length) {
	w, h = ps.Width, ps.Height
	if w == 0 {
		w = max(plotWidth, min(9*vg.Length(ps.columns()), 24)*vg.Centimeter)
	}
	if h == 0 {
		h = max(8, 6*vg.Length(len(ps.Plots))) * vg.Centimeter
	}
	return w, h
}

// Draw draws the panels on a canvas.
func (ps *Panels) Draw(c draw.Canvas) {
	if ps == nil || ps.columns() == 0 {
		return
	}
	if ps.Key != nil {
		margin := c.Size().Y / 5
		ps.Key.Draw(draw.Crop(c, c.Size().X-keyWidth+6, 0, margin, -margin))
		c = draw.Crop(c, 0, -keyWidth, 0, 0)
	}
	grid := make([][]*plot.Plot, len(ps.Plots))
	for i, row := range ps.Plots {
		grid[i] = make([]*plot.Plot, ps.columns())
		copy(grid[i], row)
	}
	canvases := plot.Align(grid, draw.Tiles{Rows: len(grid), Cols: ps.columns(), PadX: 10, PadY: 8}, c)
	for i, row := range grid {
		for j, p := range row {
			if p != nil {
				p.Draw(canvases[i][j])
			}
		}
	}
}
