package carrier

import (
	"iter"

	"github.com/subchan/subchan/core/window"
)

// A Player is a Carrier that can carry titles.
type Player interface {
	// Held returns how many of a title's first pages are not sent, being in its opening.
	Held(d Delivery) int64

	// Play says when a viewer is done with each of the others.
	Play(d Delivery) Play
}

// Play is when the pages that are sent of a title play, in slots from a viewer's arrival.
type Play struct {
	// Due holds when each begins to play. A page has played Lag slots after the next later time
	// in it, but for the last Straddle pages of each time, which also hold some of the next.
	Due           window.Sequence
	Lag, Straddle int64

	// Whole is how many pages the title's own bytes would fill, or 0 if that is just its pages.
	Whole float64
}

// Play implements Player.
func (b Bare) Play(d Delivery) Play {
	switch {
	case b.Harmonic:
		return Play{Due: b.Formula(d)}
	case len(d.Item.Parts) == 0: // whose times are rounded down to whole slots
		return Play{Due: b.Formula(d), Lag: 1}
	}
	d.Lookahead = 0 // beyond which all pages would be one run
	return Play{Due: duesOf(b.Runs(d)), Lag: 1, Straddle: 1}
}

// Held implements Player. Packets bring the opening too.
func (FLUTE) Held(Delivery) int64 { return 0 }

// Play implements Player.
func (f FLUTE) Play(d Delivery) Play { return playPackets(d, f.Runs(d)) }

// Play implements Player.
func (m *Mapped) Play(d Delivery) Play { return playPackets(d, m.Runs(d)) }

func playPackets(d Delivery, runs iter.Seq[Run]) Play {
	return Play{Due: duesOf(runs), Lag: 1, Whole: float64(Bytes(d.Item)) / float64(d.Clock.PageBytes)}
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
