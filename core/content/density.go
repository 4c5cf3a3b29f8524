package content

import (
	"math"

	"github.com/subchan/subchan/core/internal/carrier"
)

// manyItems is the number of items above which the density of a constant bitrate is taken from its
// formula. That is a little low, as its windows are not rounded, but spares a search millions of
// runs.
const manyItems = 8

// Density returns the channels that the pages would need with no waste, given each
// title's first window. It is infinite if some page can never be on time.
func (c Content) Density(firstWindows []int64) (density float64) {
	if windows, ok := c.formula(firstWindows[0]); ok {
		if windows.First() < 1 {
			return math.Inf(1)
		}
		return windows.Density()
	}
	isPlain := c.hasPlainRuns()
	for _, d := range c.deliveries(firstWindows) {
		density += c.density(d, isPlain)
	}
	return density
}

// ItemDensity is Density for one of several items.
func (c Content) ItemDensity(item int, first int64) float64 {
	d := c.delivery(item, first)
	return c.density(&d, c.hasPlainRuns())
}

func (c *Content) density(d *carrier.Delivery, isPlain bool) float64 {
	switch it := d.Item; {
	case !isPlain:
	case it.Size > 0 && it.MinGap == 0: // a search sums this many times, over as many as 200,000 tables
		return float64(d.Clock.FilePages(it)) / float64(d.Deadline)
	case it.Bitrate > 0 && len(c.Items) > manyItems:
		if windows := carrier.Formula(*d); windows.First() > 0 {
			return windows.Density()
		}
	}
	return c.densityOfRuns(d)
}

func (c *Content) densityOfRuns(d *carrier.Delivery) (density float64) {
	var last carrier.Run
	for last = range c.runs(d) {
		if last.Window < 1 {
			return math.Inf(1)
		}
		density += float64(last.Pages) / float64(last.Window)
	}
	if d.Item.Section > 0 {
		asked := c.sections(d.Index, last.Run).demand()
		if asked.Pages == 0 {
			return math.Inf(1)
		}
		return float64(asked.Pages) / float64(asked.Window)
	}
	if apart := c.spacing(d.Index); apart > 0 {
		// The pages take turns, so the window is rounded down to whole turns.
		turn := last.Window / last.Pages
		if turn < apart {
			return math.Inf(1)
		}
		density += 1/float64(turn) - float64(last.Pages)/float64(last.Window)
	}
	return density
}
