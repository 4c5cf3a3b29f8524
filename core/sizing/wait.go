package sizing

import (
	"context"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A title's first window may go at most hopeless slots beyond its page count. A plain
// carousel fits it long before, so only a strategy that declines everything gets that
// far. Tables beside it can leave a title as little as one part in hopelessShare.
const (
	hopeless      = 1 << 21
	hopelessShare = 1000
)

// mostSpread keeps a title of next to no weight from asking for ever finer pages.
const mostSpread = 1000

// shortestWait plans titles on a link that the setup settles. If known is not nil, it
// is the same setup at a wait that fits.
func (s solver) shortestWait(ctx context.Context, setup Setup, known *trial) finding {
	switch {
	case setup.fixesPages():
		w := newWaits(setup)
		if known == nil && setup.hasManyTuners() {
			first := s.trySize(ctx, w, setup, s.margin)
			return s.search(ctx, w.parameter(setup), &first.probe)
		}
		if known == nil || w.catalogue != nil {
			return s.search(ctx, w.parameter(setup), nil)
		}
		return s.search(ctx, w.parameter(setup), &probe{*known, known.FirstWindows[0] + w.headSlots(setup)})
	case !s.givesWait():
		return s.choosePages(ctx, setup)
	case setup.IsHarmonic() && !setup.needsSlots():
		return s.mostPages(ctx, setup)
	}
	// The wait is so many slots, so it is shortest with the smallest pages that fit.
	size := content.Bytes(setup.Items[0])
	return s.search(ctx, parameter{min: 1 + size/MaxPages, max: size, guess: 1, at: setup.sized}, nil)
}

// mostPages fits as many pages as it can, with no count to reach.
func (s solver) mostPages(ctx context.Context, setup Setup) finding {
	setup.Pages = 0
	t := s.try(ctx, setup)
	return finding{probe{trial: t}, t.outcome.Proof}
}

// sized returns the setup with another page size. It must have no transport.
func (s Setup) sized(pageSize int64) Setup {
	s.PageSize = pageSize
	return s
}

// waits sets the waits of all of a setup's titles by one number: the time from a viewer's
// arrival until one title's first page that is not preloaded must be there.
type waits struct {
	catalogue *catalogue // nil for a single title
	by        title

	// head is the length of that title's opening, and floor the least that the time can be
	// on the setup's channels, both in seconds. A floor under head leaves no wait.
	head, floor float64

	// spread is that floor over the least of any title that is not pinned.
	spread float64
}

func newWaits(s Setup) waits {
	s.Bandwidth = int64(float64(s.Channels) * s.Rate()) // which may be less than the link
	if s.IsSingle() {
		n := s.need(0, 1)
		return waits{head: n.head, floor: s.leastLead(n), spread: 1}
	}
	w := waits{catalogue: newCatalogue(s).inPages(s)}
	price := w.catalogue.price(float64(s.Bandwidth))
	w.by, w.floor = w.catalogue.weightiest(price)
	w.head, w.spread = w.by.head, 1
	for _, t := range w.catalogue.titles {
		if lead := t.leadAt(price); !t.pinned && lead > 0 {
			w.spread = max(w.spread, min(w.floor/lead, mostSpread))
		}
	}
	return w
}

func (w waits) headSlots(s Setup) int64 {
	if w.head == 0 {
		return 0
	}
	return s.Slots(duration(w.head))
}

// limit returns the most that the time may be, or 0 if a single title does not limit it.
func (w waits) limit(s Setup) float64 {
	if limit := s.Items[0].MaxWait; w.catalogue == nil && limit > 0 {
		return limit.Seconds() + w.head
	}
	return 0
}

// parameter returns the time in slots. The setup's pages must be fixed.
func (w waits) parameter(s Setup) parameter {
	head := w.headSlots(s)
	k := parameter{min: 1, max: head + s.pageCount() + hopeless, guess: s.Slots(duration(w.floor)), isWait: true}
	if w.catalogue == nil {
		k.min, k.isExact = max(1, head), s.hasPlainWindows()
		k.at = func(slots int64) Setup { return s.waiting(slots - head) }
	} else {
		k.at = func(slots int64) Setup { return w.catalogue.setup(s, w.by, slots) }
	}
	if s.IsLimited() {
		k.min = max(k.min, min(k.guess, k.max)) // the page bound knows nothing of the receiver
	}
	if !k.isExact {
		k.max = min(k.max*hopelessShare, window.Max/2, max(k.min, s.Slots(media.MaxDuration)))
	}
	// Where luck outweighs a slot or two, and every try is dear, the search ends sooner.
	if s.hasManyTuners() {
		k.tolerance = 1.0 / precision
	} else if s.lookaheadTimes != nil {
		k.tolerance = 4.0 / precision
	}
	if s.lookaheadTimes != nil && w.catalogue == nil { // beyond which no window grows
		k.max = max(k.min, min(k.max, s.Slots(duration(s.lookaheadTimes[0]))+1))
	}
	return k
}

// hasPlainWindows reports whether the windows are just the deadlines, and not one of many
// ways to meet them. Only then does a proof about windows answer the question.
func (s Setup) hasPlainWindows() bool {
	return s.Transport == "" && !s.Whole && !s.HasMinGap() && s.lookaheadTimes == nil && !s.LooksAhead()
}
