package picture

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

func (pic *Picture) legend(s *chart.Sheet) {
	var keys []chart.Key
	if pic.isSplit() {
		keys = append(keys, chart.Key{Name: "subchannel", Colour: bandColour})
	}
	if pic.colours.isByItem() {
		s.Legend(pic.colours.keys()...)
	} else {
		keys = append(keys, pic.colours.keys()...)
	}
	var late int64
	for _, p := range pic.late {
		late += p.pages()
	}
	if late == 1 {
		keys = append(keys, chart.Key{Name: "1 page is late", Colour: lateColour})
	} else if late > 1 {
		keys = append(keys, chart.Key{Name: fmt.Sprint(late, " pages are late"), Colour: lateColour})
	}
	if pic.surplus > 0 {
		keys = append(keys, chart.Key{Name: percent(pic.surplus) + " wasted: sent more often than needed", Colour: surplusColour})
	}
	if pic.idle > 0 {
		keys = append(keys, chart.Key{Name: percent(pic.idle) + " idle", Colour: idleColour})
	}
	s.Legend(keys...)
}

// itemBar puts together each item's slots, which the channels interleave.
func (pic *Picture) itemBar(s *chart.Sheet) {
	s.Y += 10
	s.Caption(chart.Strong, "The "+render.Rate(pic.plan.UsedRate)+" in use, by item", "")
	box := chart.Box{Y: s.Y + 2, H: 20}
	for i, it := range pic.plan.Items {
		box.X += box.W
		box.W = s.Width * it.UsedRate / pic.plan.UsedRate
		s.Fill(itemColours[i], box)
		s.Label(penOn(itemColours[i]), box, pic.itemName(i, longName), pic.itemName(i, shortName))
		s.Tip(box, pic.itemName(i, longName)+"\n"+pic.linkShare(i)+" of the link")
	}
	s.Y = box.Y + box.H
}

func (c colours) keys() []chart.Key {
	var keys []chart.Key
	key := chart.Key{Name: fmt.Sprint("page 1 to page ", c.windows.Len())}
	switch all := c.allWindows(); {
	case c.isByItem():
		for i := range c.plan.Items {
			keys = append(keys, chart.Key{Name: c.itemName(i, longName) + ": " + c.linkShare(i), Colour: itemColours[i]})
		}
		return keys
	case c.hasItems():
		key.Name = fmt.Sprintf("the pages of %d items, needed %s", len(c.plan.Items), c.every(all))
		if all.least == all.most {
			return []chart.Key{{Name: key.Name, Colour: ramp[0]}}
		}
	case c.windows.Len() == 1:
		return []chart.Key{{Name: "page 1", Colour: ramp[0]}}
	case len(c.plan.Listed) == 0:
		key.Name = "the video from start to end, in " + digits.Count(c.windows.Len(), "page")
	}
	const steps = 24
	for i := range steps + 1 {
		key.Ramp = append(key.Ramp, onRamp(float64(i)/steps))
	}
	return []chart.Key{key}
}
