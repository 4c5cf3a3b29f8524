// Package picture draws a plan: a bar for each channel, cut into its subchannels
// level by level, and a timeline in the same colours. In a bar, area is bandwidth.
//
// Its cost follows the runs of the trees, and its size only the width of the
// drawing: whatever is too thin to see is merged with its neighbours.
package picture

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
)

const (
	// roomyChannels is the most channels that each get a caption, and mostChannels the most that
	// each get a thin bar. Beyond that, only a sample of sampledChannels is drawn.
	roomyChannels   = 12
	mostChannels    = 64
	sampledChannels = 32

	// A bar with a caption that is used less than this is drawn again without its idle slots.
	mostlyIdle = 0.25
)

// A Picture is a plan, ready to be drawn.
type Picture struct {
	Terms
	demand  demand
	colours colours
	bars    []bar

	// idle and surplus are shares of all the channels: the slots that send nothing,
	// and those that send a page more often than it is needed.
	idle, surplus float64

	pooled bool // some page's gap counts on several channels
}

// A bar is a channel that is drawn.
type bar struct {
	number int
	root   cell
}

// New judges a plan, and prepares its picture.
func New(p *plan.Plan) (*Picture, error) {
	terms, verdict, err := judge(p)
	if err != nil {
		return nil, err
	}
	pic := &Picture{Terms: terms, demand: newDemand(terms, verdict.Gaps), colours: newColours(terms), idle: tidy(1 - verdict.Used/float64(len(p.Channels)))}
	pic.surplus = tidy(verdict.Waste - pic.idle)
	pic.pooled = verdict.NeedsClock
	if len(pic.late) > 0 { // the evaluator sets what these lack against what others have to spare
		pic.surplus = 0
		for _, tree := range p.Trees() {
			pic.surplus += tidy(pic.demand.load(grow(tree, 1)).surplus) / float64(len(p.Channels))
		}
	}
	for _, number := range spread(len(p.Channels)) {
		pic.bars = append(pic.bars, bar{number, grow(p.Channels[number-1].Tree, 1)})
	}
	return pic, nil
}

// tidy returns a share without the noise that sums leave in place of 0.
func tidy(share float64) float64 {
	if share < 1e-9 {
		return 0
	}
	return share
}

// spread returns the numbers of the channels to draw, with the first and the last.
func spread(channels int) []int {
	shown := channels
	if channels > mostChannels {
		shown = sampledChannels
	}
	numbers := make([]int, shown)
	for i := range numbers {
		numbers[i] = 1 + i*(channels-1)/max(1, shown-1)
	}
	return numbers
}

// Layout returns the chart of the bars, with no title.
func (pic *Picture) Layout() chart.Chart {
	rate, turns := "", "Its pages take turns."
	if pic.paging.Rate() > 0 {
		rate = " of " + render.Rate(pic.paging.Rate())
	}
	if pic.isSplit() {
		turns = "Its subchannels take turns, and so do the pages within each."
	}
	c := chart.Chart{Draw: pic.drawLayout, Notes: []string{
		"Each bar is one channel" + rate + ". " + turns + " Width is bandwidth: a page that is needed sooner is sent more often.",
	}}
	if pic.colours.isByItem() {
		c.Notes[0] += " Items that share a part are stacked. The legend gives each one's rate and share of the link."
	}
	if pic.pooled {
		c.Notes = append(c.Notes, "Some pages are on several channels. Their periods are the longest gaps on all of those together.")
	}
	if n := len(pic.plan.Channels); n > len(pic.bars) {
		c.Notes = append(c.Notes, fmt.Sprintf("Of the %d channels, %d are drawn, evenly spread. The legend counts them all.", n, len(pic.bars)))
	}
	if slices.ContainsFunc(pic.plan.Channels, func(c plan.Channel) bool { return c.Listen != nil && c.Listen.Start > 0 }) {
		c.Notes = append(c.Notes, "This receiver joins some channels late, so their pages must come more often than their deadlines alone ask. That is shown as waste.")
	}
	return c
}

// isSplit reports whether any channel has subchannels.
func (pic *Picture) isSplit() bool {
	return slices.ContainsFunc(pic.bars, func(b bar) bool { return pic.plan.Channels[b.number-1].Depth > 1 })
}
