package sizing

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A Setup is a broadcast with everything settled but its layouts.
type Setup struct {
	content.Content

	// FirstWindows holds each title's wait in slots, and 0 for each table.
	FirstWindows []int64

	// Tuners is 0 if a receiver takes any number of channels at once.
	Channels, Tuners int

	// Bandwidth is that of the link, and ReceiverBandwidth the most that a receiver
	// takes at once, in bits per second. Each is 0 if it is not known.
	Bandwidth, ReceiverBandwidth int64

	// asked is the question, and limits are those of its limits that are kept. A setup that
	// was made by hand has neither.
	asked  *Question
	limits []limit

	// lookaheads, unless it is nil, holds each item's lookahead in seconds, or 0 if it has none.
	// A search changes the length of a slot, and the limit then gives the slots.
	lookaheads []float64
}

// Paging numbers the pages.
func (s Setup) Paging() (*content.Paging, error) { return s.At(s.FirstWindows) }

// givesWait reports whether the question gives a lone title's wait in slots.
func (s *Setup) givesWait() bool { return s.asked.Pages.FirstWindow > 0 }

// fixesPages reports whether the size or the duration of a page is settled.
func (s *Setup) fixesPages() bool { return s.PageSize > 0 || s.PageDuration > 0 }

// countsPages reports whether there is a certain number of pages to be fitted.
func (s *Setup) countsPages() bool {
	return s.fixesPages() && (s.Items[0].Size > 0 || content.Length(s.Items[0]) > 0)
}

// needsSlots reports whether the pages must have a length before any is laid out.
func (s *Setup) needsSlots() bool { return s.Items[0].Preload > 0 || s.isTightened() }

// hasPlainWindows reports whether the windows are just the deadlines, and not one of many
// ways to meet them. Only then does a proof about windows answer the question.
func (s *Setup) hasPlainWindows() bool {
	return s.Carrier().IsPlain() && !s.isTightened() && !s.HasMinGap()
}

// firstFree returns the first item that has no deadline, or -1.
func (s *Setup) firstFree() int { return slices.IndexFunc(s.Items, isFree) }

// deadline returns the time within which the first of an item's pages that are sent is needed.
func deadline(it *media.Item) time.Duration { return max(it.MaxWait+it.Preload, it.Every) }

// soonest returns the item with the shortest deadline. Every title must have one.
func (s *Setup) soonest() (item int) {
	for i := range s.Items {
		if deadline(&s.Items[i]) < deadline(&s.Items[item]) {
			item = i
		}
	}
	return item
}

// shortestLimit returns that item's deadline.
func (s *Setup) shortestLimit() time.Duration {
	return min(deadline(&s.Items[s.soonest()]), media.MaxDuration)
}

// leastFirstWindow returns the shortest wait that a title can have, in slots.
func leastFirstWindow(it *media.Item) int64 {
	if it.Preload > 0 {
		return 0
	}
	return 1
}

// slotsIn returns the whole slots in some seconds.
func (s *Setup) slotsIn(seconds float64) int64 { return s.Slots(duration(seconds)) }

// sized returns the setup with another page size. It must have no file tables.
func (s Setup) sized(pageSize int64) Setup {
	s.PageSize = pageSize
	return s
}

// waiting returns the setup with a single title's first window changed.
func (s Setup) waiting(m int64) Setup {
	s.FirstWindows = []int64{m}
	return s
}

// atLimits returns the setup with each title's first window as large as its limit
// allows, which may be 0. A title with no limit keeps the one that it has.
func (s Setup) atLimits() Setup {
	isOwn := false
	for i := range s.Items {
		limit := s.Items[i].MaxWait
		if limit == 0 {
			continue
		}
		if !isOwn { // a list of tables, which may be long, needs no copy
			s.FirstWindows = slices.Clone(s.FirstWindows)
			isOwn = true
		}
		s.FirstWindows[i] = min(s.Slots(limit), window.Max)
	}
	return s
}

