package chart

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The colours of the background and of text.
var (
	Paper = RGB(0xffffff)
	Ink   = RGB(0x1c2430)
)

var (
	grey  = RGB(0x566070)
	grid  = RGB(0xe6eaef)
	faint = RGB(0xb4bcc8)

	// palette is Okabe and Ito's, which readers with any common colour blindness
	// can tell apart. Its yellow, too pale on white, is left out.
	palette = []color.Color{RGB(0x0072b2), RGB(0xe69f00), RGB(0x009e73), RGB(0xcc79a7), RGB(0xd55e00), RGB(0x56b4e9)}

	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

// Colours is how many series can differ by colour alone.
const Colours = 6

const (
	// A line's points are marked if they are few, and dots are small if they are many.
	fewPoints = 24
	manyDots  = 100

	panelHeight  = 220
	panelGap     = 12
	widestLegend = 190
)

// RGB returns the colour that CSS writes as #rrggbb.
func RGB(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// panels adds some panels. Each leaves the same room for a legend and for its
// vertical axis, so that their horizontal axes line up. A legend hides nothing: it
// stands beside its panel, or on a narrow sheet above it.
func (s *Sheet) panels(panels []Panel) {
	var legend, inset float64
	for _, p := range panels {
		for _, k := range p.keys() {
			if !s.IsNarrow() {
				legend = max(legend, min(widestLegend, panelGap+k.indent()+Plain.Width(k.Name)+1))
			}
		}
		inset = max(inset, insetOf(p.plot(s.Width)))
	}
	for _, p := range panels {
		s.Y += panelGap
		if len(p.Bars) > 0 {
			s.bars(p)
			continue
		}
		if s.IsNarrow() {
			s.Legend(p.keys()...)
			s.Y += panelGap / 2
		}
		axes := p.plot(s.Width - legend - inset)
		left := max(0, inset-insetOf(axes))
		area := Box{left, s.Y, s.Width - legend - left, p.height()}
		s.strokes = append(s.strokes, func(c draw.Canvas) {
			c.Rectangle = area.rectangle()
			axes.Draw(c)
		})
		for _, k := range p.keys() {
			if !s.IsNarrow() {
				s.Y = s.key(k, s.Width-legend+panelGap, s.Y, legend-panelGap)
			}
		}
		s.Y = max(s.Y, area.Y+area.H)
	}
}

// insetOf returns the room that the vertical axis takes.
func insetOf(axes *plot.Plot) float64 {
	return float64(axes.DataCanvas(draw.Canvas{Rectangle: Box{W: Wide, H: panelHeight}.rectangle()}).Min.X)
}

func (p Panel) height() float64 {
	if p.Tall {
		return 1.8 * panelHeight
	}
	return panelHeight
}

// plot returns the panel, for a horizontal axis of about the given length.
func (p Panel) plot(length float64) *plot.Plot {
	const belowAxes = 40
	axes := plot.New()
	axes.BackgroundColor = nil
	lines := plotter.NewGrid()
	lines.Vertical.Color, lines.Horizontal.Color = grid, grid
	axes.Add(lines)
	for _, s := range p.Series {
		if !slices.Equal(s.lower, s.upper) {
			axes.Add(s.band())
		}
	}
	for _, s := range p.Series {
		for _, mark := range s.marks() {
			axes.Add(mark)
		}
	}
	p.X.setUp(&axes.X, length, Aside.Width)
	p.Y.setUp(&axes.Y, p.height()-belowAxes, func(string) float64 { return Aside.Size })
	return axes
}

func (p Panel) keys() []Key {
	var keys []Key
	for _, s := range p.Series {
		if s.Name != "" && len(s.Points) > 0 {
			keys = append(keys, Key{Name: s.Name, marks: s.marks()})
		}
	}
	return keys
}

// bars gives each bar's name a line of its own, so that none is too long.
func (s *Sheet) bars(p Panel) {
	const height, apart = 10, 6
	for _, b := range p.Bars {
		s.Caption(Plain, b.Name, b.Caption)
		s.Fill(grid, Box{0, s.Y, s.Width, height})
		s.Fill(palette[max(0, b.Colour-1)%Colours], Box{0, s.Y, s.Width * min(1, b.Value/100), height})
		if from, to := s.Width*min(1, b.From/100), s.Width*min(1, b.To/100); from < to {
			s.Fill(Ink, Box{from, s.Y + height/2 - 0.5, to - from, 1})
			s.Fill(Ink, Box{from, s.Y + 1, 1, height - 2})
			s.Fill(Ink, Box{to - 1, s.Y + 1, 1, height - 2})
		}
		s.Y += height + apart
	}
	for percent := 0.0; percent <= 100; percent += 25 {
		label := fmt.Sprint(percent)
		s.Fill(grey, Box{(s.Width - 0.5) * percent / 100, s.Y - apart, 0.5, apart / 2})
		s.Text(Aside, (s.Width-Aside.Width(label))*percent/100, s.Y+Aside.Size/3, label)
	}
	s.Y += Aside.Leading()
	for _, line := range Plain.wrap(p.X.Label, s.Width) {
		s.Y = s.lines(Plain, (s.Width-Plain.Width(line))/2, s.Y, []string{line})
	}
}

// A mark draws a series in a panel and in its legend.
type mark interface {
	plot.Plotter
	plot.Thumbnailer
}

func (s Series) marks() []mark {
	line := &plotter.Line{XYs: s.Points, LineStyle: draw.LineStyle{Color: Ink, Width: 1}}
	dots := &plotter.Scatter{XYs: s.Points, GlyphStyle: draw.GlyphStyle{Color: Ink, Radius: 2.5, Shape: shapes[0]}}
	if i := s.Colour - 1; i >= 0 {
		line.Color, line.Width = palette[i%Colours], 1.5
		dots.Color, dots.Shape = line.Color, shapes[i%len(shapes)]
		if i >= Colours {
			line.Dashes = []vg.Length{vg.Length(2 * (i / Colours)), 2}
		}
	}
	switch s.Style {
	case Dashed:
		line.Dashes = []vg.Length{5, 3}
		line.Width = 1
	case Dotted:
		line.Dashes = []vg.Length{1.5, 2.5}
		line.Width = 1
	case Faint:
		line.Color, line.Width = faint, 0.5
		return []mark{line}
	case Dots:
		if len(s.Points) > manyDots {
			dots.Radius = 1.3
			dots.Shape = speck{}
		}
		return []mark{dots}
	}
	if len(s.Points) == 1 || len(s.Points) <= fewPoints && s.Style == Line {
		return []mark{line, dots}
	}
	return []mark{line}
}

// band returns the area between the series' edges, in a pale shade of its colour.
func (s Series) band() *plotter.Polygon {
	const opacity = 0x38
	shade := color.NRGBAModel.Convert(palette[max(0, s.Colour-1)%Colours]).(color.NRGBA)
	shade.A = opacity
	back := slices.Clone(s.upper)
	slices.Reverse(back)
	return &plotter.Polygon{XYs: []plotter.XYs{slices.Concat(s.lower, back)}, Color: shade}
}

// A speck is a dot that takes few bytes of SVG.
type speck struct{}

func (speck) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := vg.Point{X: style.Radius * 0.8, Y: style.Radius * 0.8}
	c.Fill(vg.Rectangle{Min: at.Sub(r), Max: at.Add(r)}.Path())
}
