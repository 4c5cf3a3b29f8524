package chart

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// A pdfCanvas makes up for two things that vgpdf cannot write: a bold font, which it
// embeds under one name and looks for under another, and text outside Windows-1252.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	encoded, err := charmap.Windows1252.NewEncoder().String(text)
	if err != nil {
		c.Fill(outline(face, at, text))
		return
	}
	if face.Font.Weight != 0 {
		face.Font.Variant += "Bold"
		face.Font.Weight = 0
	}
	c.Canvas.FillString(face, at, encoded)
}

// outline returns the shapes of some text. A character that the font lacks is a box.
func outline(face font.Face, at vg.Point, text string) (path vg.Path) {
	const em = 1024 // in fine steps, whatever the size
	var buffer sfnt.Buffer
	place := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / vg.Length(fixed.I(em))))
	}
	for _, r := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, r) // the font is built in, and sound
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, fixed.I(em), nil)
		for _, s := range segments {
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(place(s.Args[0]))
			case sfnt.SegmentOpLineTo:
				path.Line(place(s.Args[0]))
			case sfnt.SegmentOpQuadTo:
				path.QuadTo(place(s.Args[0]), place(s.Args[1]))
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(place(s.Args[0]), place(s.Args[1]), place(s.Args[2]))
			}
		}
		at.X += face.Width(string(r))
	}
	return path
}
