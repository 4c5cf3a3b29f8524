// Package sizing answers a broadcaster's question, put in seconds, bytes and bits per
// second, by way of a contest that knows only windows and channels.
//
// A question has one unknown. Sizing picks whatever else is left open, such as the
// size of a page and the number of channels, and then looks for the least value of
// the unknown at which the contest fits every page.
package sizing

import (
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
)

const (
	// MaxPages is the most pages that a question may have or, by the page bound, allow.
	MaxPages = 100_000_000_000

	// MaxChannels is the most channels in a link.
	MaxChannels = 1000
)

// A Question says what is to be carried, on what, and for whom. Whatever is zero is
// left open, and that decides the Unknown.
type Question struct {
	// Video is a single title, of which nothing need be known. Items takes its place, and
	// its MaxWait and Preload then apply to each title that has none of its own.
	Video media.Item
	Items []media.Item

	Pages    Pages
	Link     Link
	Receiver Receiver

	// Service, if it is not nil, asks for a service.
	Service *Service
}

// Pages says how the content is cut.
type Pages struct {
	// Size is in bytes. Duration is that of a slot.
	Size     int64
	Duration time.Duration

	// FirstWindow is a single title's wait, in slots.
	FirstWindow int64

	// Windows lists every page's window, in ascending order unless KeepOrder is set.
	Windows   []int64
	KeepOrder bool

	// Whole says that no item is split, and that small ones share a page.
	Whole bool

	// Unbundled keeps pages out of bundles, which add a level to the trees. A lone item is then
	// spread against an outage by its subchannels, so that a break takes few of any consecutive pages.
	Unbundled bool
}

// A Link is some channels of one rate. Rates are in bits per second.
type Link struct {
	Bandwidth, ChannelRate int64
	Channels               int

	// Fewest asks for the fewest channels. A list of windows otherwise gets one.
	Fewest bool

	// Least asks for the least bandwidth on so many Channels. Those of a lone title otherwise
	// have its bitrate. It plays no part beside a Bandwidth or a ChannelRate.
	Least bool

	// Unsynchronized says that the channels share no clock.
	Unsynchronized bool

	Spare     content.Spare
	Transport content.Transport

	// Loss is the share of packets that are lost.
	Loss float64

	// Outage is the longest break that must make nothing late, whenever it comes.
	Outage time.Duration
}

// A Receiver is how viewers take the link.
type Receiver struct {
	// Policy is policy.FixedDelay if it is empty.
	Policy policy.Policy

	// Tuners is the most channels taken at once, and Bandwidth the most bits per second.
	Tuners    int
	Bandwidth int64

	// LeaveTime is how long a channel still arrives after a receiver has left it.
	LeaveTime time.Duration

	Storage Storage
	Kind    content.ReceiverKind
}

// NoWait is the MaxWait of a title that must start at once, since 0 is no limit at all. It
// is shorter than any slot, so only a preloaded title can meet it.
const NoWait = time.Nanosecond

// An Unknown is what a question asks for.
type Unknown string

const (
	// MostPages is asked of windows on a given link, with no page count to reach.
	MostPages Unknown = "most-pages"

	// Fit is asked of a given link, when every page's deadline is given too.
	Fit Unknown = "fit"

	// ShortestWait is asked of titles on a given link. For several it is the weighted mean.
	ShortestWait Unknown = "shortest-wait"

	// FewestChannels is asked of deadlines, where the channel rate is given or no rate is, and of
	// a list of windows on a link that says Fewest.
	FewestChannels Unknown = "fewest-channels"

	// LeastBandwidth is asked of deadlines, where the content's size is known and the
	// channel rate is not.
	LeastBandwidth Unknown = "least-bandwidth"
)

// Unknown returns what the question asks for, or an error as Resolve does.
func (q Question) Unknown() (Unknown, error) {
	b, err := q.Resolve()
	if err != nil {
		return "", err
	}
	return b.Unknown, nil
}

// Setup returns what the question settles without a search, or an error as Resolve does.
func (q Question) Setup() (Setup, error) {
	b, err := q.Resolve()
	if err != nil {
		return Setup{}, err
	}
	return b.Setup, nil
}

// WithPagesOf returns the question with the pages that were picked for a setup, if it
// leaves them open.
func (q Question) WithPagesOf(s Setup) Question {
	switch {
	case q.Pages.Size > 0 || q.Pages.Duration > 0 || q.Pages.FirstWindow > 0 || len(q.Pages.Windows) > 0:
	case s.PageSize > 0:
		q.Pages.Size = s.PageSize
	case s.PageDuration > 0:
		q.Pages.Duration = s.PageDuration
	default:
		q.Pages.FirstWindow = s.FirstWindows[0]
	}
	return q
}

// Settled returns the question with the pages that an answer picked for it.
//
// Deprecated: Use WithPagesOf.
func (q Question) Settled(a *Answer) Question { return q.WithPagesOf(a.Setup) }
