// Package chart draws line, dot and bar charts with gonum/plot, all in one style.
package chart

import (
	"bytes"
	"io"
	"regexp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of picture, named as its files' extension is.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
)

// A Chart is panels, one above the other. Its text must be free of control
// characters.
type Chart struct {
	Title  string
	Panels []Panel
}

// A Panel is one pair of axes, with its legend beside it.
type Panel struct {
	X, Y   Axis
	Series []Series

	// Tall gives the panel twice the height.
	Tall bool

	// Bars, in place of Series, lie along X, the first on top.
	Bars []Bar
}

// A Bar is one named percentage.
type Bar struct {
	Name, Caption string
	Value         float64
}

// A Series is points that are drawn alike. One with no name has no legend entry.
type Series struct {
	Name   string
	Points plotter.XYs
	Style  Style

	// Colour picks from the palette, from 1. Colour 0 is for bounds and the like.
	Colour int
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.Points = append(s.Points, plotter.XY{X: x, Y: y}) }

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	Dotted
	Dots
	Faint
)

// Sizes, in points.
const (
	width       = 720
	panelHeight = 230
	barHeight   = 22
	titleHeight = 30
	margin      = 10
	dpi         = 144
)

// Write draws the chart.
func (c Chart) Write(w io.Writer, format Format) error {
	height := vg.Length(titleHeight + margin)
	for _, p := range c.Panels {
		height += p.height()
	}
	if format == PNG {
		canvas := vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}
		if err := c.draw(draw.New(canvas)); err != nil {
			return err
		}
		_, err := canvas.WriteTo(w)
		return err
	}
	canvas := vgsvg.New(width, height)
	if err := c.draw(draw.New(canvas)); err != nil {
		return err
	}
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few machines have the font that the text was measured in, but most have one
	// with the same widths.
	_, err := w.Write(fontFamily.ReplaceAll(svg.Bytes(), []byte("$0,Arial,Helvetica,sans-serif")))
	return err
}

var fontFamily = regexp.MustCompile(`style="font-family:[^;"]*`)

func (p Panel) height() vg.Length {
	if len(p.Bars) > 0 {
		return vg.Length(barHeight * (len(p.Bars) + 3))
	}
	if p.Tall {
		return 2 * panelHeight
	}
	return max(panelHeight, vg.Length(legendRow*(len(p.named())+2)))
}

func (c Chart) draw(canvas draw.Canvas) error {
	canvas.SetColor(paper)
	canvas.Fill(canvas.Path())
	title := textStyle(13)
	title.YAlign = draw.YTop
	canvas.FillText(title, vg.Point{X: margin, Y: canvas.Max.Y - margin}, c.Title)

	// Every panel leaves the same room for a legend and for its vertical axis, so
	// that their horizontal axes line up.
	var (
		plots  = make([]*plot.Plot, len(c.Panels))
		legend vg.Length
		inset  = make([]vg.Length, len(c.Panels))
	)
	for i, p := range c.Panels {
		var err error
		if plots[i], err = p.plot(); err != nil {
			return err
		}
		legend, inset[i] = max(legend, p.legendWidth()), plots[i].DataCanvas(canvas).Min.X
	}
	top := canvas.Max.Y - titleHeight
	for i, p := range c.Panels {
		area := canvas
		area.Min = vg.Point{X: margin + slices.Max(inset) - inset[i], Y: top - p.height() + margin}
		area.Max = vg.Point{X: width - 2*margin - legend, Y: top - margin}
		plots[i].Draw(area)
		p.drawLegend(canvas, vg.Point{X: area.Max.X + margin, Y: area.Max.Y})
		top -= p.height()
	}
	return nil
}

func textStyle(size font.Length) draw.TextStyle {
	return draw.TextStyle{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}
