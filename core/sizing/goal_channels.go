package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/arith"
)

const (
	// wholeSlack is how many channels above the page bound's are offered to proposals
	// for all channels at once. Each one more allows e times the pages.
	wholeSlack = 8

	// plainWindow is a first window at which every strategy is quick.
	plainWindow = 100
)

// fewestChannels finds the fewest channels that meet the deadlines, and then the shortest
// wait that those allow.
type fewestChannels struct{ openLink }

// checkFewest refuses to look for the fewest channels where the question asks for something else.
func (b *Broadcast) checkFewest() error {
	switch link := b.Question.Link; {
	case !link.Fewest:
	case link.Channels > 0:
		return Errorf("%s is both fewest and a number; keep one", Channels)
	case link.Bandwidth > 0:
		return Errorf("%s fewest leaves the link open, and %s gives it; keep one", Channels, Bandwidth)
	case b.Question.Service != nil:
		return Errorf("%s cannot be fewest in a service, whose items each have their own", Channels)
	case b.Unknown == LeastBandwidth:
		return Errorf("%s fewest needs %s; or leave it out, to find the least bandwidth", Channels, ChannelRate)
	case b.Unknown != FewestChannels:
		return Errorf("%s fewest needs deadlines to meet; give %s or %s", Channels, Windows, MaxWait)
	}
	return nil
}

func (fewestChannels) find(ctx context.Context, s solver) finding {
	var f finding
	switch {
	case len(s.Listed) > 0:
		return s.fewest(ctx, s.Setup)
	case s.fixesPages():
		f = s.fewest(ctx, s.atLimits())
	case s.givesWait():
		f = s.fewest(ctx, s.inSlots(s.FirstWindows[0]))
	default:
		if f := s.onFloorChannels(ctx); f.isPlan() && !f.isLate() {
			return f
		}
		f = s.quickly().fewestWithOpenPages(ctx)
	}
	if f.Channels == 0 || !s.HasTitle() || f.fits() && s.givesWait() && s.fixesPages() {
		return f
	}
	var known *trial
	if f.fits() && s.fixesPages() {
		known = &f.trial
	}
	shortest := s.shortestWait(ctx, s.onChannels(f.Channels), known)
	if f.fits() && (!shortest.isPlan() || shortest.isLate() && !f.isLate()) {
		return finding{probe: f.probe}
	}
	shortest.proof = weaker(shortest.proof, f.proof)
	return shortest
}

// onFloorChannels plans titles, with their pages left open, on the fewest channels that the
// floor allows. That nearly always meets their limits.
func (s solver) onFloorChannels(ctx context.Context) finding {
	channels := int(arith.Least(1, MaxChannels, 1, func(channels int64) bool { return s.allows(int(channels)) }))
	on := s.onChannels(channels)
	if on.IsLimited() || !s.allows(channels) {
		return failure(on, errTooNarrow)
	}
	return s.shortestWait(ctx, on, nil)
}

// fewestWithOpenPages tries two sizes of page. The finest need the fewest channels, but not
// every strategy takes them.
func (s solver) fewestWithOpenPages(ctx context.Context) finding {
	f := s.fewest(ctx, s.inSlots(plainWindow))
	if !f.fits() || s.allows(f.Channels-1) && ctx.Err() == nil {
		fine := s.fewest(ctx, s.inSlots(finestWindow))
		if fine.fits() && (!f.fits() || fine.Channels < f.Channels) {
			f = fine
		}
	}
	f.proof = "" // other pages may do better
	return f
}

// allows reports whether the floor leaves room for the deadlines on so many channels.
func (s *Setup) allows(channels int) bool {
	return channels > 0 && s.onChannels(channels).canMeetLimits()
}

// inSlots returns the setup with pages so fine that the shortest of its titles' limits
// is about m slots, and each title waiting for its limit. If that would be too many
// pages, it has as many as it may.
func (s Setup) inSlots(m int64) Setup {
	first := s.Items[0]
	switch {
	case s.Rate() == 0 && s.needsSlots():
		s.PageDuration = max(s.shortestLimit()/time.Duration(m), first.Duration/MaxPages+1)
		return s.atLimits()
	case s.IsHarmonic() && !s.needsSlots():
		m = arith.Least(1, m, m, func(m int64) bool { return pagesForWait(m+1, first) > MaxPages })
		s.Pages = pagesForWait(m, first)
		return s.waiting(m)
	}
	size := int64(s.shortestLimit().Seconds() * s.Rate() / 8 / float64(m))
	return s.sized(max(size, s.finest().PageSize)).atLimits()
}

