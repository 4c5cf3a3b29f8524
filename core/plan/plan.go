// Package plan is the planner's front door. A Planner takes a sizing.Question and gives a
// Plan, whose JSON encoding is the plan file.
package plan

import (
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// A Plan is a broadcast: one layout per channel, and all that is needed to judge
// and to send them. Its JSON encoding is the plan file.
//
// A service has no channels of its own. Each of its items has a Plan instead.
type Plan struct {
	Format      int           `json:"format"`
	Policy      policy.Policy `json:"policy"`
	FirstWindow int64         `json:"first_window"`
	Service     bool          `json:"service,omitempty"`

	// Question is what was asked for, and Proof how sure it is that nothing with the
	// same pages does better.
	Question sizing.Unknown `json:"question,omitempty"`
	Proof    sizing.Proof   `json:"proof,omitempty"`

	Figures

	// Missed lists the settings that the plan does not keep to, and is empty if its goal was met.
	Missed []sizing.Setting `json:"missed,omitempty"`

	// Shortfall says that in words. Advice holds changes that were each found to meet the goal.
	Shortfall string   `json:"shortfall,omitempty"`
	Advice    []string `json:"advice,omitempty"`

	// Alternatives holds the other questions that Advice and some of Notes tell of. A plan
	// file does not keep them.
	Alternatives []sizing.Alternative `json:"-"`

	// Notes are remarks for people on how the plan came about.
	Notes []string `json:"notes,omitempty"`

	// MaxDepth, if it is not 0, says that each page has one leaf, and no tree more levels than that.
	MaxDepth int `json:"max_depth,omitempty"`

	Unsynchronized bool `json:"unsynchronized,omitempty"`
	Tuners         int  `json:"tuners,omitempty"`

	// ReceiverBandwidth is the most bits per second that a receiver takes at once.
	ReceiverBandwidth int64 `json:"receiver_bandwidth_bps,omitempty"`

	Spare     content.Spare     `json:"spare,omitempty"`
	Transport content.Transport `json:"transport,omitempty"`
	Loss      float64           `json:"loss,omitempty"`

	// Whole says that no item is split, and that small ones share a page.
	Whole bool `json:"whole,omitempty"`

	// Outage is the longest break that makes nothing late.
	Outage time.Duration `json:"outage_ns,omitempty"`

	// These are as in sizing.Receiver.
	ReceiverStorage sizing.Storage       `json:"receiver_storage,omitzero"`
	ReceiverKind    content.ReceiverKind `json:"receiver_kind,omitempty"`
	LeaveTime       time.Duration        `json:"leave_time_ns,omitempty"`

	// CoarseBuffers is as in content.Spec.
	CoarseBuffers bool `json:"coarse_buffers,omitempty"`

	// Handover is the slots that the items' page maps allow a receiver to turn to a channel.
	Handover int64 `json:"handover_slots,omitempty"`

	// VideoPages is the number of pages that must be sent. Listed, or a Video that
	// fixes the count, overrides it. With none of them, the video is cut into as
	// many pages as the trees hold.
	VideoPages int64 `json:"video_pages,omitempty"`

	// SpareChannels counts the channels that were offered and are not used.
	SpareChannels int       `json:"spare_channels,omitempty"`
	Channels      []Channel `json:"channels,omitempty"`

	// Entries is the contest between ways to fill all the channels, if there were
	// several. In the first, every contender competed for each channel in turn.
	Entries []Entry `json:"entries,omitempty"`

	// Rounds is the first entry's contest for each channel, if another entry won.
	// Otherwise Channels holds that contest.
	Rounds []Round `json:"rounds,omitempty"`

	// Standings holds the pages that each contender fits alone, if there were several.
	Standings []Candidate `json:"standings,omitempty"`

	Reference *Reference `json:"reference,omitempty"`

	// Failures holds the first failure of each strategy that had one.
	Failures []Candidate `json:"failures,omitempty"`

	// Unknown holds the first keys that Parse passed over, each after its line and column.
	Unknown []string `json:"-"`

	// Listed holds the windows if they were given as a list. They ascend unless
	// KeepOrder is set.
	Listed    []int64 `json:"windows,omitempty"`
	KeepOrder bool    `json:"keep_order,omitempty"`

	// With Items, Video says only how large a page is and how long a slot.
	Video media.Video `json:"video,omitzero"`
	Items []Item      `json:"items,omitempty"`

	// The rest is for a service. All its items have pages of PageSize bytes. Its directory takes
	// DirectoryRate bits per second, and FreeRate is left for later items.
	PageSize      int64 `json:"page_size,omitempty"`
	DirectoryRate int64 `json:"directory_bps,omitempty"`
	FreeRate      int64 `json:"free_bps,omitempty"`

	// Price is the rate that one more second of a title's wait would save, for each unit
	// of its weight. A title that is added later gets its share of the link by it.
	Price float64 `json:"price,omitempty"`

	// ReserveRate and Effort are what was asked for, so that a later plan can tell if they change.
	// The effort is left out if it is normal.
	ReserveRate int64  `json:"reserve_bps,omitempty"`
	Effort      string `json:"effort,omitempty"`

	// Leaving holds the items that were removed or replaced, until their End.
	Leaving []Item `json:"leaving,omitempty"`

	// zeros holds the keys that a file gave as zero, each after that of its list or "plan".
	zeros map[[2]string]bool
}

// misses reports whether the plan says that it does not keep to a setting.
func (p *Plan) misses(s sizing.Setting) bool { return slices.Contains(p.Missed, s) }

// An Item is one thing that a plan carries.
type Item struct {
	media.Item

	// FirstWindow is a title's wait in slots, or the period of a file with a weight.
	FirstWindow int64 `json:"first_window,omitempty"`

	// Lookahead, if it is not 0, is how many slots before a page is due a receiver begins to
	// record it. That is what keeps a receiver within its storage.
	Lookahead int64 `json:"lookahead_slots,omitempty"`

	// PageMap states the item's pages and their windows under a transport.
	PageMap string `json:"page_map,omitempty"`

	// An item that is sent whole lies in a Page, PageOffset bytes from its start. It may have
	// PageCopies in all, at that offset in pages whose numbers are PageStep apart.
	Page       int64 `json:"page,omitempty"`
	PageOffset int64 `json:"page_offset,omitempty"`
	PageCopies int64 `json:"page_copies,omitempty"`
	PageStep   int64 `json:"page_step,omitempty"`

	// Judge works out these. MaxWaitSeconds is a title's wait, or a table's longest
	// gap, and UsedRate the bits per second of the item's slots.
	Pages          int64   `json:"pages"`
	MaxWaitSeconds float64 `json:"max_wait_seconds"`
	UsedRate       float64 `json:"used_bps"`

	BufferBoundBytes float64 `json:"buffer_bound_bytes,omitempty"`

	// The rest is for an item of a service. Session is its TSI, Group counts its first multicast
	// group from the directory's, and Bandwidth is its share of the link in bits per second.
	Session   uint32 `json:"session,omitempty"`
	Group     int    `json:"group,omitempty"`
	Bandwidth int64  `json:"bandwidth_bps,omitempty"`

	// Stamp changes with the sizes and times of a title's files. While it holds, they
	// need not be read to see that Digest does.
	Stamp string `json:"stamp,omitempty"`

	// Start is set if the item must wait for its rate to be free, and End if it is leaving.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`

	// Plan has one item: the title with its parts and its list of sums, or else room for the files.
	Plan *Plan `json:"plan,omitempty"`
}

// Figures are what Judge works out from the trees. Nothing relies on those
// that a file states. Times are 0 unless the video's or a page's length is known.
type Figures struct {
	Pages     int64 `json:"pages"`
	PageBound int64 `json:"page_bound,omitempty"`

	// For several titles these are the longest wait and the weighted mean.
	MaxWaitSeconds  float64 `json:"max_wait_seconds,omitempty"`
	MeanWaitSeconds float64 `json:"mean_wait_seconds,omitempty"`

	// BoundWaitSeconds is a single title's wait at the page bound: the least, in whole
	// slots, that any schedule could give with these pages.
	BoundWaitSeconds float64 `json:"bound_wait_seconds,omitempty"`

	// FloorWaitSeconds is the least wait of any broadcast on this link, for this receiver,
	// with pages of any size. For several titles it is the least weighted mean.
	FloorWaitSeconds float64 `json:"floor_wait_seconds,omitempty"`
	SlotSeconds      float64 `json:"slot_seconds,omitempty"`

	// Bandwidth is the link's bits per second. A stated one stands if the channels fit in
	// it. UsedRate is the mean rate of the slots that are not idle.
	Bandwidth int64   `json:"bandwidth_bps,omitempty"`
	UsedRate  float64 `json:"used_bps,omitempty"`

	// No viewer holds more of a title than the buffer's bound, whenever they arrive.
	BufferBoundShare float64 `json:"buffer_bound_share,omitempty"`
	BufferBoundBytes float64 `json:"buffer_bound_bytes,omitempty"`

	// The buffer is about the most that an average viewer holds at once, as a share of the
	// title and in bytes, for the title that takes most.
	BufferShare float64 `json:"buffer_share,omitempty"`
	BufferBytes float64 `json:"buffer_bytes,omitempty"`

	TransportCost TransportCost `json:"transport_cost,omitzero"`
	Account       Account       `json:"link_account,omitzero"`

	// Waste is the share of the bandwidth that the pages do not need.
	Waste float64 `json:"waste"`

	// NeedsClock says that the channels must be synchronized, for the policy or
	// for a page that is on several of them.
	NeedsClock bool `json:"needs_clock"`
}

// A TransportCost is the bandwidth that a transport adds, in shares of the least that
// any broadcast of the bare items needs for the same waits.
type TransportCost struct {
	Headers float64 `json:"headers"`

	// Packing is file tables, playlists and padding, and the part of each deadline that
	// goes to its file table.
	Packing float64 `json:"packing"`
	Repair  float64 `json:"repair"`
}

// An Account divides the link of a plan with a transport into shares that add up to 1.
type Account struct {
	// Content is the least that any broadcast of the bare items needs for the same waits.
	Content float64 `json:"content"`
	Headers float64 `json:"headers"`

	// FileTables includes playlists, and the part of each deadline that is lost to a file
	// table or to a segment's having to be whole before it plays.
	FileTables float64 `json:"file_tables"`

	// Padding fills each file's last page. Openings brings preloaded openings to receivers
	// that lack them.
	Padding  float64 `json:"padding"`
	Openings float64 `json:"openings"`
	Repair   float64 `json:"repair"`

	// Unused is idle slots, and pages that come more often than they need to.
	Unused float64 `json:"unused"`
}

// A Channel is one channel's layout, and the contest that chose it.
type Channel struct {
	Round
	Tree layout.Tree `json:"tree"`

	// Listen says when a receiver with limited tuners takes the channel.
	Listen *evaluate.Interval `json:"listen,omitempty"`
}

// Trees returns each channel's layout.
func (p *Plan) Trees() []layout.Tree {
	trees := make([]layout.Tree, len(p.Channels))
	for i, c := range p.Channels {
		trees[i] = c.Tree
	}
	return trees
}
