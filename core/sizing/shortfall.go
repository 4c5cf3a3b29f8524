package sizing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/digits"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A Miss says how an answer falls short of its question.
type Miss int

const (
	// Met says that it does not.
	Met Miss = iota

	// PagesLeftOut says that only some of a list of windows fit.
	PagesLeftOut

	// WaitTooLong says that some title waits longer than its MaxWait.
	WaitTooLong

	// FirstWindowTooLong says that the title waits more slots than were asked for.
	FirstWindowTooLong

	// LinkTooNarrow says that the answer is on a wider link than was given.
	LinkTooNarrow

	// StorageTooSmall says that the answer needs more storage than the receiver has.
	StorageTooSmall
)

// A cause is why a question was missed.
type cause int

const (
	bySearch    cause = iota // the strategies found nothing, though something may exist
	byFloor                  // no broadcast meets it, with pages of any size
	byPageBound              // none does with these pages
	byProof                  // a complete search found nothing
	bySlowReceiver
	byMinGap // whole slots cannot keep some item's minimum gap
	byLayout // the layouts that were found do not keep it
	byLongSlot
	byOutage  // one break could last the whole wait
	byOpening // what is preloaded fills the storage
)

var (
	errTooNarrow = errors.New("the items need more than the link")
	errNoRoom    = errors.New("the receiver has too little storage")
)

// A shortfall holds the facts of a miss. Its sentence is in sentences.go.
type shortfall struct {
	Miss
	cause cause
	asked posed

	// on is the setup at which the question was missed, and got the trial of the answer.
	on  Setup
	got trial
}

// diagnose says how a finding misses the question, if it does.
func (s solver) diagnose(f finding) shortfall {
	short := shortfall{asked: s.posed, on: f.Setup, got: f.trial}
	switch m := s.Question.Pages.FirstWindow; {
	case s.kind == windowList && !f.fits():
		if bound := f.paging.Windows.PageBound(f.Channels); f.outcome.Pages < bound && f.proof == Proven {
			short.cause = byProof
		} else if bound < f.paging.Windows.Len() {
			short.cause = byPageBound
		}
		short.Miss = PagesLeftOut
	case f.isLate() && s.kind == oneTitle:
		if s.unknown.isLink() {
			short.on = s.onChannels(short.on, MaxChannels)
		}
		short.Miss, short.cause = WaitTooLong, s.whyLate(short.on)
	case f.isLate():
		short.Miss, short.cause = WaitTooLong, byLongSlot
	case m > 0 && f.FirstWindows[0] > m:
		if short.on = f.waiting(m); s.unknown != Fit {
			short.on = s.onChannels(short.on, MaxChannels)
		}
		if short.Miss = FirstWindowTooLong; short.on.load() > full {
			short.cause = byPageBound
		}
	}
	return short
}

// whyLate returns why a single title waits longer than its limit on a setup.
func (s solver) whyLate(on Setup) cause {
	var forbidden bool
	switch {
	case on.Outage > 0 && on.shortestLimit() <= on.Outage:
		return byOutage
	case !on.unlimited().canMeetLimits():
		return byFloor
	case s.unknown == LeastBandwidth && on.ReceiverBandwidth > 0:
		return bySlowReceiver
	case on.fixesPages():
		forbidden = on.atLimits().load() > full
	default:
		m := on.FirstWindows[0]
		forbidden = window.Harmonic(m).PageBound(on.Channels) < pagesForWait(m, on.Items[0])
	}
	if forbidden {
		return byPageBound
	}
	return bySearch
}

// unlimited returns the setup for a receiver with any amount of storage.
func (s Setup) unlimited() Setup {
	s.lookaheadTimes, s.Lookahead = nil, nil
	return s
}

// tooLittleStorage returns the shortfall of a trial that was made without the limit on storage.
func (s solver) tooLittleStorage(t trial) shortfall {
	short := shortfall{Miss: StorageTooSmall, asked: s.posed, on: t.Setup, got: t}
	for i, it := range s.Items {
		if it.Preload > 0 && newHolding(s.need(i, 1)).opening > s.Question.Receiver.Storage.shareOf(content.Bytes(it)) {
			short.cause = byOpening
		}
	}
	return short
}

// soonest returns the item with the shortest deadline.
func (s Setup) soonest() int {
	shortest := s.shortestLimit()
	return max(0, slices.IndexFunc(s.Items, func(it media.Item) bool { return max(it.MaxWait+it.Preload, it.Every) == shortest }))
}

