package content

import (
	"iter"
	"slices"
	"time"

	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/window"
)

// deliveries yields when each item is wanted, given the titles' first windows. The caller
// must not keep a delivery.
func (c *Content) deliveries(firstWindows []int64) iter.Seq2[int, *carrier.Delivery] {
	return func(yield func(int, *carrier.Delivery) bool) {
		d := c.blankDelivery()
		for i := range c.Items {
			c.address(&d, i, firstWindows[i])
			if !yield(i, &d) {
				return
			}
		}
	}
}

// delivery says when one item is wanted, if a title's viewers wait first slots.
func (c *Content) delivery(item int, first int64) carrier.Delivery {
	d := c.blankDelivery()
	c.address(&d, item, first)
	return d
}

// blankDelivery returns what all items' deliveries have in common.
func (c *Content) blankDelivery() carrier.Delivery {
	return carrier.Delivery{Clock: c.clock(), Harmonic: c.IsHarmonic(), Pages: c.Pages, Spread: c.Spread, IsCoarse: c.CoarseBuffers}
}

// address makes a delivery that of an item.
func (c *Content) address(d *carrier.Delivery, item int, first int64) {
	d.Index, d.Item = item, &c.Items[item]
	d.Deadline = first
	if d.Item.Every > 0 {
		d.Deadline = d.Clock.Period(d.Item)
	}
	d.Longest, d.Lookahead = 0, 0
	if item < len(c.Lookahead) {
		d.Lookahead = c.Lookahead[item]
	}
	for _, tighten := range c.Limits {
		tighten(d)
	}
	if c.Limited { // whose windows include the wait for a tuner; see LongestGap
		d.Longest = 0
	}
}

// LongestGap returns the most slots that the limits allow between two transmissions of a page,
// where the windows cannot say so, or else 0. A limited receiver comes late to a channel, so a
// window there is a deadline, which may be much later than that.
func (c Content) LongestGap() int64 {
	if !c.Limited {
		return 0
	}
	d := c.blankDelivery()
	d.Item = &c.Items[0]
	for _, tighten := range c.Limits {
		tighten(&d)
	}
	return d.Longest
}

// runs yields the runs of a delivery that have pages, in the item's own order.
func (c *Content) runs(d *carrier.Delivery) iter.Seq[carrier.Run] {
	return func(yield func(carrier.Run) bool) {
		for run := range c.Carrier().Runs(*d) {
			if run.Pages > 0 && !yield(run) {
				return
			}
		}
	}
}

// hasPlainRuns reports whether every window is just its page's deadline.
func (c *Content) hasPlainRuns() bool {
	return c.Carrier().IsPlain() && len(c.Limits) == 0 && !c.LooksAhead()
}

// isPlain reports whether the pages are just one title's, in their own order.
func (c *Content) isPlain() bool { return c.IsSingle() && c.hasPlainRuns() }

// formula returns the windows of a lone title at a wait, if no list of runs is needed for them.
func (c *Content) formula(first int64) (_ window.Sequence, ok bool) {
	switch {
	case c.listed.Len() > 0:
		return c.listed, true
	case c.isPlain() && len(c.Items[0].Parts) == 0:
		return carrier.Formula(c.delivery(0, first)), true
	}
	return window.Sequence{}, false
}

// held returns how many of an item's first pages are not sent, since receivers hold them.
func (c *Content) held(item int) int64 {
	if c.Items[item].Preload == 0 {
		return 0
	}
	return c.Carrier().Held(c.delivery(item, 0))
}

// LooksAhead reports whether a receiver records some title only so far ahead of its play.
func (s Spec) LooksAhead() bool {
	return slices.ContainsFunc(s.Lookahead, func(slots int64) bool { return slots > 0 })
}

// LookaheadFor returns about the longest lookahead within a time that wastes no bandwidth to
// rounding, and how many of a title's pages play in it.
func (c Content) LookaheadFor(item int, d time.Duration) (slots int64, pages float64) {
	slots = max(1, c.Slots(d))
	pace := c.pace(item)
	if bundle := carrier.StorageWindow(slots, pace); slots > 100*bundle {
		slots -= slots % bundle
	}
	return slots, float64(slots) / pace
}

// pace returns the mean number of slots that a page of a title plays for.
func (c *Content) pace(item int) float64 {
	bytes := Bytes(c.Items[item])
	if bytes == 0 || c.PageBytes() == 0 {
		return 1
	}
	return Length(c.Items[item]).Seconds() / c.Seconds(1) * float64(c.PageBytes()) / float64(bytes)
}

// spacing returns the fewest slots from the start of one of an item's pages to the
// start of the next, or 0 if it has no minimum gap. That holds for the item's last
// run: all its pages, but for a transport's file table.
func (c *Content) spacing(item int) int64 {
	gap := c.Items[item].MinGap
	if gap == 0 {
		return 0
	}
	clock := c.clock()
	return 1 + clock.SlotsOver(gap)
}
