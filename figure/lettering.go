package figure

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
)

// lettering draws all text. gonum's PDF canvas reads a string as Windows-1252, which garbles
// accents and Greek letters, so text is recoded for it, or drawn as outlines where it cannot be.
var lettering text.Handler = plainText{text.Plain{Fonts: font.DefaultCache}}

type plainText struct{ text.Plain }

func (h plainText) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	if isPDF(c) {
		c = pdfText{c}
	}
	h.Plain.Draw(c, norm.NFC.String(s), style, at)
}

func isPDF(c vg.Canvas) bool {
	switch c := c.(type) {
	case draw.Canvas:
		return isPDF(c.Canvas)
	case *draw.Canvas:
		return isPDF(c.Canvas)
	case *vgpdf.Canvas:
		return true
	}
	return false
}

type pdfText struct{ vg.Canvas }

func (c pdfText) FillString(face font.Face, at vg.Point, s string) {
	if recoded, err := charmap.Windows1252.NewEncoder().String(s); err == nil {
		c.Canvas.FillString(face, at, recoded)
		return
	}
	for _, r := range s {
		if path := glyphOutline(face, at, r); len(path) > 0 {
			c.Fill(path)
		}
		at.X += face.Width(string(r))
	}
}

// glyphOutline returns the shape of r, or nothing if the font cannot give it.
func glyphOutline(face font.Face, at vg.Point, r rune) vg.Path {
	const em = 1024
	index, err := face.Face.GlyphIndex(nil, r)
	if err != nil {
		return nil
	}
	segments, err := face.Face.LoadGlyph(nil, index, fixed.I(em), nil)
	if err != nil {
		return nil
	}
	scale := face.Font.Size / (em * 64)
	var path vg.Path
	var pen vg.Point
	for _, s := range segments {
		var p [3]vg.Point
		for i, a := range s.Args {
			p[i] = vg.Point{X: at.X + vg.Length(a.X)*scale, Y: at.Y - vg.Length(a.Y)*scale}
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			pen = p[0]
			path.Move(pen)
		case sfnt.SegmentOpLineTo:
			pen = p[0]
			path.Line(pen)
		case sfnt.SegmentOpQuadTo: // as the equal cubic, since PDF has no quadratic
			path.CubeTo(pen.Add(p[0].Sub(pen).Scale(2.0/3)), p[1].Add(p[0].Sub(p[1]).Scale(2.0/3)), p[1])
			pen = p[1]
		case sfnt.SegmentOpCubeTo:
			pen = p[2]
			path.CubeTo(p[0], p[1], pen)
		}
	}
	return path
}
