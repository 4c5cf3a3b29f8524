package sizing

import (
	"context"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
)

const (
	// wholeSlack is how many channels above the page bound's are offered to proposals
	// for all channels at once. Each one more allows e times the pages.
	wholeSlack = 8

	// plainWindow is a first window at which every strategy is quick.
	plainWindow = 100
)

// fewestChannels plans on the fewest channels that were found to meet the deadlines,
// and with the shortest wait that those allow.
func (s solver) fewestChannels(ctx context.Context) finding {
	setup := s.Setup
	var f finding
	switch {
	case setup.fixesPages():
		f = s.fewest(ctx, setup.atLimits())
	case s.givesWait():
		f = s.fewest(ctx, setup.inSlots(setup.FirstWindows[0]))
	default:
		if f := s.onFloorChannels(ctx); f.isPlan() && !f.isLate() {
			return f
		}
		// The finest pages need the fewest channels, but not every strategy takes them.
		f = s.quickly().fewest(ctx, setup.inSlots(plainWindow))
		if !f.fits() || s.allows(f.Channels-1) {
			if fine := s.quickly().fewest(ctx, setup.inSlots(finestWindow)); fine.fits() && (!f.fits() || fine.Channels < f.Channels) {
				f = fine
			}
		}
	}
	if f.Channels == 0 || !setup.HasTitle() || f.fits() && s.givesWait() && setup.fixesPages() {
		return f
	}
	var known *trial
	if f.fits() && setup.fixesPages() {
		known = &f.trial
	}
	shortest := s.shortestWait(ctx, s.onChannels(setup, f.Channels), known)
	if f.fits() && (!shortest.isPlan() || shortest.isLate() && !f.isLate()) {
		return finding{probe: f.probe}
	}
	if !setup.fixesPages() && !s.givesWait() {
		f.proof = ""
	}
	shortest.proof = weaker(shortest.proof, f.proof)
	return shortest
}

// onFloorChannels plans a single title, with its pages left open, on the fewest channels
// that the floor allows. That nearly always meets its limit.
func (s solver) onFloorChannels(ctx context.Context) finding {
	channels := int(least(1, MaxChannels, 1, func(channels int64) bool { return s.allows(int(channels)) }))
	on := s.onChannels(s.Setup, channels)
	if s.kind != oneTitle || on.IsLimited() || !s.allows(channels) {
		return failure(on, errTooNarrow)
	}
	return s.shortestWait(ctx, on, nil)
}

// allows reports whether the floor leaves room for the deadlines on so many channels.
func (s solver) allows(channels int) bool {
	if channels < 1 {
		return false
	}
	return s.onChannels(s.Setup, channels).canMeetLimits()
}

// canMeetLimits reports whether the floor leaves room for every limit on the link.
func (s Setup) canMeetLimits() bool {
	if s.IsSingle() {
		n := s.need(0, 1)
		return s.leastLead(n) <= s.Items[0].MaxWait.Seconds()+n.head
	}
	return s.NeedForDeadlines() <= float64(s.Bandwidth)
}

// NeedForDeadlines returns the least bandwidth of any broadcast that meets the items'
// deadlines, whatever its pages, for a receiver that takes all of it.
func (s Setup) NeedForDeadlines() float64 { return s.needAtLimits(1) }

// needAtLimits returns the least bandwidth of any broadcast in which titles wait for a
// share of their limits. A title with no limit needs next to none.
func (s Setup) needAtLimits(share float64) (bandwidth float64) {
	for i, it := range s.Items {
		if !isFree(it) {
			opening, _ := content.Opening(it)
			bandwidth += s.itemNeed(i, share*(it.MaxWait+opening).Seconds()-opening.Seconds())
		}
	}
	return bandwidth
}

// inSlots returns the setup with pages so fine that the shortest of its titles' limits
// is about m slots, and each title waiting for its limit. If that would be too many
// pages, it has as many as it may.
func (s Setup) inSlots(m int64) Setup {
	if s.Rate() == 0 && s.needsSlots() {
		s.PageDuration = max(s.shortestLimit()/time.Duration(m), s.Items[0].Duration/MaxPages+1)
		return s.atLimits()
	}
	if first := s.Items[0]; s.IsHarmonic() && !s.needsSlots() {
		m = least(1, m, m, func(m int64) bool { return pagesForWait(m+1, first) > MaxPages })
		s.Pages = pagesForWait(m, first)
		return s.waiting(m)
	}
	return s.sized(max(s.finest().PageSize, int64(s.shortestLimit().Seconds()*s.Rate()/8/float64(m)))).atLimits()
}

// shortestLimit returns the shortest of the items' deadlines. Every title must have one.
func (s Setup) shortestLimit() time.Duration {
	shortest := media.MaxDuration
	for _, it := range s.Items {
		shortest = min(shortest, max(it.MaxWait+it.Preload, it.Every))
	}
	return shortest
}

// fewest looks for the fewest channels that hold a setup's pages.
func (s solver) fewest(ctx context.Context, setup Setup) finding {
	setup.FirstWindows = slices.Clone(setup.FirstWindows)
	for i, it := range setup.Items {
		if it.IsTitle() { // a wait of one slot is the nearest to a shorter limit
			setup.FirstWindows[i] = max(leastFirstWindow(it), setup.FirstWindows[i])
		}
	}
	// Filling channels in turn stops by itself when the pages run out. Only a proposal
	// for all channels at once can do with fewer.
	inTurn := s.tryAs(ctx, s.onChannels(setup, MaxChannels), func(p *Problem) { p.InTurn = true })
	if inTurn.paging == nil {
		inTurn.Channels = 0
		return finding{probe: probe{trial: inTurn}}
	}
	bound := inTurn.paging.Demand.ChannelBound(MaxChannels)
	used, most := len(inTurn.outcome.Trees), min(bound+wholeSlack, MaxChannels)
	if inTurn.fits() {
		most = min(most, used)
	}
	proof := Proven
	for channels := bound; channels <= most && !cancelled(ctx); channels++ {
		on := s.onChannels(setup, channels)
		if on.IsLimited() && channels < used {
			proof = "" // no proposal for all channels takes part, so this is the same chain
			continue
		}
		t := s.try(ctx, on)
		if !t.fits() && s.kind == oneTitle && on.hasPlainWindows() && on.FirstWindows[0] > 0 {
			k, m := parameter{min: 1, max: on.FirstWindows[0], at: on.waiting}, on.FirstWindows[0]
			if lower := s.lookBelow(ctx, k, k.first(full, m), probe{t, m}); lower.fits() {
				t = lower.relaxed(m)
			}
		}
		if t.fits() {
			t.Setup = s.onChannels(t.Setup, len(t.outcome.Trees))
			if !t.hasPlainWindows() {
				proof = "" // of the windows that were chosen, and not of the deadlines
			}
			return finding{probe{trial: t}, proof}
		}
		proof = t.outcome.Proof
	}
	if !inTurn.fits() {
		used = min(used, most) // for the best that can be had
	}
	inTurn.Setup = s.onChannels(setup, max(1, used))
	return finding{probe: probe{trial: inTurn}}
}

// relaxed returns a single title's trial at a longer wait, which its layouts also serve.
func (t trial) relaxed(m int64) trial {
	t.Setup = t.waiting(m)
	return t
}
