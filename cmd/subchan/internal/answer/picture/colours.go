package picture

import (
	"image/color"
	"math"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/core/window"
)

// Waste is warm, and pages are cool, so that the two differ for readers with any
// common colour blindness.
var (
	surplusColour = chart.RGB(0xf5871f)
	idleColour    = chart.RGB(0xfdebd3)
	bandColour    = chart.RGB(0xd9dee6)
	thinColour    = chart.RGB(0xc3cad5)
	funnelColour  = chart.RGB(0xedf0f4)

	// ramp grows lighter at every step, so that its order survives in grey.
	ramp = []color.RGBA{chart.RGB(0x25235e), chart.RGB(0x2b4c9e), chart.RGB(0x1f7bb6), chart.RGB(0x2aa6b4), chart.RGB(0x6cc7ab), chart.RGB(0xb9e2a5)}

	// itemColours has no orange or sand, which would pass for waste.
	itemColours = []color.RGBA{
		chart.RGB(0x332288), chart.RGB(0x44aa99), chart.RGB(0x88ccee), chart.RGB(0xaa4499), chart.RGB(0x117733), chart.RGB(0xcc6677),
		chart.RGB(0x999933), chart.RGB(0x882255), chart.RGB(0x3b7dd8), chart.RGB(0xb9e2a5), chart.RGB(0xc5b3e6), chart.RGB(0x4a5563),
	}
)

// colours gives each page its colour.
type colours struct {
	Terms
	windows window.Sequence

	// early is how many pages have less than twice the first window.
	early float64
}

func newColours(terms Terms) colours {
	windows := terms.paging.Windows.Take(terms.plan.Pages)
	return colours{terms, windows, float64(max(1, windows.Below(2*windows.First())))}
}

// isByItem reports whether each item has a colour. If there are too many for that,
// colour tells how often a page is needed.
func (c colours) isByItem() bool { return c.hasItems() && len(c.plan.Items) <= len(itemColours) }

func (c colours) allWindows() span {
	return span{c.windows.First(), c.windows.At(max(1, c.windows.Len()))}
}

// position returns a page's place on the ramp. The scale is logarithmic, which gives
// each colour about the same bandwidth.
func (c colours) position(page int64) float64 {
	if all := c.allWindows(); c.hasItems() {
		w := c.windows.At(min(page, c.windows.Len()))
		return math.Log(float64(w)/float64(all.least)) / math.Log(float64(max(all.most, all.least+1))/float64(all.least))
	}
	return math.Log1p(float64(page-1)/c.early) / math.Log1p(float64(max(1, c.windows.Len()-1))/c.early)
}

func onRamp(position float64) color.RGBA {
	at := min(1, position) * float64(len(ramp)-1)
	i := min(int(at), len(ramp)-2)
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + (at-float64(i))*(float64(b)-float64(a)))) }
	from, to := ramp[i], ramp[i+1]
	return color.RGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xff}
}

// A layer is one colour of a block, and the share of the channel that has it.
type layer struct {
	colour color.RGBA
	share  float64
}

// layers returns the colours of what a load needs.
func (c colours) layers(l load) []layer {
	if c.isByItem() && len(l.portions) > 0 {
		var layers []layer
		for _, p := range slices.SortedFunc(slices.Values(l.portions), func(a, b portion) int { return a.item - b.item }) {
			layers = append(layers, layer{itemColours[p.item], l.needed * p.share / (l.needed + l.surplus)})
		}
		return layers
	}
	var position, share float64
	for _, p := range l.pieces {
		position += p.share() * c.position(p.first+p.pages()/2)
		share += p.share()
	}
	if share == 0 {
		return nil
	}
	return []layer{{onRamp(position / share), l.needed}}
}

// penOn returns a pen that can be read on a colour.
func penOn(c color.RGBA) chart.Pen {
	pen := chart.Pen{Size: chart.Aside.Size, Colour: chart.Ink}
	if 0.299*float64(c.R)+0.587*float64(c.G)+0.114*float64(c.B) < 125 {
		pen.Colour = chart.Paper
	}
	return pen
}
