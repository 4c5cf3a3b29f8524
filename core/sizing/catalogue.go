package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/internal/share"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// joinRatio is for Setup.need, where there are several titles. It leaves some 500
// segments of each, and lowers the need by under one part in 100,000.
const joinRatio = 1.01

// A catalogue is the least that several items need of a link that they share, at each price of
// package share. A file with a weight counts as a title of one segment, whose wait is its period.
type catalogue struct {
	titles []title
	tables float64 // their need
}

type title struct {
	need
	item          int
	weight, limit float64

	// A title with a limit and no weight is pinned to that limit, and leaves the rest to the
	// others, unless every title is of that kind.
	pinned bool
}

func newCatalogue(s *Setup) *catalogue {
	c := new(catalogue)
	pins := slices.ContainsFunc(s.Items, shares)
	for i := range s.Items {
		it := &s.Items[i]
		if it.Every > 0 {
			c.tables += carrier.TableNeed(it)
			continue
		}
		c.titles = append(c.titles, title{
			need: s.need(i, joinRatio), item: i, weight: Weight(*it),
			limit: cmp.Or(it.MaxWait, media.MaxDuration).Seconds(), pinned: pins && !shares(*it),
		})
	}
	return c
}

// isFree reports whether an item has no deadline.
func isFree(it media.Item) bool { return !it.HasPeriod() && it.MaxWait == 0 }

// shares reports whether an item shares by weight what the others leave of a link.
func shares(it media.Item) bool { return isFree(it) || it.Weight > 0 }

// Weight returns a title's weight in the mean wait.
func Weight(it media.Item) float64 { return cmp.Or(it.Weight, 1) }

// countPadding has each file count for all that its pages take on the link, if their size is known.
func (c *catalogue) countPadding(s *Setup) {
	const long = 1 << 30 // a period in which rounding to slots is nothing
	for _, t := range c.titles {
		if !s.Items[t.item].IsTitle() && s.fixesPages() && s.PageBytes() > 0 {
			t.segments[0].bits = min(s.ItemDensity(t.item, long)*long*8*float64(s.WireBytes()), 16*media.MaxBytes)
		}
	}
}

// leadAt returns a title's lead at a price, if it had no limit.
func (t title) leadAt(price float64) float64 {
	saving := price * t.weight
	switch {
	case t.length == 0: // a file, where the saving is bits/x²
		return math.Sqrt(t.segments[0].bits / saving)
	case t.segments != nil && math.IsInf(t.lookahead, 1):
		return t.leadOfSegments(saving)
	case t.segments != nil:
		return arith.Root(func(lead float64) bool { return t.saving(lead) <= saving })
	}
	// At a constant bitrate it is b·D/(x·(x+D)) until a lookahead L caps the last window, and
	// then b·(L−x)/(x·L).
	area := t.bitrate * t.length / saving
	lead := 2 * area / (t.length + math.Sqrt(t.length*t.length+4*area))
	if lead+t.length > t.lookahead {
		return 1 / (saving/t.bitrate + 1/t.lookahead)
	}
	return lead
}

// leadOfSegments returns the lead at which one more second saves so much. The saving's inverse
// square root is concave and nearly straight, so Newton's method nears that from below in a few steps.
func (t title) leadOfSegments(saving float64) float64 {
	lead := math.Sqrt(t.segments[0].bits / saving)
	for {
		var squares, cubes float64
		for _, s := range t.segments {
			rate := 1 / (lead + s.start)
			squares += s.bits * rate * rate
			cubes += s.bits * rate * rate * rate
		}
		step := squares / cubes * (math.Sqrt(squares/saving) - 1)
		if !(step > 1e-13*lead) {
			return lead
		}
		lead += step
	}
}

// waitAt returns a title's wait at a price. It falls as that rises.
func (t title) waitAt(price float64) float64 {
	if t.pinned {
		return t.limit
	}
	return max(0, min(t.leadAt(price)-t.head, t.limit))
}

// At implements share.Demand.
func (t title) At(price float64) (rate float64, waits bool) {
	wait := t.waitAt(price)
	return t.at(wait + t.head), wait > 0 && !t.pinned
}

// price returns that at which the items take just the link.
func (c *catalogue) price(link float64) float64 { return share.Price(c.titles, link-c.tables) }

func (c *catalogue) meanWait(price float64) float64 {
	var sum, weights float64
	for _, t := range c.titles {
		sum += t.weight * t.waitAt(price)
		weights += t.weight
	}
	return sum / weights
}

// setup returns s with the waits at a price.
func (c *catalogue) setup(s Setup, price float64) Setup {
	slot := s.Seconds(1)
	s.FirstWindows = make([]int64, len(s.Items))
	for _, t := range c.titles {
		it := &s.Items[t.item]
		slots := max(leastFirstWindow(it), int64(min(math.Round(t.waitAt(price)/slot), window.Max/2)))
		if it.MaxWait > 0 {
			slots = min(slots, s.Slots(it.MaxWait))
		}
		s.FirstWindows[t.item] = slots
	}
	return s
}
