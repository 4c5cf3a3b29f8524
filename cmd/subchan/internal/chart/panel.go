package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	paper = color.White
	ink   = rgb(0x1c2430)
	grid  = rgb(0xe6eaef)
	faint = rgb(0xb4bcc8)

	// palette is Okabe and Ito's, which readers with any common colour blindness
	// can tell apart. Its yellow, too pale on white, is left out.
	palette = []color.Color{rgb(0x0072b2), rgb(0xe69f00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xd55e00), rgb(0x56b4e9)}

	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

// Colours is how many series can differ by colour alone.
const Colours = 6

const (
	// A line's points are marked if they are few, and dots are small if they are many.
	fewPoints = 24
	manyDots  = 100

	legendRow    = 15
	legendSample = 22
	longestName  = 36
)

func rgb(hex uint32) color.Color {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

func (p Panel) plot() (*plot.Plot, error) {
	canvas := plot.New()
	lines := plotter.NewGrid()
	lines.Vertical.Color, lines.Horizontal.Color = grid, grid
	canvas.Add(lines)
	for _, s := range p.Series {
		for _, mark := range s.marks() {
			canvas.Add(mark)
		}
	}
	p.X.setUp(&canvas.X)
	p.Y.setUp(&canvas.Y)
	if len(p.Bars) == 0 {
		return canvas, nil
	}
	lines.Horizontal.Color = nil
	return canvas, p.addBars(canvas)
}

func (p Panel) addBars(canvas *plot.Plot) error {
	var (
		names    []string
		values   plotter.Values
		captions plotter.XYLabels
	)
	for _, b := range slices.Backward(p.Bars) {
		captions.XYs = append(captions.XYs, plotter.XY{X: b.Value, Y: float64(len(values))})
		captions.Labels = append(captions.Labels, "  "+b.Caption)
		names, values = append(names, shorten(b.Name)), append(values, b.Value)
	}
	bars, err := plotter.NewBarChart(values, barHeight*0.6)
	if err != nil {
		return err
	}
	bars.Horizontal, bars.Color, bars.LineStyle.Width = true, palette[0], 0
	labels, err := plotter.NewLabels(captions)
	if err != nil {
		return err
	}
	for i := range labels.TextStyle {
		labels.TextStyle[i] = textStyle(9)
		labels.TextStyle[i].YAlign = draw.YCenter
	}
	canvas.X.Min, canvas.X.Max, canvas.Y.Min, canvas.Y.Max = 0, 100, -0.5, 0.5
	canvas.Add(bars, labels)
	canvas.NominalY(names...)
	return nil
}

// A mark draws a series in a panel and in its legend.
type mark interface {
	plot.Plotter
	plot.Thumbnailer
}

func (s Series) marks() []mark {
	line := &plotter.Line{XYs: s.Points, LineStyle: draw.LineStyle{Color: ink, Width: 1}}
	dots := &plotter.Scatter{XYs: s.Points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 2.5, Shape: shapes[0]}}
	if i := s.Colour - 1; i >= 0 {
		line.Color, line.Width = palette[i%Colours], 1.5
		dots.Color, dots.Shape = line.Color, shapes[i%len(shapes)]
		if i >= Colours {
			line.Dashes = []vg.Length{vg.Length(2 * (i / Colours)), 2}
		}
	}
	switch s.Style {
	case Dashed:
		line.Dashes, line.Width = []vg.Length{5, 3}, 1
	case Dotted:
		line.Dashes, line.Width = []vg.Length{1.5, 2.5}, 1
	case Faint:
		line.Color, line.Width = faint, 0.5
		return []mark{line}
	case Dots:
		if len(s.Points) > manyDots {
			dots.Radius, dots.Shape = 1.3, speck{}
		}
		return []mark{dots}
	}
	if len(s.Points) == 1 || len(s.Points) <= fewPoints && s.Style == Line {
		return []mark{line, dots}
	}
	return []mark{line}
}

// A speck is a dot that takes few bytes of SVG.
type speck struct{}

func (speck) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := vg.Point{X: style.Radius * 0.8, Y: style.Radius * 0.8}
	c.Fill(vg.Rectangle{Min: at.Sub(r), Max: at.Add(r)}.Path())
}

func (p Panel) named() []Series {
	return slices.DeleteFunc(slices.Clone(p.Series), func(s Series) bool { return s.Name == "" || len(s.Points) == 0 })
}

func (p Panel) legendWidth() vg.Length {
	var widest vg.Length
	for _, s := range p.named() {
		widest = max(widest, legendSample+margin+textStyle(10).Width(shorten(s.Name)))
	}
	return widest
}

// drawLegend draws the legend outside the axes, where it hides nothing.
func (p Panel) drawLegend(canvas draw.Canvas, topLeft vg.Point) {
	style := textStyle(10)
	style.YAlign = draw.YCenter
	for _, s := range p.named() {
		sample := canvas
		sample.Min = vg.Point{X: topLeft.X, Y: topLeft.Y - legendRow}
		sample.Max = vg.Point{X: topLeft.X + legendSample, Y: topLeft.Y}
		for _, m := range s.marks() {
			m.Thumbnail(&sample)
		}
		canvas.FillText(style, vg.Point{X: sample.Max.X + margin/2, Y: sample.Center().Y}, shorten(s.Name))
		topLeft.Y -= legendRow
	}
}

func shorten(name string) string {
	if runes := []rune(name); len(runes) > longestName {
		return string(runes[:longestName-1]) + "…"
	}
	return name
}
