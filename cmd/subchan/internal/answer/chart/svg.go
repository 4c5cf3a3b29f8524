package chart

import (
	"bytes"
	"fmt"
	"regexp"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A measuringCanvas keeps the width of each text that it writes.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuringCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// textOpening matches the start of a text element, up to the end of its font's name.
var textOpening = regexp.MustCompile(`<text [^>]*style="font-family:[^;"]*`)

// svg returns the sheet as a file. Few machines have the font that the text was measured
// in, so each text names others with the same widths, and is held to its width in any.
func (s *Sheet) svg(margin float64) ([]byte, error) {
	canvas := &measuringCanvas{Canvas: vgsvg.New(vg.Length(s.Width+2*margin), vg.Length(s.Y+2*margin))}
	s.paint(canvas, margin)
	var svg bytes.Buffer
	_, err := canvas.WriteTo(&svg)
	return textOpening.ReplaceAllFunc(svg.Bytes(), func(opening []byte) []byte {
		width := canvas.widths[0]
		canvas.widths = canvas.widths[1:]
		return fmt.Appendf(nil, `<text textLength="%.1f" lengthAdjust="spacingAndGlyphs"%s,Arial,Helvetica,sans-serif`,
			width, bytes.TrimPrefix(opening, []byte("<text")))
	}), err
}
