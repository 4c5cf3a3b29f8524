// Package content cuts what a link carries into pages, and gives each its window.
//
// Titles, tables, file tables and repair pages are all only pages with deadlines.
// Their windows are merged into the one sequence that strategies see, and a Paging
// keeps the way back from a page to its item.
package content

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A Transport is a way to put pages in packets. With none, a slot carries nothing but
// its page.
type Transport string

// FLUTE is the transport of RFC 3926.
const FLUTE Transport = "flute"

// A ReceiverKind says what a plan may count on its receivers to do. If it is empty, it is Any.
type ReceiverKind string

const (
	// Any FLUTE receiver may drop a symbol that comes before its file table.
	Any ReceiverKind = "any"

	// Subchan is subchan's own receiver, which keeps such symbols.
	Subchan ReceiverKind = "subchan"
)

// Spare says what becomes of the turns that no page needs. If it is empty, those of
// tables are Idle and all others Fill.
type Spare string

const (
	// Idle leaves them to other traffic.
	Idle Spare = "idle"

	// Fill sends pages more often than their windows ask.
	Fill Spare = "fill"
)

// Limits on a broadcast of several items.
const (
	// MaxTitles is the most titles.
	MaxTitles = 1000

	// MaxParts is the most segments in all their playlists.
	MaxParts = 600_000
)

// A Spec says what is carried, and in what pages. Whatever is not known is zero.
type Spec struct {
	// Items is never empty. A video of which nothing is known is an empty title.
	Items []media.Item

	// Listed gives the windows of a single title's pages. They may be out of order if
	// KeepOrder is set, and the pages are then numbered as they are listed.
	Listed    []int64
	KeepOrder bool

	// Pages is a single title's page count, where nothing else gives one. With none,
	// it has as many pages as fit.
	Pages int64

	// A slot lasts PageDuration, or else as long as a page takes at ChannelRate.
	PageSize, ChannelRate int64
	PageDuration          time.Duration

	// Loss is the share of lost packets to make up for. Limited says that a receiver
	// turns from one channel to another.
	Transport Transport
	Loss      float64
	Limited   bool

	// Outage is the longest break in the link to make up for. LeaveTime is how long a
	// channel still arrives after a limited receiver has left it.
	Outage, LeaveTime time.Duration
	Receiver          ReceiverKind

	// LimitsStorage leaves room in a transport's file tables to state a lookahead.
	LimitsStorage bool

	// Lookahead, unless it is empty, holds for each item how many slots before a page is
	// due a receiver begins to record it, or 0 if it records all from its arrival on.
	Lookahead []int64

	// CoarseBuffers has what viewers hold bounded more quickly, and less tightly. To that end it
	// also rounds windows further under a lookahead.
	CoarseBuffers bool

	// PageMap, if it is not nil, states the pages of a transport.
	PageMap *PageMap

	// Whole says that no item is split, and that small ones share a page. Places, if it is
	// not nil, states where each is.
	Whole  bool
	Places []Place

	Spare Spare

	// Unbundled says that no pages are bundled for a lookahead or against a break. Package sizing
	// then sets Spread.
	Unbundled bool
	Spread    carrier.Spread

	// Limits tighten the items' windows, one after another. Package sizing sets them, and
	// they need slots of a known length.
	Limits []func(*carrier.Delivery)
}

// A PageMap states the pages and windows that a transport makes of items, so that they do
// not depend on how they were worked out.
type PageMap struct {
	// Items holds each item's, as docs/flute.md describes it.
	Items    []string
	Handover int64
}

// Content is items that have been cut into pages. Their windows still depend on how
// long viewers wait, and on the channel rate, which may be changed in a copy.
type Content struct {
	Spec

	// With FLUTE, Cargo has each item's packets.
	Profile flute.Profile
	Cargo   []flute.Cargo

	listed  window.Sequence
	carrier carrier.Carrier
}

// Cut checks a spec, and cuts its items. If the spec leaves the pages open, they get the
// carrier's usual size, except that bare pages of titles stay open.
func Cut(spec Spec) (c Content, err error) {
	c = Content{Spec: spec}
	if err := c.check(); err != nil {
		return c, err
	}
	if c.carrier, err = spec.newCarrier(); err != nil {
		return c, err
	}
	c.PageSize = c.carrier.PageSize()
	if f, ok := c.carrier.(*carrier.FLUTE); ok {
		c.Profile, c.Cargo = f.Profile, f.Cargo
	}
	if windows := spec.Listed; len(windows) > 0 {
		if spec.KeepOrder {
			windows = slices.Sorted(slices.Values(windows))
		}
		c.listed, err = window.List(windows...)
	}
	return c, err
}

