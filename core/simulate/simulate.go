// Package simulate replays viewers of a plan slot by slot. It is a check on the
// evaluator and shares no arithmetic with it: it knows nothing of periods, only watches
// what each slot sends, and takes deadlines from the items' own bytes and times.
//
// Up to 64 viewers share one pass over the slots, each as one bit of a word.
package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/plan"
)

const (
	// MaxSlots is the longest viewing that can be replayed, counted in slots on
	// all channels.
	MaxSlots = 500_000_000

	// Steps is what Options.Progress counts up to.
	Steps = 1000
)

// Options says which viewers to replay.
type Options struct {
	// Viewers is the size of a sample. If it is 0, every arrival in the cycle is
	// replayed when that is quick, and a sample that is quick otherwise.
	Viewers int

	// Seed picks the sample, and the losses.
	Seed uint64

	// Loss is the share of packets that are lost in two more replays: one by one, and in
	// bursts. Burst is their mean length in packets, or 0 for DefaultBurst.
	Loss, Burst float64

	// Outage, if it is not 0, adds a replay in which each viewer has one break of that length,
	// at a moment of their own, on top of any independent Loss.
	Outage time.Duration

	// Progress, if it is not nil, is kept at how many of Steps are done.
	Progress *atomic.Int64
}

// A Result sums up a replay. Times are in slots.
type Result struct {
	Viewers int `json:"viewers"`

	// Cycle is the number of slots whose every arrival was replayed, or 0 if the
	// viewers are a sample.
	Cycle int64 `json:"replayed_cycle_slots,omitempty"`

	// Stalled counts the viewers who stall in any title or get any table late, and
	// Stalls holds the first few.
	Stalled int     `json:"stalled"`
	Stalls  []Stall `json:"stalls"`

	// The waits run from a viewer's arrival until a title plays, and the mean is by the
	// titles' weights. They leave out viewers for whom a title has not begun when the
	// last page is due.
	MaxWait  float64 `json:"max_wait_slots,omitempty"`
	MeanWait float64 `json:"mean_wait_slots,omitempty"`

	// PeakBuffer is the most pages of one title that any viewer was seen to hold at once.
	// Pages counts those of the whole plan.
	PeakBuffer float64 `json:"peak_buffer_pages"`
	Pages      int64   `json:"pages"`

	// PeakTuners is the most channels that any viewer took at once.
	PeakTuners int `json:"peak_tuners"`

	// Buffer traces the viewer with the highest peak, in up to about 1000 points.
	// BufferItem is that viewer's title, among Items.
	Buffer     []Level `json:"-"`
	BufferItem int     `json:"-"`

	// Items follows the plan's items. A plan with none has one, for its video or list.
	Items []Item `json:"-"`

	// Random and Bursty are the replays with Options.Loss. All else is without loss.
	Random *Loss `json:"random_loss,omitempty"`
	Bursty *Loss `json:"bursty_loss,omitempty"`

	// Broken is the replay with Options.Outage.
	Broken *Loss `json:"outage,omitempty"`
}

// An Item is what viewers saw of one title or table.
type Item struct {
	// Pages counts those of the item's own bytes, without file tables and repair.
	Pages int64

	// Late counts the viewers who stall in a title, or get a table late.
	Late int

	// MaxWait is the longest time until a title played or a table was whole.
	MaxWait float64

	// PeakBuffer is the most pages of a title that a viewer was seen to hold.
	PeakBuffer float64

	// LongestGap is the longest that any page of a table took to come again, and Overdue
	// says that this is over its deadline.
	LongestGap int64
	Overdue    bool

	// ShortestGap is the least time between the pages of a table with a minimum gap, and
	// Crowded says that this is under it.
	ShortestGap int64
	Crowded     bool
}

// A Stall is a viewer who lacks a page when it is due.
type Stall struct {
	// Arrival is the time at which the viewer began to record.
	Arrival float64 `json:"arrival_slot"`
	Page    int64   `json:"page"`

	// Item is the name of the page's item, if it has one.
	Item string `json:"item,omitempty"`
}

// A Level is the pages that a viewer holds, some time after arriving.
type Level struct {
	Time, Pages float64
}

func (o Options) check() error {
	switch {
	case o.Viewers < 0:
		return errors.New("the number of viewers cannot be negative")
	case !(o.Loss >= 0 && o.Loss <= flute.MaxLoss):
		return fmt.Errorf("the loss must be from 0 to %g%%", 100*flute.MaxLoss)
	case o.Outage < 0:
		return errors.New("an outage cannot be negative")
	case !(o.Burst == 0 || o.Burst >= 1 && o.Burst <= MaxBurst):
		return fmt.Errorf("the mean burst must be from 1 to %d packets", MaxBurst)
	}
	return nil
}

// Run replays viewers of a plan that plan.Parse or a plan.Planner gave.
func Run(ctx context.Context, p *plan.Plan, options Options) (*Result, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s, err := newBroadcast(p)
	if err != nil {
		return nil, err
	}
	outage, err := outageSlots(p, options.Outage)
	if err != nil {
		return nil, err
	}
	clean, lossy, replays := s.audience(options.Viewers), audience{}, 0.0
	if options.Loss > 0 {
		replays += 2
	}
	if outage > 0 {
		replays++
	}
	if replays > 0 {
		lossy = s.lossAudience(options.Viewers, options.Loss)
	}
	re := replay{
		pass: newPass(s, max(clean.crowd, lossy.crowd)), random: rand.New(rand.NewPCG(options.Seed, 0)),
		progress: cmp.Or(options.Progress, new(atomic.Int64)), total: s.work(clean) + replays*s.work(lossy),
	}
	r, err := re.withoutLoss(ctx, clean)
	if err == nil && options.Loss > 0 {
		r.Random, err = re.withLoss(ctx, lossy, options.Loss, 0, 0)
	}
	if err == nil && options.Loss > 0 {
		r.Bursty, err = re.withLoss(ctx, lossy, options.Loss, cmp.Or(options.Burst, DefaultBurst), 0)
	}
	if err == nil && outage > 0 {
		r.Broken, err = re.withLoss(ctx, lossy, options.Loss, 0, outage)
	}
	if err != nil {
		return nil, err
	}
	re.progress.Store(Steps)
	return r, nil
}

// outageSlots returns the most slots that a break touches, as it spoils part of one at each end.
func outageSlots(p *plan.Plan, outage time.Duration) (int64, error) {
	switch {
	case outage == 0:
		return 0, nil
	case p.SlotSeconds == 0:
		return 0, errors.New("a break is a time, so it needs a plan whose slots have a known length")
	}
	return int64(min(math.Ceil(outage.Seconds()/p.SlotSeconds*(1-1e-12))+1, MaxSlots)), nil
}
