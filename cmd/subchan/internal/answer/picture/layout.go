package picture

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// A style is the heights of a bar's rows. Levels below the last band are not drawn.
type style struct {
	bands  []float64
	blocks float64
	cut    float64 // the gap between the first level's subchannels
	even   bool    // every bar has room for every level
}

var (
	roomy = style{[]float64{14, 12, 4, 4, 3, 3, 3, 3, 3, 3, 3, 3}, 40, 2.5, false}
	thin  = style{[]float64{3, 2}, 12, hairline, true}
)

func (pic *Picture) drawLayout(s *chart.Sheet) {
	s.Y += 8
	pic.legend(s)
	if pic.colours.isByItem() && len(pic.plan.Items) > 1 {
		pic.itemBar(s)
	}
	if len(pic.bars) > roomyChannels {
		pic.thinBars(s)
		return
	}
	for _, b := range pic.bars {
		pic.roomyBar(s, b)
	}
}

func (pic *Picture) roomyBar(s *chart.Sheet, b bar) {
	l, name := pic.demand.load(b.root), fmt.Sprint("Channel ", b.number)
	if l.pages > 0 {
		name += ": " + pic.names(l)[0]
	}
	if l.pages > 0 && !s.IsNarrow() {
		name += ", sent " + pic.every(l.periods)
	}
	remark := waste(l, "")
	if b.root.isSorted() {
		remark = "turns sorted by page; " + remark
	}
	s.Y += 10
	s.Caption(chart.Strong, name, remark)
	s.Y += 2
	magnified := l.pages > 0 && b.root.used < mostlyIdle
	if magnified {
		pic.magnifier(s, l)
	}
	style := roomy
	if len(pic.bars) > roomyChannels/2 {
		style.blocks = 30
	} else if len(pic.bars) == 1 && !magnified {
		style.blocks = 64
	}
	barPainter{pic, s, style, 0, s.Width, magnified}.draw(b)
}

// magnifier draws a whole channel in brief, and opens out the part that is used.
func (pic *Picture) magnifier(s *chart.Sheet, l load) {
	const height, funnel = 16, 26
	share := l.needed + l.surplus
	used := chart.Box{Y: s.Y, W: max(2, s.Width*share), H: height}
	idle := chart.Box{X: used.W, Y: s.Y, W: s.Width - used.W, H: height}
	s.Fill(chart.Ink, used)
	s.Fill(idleColour, idle)
	s.Label(penOn(idleColour), idle, pic.tip(load{idle: l.idle}), "idle")
	s.Tip(idle, pic.tip(load{idle: l.idle}))
	s.Y += height + funnel
	s.Funnel(funnelColour, used, chart.Box{Y: s.Y, W: s.Width})
	s.Text(chart.Aside, 4, s.Y-chart.Aside.Leading()/2, "the "+percent(share)+" in use, magnified")
}

// thinBars draws a table, with a bar in the middle of each row.
func (pic *Picture) thinBars(s *chart.Sheet) {
	const apart = 8
	pen, rows := chart.Aside, [][]string{{"channel", "longest period", "waste"}}
	if pic.idle > 0 {
		rows[0][2] = "waste or idle"
	}
	for _, b := range pic.bars {
		l := pic.demand.load(b.root)
		rows = append(rows, []string{fmt.Sprint(b.number), pic.time(l.periods.most), render.Fixed(100*(1-l.needed), 1) + "%"})
	}
	var widths [3]float64
	for _, row := range rows {
		if s.IsNarrow() {
			row[1] = ""
		}
		for i, text := range row {
			widths[i] = max(widths[i], pen.Width(text))
		}
	}
	ends := [3]float64{widths[0], s.Width - widths[2] - apart, s.Width}
	for i, row := range rows {
		s.Y += 3
		if i == 0 {
			s.Y += pen.Leading() + apart
		} else {
			barPainter{pic, s, thin, ends[0] + apart, ends[1] - widths[1] - ends[0] - 2*apart, false}.draw(pic.bars[i-1])
		}
		for i, text := range row {
			s.Text(pen, ends[i]-pen.Width(text), s.Y-pen.Leading()/2, text)
		}
	}
}