func (s Spec) check() error {
	var titles, parts int
	for i := range s.Items {
		parts += len(s.Items[i].Parts)
		if s.Items[i].IsTitle() {
			titles++
		}
	}
	switch {
	case s.Spare != "" && s.Spare != Idle && s.Spare != Fill:
		return fmt.Errorf("spare is %.40q; it must be %s or %s", s.Spare, Idle, Fill)
	case s.Receiver != "" && s.Receiver != Any && s.Receiver != Subchan:
		return fmt.Errorf("the receiver's kind is %.40q; it must be %s or %s", s.Receiver, Any, Subchan)
	case min(s.Outage, s.LeaveTime) < 0 || max(s.Outage, s.LeaveTime) > media.MaxDuration:
		return fmt.Errorf("an outage or a leave time must be from 0 to %v", media.MaxDuration)
	case s.PageMap != nil && len(s.PageMap.Items) != len(s.Items):
		return fmt.Errorf("there are %d page maps for %d items", len(s.PageMap.Items), len(s.Items))
	case slices.ContainsFunc(s.Lookahead, func(slots int64) bool { return slots < 0 || slots > window.Max }):
		return fmt.Errorf("a lookahead must be from 0 to %d slots", int64(window.Max))
	case s.Transport != "" && (s.PageDuration > 0 || len(s.Listed) > 0):
		return errors.New("a transport needs pages of a given size, and no page duration or listed windows")
	case s.Places != nil && (!s.Whole || len(s.Places) != len(s.Items)):
		return errors.New("places are for items that are sent whole, one for each")
	case titles > MaxTitles:
		return fmt.Errorf("there are %d titles; the limit is %d", titles, MaxTitles)
	case parts > MaxParts && len(s.Items) > 1:
		return fmt.Errorf("the playlists have %d segments in all; the limit is %d", parts, MaxParts)
	}
	return nil
}

// IsSingle reports whether there is one title and nothing else.
func (s Spec) IsSingle() bool { return len(s.Items) == 1 && s.Items[0].IsTitle() }

// IsHarmonic reports whether there is a single title whose pages each play for one
// slot. Its pages then need no size, and its slots no length.
func (s Spec) IsHarmonic() bool {
	it := &s.Items[0]
	return s.IsSingle() && len(it.Parts)+len(s.Listed) == 0 && s.Transport == "" && (it.Bitrate == 0 || float64(it.Bitrate) == s.Rate())
}

// HasTitle reports whether any item is a title.
func (s Spec) HasTitle() bool { return s.hasItem(func(it *media.Item) bool { return it.IsTitle() }) }

// HasWaits reports whether any item has a first window: a title, or a file with a weight.
func (s Spec) HasWaits() bool { return s.hasItem(func(it *media.Item) bool { return it.Every == 0 }) }

// HasMinGap reports whether any item has a minimum gap.
func (s Spec) HasMinGap() bool { return s.hasItem(func(it *media.Item) bool { return it.MinGap > 0 }) }

// hasItem is slices.ContainsFunc, but copies no item, since they are large and may be many.
func (s *Spec) hasItem(is func(*media.Item) bool) bool {
	for i := range s.Items {
		if is(&s.Items[i]) {
			return true
		}
	}
	return false
}

// slot returns how large a page is, and how long it takes with no overhead.
func (s *Spec) slot() media.Video {
	return media.Video{PageSize: s.PageSize, PageDuration: s.PageDuration, ChannelRate: s.ChannelRate}
}

// PageBytes returns the bytes of an item that a page holds, or 0 if that is not known.
func (s Spec) PageBytes() int64 { return s.slot().PageBytes() }

// WireBytes returns the bytes that a slot takes on the link.
func (c Content) WireBytes() int64 { return c.PageBytes() + c.Carrier().Overhead() }

// Slot returns the exact length of a slot in seconds, or nil if that is not fixed.
func (c Content) Slot() *big.Rat { return c.clock().Slot.Slot() }

// Seconds returns how long some slots last, or 0 if that is not fixed.
func (c Content) Seconds(slots float64) float64 {
	switch {
	case c.PageDuration > 0:
		return slots * float64(c.PageDuration) / float64(time.Second)
	case c.ChannelRate > 0:
		return slots * 8 * float64(c.WireBytes()) / float64(c.ChannelRate)
	}
	return 0
}

// Slots returns the whole slots in a time. Slot must not be nil.
func (c Content) Slots(d time.Duration) int64 {
	clock := c.clock()
	return clock.Slots(d)
}

// Rate returns the bits per second of one channel, or 0 if that is not known.
func (s Spec) Rate() float64 {
	if s.ChannelRate == 0 && s.PageDuration > 0 {
		return 8 * float64(s.PageSize) * float64(time.Second) / float64(s.PageDuration)
	}
	return float64(s.ChannelRate)
}

// Length returns how long a title plays, or 0 if that is not known.
func Length(it media.Item) time.Duration {
	return media.Video{Duration: it.Duration, Parts: it.Parts}.Length()
}

// Bytes returns an item's size, or 0 if that is not known. It saturates at
// media.MaxBytes.
func Bytes(it media.Item) int64 { return carrier.Bytes(&it) }

// Opening returns how much of a title receivers hold beforehand. That is its Preload, or
// as many whole segments as that takes in.
func Opening(it media.Item) (length time.Duration, bytes int64) {
	o := carrier.OpeningOf(&it)
	return o.Length, o.Bytes
}

// Index returns an index of an item's pages, which finds nothing if the item has no
// files. With a transport, Cargo says what the pages hold instead.
func (c Content) Index(item int) media.Index { return c.Items[item].Index(c.PageBytes()) }
