package carrier

import (
	"iter"

	"github.com/subchan/subchan/core/window"
)

// Play is when the pages that are sent of a title play, in slots from a viewer's arrival.
type Play struct {
	// Due holds when each begins to play. A page has played Lag slots after the next later time
	// in it, but for the last Straddle pages of each time, which also hold some of the next.
	Due           window.Sequence
	Lag, Straddle int64

	// Whole is how many pages the title's own bytes would fill, or 0 if that is just its pages.
	Whole float64
}

// Play implements Carrier.
func (b Bare) Play(d Delivery) Play {
	switch {
	case d.Harmonic:
		return Play{Due: Formula(d)}
	case len(d.Item.Parts) == 0: // whose times are rounded down to whole slots
		return Play{Due: Formula(d), Lag: 1}
	}
	d.Longest, d.Lookahead = 0, 0 // or all pages beyond them would be one run
	return Play{Due: duesOf(b.Runs(d)), Lag: 1, Straddle: 1}
}

// Held implements Carrier. Packets bring the opening too.
func (*FLUTE) Held(Delivery) int64 { return 0 }

// Play implements Carrier.
func (f *FLUTE) Play(d Delivery) Play {
	return Play{Due: duesOf(f.Runs(d)), Lag: 1, Whole: float64(Bytes(d.Item)) / float64(d.Clock.PageBytes)}
}

func duesOf(runs iter.Seq[Run]) window.Sequence {
	var all []window.Run
	for run := range runs {
		if run.Pages > 0 {
			all = append(all, window.Run{Window: max(1, min(run.Due, window.Max)), Pages: run.Pages})
		}
	}
	dues, _ := window.FromRuns(all...) // they ascend, and are no more than the windows were
	return dues
}
