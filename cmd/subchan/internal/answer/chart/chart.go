// Package chart draws line, dot and bar charts with gonum/plot, all in one style,
// and wide enough for a desk or narrow enough for a phone.
package chart

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// A Format is a kind of picture, named as its files' extension is.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// A Chart is panels, one above the other. Its text must be free of control
// characters.
type Chart struct {
	Title string

	// Notes stand under the title. They say how to read the chart, and what it
	// leaves out.
	Notes []string

	Panels []Panel

	// Draw, if it is given, adds whatever is no panel.
	Draw func(*Sheet)

	width float64 // of a file, or 0 for Wide
}

// A Panel is one pair of axes, with its legend.
type Panel struct {
	X, Y   Axis
	Series []Series

	// Tall gives the panel twice the height.
	Tall bool

	// Bars, in place of Series, lie along X from 0 to 100, the first on top.
	Bars []Bar
}

// A Bar is one named percentage.
type Bar struct {
	Name, Caption string
	Value         float64

	// From and To, if they differ, are the ends of a range that is drawn over the bar.
	From, To float64

	// Colour picks from the palette, from 1, which is also the default.
	Colour int
}

// A Series is points that are drawn alike. One with no name has no legend entry.
type Series struct {
	Name   string
	Points plotter.XYs
	Style  Style

	// The band between these two edges is shaded, unless they are the same.
	lower, upper plotter.XYs

	// Colour picks from the palette, from 1. Colour 0 is for bounds and the like.
	Colour int
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.Points = append(s.Points, plotter.XY{X: x, Y: y}) }

// Spread extends the series' band to x, where it goes from one height to another.
func (s *Series) Spread(x, from, to float64) {
	s.lower = append(s.lower, plotter.XY{X: x, Y: min(from, to)})
	s.upper = append(s.upper, plotter.XY{X: x, Y: max(from, to)})
}

func (s Series) hides(other Series) bool {
	return slices.Equal(s.Points, other.Points) && slices.Equal(s.lower, other.lower) && slices.Equal(s.upper, other.upper)
}

// Merged gives one legend entry to series that would hide each other entirely.
func Merged(series []Series) (distinct []Series) {
	for _, c := range series {
		if i := slices.IndexFunc(distinct, c.hides); i >= 0 {
			distinct[i].Name += " = " + c.Name
		} else {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

// ColourOf returns the colour of the series at an index, among so many. Where there are
// too few colours, the last series, which are the user's own, get the solid lines.
func ColourOf(index, count int) int {
	if count > Colours {
		return count - index
	}
	return index + 1
}

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	Dotted
	Dots
	Faint
	Bare // a line whose points are never marked
)

// The widths of a chart, in points. A web page has it in both.
const (
	Wide   = 720
	Narrow = 320
)

const (
	dpi = 144

	// columnWidth is about that of the text in a paper, so that a lone panel's labels
	// stay legible there.
	columnWidth = 500
)

// Write draws the chart as a file.
func (c Chart) Write(w io.Writer, format Format) error {
	const margin = 14
	width := cmp.Or(c.width, Wide)
	s := c.sheet(width - 2*margin)
	var canvas vg.CanvasWriterTo
	switch height := vg.Length(s.Y + 2*margin); format {
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(vg.Length(width), height), vgimg.UseDPI(dpi))}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(vg.Length(width), height)}
	default:
		svg, err := s.svg(margin)
		if err == nil {
			_, err = w.Write(svg)
		}
		return err
	}
	s.paint(canvas, margin)
	_, err := canvas.WriteTo(w)
	return err
}

// Only returns one of the chart's panels, counted from 1, with no title or notes. What
// Draw adds counts as the last panel.
func (c Chart) Only(panel int) (Chart, error) {
	count := len(c.Panels)
	if c.Draw != nil {
		count++
	}
	switch {
	case panel < 1 || panel > count:
		return Chart{}, fmt.Errorf("the chart has no panel %d; its last is %d", panel, count)
	case panel > len(c.Panels):
		return Chart{Draw: c.Draw, width: columnWidth}, nil
	}
	return Chart{Panels: c.Panels[panel-1 : panel], width: columnWidth}, nil
}

// Inline returns the chart as an element of a web page. Its spots are measured in
// percent of its width and height.
func (c Chart) Inline(width float64) (string, []Spot, error) {
	const margin = 2
	s := c.sheet(width - 2*margin)
	across, down := 100/width, 100/(s.Y+2*margin)
	for i, spot := range s.spots {
		s.spots[i].Box = Box{(spot.X + margin) * across, (spot.Y + margin) * down, spot.W * across, spot.H * down}
	}
	svg, err := s.svg(margin)
	return svgOpening.ReplaceAllString(string(svg), `<svg $1>`), s.spots, err
}

// svgOpening matches what a file of SVG has, up to its view box, that a page
// needs none of.
var svgOpening = regexp.MustCompile(`(?s)^.*?<svg [^>]*?(viewBox="[^"]*")[^>]*>`)

func (c Chart) sheet(width float64) *Sheet {
	s := &Sheet{Width: width}
	s.Paragraph(titlePen, c.Title)
	if c.Title != "" {
		s.Y += 3
	}
	for _, note := range c.Notes {
		s.Paragraph(Pen{Size: Plain.Size, Colour: grey}, note)
	}
	s.panels(c.Panels)
	if c.Draw != nil {
		c.Draw(s)
	}
	return s
}

func (s *Sheet) paint(on vg.CanvasSizer, margin float64) {
	canvas := draw.New(on)
	canvas.SetColor(Paper)
	canvas.Fill(canvas.Path())
	canvas.Push()
	defer canvas.Pop()
	canvas.Translate(point(margin, -s.Y-margin))
	for _, stroke := range s.strokes {
		stroke(canvas)
	}
}
