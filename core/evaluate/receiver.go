package evaluate

import (
	"slices"

	"github.com/subchan/subchan/core/internal/tuning"
	"github.com/subchan/subchan/core/layout"
)

// A Receiver describes how viewers take the channels. The zero value takes all
// of them at once, on one clock.
type Receiver struct {
	// Unsynchronized says that the channels share no clock. A page must then
	// meet its window on one channel alone.
	Unsynchronized bool

	// Tuners is the most channels that can be taken at once; 0 means any number.
	// With fewer tuners than channels, too, a page must meet its window on one
	// channel alone, after the wait for that channel's start.
	Tuners int

	// Listen says when to take each channel. If it is empty, each channel is
	// taken for its longest gap, and channel j+Tuners starts when j stops.
	Listen []Interval

	// Handover is the slots that a tuner takes to turn to a channel. It keeps each
	// channel that much longer than its longest gap.
	Handover int64

	// Pause is the slots for which a channel still takes up a tuner after it is left.
	Pause int64
}

// An Interval is a time in slots, counted from when a viewer begins to record.
// It includes Start and not Stop.
type Interval struct {
	Start int64 `json:"start_slot"`
	Stop  int64 `json:"stop_slot"`
}

// pools reports whether a page's leaves on different channels add up.
func (rx Receiver) pools(channels int) bool {
	for _, in := range rx.Listen {
		if in.Start > 0 {
			return false
		}
	}
	return !rx.Unsynchronized && (rx.Tuners == 0 || rx.Tuners >= channels)
}

// listen settles when channel i is taken, and checks that this is long enough
// for the page with its longest gap.
func (r *Report) listen(i int, longest Gap, receiver Receiver, tuners *tuning.Chain) {
	in := &r.Channels[i].Listen
	if len(receiver.Listen) == 0 {
		in.Start, in.Stop = tuners.Take(longest.Slots)
		return
	}
	switch given := receiver.Listen[i]; {
	case given.Start < 0 || given.Stop < given.Start || given.Stop > layout.MaxPeriod:
		r.fault(1, Fault{Channel: i + 1}, "it cannot be taken from slot %d to slot %d", given.Start, given.Stop)
	case given.Stop-given.Start < longest.Slots+receiver.Handover:
		r.fault(1, Fault{Channel: i + 1, Page: longest.First, Gap: longest.Slots},
			"%s comes every %d slots but the channel is taken for only %d", r.page(longest.First), longest.Slots, given.Stop-given.Start-receiver.Handover)
		fallthrough
	default:
		*in = given
	}
}

// checkTuners checks that no more than tuners channels are taken at once. The
// count can only rise when a channel starts. Of two that start together, the later is
// the likelier to be at fault.
func (r *Report) checkTuners(tuners int, pause int64) {
	if tuners == 0 {
		return
	}
	for i, c := range slices.Backward(r.Channels) {
		taken := 0
		for _, other := range r.Channels {
			if other.Listen.Start <= c.Listen.Start && c.Listen.Start < other.Listen.Stop+pause {
				taken++
			}
		}
		if taken > tuners {
			r.fault(1, Fault{Channel: i + 1}, "when it starts, in slot %d, %d channels are taken at once but the receiver can take %d",
				c.Listen.Start, taken, tuners)
			return
		}
	}
}

// delivery returns the slots within which a viewer is sure to hold g's pages.
func (r *Report) delivery(g Gap) int64 { return r.Channels[g.Channel-1].Listen.Start + g.Slots }
