package report

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/picture"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// A service's chart has a bar for so many items, and the layouts of so many.
const (
	itemsCharted  = 16
	itemsPictured = 4
)

// Picture draws how the link is shared, and then the layouts of the items that take most.
func (v serviceView) Picture() (chart.Chart, error) {
	c, err := v.layouts()
	c.Title = render.Clean(v.answer())
	if floor := v.floor(); floor != "" {
		c.Notes = append([]string{floor}, c.Notes...)
	}
	return c, err
}

func (v serviceView) layouts() (chart.Chart, error) {
	largest := costliest(v.Items, min(len(v.Items), itemsCharted), func(it *plan.Item) float64 { return float64(it.Bandwidth) })
	pictured := largest[:min(len(largest), itemsPictured)]
	var layouts []chart.Chart
	for _, it := range pictured {
		pic, err := picture.New(it.Plan)
		if err != nil {
			return chart.Chart{}, fmt.Errorf("item %q: %w", it.Name, err)
		}
		layouts = append(layouts, pic.Layout())
	}
	note := "First each item's share of the link, and then how its channels are split. Width is bandwidth."
	if len(pictured) < len(v.Items) {
		note += fmt.Sprintf(" The channels are those of the %d items that take most.", len(pictured))
	}
	return chart.Chart{
		Notes:  []string{note},
		Panels: []chart.Panel{{X: chart.Axis{Label: "share of the link (%)"}, Bars: v.shares(largest)}},
		Draw: func(s *chart.Sheet) {
			for i, it := range pictured {
				s.Y += 24
				s.Caption(chart.Strong, render.Clean(it.Name), render.Rate(float64(it.Bandwidth)))
				layouts[i].Draw(s)
			}
		},
	}, nil
}

// shares returns a bar for each of some items, and for all else that the link is spent on.
func (v serviceView) shares(items []plan.Item) (bars []chart.Bar) {
	const itemColour, otherColour = 1, 2
	add := func(name string, rate int64, remark string, colour int) {
		bars = append(bars, chart.Bar{
			Name: render.Clean(name), Caption: render.Rate(float64(rate)) + remark, Value: 100 * float64(rate) / float64(v.Bandwidth), Colour: colour,
		})
	}
	rest := v.Bandwidth - v.DirectoryRate - v.Free()
	for _, it := range items {
		remark := ", every " + render.Time(it.Every.Seconds())
		if it.IsTitle() {
			remark = ", wait " + sizing.Above(it.MaxWaitSeconds)
		}
		add(it.Name, it.Bandwidth, remark, itemColour)
		rest -= it.Bandwidth
	}
	if more := len(v.Items) - len(items); more > 0 {
		add(digits.Count(more, "more item"), rest, "", itemColour)
	}
	add("directory", v.DirectoryRate, "", otherColour)
	add("free", max(0, v.Free()), "", otherColour)
	return bars
}

func (v serviceView) Page() (*render.Document, error) {
	c, err := v.layouts()
	if err != nil {
		return nil, err
	}
	d := v.Document()
	d.Chart(c)
	d.Fold("How each item's layouts were chosen")
	v.Detail(d, Detail{Explain: true})
	return d, nil
}