// tooNarrow returns the shortfall of items that miss one link and fit a wider one.
func (s solver) tooNarrow(narrow, wide trial) shortfall {
	short := shortfall{Miss: LinkTooNarrow, asked: s.posed, on: narrow.Setup, got: wide}
	switch item, _ := narrow.crowded(); {
	case errors.Is(narrow.fault, errTooNarrow):
		short.cause = byFloor
	case s.picksFilePages(): // so no one size is to blame
	case item >= 0:
		short.cause = byMinGap
	case narrow.load() > full:
		short.cause = byPageBound
	case narrow.fault != nil:
		short.cause = byLayout
	}
	return short
}

// An itemCost is the bits per second that an item needs.
type itemCost struct {
	item int
	rate float64
}

// costliest returns the items that need most of a setup's link, up to some number.
func (s Setup) costliest(n int) []itemCost {
	costs := make([]itemCost, len(s.Items))
	for i := range costs {
		if costs[i] = (itemCost{i, s.ItemDensity(i, s.FirstWindows[i]) * s.Rate()}); s.Whole && s.Items[i].HasPeriod() {
			costs[i].rate = tableNeed(s.Items[i]) // and not that of the page, which it shares
		}
	}
	slices.SortStableFunc(costs, func(a, b itemCost) int { return cmp.Compare(b.rate, a.rate) })
	return costs[:min(len(costs), n)]
}

// The notes on an answer. Their sentences are in sentences.go.
type (
	// aimMissed says that no page size came within a margin of the floor.
	aimMissed struct {
		margin   float64
		smallest bool // the pages are as small as sizing picks
	}

	// gapBound says that an item's minimum gap is what rules out a slower link.
	gapBound struct {
		on       Setup
		isPicked bool // its page size, so that no other is advised
	}

	// pagesPicked says why pages have a size other than the usual one.
	pagesPicked struct {
		size    int64
		usual   trial
		unknown Unknown
	}

	// slotsSlowed says that a plan keeps the slots of a slower link than it was given.
	slotsSlowed struct{ bandwidth int64 }

	// linkGuessed says that no link was found to meet a limited receiver's wait.
	linkGuessed struct{}

	// linkAmple says that the link is more than the title can use.
	linkAmple struct{ on Setup }

	// lessFails says that no broadcast meets the question on so many channels, or else on
	// so many bits per second.
	lessFails struct {
		asked     posed
		channels  int
		bandwidth int64
	}
)

// notes says what was picked for a finding, and what is known of lesser links.
func (s solver) notes(f finding, met bool) (notes []fmt.Stringer) {
	notes = f.notes
	if s.kind == oneTitle && s.unknown == ShortestWait && f.Bandwidth > 0 && !f.IsLimited() && f.isAmple(f.Bandwidth) && f.FirstWindows[0] <= 2 {
		notes = append(notes, linkAmple{f.Setup})
	} else if met && s.missesAim(f) {
		notes = append(notes, aimMissed{s.margin, f.PageSize == tsPacket})
	}
	if s.unknown == LeastBandwidth && f.HasMinGap() {
		slower := s.onBandwidth(f.Setup, max(1, f.Bandwidth-1-f.Bandwidth/precision))
		if item, _ := slower.crowded(); item >= 0 {
			notes = append(notes, gapBound{slower, s.picksFilePages()})
		}
	}
	if s.unknown == LeastBandwidth && !met && f.IsLimited() {
		notes = append(notes, linkGuessed{})
	}
	switch fewer := f.Channels - 1; {
	case !met || slices.ContainsFunc(s.Items, isFree):
	case s.unknown == FewestChannels && fewer > 0 && !s.allows(fewer):
		notes = append(notes, lessFails{asked: s.posed, channels: fewer})
	case s.unknown == LeastBandwidth:
		notes = append(notes, lessFails{asked: s.posed, bandwidth: int64(digits.Round(float64(s.bandwidthFor(1)-1), rateDigits, math.Floor))})
	}
	return notes
}

// missesAim reports whether sizing picked a title's pages, and their wait is beyond its aim.
func (s solver) missesAim(f finding) bool {
	if s.kind != oneTitle || s.fixesPages() || s.givesWait() || f.IsLimited() || f.LooksAhead() || s.unknown == LeastBandwidth {
		return false
	}
	opening, _ := content.Opening(f.Items[0])
	return f.meanWait() > (1+s.margin)*(f.Floor()+opening.Seconds())-opening.Seconds()
}
