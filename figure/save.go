package figure

import (
	"bytes"
	"image/color"
	"os"
	"path/filepath"
	"strings"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Figure is a *[plot.Plot] or a *[Panels].
type Figure interface {
	Draw(draw.Canvas)
}

const (
	plotWidth  = 14 * vg.Centimeter
	plotHeight = 9.5 * vg.Centimeter
	maxSide    = 200 * vg.Centimeter
	margin     = 6 // points
	pngDPI     = 200
)

// Save writes a figure as PNG (at 200 dpi), SVG or PDF, as the path's ending says, and makes its
// folder if need be. A single plot is 14 by 9.5 cm; for another size, put it alone in [Panels].
func Save(f Figure, path string) error {
	w, h := plotWidth, plotHeight
	switch f := f.(type) {
	case nil:
		return errNothing("figure")
	case *plot.Plot:
		if f == nil {
			return errNothing("figure")
		}
	case *Panels:
		if f == nil || f.columns() == 0 {
			return errNothing("figure")
		}
		w, h = f.size()
	}
	if !(min(w, h) >= vg.Centimeter && max(w, h) <= maxSide) {
		return check.Errorf("Panels", "got a size of %.3g by %.3g cm, want sides from 1 to %g cm", w/vg.Centimeter, h/vg.Centimeter, maxSide/vg.Centimeter)
	}
	var canvas vg.CanvasWriterTo
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(pngDPI))}
	case ".svg":
		canvas = vgsvg.New(w, h)
	case ".pdf":
		canvas = vgpdf.New(w, h)
	default:
		return check.Errorf("path", "got %q, want a name that ends in .png, .svg or .pdf", path)
	}
	if err := render(f, draw.New(canvas)); err != nil {
		return err
	}
	var b bytes.Buffer
	if _, err := canvas.WriteTo(&b); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	content := b.Bytes()
	if _, ok := canvas.(*vgsvg.Canvas); ok { // a viewer may lack the font; these two have its widths
		content = bytes.ReplaceAll(content, []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;"))
	}
	return os.WriteFile(path, content, 0o666)
}

// render turns gonum's panics, as at a zero on a logarithmic axis, into errors.
func render(f Figure, c draw.Canvas) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = check.Errorf("figure", "it cannot be drawn: %v", p)
		}
	}()
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	f.Draw(draw.Crop(c, margin, -margin, margin, -margin))
	return nil
}
