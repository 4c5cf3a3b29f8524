package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// joinRatio is for Setup.need, where there are several titles. It leaves some 500
// segments of each, and lowers the need by under one part in 100,000.
const joinRatio = 1.01

// A catalogue shares a link between titles so that their weighted mean wait is least. At
// the optimum, one more second of any title's wait saves bandwidth in proportion to its
// weight. So one number, the price, sets every wait: the saving for each unit of weight.
// A file with a weight counts as a title of one segment, whose wait is its period.
type catalogue struct {
	titles []title
	tables float64 // their need
}

type title struct {
	need
	item          int
	weight, limit float64

	// A title with a limit is pinned to it, and leaves the rest to the others, unless
	// every title has one.
	pinned bool
}

func newCatalogue(s Setup) *catalogue {
	c, pins := new(catalogue), slices.ContainsFunc(s.Items, isFree)
	for i, it := range s.Items {
		if !it.HasPeriod() {
			c.titles = append(c.titles, title{
				need: s.need(i, joinRatio), item: i, weight: Weight(it),
				limit: cmp.Or(it.MaxWait, media.MaxDuration).Seconds(), pinned: pins && it.MaxWait > 0,
			})
		} else {
			c.tables += tableNeed(it)
		}
	}
	return c
}

// inPages has each file count for all that its pages take on the link, if their size is known.
func (c *catalogue) inPages(s Setup) *catalogue {
	const long = 1 << 30 // a period in which rounding to slots is nothing
	for _, t := range c.titles {
		if !s.Items[t.item].IsTitle() && s.fixesPages() && s.PageBytes() > 0 {
			t.segments[0].bits = min(s.ItemDensity(t.item, long)*long*8*float64(s.WireBytes()), 16*media.MaxBytes)
		}
	}
	return c
}

// Weight returns a title's weight in the mean wait.
func Weight(it media.Item) float64 { return cmp.Or(it.Weight, 1) }

// leadAt returns a title's lead at a price, if it had no limit.
func (t title) leadAt(price float64) float64 {
	if t.segments == nil && math.IsInf(t.lookahead, 1) { // where the saving is b·D/(x·(x+D))
		area := t.bitrate * t.length / (price * t.weight)
		return 2 * area / (t.length + math.Sqrt(t.length*t.length+4*area))
	}
	if t.length == 0 { // a file, where it is bits/x²
		return math.Sqrt(t.segments[0].bits / (price * t.weight))
	}
	return root(func(lead float64) bool { return t.saving(lead) <= price*t.weight })
}

// waits returns each title's wait at a price. They fall as it rises.
func (c *catalogue) waits(price float64) []float64 {
	waits := make([]float64, len(c.titles))
	for i, t := range c.titles {
		if waits[i] = t.limit; !t.pinned {
			waits[i] = max(0, min(t.leadAt(price)-t.head, t.limit))
		}
	}
	return waits
}

func (c *catalogue) need(waits []float64) float64 {
	need := c.tables
	for i, t := range c.titles {
		need += t.at(waits[i] + t.head)
	}
	return need
}

// price returns that at which the items take just the link.
func (c *catalogue) price(link float64) float64 {
	return root(func(price float64) bool {
		waits := c.waits(price)
		return c.need(waits) > link || c.waitsNoMore(waits)
	})
}

// waitsNoMore reports whether no higher price could shorten any of the waits.
func (c *catalogue) waitsNoMore(waits []float64) bool {
	for i, t := range c.titles {
		if !t.pinned && waits[i] > 0 {
			return false
		}
	}
	return true
}

func (c *catalogue) mean(waits []float64) float64 {
	var sum, weights float64
	for i, t := range c.titles {
		sum, weights = sum+t.weight*waits[i], weights+t.weight
	}
	return sum / weights
}

// weightiest returns the title, of those that are not pinned, whose lead at a price
// weighs most, and that lead.
func (c *catalogue) weightiest(price float64) (most title, lead float64) {
	for _, t := range c.titles {
		if own := t.leadAt(price); !t.pinned && own*t.weight > lead*most.weight {
			most, lead = t, own
		}
	}
	return most, lead
}

// setup returns s with the waits at the price that gives one title a lead of so many slots.
func (c *catalogue) setup(s Setup, by title, slots int64) Setup {
	slot := s.Seconds(1)
	limits := s.atLimits().FirstWindows
	s.FirstWindows = make([]int64, len(s.Items))
	for i, wait := range c.waits(by.saving(float64(slots)*slot) / by.weight) {
		item := c.titles[i].item
		s.FirstWindows[item] = max(leastFirstWindow(s.Items[item]), int64(min(math.Round(wait/slot), window.Max/2)))
		if s.Items[item].MaxWait > 0 {
			s.FirstWindows[item] = min(s.FirstWindows[item], limits[item])
		}
	}
	return s
}

// leastFirstWindow returns the shortest wait that a title can have, in slots.
func leastFirstWindow(it media.Item) int64 {
	if it.Preload > 0 {
		return 0
	}
	return 1
}
