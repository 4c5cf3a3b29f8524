package chart

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/wrap"
)

// A Sheet is a drawing of a given width that grows downward. Its lengths are in
// points, from the top left corner of what lies within its margins.
type Sheet struct {
	Width float64

	// Y is where the next thing goes, and in the end the height.
	Y float64

	strokes []func(draw.Canvas)
	spots   []Spot
}

// A Box is a rectangle on a sheet.
type Box struct{ X, Y, W, H float64 }

// A Spot is a part of a picture that has more to tell when it is pointed at.
type Spot struct {
	Box
	Tip string
}

// A Pen is a way to write.
type Pen struct {
	Size   float64
	Colour color.Color
	Bold   bool
}

// The pens that charts share. None is too small to read on a phone.
var (
	Strong = Pen{11, Ink, true}
	Plain  = Pen{11, Ink, false}
	Aside  = Pen{10, grey, false}

	titlePen = Pen{14, Ink, true}
)

func (p Pen) style() draw.TextStyle {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(p.Size)}
	if p.Bold {
		face.Weight = 3 // bold, in the numbering of x/image/font
	}
	return draw.TextStyle{Color: p.Colour, Font: face, Handler: plot.DefaultTextHandler}
}

// Width returns the length of a line of text.
func (p Pen) Width(text string) float64 { return float64(p.style().Width(text)) }

// Leading returns the distance from one line to the next.
func (p Pen) Leading() float64 { return 1.3 * p.Size }

func (p Pen) wrap(text string, width float64) []string { return wrap.Lines(text, width, p.Width) }

// folded returns text with line ends, as gonum takes it.
func (p Pen) folded(text string, width float64) string {
	return strings.Join(p.wrap(text, width), "\n")
}

// IsNarrow reports whether the sheet is for a phone.
func (s *Sheet) IsNarrow() bool { return s.Width < Wide/2 }

// point returns a place on the canvas, whose Y grows upward.
func point(x, y float64) vg.Point { return vg.Point{X: vg.Length(x), Y: vg.Length(-y)} }

func (b Box) rectangle() vg.Rectangle {
	return vg.Rectangle{Min: point(b.X, b.Y+b.H), Max: point(b.X+b.W, b.Y)}
}

// Fill paints some boxes. One call for many takes the fewest bytes of SVG.
func (s *Sheet) Fill(colour color.Color, boxes ...Box) {
	var path vg.Path
	for _, b := range boxes {
		if b.W > 0 && b.H > 0 {
			path = append(path, b.rectangle().Path()...)
		}
	}
	s.fill(colour, path)
}

// Funnel paints the space between the foot of one box and the top of another.
func (s *Sheet) Funnel(colour color.Color, from, to Box) {
	var path vg.Path
	path.Move(point(from.X, from.Y+from.H))
	path.Line(point(from.X+from.W, from.Y+from.H))
	path.Line(point(to.X+to.W, to.Y))
	path.Line(point(to.X, to.Y))
	path.Close()
	s.fill(colour, path)
}

func (s *Sheet) fill(colour color.Color, path vg.Path) {
	if len(path) > 0 {
		s.strokes = append(s.strokes, func(c draw.Canvas) {
			c.SetColor(colour)
			c.Fill(path)
		})
	}
}

// Text writes one line that starts at x, and has its middle at y.
func (s *Sheet) Text(pen Pen, x, y float64, text string) {
	const belowMiddle = 0.35 // where the baseline lies, in ems, for digits to be centred
	if text == "" {
		return
	}
	face := font.DefaultCache.Lookup(pen.style().Font, vg.Length(pen.Size))
	s.strokes = append(s.strokes, func(c draw.Canvas) {
		c.SetColor(pen.Colour)
		c.FillString(face, point(x, y+belowMiddle*pen.Size), text)
	})
}

// Fit returns the index of the first of some texts that fits a box, or their number
// if none does.
func (p Pen) Fit(b Box, texts ...string) int {
	const padding = 4
	for i, text := range texts {
		if b.H >= p.Size && b.W >= p.Size/2+padding && p.Width(text)+padding <= b.W {
			return i
		}
	}
	return len(texts)
}

// Label writes the first of some texts that fits, if any does, in the middle of a box.
func (s *Sheet) Label(pen Pen, b Box, texts ...string) {
	if i := pen.Fit(b, texts...); i < len(texts) {
		s.Text(pen, b.X+(b.W-pen.Width(texts[i]))/2, b.Y+b.H/2, texts[i])
	}
}

// Paragraph adds text on as many lines as it needs.
func (s *Sheet) Paragraph(pen Pen, text string) { s.Y = s.lines(pen, 0, s.Y, pen.wrap(text, s.Width)) }

// lines returns where the lines end.
func (s *Sheet) lines(pen Pen, x, y float64, lines []string) float64 {
	for _, line := range lines {
		s.Text(pen, x, y+pen.Leading()/2, line)
		y += pen.Leading()
	}
	return y
}

// Caption adds a name and a remark, at the two ends of one line if they fit.
func (s *Sheet) Caption(pen Pen, name, remark string) {
	const apart = 8
	if pen.Width(name)+apart+Aside.Width(remark) <= s.Width {
		s.Text(Aside, s.Width-Aside.Width(remark), s.Y+pen.Leading()/2, remark)
		remark = ""
	}
	s.Paragraph(pen, name)
	s.Paragraph(Aside, remark)
}

// Tip says what a web page shows when a box is pointed at. Later boxes lie on top.
func (s *Sheet) Tip(b Box, tip string) { s.spots = append(s.spots, Spot{b, tip}) }

// A Key is one entry of a legend.
type Key struct {
	Name   string
	Colour color.Color

	// Ramp or marks, if there are any, are drawn in place of a patch of Colour.
	Ramp  []color.Color
	marks []mark
}

// indent returns the room for the key's sample.
func (k Key) indent() float64 { return 25 + 1.5*float64(len(k.Ramp)) }

// Legend adds keys side by side, on as many lines as they need. Many stand in columns.
func (s *Sheet) Legend(keys ...Key) {
	const apart, many = 16, 5
	x, bottom, column := 0.0, s.Y, 0.0
	for _, k := range keys {
		if len(keys) >= many {
			column = max(column, k.indent()+Plain.Width(k.Name))
		}
	}
	for _, k := range keys {
		width := max(column, k.indent()+Plain.Width(k.Name))
		if x+width > s.Width {
			x, s.Y = 0, bottom
		}
		x, bottom = x+width+apart, s.key(k, x, s.Y, s.Width)
	}
	s.Y = bottom
}

// key draws a key within a width, and returns where it ends.
func (s *Sheet) key(k Key, x, y, width float64) float64 {
	sample := Box{x, y + 2, k.indent() - 5, Plain.Leading() - 4}
	if k.Colour != nil {
		s.Fill(k.Colour, sample)
	}
	for i, colour := range k.Ramp {
		done := sample.W * float64(i) / float64(len(k.Ramp))
		s.Fill(colour, Box{x + done, sample.Y, min(sample.W-done, 3), sample.H})
	}
	s.strokes = append(s.strokes, func(c draw.Canvas) {
		c.Rectangle = sample.rectangle()
		for _, m := range k.marks {
			m.Thumbnail(&c)
		}
	})
	return s.lines(Plain, x+k.indent(), y, Plain.wrap(k.Name, width-k.indent())) + 2
}
