// Package simulate replays viewers of a plan slot by slot. It is a check on the
// evaluator and shares no arithmetic with it: it knows nothing of periods or
// gaps, and only watches what each slot sends.
package simulate

import (
	"context"
	"errors"

	"github.com/subchan/subchan/core/plan"
)

const (
	// MaxSlots is the longest viewing that can be replayed, counted in slots on
	// all channels.
	MaxSlots = 500_000_000

	// stallsKept is how many stalls a result spells out.
	stallsKept = 10
)

// Options says which viewers to replay.
type Options struct {
	// Viewers is the size of a sample. If it is 0, every arrival in the cycle is
	// replayed when that is quick, and a sample that is quick otherwise.
	Viewers int

	// Seed picks the sample.
	Seed uint64
}

// A Result sums up a replay. Times are in slots.
type Result struct {
	Viewers int `json:"viewers"`

	// Cycle is the number of slots whose every arrival was replayed, or 0 if the
	// viewers are a sample.
	Cycle int64 `json:"replayed_cycle_slots,omitempty"`

	// Stalled counts the viewers who stall, and Stalls holds the first few.
	Stalled int     `json:"stalled"`
	Stalls  []Stall `json:"stalls"`

	// The waits run from a viewer's arrival until page 1 plays. They leave out
	// viewers whom it does not reach before the last page is due.
	MaxWait  float64 `json:"max_wait_slots,omitempty"`
	MeanWait float64 `json:"mean_wait_slots,omitempty"`

	// PeakBuffer is the most pages that any viewer held at once, out of Pages.
	PeakBuffer float64 `json:"peak_buffer_pages"`
	Pages      int64   `json:"pages"`

	// PeakTuners is the most channels that any viewer took at once.
	PeakTuners int `json:"peak_tuners"`

	// Buffer traces the viewer with the highest peak, in up to about 1000 points.
	Buffer []Level `json:"-"`
}

// A Stall is a viewer who lacks a page when it is due.
type Stall struct {
	// Arrival is the time at which the viewer began to record.
	Arrival float64 `json:"arrival_slot"`
	Page    int64   `json:"page"`
}

// A Level is the pages that a viewer holds, some time after arriving.
type Level struct {
	Time, Pages float64
}

// Run replays viewers of a plan that plan.Parse or a plan.Planner gave.
func Run(ctx context.Context, p *plan.Plan, options Options) (*Result, error) {
	if options.Viewers < 0 {
		return nil, errors.New("the number of viewers cannot be negative")
	}
	show, err := newShow(p)
	if err != nil {
		return nil, err
	}
	arrivals, cycle := show.arrivals(options)
	r := &Result{Cycle: cycle, Pages: show.pages, Stalls: []Stall{}}
	var (
		v               = newViewer(show)
		fullest         []int64
		started, waited float64
	)
	for clocks := range arrivals {
		seen, err := v.watch(ctx, clocks, nil)
		if err != nil {
			return nil, err
		}
		r.Viewers++
		r.PeakTuners = max(r.PeakTuners, seen.tuners)
		if buffer := float64(seen.buffer) / ticksPerSlot; buffer > r.PeakBuffer || fullest == nil {
			r.PeakBuffer, fullest = buffer, clocks
		}
		if seen.began != never {
			// The viewer stands for all who arrived, evenly spread, within the lead.
			started, waited = started+1, waited+float64(seen.began)+float64(show.lead)/2
			r.MaxWait = max(r.MaxWait, float64(seen.began+show.lead)/ticksPerSlot)
			r.MeanWait = waited / started / ticksPerSlot
		}
		if seen.missing > 0 {
			if r.Stalled++; len(r.Stalls) < stallsKept {
				r.Stalls = append(r.Stalls, Stall{Arrival: float64(clocks[0]) / ticksPerSlot, Page: seen.missing})
			}
		}
	}
	_, err = v.watch(ctx, fullest, &r.Buffer)
	return r, err
}
