package sizing

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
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

	// lookaheadTimes, unless it is nil, holds each item's lookahead in seconds, or 0 if it has none.
	// A search changes the length of a slot, and withLookahead then gives the slots.
	lookaheadTimes []float64
}

// Paging numbers the pages.
func (s Setup) Paging() (*content.Paging, error) { return s.At(s.FirstWindows) }

// TunersFor returns how many channels fit in a bandwidth, up to MaxChannels.
func (s Setup) TunersFor(bandwidth int64) int {
	return int(min(float64(bandwidth)/s.Rate(), MaxChannels))
}

// IsLimited reports whether a receiver cannot take all channels at once.
func (s Setup) IsLimited() bool { return s.Tuners > 0 && s.Tuners < s.Channels }

// waiting returns the setup with a single title's first window changed.
func (s Setup) waiting(m int64) Setup {
	s.FirstWindows = []int64{m}
	return s
}

// atLimits returns the setup with each title's first window as large as its limit
// allows, which may be 0. A title with no limit keeps the one that it has.
func (s Setup) atLimits() Setup {
	s.FirstWindows = slices.Clone(s.FirstWindows)
	for i, it := range s.Items {
		if it.MaxWait > 0 {
			s.FirstWindows[i] = min(s.Slots(it.MaxWait), window.Max)
		}
	}
	return s
}

// check says why a setup that a search has come to can have no windows, if it cannot.
func (s Setup) check() error {
	switch {
	case s.Limited && s.Tuners == 0:
		return errors.New("a channel is faster than the receiver")
	case !s.IsHarmonic() && len(s.Listed) == 0 && s.PageBytes() == 0:
		return errors.New("a slot is too short to hold a byte")
	}
	for i := range s.Items {
		if it := &s.Items[i]; it.Every == 0 && s.FirstWindows[i] < leastFirstWindow(*it) {
			return fmt.Errorf("a slot is longer than %s may wait", s.ItemName(i))
		}
	}
	return nil
}

// load returns the share of the channels that the pages need with no waste at all.
func (s Setup) load() float64 {
	if s.check() != nil {
		return math.Inf(1)
	}
	return s.withLookahead().Density(s.FirstWindows) / float64(s.Channels)
}

// full is the load that the page bound allows. Its excess keeps rounding from ruling
// out a load of exactly 1.
const full = 1 + 1e-12

// pageCount returns the items' pages, but for those of a transport. Slot must not be nil.
func (s Setup) pageCount() (pages int64) {
	if s.IsHarmonic() {
		return media.Video{Duration: s.Items[0].Duration, PageSize: s.PageSize, PageDuration: s.PageDuration, ChannelRate: s.ChannelRate}.Pages()
	}
	size := s.PageBytes()
	for _, it := range s.Items {
		pages = min(pages+(content.Bytes(it)+size-1)/size, MaxPages+1)
	}
	return pages
}

// pagesForWait returns the fewest pages that bring m slots down to a title's longest
// wait. It saturates just above MaxPages.
func pagesForWait(m int64, it media.Item) int64 {
	n := big.NewInt(m)
	n.Mul(n, big.NewInt(int64(it.Duration)))
	n.Add(n, big.NewInt(int64(it.MaxWait)-1))
	if n.Quo(n, big.NewInt(int64(it.MaxWait))); !n.IsInt64() {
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
	m = least(1, window.Max, m, func(m int64) bool { return windows.WithFirst(m).Density() <= full*float64(s.Channels) })
	for windows.WithFirst(m).PageBound(s.Channels) < windows.Len() && m < window.Max {
		m++
	}
	if paging.Windows.IsFinite() {
		pages = paging.Windows.Len()
	}
	return s.Time(float64(m), pages)
}

// least returns the least number from lo to hi that passes a test which all larger
// ones pass too, or hi if none does. The nearer the guess, the fewer the tests.
func least(lo, hi, guess int64, passes func(int64) bool) int64 {
	lo-- // from here on lo fails, and hi passes
	at := max(lo+1, min(guess, hi-1))
	for step := max(1, at>>10); lo+1 < hi; step = min(2*step, hi) {
		if passes(at) {
			hi, at = at, max(at-step, lo+(at-lo)/2)
		} else {
			lo, at = at, min(at+step, at+(hi-at+1)/2)
		}
	}
	return hi
}

func duration(seconds float64) time.Duration {
	return time.Duration(min(seconds*float64(time.Second), float64(media.MaxDuration)))
}
