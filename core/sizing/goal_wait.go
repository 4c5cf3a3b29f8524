package sizing

import (
	"context"
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A title's first window may go at most slackSlots beyond its page count. A plain carousel
// fits it long before, so only a strategy that declines everything gets that far. Tables
// beside it can leave a title as little as one part in leastShare of the link.
const (
	slackSlots = 1 << 21
	leastShare = 1000
)

// shortestWait finds the shortest wait, or weighted mean of several, on a given link.
type shortestWait struct{ givenLink }

func (shortestWait) find(ctx context.Context, s solver) finding {
	return s.shortestWait(ctx, s.Setup, nil)
}

func (shortestWait) bound(s *Setup) float64 {
	k := s.waits().parameter(*s)
	t := trial{Setup: k.at(k.first(full, k.guess))}
	if t.Load() > full {
		return math.Inf(1)
	}
	return t.meanWait()
}

// pageRule is stricter than others, since a single period can be twice as far out as the mean.
func (shortestWait) pageRule() pageRule {
	return pageRule{tolerance: math.Sqrt(closeEnough), usualBonus: closeEnough}
}

func (shortestWait) notes(s *solver, f *finding, met bool) []string {
	if note := f.subject().ampleLink(&f.Setup); note != "" {
		return []string{note}
	}
	return s.aimNotes(f, met)
}

// shortestWait plans titles on a link that the setup settles. If known is not nil, it
// is the same setup at a wait that fits.
func (s solver) shortestWait(ctx context.Context, setup Setup, known *trial) finding {
	switch {
	case setup.fixesPages():
		w := setup.waits()
		var first *probe
		if known != nil && w.value != nil {
			first = &probe{*known, w.value(known.Setup)}
		} else if setup.hasManyTuners() {
			first = new(s.trySize(ctx, w, setup, s.margin).probe)
		}
		return s.search(ctx, w.parameter(setup), first)
	case !s.givesWait():
		return s.choosePages(ctx, setup)
	case setup.IsHarmonic() && !setup.needsSlots():
		return s.mostPages(ctx, setup)
	}
	// The wait is so many slots, so it is shortest with the smallest pages that fit.
	size := content.Bytes(setup.Items[0])
	return s.search(ctx, parameter{min: 1 + size/MaxPages, max: size, guess: 1, at: setup.sized}, nil)
}

// waits sets the waits of all of a setup's titles by one number, a lead: the time from a
// viewer's arrival until one title's first page that is not preloaded must be there.
type waits struct {
	// head is the length of that title's opening, and floor the least that the lead can be on
	// the setup's channels. limit is the most that it may be, or 0. All are in seconds, and a
	// floor under head leaves no wait.
	head, floor, limit float64

	// spread is that floor over the least of any title that is not pinned.
	spread float64

	// at returns a setup at a lead in slots. If that is a lone title's, value is its inverse.
	at    func(s Setup, slots int64) Setup
	value func(s Setup) int64
}

// parameter returns the lead in slots. The setup's pages must be fixed.
func (w waits) parameter(s Setup) parameter {
	head := s.slotsIn(w.head)
	k := parameter{
		min: 1, max: head + s.pageCount() + slackSlots, guess: s.slotsIn(w.floor), isWait: true,
		at: func(slots int64) Setup { return w.at(s, slots) },
	}
	if w.value != nil {
		k.min = max(1, head)
		k.isExact = s.hasPlainWindows()
	}
	if s.IsLimited() {
		k.min = max(k.min, min(k.guess, k.max)) // the page bound knows nothing of the receiver
	}
	if !k.isExact {
		k.max = min(k.max*leastShare, window.Max/2, max(k.min, s.Slots(media.MaxDuration)))
	}
	// Where luck outweighs a slot or two, and every try is dear, the search ends sooner.
	if s.isTightened() {
		k.tolerance = 4.0 / precision
	} else if s.hasManyTuners() {
		k.tolerance = 1.0 / precision
	}
	if longest := s.longestWindow(0); w.value != nil && !s.IsLimited() && !math.IsInf(longest, 1) { // beyond which no window grows
		k.max = max(k.min, min(k.max, s.slotsIn(longest)+1))
	}
	return k
}