// check says why a setup that a search has come to can have no windows, if it cannot.
func (s *Setup) check() error {
	switch {
	case s.Limited && s.Tuners == 0:
		return errors.New("a channel is faster than the receiver")
	case s.PageBytes() == 0 && len(s.Listed) == 0 && !s.IsHarmonic():
		return errors.New("a slot is too short to hold a byte")
	}
	for i := range s.Items {
		if it := &s.Items[i]; it.Every == 0 && s.FirstWindows[i] < leastFirstWindow(it) {
			return fmt.Errorf("a slot is longer than %s may wait", s.ItemName(i))
		}
	}
	return nil
}

// Load returns the share of the channels that the pages need under the setup's limits, with no
// waste at all. It is infinite if some page can never be on time.
func (s Setup) Load() float64 {
	if s.check() != nil {
		return math.Inf(1)
	}
	return s.shaped().Density(s.FirstWindows) / float64(s.Channels)
}

// full is the load that the page bound allows. Its excess keeps rounding from ruling
// out a load of exactly 1.
const full = 1 + 1e-12

// pageCount returns the items' pages, but for file tables and repair. Slot must not be nil.
func (s *Setup) pageCount() (pages int64) {
	if s.IsHarmonic() {
		return media.Video{Duration: s.Items[0].Duration, PageSize: s.PageSize, PageDuration: s.PageDuration, ChannelRate: s.ChannelRate}.Pages()
	}
	size := s.PageBytes()
	for i := range s.Items {
		pages = min(pages+arith.CeilDiv(carrier.Bytes(&s.Items[i]), size), MaxPages+1)
	}
	return pages
}

// pagesForWait returns the fewest pages that bring m slots down to a title's longest
// wait. It saturates just above MaxPages.
func pagesForWait(m int64, it media.Item) int64 {
	n := big.NewInt(m)
	n.Mul(n, big.NewInt(int64(it.Duration)))
	n.Add(n, big.NewInt(int64(it.MaxWait)-1))
	n.Quo(n, big.NewInt(int64(it.MaxWait)))
	if !n.IsInt64() {
		return MaxPages + 1
	}
	return min(n.Int64(), MaxPages+1)
}

// Time returns how long some slots last, in seconds, if a single title has so many
// pages. It returns 0 if nothing tells.
func (s Setup) Time(slots float64, pages int64) float64 {
	if s.fixesPages() || pages == 0 {
		return s.Seconds(slots)
	}
	return slots * s.Items[0].Duration.Seconds() / float64(pages) // dividing last keeps round waits round
}

// BoundWait returns a single title's least wait, in seconds, that the page bound
// allows with pages like these, of which there are so many. Where their length is
// open, that is at the same first window. It returns 0 for any other content.
func (s Setup) BoundWait(pages int64) float64 {
	m := s.FirstWindows[0]
	switch {
	case !s.IsSingle() || !s.hasPlainWindows() || s.Items[0].Preload > 0:
		return 0
	case !s.fixesPages() && len(s.Listed) == 0:
		if !endlessFits(m, s.Channels) { // where the bound saturates
			return 0
		}
		return s.Time(float64(m), window.Harmonic(m).PageBound(s.Channels))
	}
	paging, err := s.Paging()
	if err != nil {
		return 0
	}
	windows := paging.Windows.Take(pages)
	m = arith.Least(1, window.Max, m, func(m int64) bool { return windows.WithFirst(m).Density() <= full*float64(s.Channels) })
	for windows.WithFirst(m).PageBound(s.Channels) < windows.Len() && m < window.Max {
		m++
	}
	if paging.Windows.IsFinite() {
		pages = paging.Windows.Len()
	}
	return s.Time(float64(m), pages)
}

func duration(seconds float64) time.Duration {
	return time.Duration(min(seconds*float64(time.Second), float64(media.MaxDuration)))
}
