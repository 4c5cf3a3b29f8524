// Package carrier says how items become pages. Each way to carry them is one file, with
// one type that is a Carrier. Package content picks the carrier, and numbers the pages.
package carrier

import (
	"iter"
	"math/big"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A Carrier turns items into pages with windows. A search tries many links and waits
// with one carrier, so those are given with each call.
type Carrier interface {
	// Runs yields an item's pages, in the item's own order. A window below 1 is a deadline
	// that no slot can meet.
	Runs(d Delivery) iter.Seq[Run]

	// Overhead returns the bytes that a slot takes on the link beyond its page.
	Overhead() int64

	// Handover returns the slots that a receiver loses whenever it turns to a channel.
	Handover(clock Clock) int64
}

// A Delivery is one item, and when it is wanted.
type Delivery struct {
	Index int // among the items, from 0
	Item  *media.Item
	Clock Clock

	// Deadline is the slots until a title starts to play, or until a file must be whole.
	Deadline int64

	// Lookahead, if it is not 0, is how many slots before a page is due a receiver begins
	// to record it.
	Lookahead int64
}

// window returns the slots in which a page that is due so many after a viewer's arrival
// must come.
func (d Delivery) window(due int64) int64 {
	if d.Lookahead > 0 {
		return min(due, d.Lookahead)
	}
	return due
}

// A Run is some of an item's pages that share a window. It may have no pages.
type Run struct {
	window.Run

	// Due is the slot, from a viewer's arrival, by which the first of them is needed.
	Due int64

	// Repair counts the repair pages at the end of the run, which protect Blocks blocks.
	Repair, Blocks int64

	// Padding is the bytes by which the last source page is not full, where that is known.
	Padding int64

	// IsTable marks the copies of a file table.
	IsTable bool

	// IsOpening marks pages that a receiver is taken to hold already.
	IsOpening bool
}

// A Clock says how long a slot lasts, and how many bytes of an item it holds.
type Clock struct {
	// Slot has no duration and no parts. Its PageSize is that on the wire.
	Slot      media.Video
	PageBytes int64
}

// Slots returns the whole slots in a time.
func (c Clock) Slots(d time.Duration) int64 {
	n, _ := c.Slot.Slots(d)
	return n
}

// SlotsOver returns the fewest slots that last at least a time.
func (c Clock) SlotsOver(d time.Duration) int64 {
	n, exact := c.Slot.Slots(d)
	if !exact {
		n++
	}
	return n
}

// Pages returns the pages that some bytes take.
func (c Clock) Pages(bytes int64) int64 { return ceilDiv(bytes, c.PageBytes) }

// SectionPages returns the pages of each of a file's sections but the last, or 0 if it has none.
func (c Clock) SectionPages(it *media.Item) int64 { return c.Pages(it.Section) }

// FilePages returns the pages of a file. Each of its sections starts a page.
func (c Clock) FilePages(it *media.Item) int64 {
	if it.Section == 0 {
		return c.Pages(it.Size)
	}
	return it.Size/it.Section*c.SectionPages(it) + c.Pages(it.Size%it.Section)
}

// Period returns the whole slots in the period of an item that has one.
func (c Clock) Period(it *media.Item) int64 {
	if it.Rate.Count == 0 {
		return min(c.Slots(it.Every), window.Max)
	}
	slots := big.NewRat(it.Rate.Seconds, it.Rate.Count)
	if slots.Quo(slots, c.Slot.Slot()).Cmp(big.NewRat(window.Max, 1)) > 0 {
		return window.Max
	}
	return new(big.Int).Quo(slots.Num(), slots.Denom()).Int64()
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
