package carrier

import (
	"cmp"
	"errors"
	"iter"
	"math/big"
	"math/bits"
	"slices"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// windowBits is the binary digits that a window keeps where a constant bitrate is
// yielded by runs. Rounding down to them leaves a thousand runs for each doubling of the
// window, and costs 0.035% of the bandwidth. Stored plans depend on it.
const windowBits = 11

// coarseBits takes its place for a title with a lookahead, if buffers are bounded coarsely.
const coarseBits = 8

var bareKind = Kind{New: func(o Order) (Carrier, error) { return newBare(o) }}

// Bare cuts each item's bytes into pages of equal size, and a slot carries nothing but its
// page. It sends no page that lies wholly in a title's opening. All its arithmetic is in
// whole numbers, so a stored plan needs no page map.
type Bare struct{ order Order }

func newBare(o Order) (Bare, error) {
	if o.Handover != 0 || slices.ContainsFunc(o.PageMaps, func(m string) bool { return m != "" }) {
		return Bare{}, errors.New("these pages follow from the items alone, so they have no page_map and no handover_slots")
	}
	if o.PageSize == 0 && o.PageDuration == 0 && !slices.ContainsFunc(o.Items, media.Item.IsTitle) {
		o.PageSize = usualPageSize(o.Items, o.ChannelRate)
	}
	return Bare{o}, nil
}

// PageSize implements Carrier.
func (b Bare) PageSize() int64 { return b.order.PageSize }

// OtherPageSizes implements Carrier.
func (b Bare) OtherPageSizes(int) []int64 { return otherPageSizes(b.order.Items, b.order.PageSize) }

// IsUsual implements Carrier.
func (b Bare) IsUsual(size int64) bool {
	return size == TSPacket || size == TSDatagram || size == b.PageSize()
}

// Overhead implements Carrier.
func (Bare) Overhead() int64 { return 0 }

// Handover implements Carrier.
func (Bare) Handover(Clock) int64 { return 0 }

// IsPlain implements Carrier.
func (Bare) IsPlain() bool { return true }

// PageMap implements Carrier.
func (Bare) PageMap(Delivery) string { return "" }

// CheckPageMap implements Carrier.
func (Bare) CheckPageMap(Delivery) error { return nil }

// Describe implements Carrier.
func (Bare) Describe() Description { return Description{} }

// Runs implements Carrier. All pages whose windows are capped make one run.
func (Bare) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		var capped Run
		longest := d.longest()
		for run := range dues(d) {
			if run.Window < longest {
				if !yield(Run{Run: run, Due: run.Window}) {
					return
				}
				continue
			}
			if capped.Pages == 0 {
				capped = Run{Run: window.Run{Window: longest}, Due: run.Window}
			}
			capped.Pages += run.Pages
		}
		if capped.Pages > 0 {
			yield(capped)
		}
	}
}

// dues yields the slots by which an item's pages are needed.
func dues(d Delivery) iter.Seq[window.Run] {
	switch {
	case len(d.Item.Parts) > 0:
		return segments(d)
	case d.Item.IsTitle() && d.IsCoarse && d.Lookahead > 0:
		return rounded(Formula(d), coarseBits)
	case d.Item.IsTitle():
		return rounded(Formula(d), windowBits)
	}
	return func(yield func(window.Run) bool) {
		yield(window.Run{Window: d.Deadline, Pages: d.Clock.FilePages(d.Item)})
	}
}

// Held implements Carrier.
func (Bare) Held(d Delivery) int64 { return held(d) }

func held(d Delivery) int64 {
	switch {
	case d.Item.Preload == 0:
		return 0
	case d.Harmonic:
		return d.Clock.Slots(d.Item.Preload)
	}
	return OpeningOf(d.Item).Bytes / d.Clock.PageBytes
}

// Formula returns the slots by which the bare pages of a constant bitrate are needed.
func Formula(d Delivery) window.Sequence { return formula(d).Drop(held(d)) }

func formula(d Delivery) window.Sequence {
	if !d.Harmonic {
		slots := big.NewRat(8*d.Clock.PageBytes, d.Item.Bitrate)
		slots.Quo(slots, d.Clock.Slot.Slot())
		rise, per := slots.Num(), slots.Denom()
		// Only absurd rates have more digits. Rounding down makes pages due sooner.
		if excess := uint(max(0, max(rise.BitLen(), per.BitLen())-60)); excess > 0 {
			rise.Rsh(rise, excess)
			per.Add(per.Rsh(per, excess), big.NewInt(1))
		}
		return window.Ramp(d.Deadline, max(1, rise.Int64()), per.Int64()).Take(d.Clock.Pages(Bytes(d.Item)))
	}
	video := d.Clock.Slot
	video.Duration = d.Item.Duration
	if pages := cmp.Or(video.Pages(), d.Pages); pages > 0 {
		return window.Harmonic(d.Deadline).Take(pages)
	}
	return window.Harmonic(d.Deadline)
}

// windowStep returns the unit of a window that keeps only so many binary digits.
func windowStep(window int64, digits int) int64 {
	return 1 << max(0, bits.Len64(uint64(window))-digits)
}

// rounded yields the runs of a sequence whose windows keep only so many binary digits.
func rounded(windows window.Sequence, digits int) iter.Seq[window.Run] {
	return func(yield func(window.Run) bool) {
		for done := int64(0); done < windows.Len(); {
			w := windows.At(done + 1)
			step := windowStep(w, digits)
			w -= w & (step - 1)
			end := max(done+1, windows.Below(w+step))
			if !yield(window.Run{Window: w, Pages: end - done}) {
				return
			}
			done = end
		}
	}
}

// segments yields the slots by which the pages of a playlist are needed. A page is due when
// the first segment with bytes in it starts to play.
func segments(d Delivery) iter.Seq[window.Run] {
	return func(yield func(window.Run) bool) {
		var (
			opening = OpeningOf(d.Item)
			first   = d.Deadline + d.Clock.Slots(opening.Length)
			bytes   = opening.Bytes % d.Clock.PageBytes // which share a page with what follows
			done    int64
			start   time.Duration
		)
		for _, part := range d.Item.Parts[opening.Parts:] {
			bytes += part.Length
			pages := d.Clock.Pages(bytes)
			if pages > done && !yield(window.Run{Window: first + d.Clock.Slots(start), Pages: pages - done}) {
				return
			}
			done = pages
			start += part.Duration
		}
	}
}
