// Package carrier says how items become pages. Each way to carry them is one file with one
// type, which owns all that differs: what it refuses, which page sizes it offers, the windows
// of its pages, what a plan stores of them, and what a report says of its overheads.
//
// A new carrier embeds Bare, replaces the methods in which it differs, and is added to Kinds.
package carrier

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// Kinds lists every way to carry items.
var Kinds = []Kind{bareKind, wholeKind, fluteKind}

// A Kind is a way to carry items, before any are given.
type Kind struct {
	// Transport and Whole are the values of the settings that pick it.
	Transport string
	Whole     bool

	// Settings holds the config keys that it honours, of those that only some carriers do.
	Settings []string

	// New returns the carrier of an order, or says why it cannot carry that.
	New func(Order) (Carrier, error)
}

// KindOf returns the kind that some settings pick, and whether there is one.
func KindOf(transport string, whole bool) (Kind, bool) {
	i := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Transport == transport && k.Whole == whole })
	if i < 0 {
		return Kind{}, false
	}
	return Kinds[i], true
}

// Honours reports whether a key is among the kind's Settings.
func (k Kind) Honours(key string) bool { return slices.Contains(k.Settings, key) }

// An Order is what a carrier is asked to carry. Its fields are as in content.Spec.
type Order struct {
	Items []media.Item

	// PageSize and PageDuration are both 0 if the carrier is to pick the pages.
	PageSize, ChannelRate int64
	PageDuration          time.Duration

	Loss                   float64
	Outage, LeaveTime      time.Duration
	Limited, LimitsStorage bool
	OwnReceiver            bool

	// These are what a stored plan states. They are nil while a plan is being made.
	PageMaps []string
	Handover int64
	Places   []Place
}

// refuseItems returns the first reason that why gives for an item, after the item's name.
func (o Order) refuseItems(why func(*media.Item) string) error {
	for i := range o.Items {
		if reason := why(&o.Items[i]); reason != "" {
			return fmt.Errorf("%s %s", Name(&o.Items[i]), reason)
		}
	}
	return nil
}

// A Carrier turns the items of one order into pages with windows. A search tries many links
// and waits with one carrier, so those are given with each call.
type Carrier interface {
	// PageSize returns the order's page size, or else the carrier's usual one. It is 0 if the
	// pages have only a duration, or if the search is to pick them for titles.
	PageSize() int64

	// OtherPageSizes returns about so many sizes that may suit an order of files better, the
	// most promising first.
	OtherPageSizes(n int) []int64

	// IsUsual reports whether a size is one that links commonly have, and so is preferred.
	IsUsual(pageSize int64) bool

	// Overhead returns the bytes that a slot takes on the link beyond its page.
	Overhead() int64

	// Handover returns the slots that a receiver loses whenever it turns to a channel.
	Handover(clock Clock) int64

	// IsPlain reports whether the windows are just the items' deadlines, and not one of many
	// ways to meet them. Runs must then be those of Bare.
	IsPlain() bool

	// Runs yields an item's pages, in the item's own order. A window below 1 is a deadline
	// that no slot can meet.
	Runs(d Delivery) iter.Seq[Run]

	// Held returns how many of a title's first pages are not sent, being in its opening.
	Held(d Delivery) int64

	// Play says when a viewer is done with each of the others.
	Play(d Delivery) Play

	// PageMap returns what a plan must store of an item's runs, or "" if they follow from
	// the item alone. CheckPageMap says how a stored one misses the item's deadline.
	PageMap(d Delivery) string
	CheckPageMap(d Delivery) error

	// Describe says what the carrier adds to the items.
	Describe() Description
}

// A Description is what a report says of a carrier. It is empty if the link carries nothing
// but the items' bytes.
type Description struct {
	// Packets is what the pages travel in, as in "FLUTE packets of up to 1500 bytes".
	Packets string

	// Extras is what no floor counts, as in "headers, file tables or repair".
	Extras string

	// Remedies says what would shrink a part of the link's account, by that part's key in a
	// plan file. Remark is a sentence on how the account was made.
	Remedies map[string]string
	Remark   string
}

// A Delivery is one item, and when it is wanted. A limit tightens an item's windows by
// lowering its Deadline, or by calling Cap.
type Delivery struct {
	Index int // among the items, from 0
	Item  *media.Item
	Clock Clock

	// Deadline is the slots until a title starts to play, or until a file must be whole.
	Deadline int64

	// Longest is the longest window that any of the item's pages may have, or 0 for any.
	// Lookahead is the same, but spares an opening, which receivers hold anyway.
	Longest, Lookahead int64

	// IsCoarse says that few different windows matter more than the last bit of bandwidth.
	IsCoarse bool

	// Spread says how the pages are spread against a break, if that is not by bundles.
	Spread Spread

	// Harmonic says that the item is a lone title whose pages each play for one slot. Pages
	// is then their number where the clock does not tell, or 0 for as many as fit.
	Harmonic bool
	Pages    int64
}

// Cap allows no window to be longer than so many slots. Under one slot, no window will do.
func (d *Delivery) Cap(slots int64) {
	if slots < 1 {
		slots = -1
	}
	if d.Longest == 0 || slots < d.Longest {
		d.Longest = slots
	}
}

// window returns the slots in which a page must come that is due so many after a viewer's arrival.
func (d *Delivery) window(due int64) int64 {
	return min(due, d.longest())
}

func (d *Delivery) longest() int64 {
	return min(cmp.Or(d.Longest, math.MaxInt64), cmp.Or(d.Lookahead, math.MaxInt64))
}

// A Run is some of an item's pages that share a window. It may have no pages.
type Run struct {
	window.Run

	// Due is the slot, from a viewer's arrival, by which the first of them is needed.
	Due int64

	// Repair counts the repair pages at the end of the run, which protect Blocks blocks.
	Repair, Blocks int64

	// Padding is the bytes by which the last source page is not full, where that is known.
	Padding int64

	// IsTable marks the copies of a file table.
	IsTable bool

	// TakesTurns marks pages that must come one after another, evenly over their window.
	TakesTurns bool

	// IsOpening marks pages that a receiver is taken to hold already.
	IsOpening bool
}

// Name returns what a message calls an item.
func Name(it *media.Item) string {
	if it.Name != "" {
		return fmt.Sprintf("%.60q", it.Name)
	}
	return "the video"
}
