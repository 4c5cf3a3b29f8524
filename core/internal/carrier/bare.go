package carrier

import (
	"iter"
	"math/big"
	"math/bits"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// windowBits is the binary digits that a window keeps where a constant bitrate is
// yielded by runs. Rounding down to them leaves a thousand runs for each doubling of the
// window, and costs 0.035% of the bandwidth. Stored plans depend on it.
const windowBits = 11

// Bare cuts each item's bytes into pages of equal size, and a slot carries nothing but its
// page. It sends no page that lies wholly in a title's opening. All its arithmetic is in
// whole numbers, so a stored plan needs no page map.
type Bare struct {
	// Harmonic says that there is one title, whose pages each play for one slot. Pages is
	// then their number where the clock does not tell, or 0 for as many as fit.
	Harmonic bool
	Pages    int64
}

// Overhead implements Carrier.
func (Bare) Overhead() int64 { return 0 }

// Handover implements Carrier.
func (Bare) Handover(Clock) int64 { return 0 }

// Runs implements Carrier.
func (b Bare) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		var rest Run // all that lies beyond the lookahead
		for run := range b.dues(d) {
			if d.window(run.Window) == d.Lookahead {
				if rest.Pages == 0 {
					rest = Run{Run: window.Run{Window: d.Lookahead}, Due: run.Window}
				}
				rest.Pages += run.Pages
			} else if !yield(Run{Run: run, Due: run.Window}) {
				return
			}
		}
		if rest.Pages > 0 {
			yield(rest)
		}
	}
}

// dues yields the slots by which an item's pages are needed.
func (b Bare) dues(d Delivery) iter.Seq[window.Run] {
	switch {
	case len(d.Item.Parts) > 0:
		return segments(d)
	case d.Item.IsTitle():
		return rounded(b.Formula(d))
	}
	return func(yield func(window.Run) bool) {
		yield(window.Run{Window: d.Deadline, Pages: d.Clock.FilePages(d.Item)})
	}
}

// Held implements Player.
func (b Bare) Held(d Delivery) int64 {
	switch {
	case d.Item.Preload == 0:
		return 0
	case b.Harmonic:
		return d.Clock.Slots(d.Item.Preload)
	}
	return OpeningOf(d.Item).Bytes / d.Clock.PageBytes
}

// Formula returns the slots by which the pages of a constant bitrate are needed.
func (b Bare) Formula(d Delivery) window.Sequence { return b.formula(d).Drop(b.Held(d)) }

func (b Bare) formula(d Delivery) window.Sequence {
	if !b.Harmonic {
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
	if pages := video.Pages(); pages > 0 {
		return window.Harmonic(d.Deadline).Take(pages)
	} else if b.Pages > 0 {
		return window.Harmonic(d.Deadline).Take(b.Pages)
	}
	return window.Harmonic(d.Deadline)
}

// rounded yields the runs of a sequence whose windows keep only windowBits.
func rounded(windows window.Sequence) iter.Seq[window.Run] {
	return func(yield func(window.Run) bool) {
		for done := int64(0); done < windows.Len(); {
			w := windows.At(done + 1)
			step := int64(1) << max(0, bits.Len64(uint64(w))-windowBits)
			w -= w & (step - 1)
			end := max(done+1, windows.Below(w+step))
			if !yield(window.Run{Window: w, Pages: end - done}) {
				return
			}
			done = end
		}
	}
}

// segments yields the slots by which the pages of a playlist are needed.
func segments(d Delivery) iter.Seq[window.Run] {
	video, opening := d.Clock.Slot, OpeningOf(d.Item)
	if video.Parts = d.Item.Parts; opening.Parts > 0 {
		first := video.Parts[opening.Parts]
		first.Length += opening.Bytes % d.Clock.PageBytes // which shares a page with it
		video.Parts = append([]media.Part{first}, video.Parts[opening.Parts+1:]...)
	}
	return video.Runs(d.Deadline + d.Clock.Slots(opening.Length))
}
