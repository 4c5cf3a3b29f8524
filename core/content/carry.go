package content

import (
	"iter"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// pack settles what a carrier needs to know of the items beforehand. This and carrier are
// the only places that tell one way of carrying them from another.
func (c *Content) pack() (err error) {
	if c.Places != nil {
		c.whole = statedWhole(c.Places)
	} else if c.Whole {
		c.whole = carrier.NewWhole(c.Items)
	}
	if c.Transport != FLUTE {
		return nil
	}
	c.Profile = flute.Profile{PageSize: c.PageSize, Loss: c.Loss, Outage: c.Outage, Limited: c.Limited, LeaveTime: c.LeaveTime, LimitsStorage: c.LimitsStorage}
	if c.PageMap == nil {
		c.Cargo, err = c.Profile.Pack(c.Items)
		return err
	}
	if c.Cargo, err = c.Profile.List(c.Items); err != nil {
		return err
	}
	if c.mapped, err = carrier.Restore(c.flute(), c.PageMap.Items, c.PageMap.Handover); err == nil {
		c.Cargo = c.mapped.Cargo
	}
	return err
}

// carrier returns how the items become pages.
func (c Content) carrier() carrier.Carrier {
	switch {
	case c.mapped != nil:
		return c.mapped
	case c.whole != nil:
		return c.whole
	case c.Transport == FLUTE:
		return c.flute()
	}
	return c.bare()
}

func (c Content) flute() carrier.FLUTE {
	// Only its table tells when a symbol is due, and so whether limited storage should take it.
	return carrier.FLUTE{Profile: c.Profile, Cargo: c.Cargo, KeepsEarly: c.Receiver == Subchan && !c.LimitsStorage}
}

func (c Content) bare() carrier.Bare { return carrier.Bare{Harmonic: c.IsHarmonic(), Pages: c.Pages} }

// clock returns the length of a slot, and what it holds.
func (c Content) clock() carrier.Clock {
	slot := c.video(media.Item{})
	clock := carrier.Clock{Slot: slot, PageBytes: slot.PageBytes()}
	clock.Slot.PageSize += c.carrier().Overhead()
	return clock
}

// Handover returns the slots that a receiver loses whenever it turns to a channel.
func (c Content) Handover() int64 { return c.carrier().Handover(c.clock()) }

// Pause returns the slots that a limited receiver rests between leaving one channel and
// joining another.
func (c Content) Pause() int64 {
	if c.LeaveTime == 0 || !c.Limited {
		return 0
	}
	return c.clock().SlotsOver(c.LeaveTime)
}

// pace returns the mean number of slots that a page of a title plays for.
func (c Content) pace(item int) float64 {
	bytes := Bytes(c.Items[item])
	if bytes == 0 || c.PageBytes() == 0 {
		return 1
	}
	return Length(c.Items[item]).Seconds() / c.Seconds(1) * float64(c.PageBytes()) / float64(bytes)
}

// LookaheadFor returns about the longest lookahead within a time that wastes no bandwidth to
// rounding, and how many of a title's pages play in it.
func (c Content) LookaheadFor(item int, d time.Duration) (slots int64, pages float64) {
	slots, pace := max(1, c.Slots(d)), c.pace(item)
	if bundle := carrier.StorageWindow(slots, pace); slots > 100*bundle {
		slots -= slots % bundle
	}
	return slots, float64(slots) / pace
}

// delivery says when an item is wanted, if a title's viewers wait first slots.
func (c Content) delivery(item int, first int64) carrier.Delivery {
	d := carrier.Delivery{Index: item, Item: &c.Items[item], Clock: c.clock(), Deadline: first}
	if d.Item.HasPeriod() {
		d.Deadline = d.Clock.Period(d.Item)
	}
	if item < len(c.Lookahead) {
		d.Lookahead = c.Lookahead[item]
	}
	return d
}

// runs yields an item's pages in the item's own order, if a title's viewers wait first slots.
func (c Content) runs(item int, first int64) iter.Seq[carrier.Run] {
	return func(yield func(carrier.Run) bool) {
		for run := range c.carrier().Runs(c.delivery(item, first)) {
			if run.Pages > 0 && !yield(run) {
				return
			}
		}
	}
}

// isFormula reports whether the windows are just one title's deadlines at a constant bitrate.
func (c Content) isFormula() bool { return c.isPlain() && len(c.Items[0].Parts)+len(c.Listed) == 0 }

// isPlain reports whether the pages are just one title's, bare and in their own order.
func (s Spec) isPlain() bool { return s.IsSingle() && s.Transport == "" && !s.LooksAhead() }

// formula returns the windows for which isFormula holds, given the title's wait.
func (c Content) formula(first int64) window.Sequence { return c.bare().Formula(c.delivery(0, first)) }

// LooksAhead reports whether a receiver records some title only so far ahead of its play.
func (s Spec) LooksAhead() bool {
	return slices.ContainsFunc(s.Lookahead, func(slots int64) bool { return slots > 0 })
}

// held returns how many of an item's first pages are not sent, since receivers hold them.
func (c Content) held(item int) int64 {
	if player, ok := c.carrier().(carrier.Player); ok && c.Items[item].Preload > 0 {
		return player.Held(c.delivery(item, 0))
	}
	return 0
}

// Density returns the channels that the pages would need with no waste, given each
// title's first window. It is infinite if some page can never be on time.
func (c Content) Density(firstWindows []int64) float64 {
	if len(c.Listed) > 0 {
		return c.listed.Density()
	}
	if c.isFormula() {
		if windows := c.formula(firstWindows[0]); windows.First() > 0 {
			return windows.Density()
		}
		return math.Inf(1)
	}
	var density float64
	_, isBare := c.carrier().(carrier.Bare)
	clock := c.clock()
	for i := range c.Items {
		// A search sums this many times over as many as 200,000 tables, each of which is one run.
		if it := &c.Items[i]; isBare && it.Every > 0 && it.MinGap == 0 && it.Section == 0 {
			density += float64(clock.FilePages(it)) / float64(clock.Period(it))
		} else {
			density += c.ItemDensity(i, firstWindows[i])
		}
	}
	return density
}

// Among more than manyItems, the density of a constant bitrate is taken from its formula. That
// is a little low, as its windows are not rounded, but spares a search millions of runs.
const manyItems = 8

// ItemDensity is Density for one of several items.
func (c Content) ItemDensity(item int, first int64) float64 {
	if it := c.Items[item]; len(c.Items) > manyItems && it.Bitrate > 0 && c.Transport == "" && !c.LooksAhead() {
		if windows := c.bare().Formula(c.delivery(item, first)); windows.First() > 0 {
			return windows.Density()
		}
	}
	var (
		density float64
		last    carrier.Run
	)
	for last = range c.runs(item, first) {
		if last.Window < 1 {
			return math.Inf(1)
		}
		density += float64(last.Pages) / float64(last.Window)
	}
	if c.Items[item].Section > 0 {
		if asked := c.sections(item, last.Run).demand(); asked.Pages > 0 {
			return float64(asked.Pages) / float64(asked.Window)
		}
		return math.Inf(1)
	}
	if apart := c.spacing(item); apart > 0 {
		// The pages take turns, so the window is rounded down to whole turns.
		turn := last.Window / last.Pages
		if turn < apart {
			return math.Inf(1)
		}
		density += 1/float64(turn) - float64(last.Pages)/float64(last.Window)
	}
	return density
}

// spacing returns the fewest slots from the start of one of an item's pages to the
// start of the next, or 0 if it has no minimum gap. That holds for the item's last
// run: all its pages, but for a transport's file table.
func (c Content) spacing(item int) int64 {
	if gap := c.Items[item].MinGap; gap > 0 {
		return 1 + c.clock().SlotsOver(gap)
	}
	return 0
}
