package carrier

import (
	"math/big"
	"time"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A Clock says how long a slot lasts, and how many bytes of an item it holds.
type Clock struct {
	// Slot has no duration and no parts. Its PageSize is that on the wire.
	Slot      media.Video
	PageBytes int64
}

// Slots returns the whole slots in a time.
func (c *Clock) Slots(d time.Duration) int64 {
	n, _ := c.Slot.Slots(d)
	return n
}

// SlotsOver returns the fewest slots that last at least a time.
func (c *Clock) SlotsOver(d time.Duration) int64 {
	n, exact := c.Slot.Slots(d)
	if !exact {
		n++
	}
	return n
}

// OutageSlots returns the most slots that a break of some length can touch.
func (c *Clock) OutageSlots(outage time.Duration) int64 {
	if outage == 0 {
		return 0
	}
	return c.SlotsOver(outage) + 1
}

// Pages returns the pages that some bytes take.
func (c *Clock) Pages(bytes int64) int64 { return arith.CeilDiv(bytes, c.PageBytes) }

// SectionPages returns the pages of each of a file's sections but the last, or 0 if it has none.
func (c *Clock) SectionPages(it *media.Item) int64 { return c.Pages(it.Section) }

// FilePages returns the pages of a file. Each of its sections starts a page.
func (c *Clock) FilePages(it *media.Item) int64 {
	if it.Section == 0 {
		return c.Pages(it.Size)
	}
	return it.Size/it.Section*c.SectionPages(it) + c.Pages(it.Size%it.Section)
}

// Period returns the whole slots in the period of an item that has one.
func (c *Clock) Period(it *media.Item) int64 {
	if it.Rate.Count == 0 {
		return min(c.Slots(it.Every), window.Max)
	}
	slots := big.NewRat(it.Rate.Seconds, it.Rate.Count)
	slots.Quo(slots, c.Slot.Slot())
	if slots.Cmp(big.NewRat(window.Max, 1)) > 0 {
		return window.Max
	}
	return new(big.Int).Quo(slots.Num(), slots.Denom()).Int64()
}