// fewest looks for the fewest channels that hold a setup's pages.
func (s solver) fewest(ctx context.Context, setup Setup) finding {
	setup.FirstWindows = slices.Clone(setup.FirstWindows)
	for i := range setup.Items {
		if it := &setup.Items[i]; it.IsTitle() { // a wait of one slot is the nearest to a shorter limit
			setup.FirstWindows[i] = max(leastFirstWindow(it), setup.FirstWindows[i])
		}
	}
	// Filling channels in turn stops by itself when the pages run out. Only a proposal
	// for all channels at once can do with fewer.
	inTurn := s.tryAs(ctx, setup.onChannels(MaxChannels), func(p *Problem) { p.InTurn = true })
	if inTurn.paging == nil {
		inTurn.Channels = 0
		return found(inTurn)
	}
	bound := inTurn.paging.Demand.ChannelBound(MaxChannels)
	used := len(inTurn.outcome.Trees)
	most := min(bound+wholeSlack, MaxChannels)
	if inTurn.fits() {
		most = min(most, used)
	} else {
		used = min(most, used) // for the best that can be had
	}
	proof := Proven
	for channels := bound; channels <= most && !isOver(ctx, inTurn.fits()); channels++ {
		on := setup.onChannels(channels)
		if on.IsLimited() && channels < len(inTurn.outcome.Trees) {
			proof = "" // no proposal for all channels takes part, so this is the same chain
			continue
		}
		t := s.tryOrSooner(ctx, on)
		if !t.fits() {
			proof = t.outcome.Proof
			continue
		}
		t.Setup = t.onChannels(len(t.outcome.Trees))
		if !t.hasPlainWindows() {
			proof = "" // of the windows that were chosen, and not of the deadlines
		}
		return finding{probe{trial: t}, proof}
	}
	inTurn.Setup = inTurn.onChannels(max(1, used))
	return found(inTurn)
}

// tryOrSooner is try, but also takes a lone title's layouts for a shorter wait, which
// heuristics sometimes find where they miss the longer one.
func (s solver) tryOrSooner(ctx context.Context, setup Setup) trial {
	t := s.try(ctx, setup)
	m := setup.FirstWindows[0]
	if t.fits() || m == 0 || len(setup.Items) > 1 || len(setup.Listed) > 0 || !setup.hasPlainWindows() {
		return t
	}
	k := parameter{min: 1, max: m, at: setup.waiting}
	if lower := s.lookBelow(ctx, k, k.first(full, m), probe{t, m}); lower.fits() {
		return lower.relaxed(m)
	}
	return t
}

func (g fewestChannels) isLastResort(t *trial) bool {
	return len(t.Listed) > 0 || g.openLink.isLastResort(t)
}

func (fewestChannels) bound(s *Setup) float64 {
	return math.Ceil(s.Load()*float64(s.Channels)/full) * s.Rate()
}

func (fewestChannels) isHopeful(s *Setup) bool {
	return s.allows(min(cmp.Or(ampleChannels*s.asked.Receiver.Tuners, MaxChannels), MaxChannels))
}

func (fewestChannels) where(*Setup) string { return fmt.Sprintf("on up to %d channels", MaxChannels) }

func (fewestChannels) state(t *trial) string {
	return "the items take " + digits.Count(t.Channels, "channel")
}

func (fewestChannels) notes(s *solver, f *finding, met bool) []string {
	if len(s.Listed) > 0 {
		return nil
	}
	notes := s.aimNotes(f, met)
	if fewer := f.Channels - 1; met && fewer > 0 && s.firstFree() < 0 && !s.allows(fewer) {
		notes = append(notes, fmt.Sprintf("No broadcast on %s could meet %s.", digits.Count(fewer, "channel"), s.subject().deadlines(&s.Setup)))
	}
	return notes
}
