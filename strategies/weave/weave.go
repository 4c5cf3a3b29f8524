// Package weave gives up fixed periods. It takes a cycle of slots on all channels,
// and sends each page wherever there is room, with no gap over its window.
//
// Pages are placed in order. Each takes a path round the cycle with the fewest
// transmissions (route.go), and of those the one that leaves the remaining room
// most evenly spread (loom.go). Cycles of several lengths are tried side by side
// (cycles.go). docs/weave.md has the figures.
package weave

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
	"github.com/subchan/subchan/strategies/internal/parallel"
	"github.com/subchan/subchan/strategies/internal/thrift"
)

// fewestPages is where tables begin to hold more than fixed periods do.
const fewestPages = 24

type weave struct{}

// New returns the strategy.
func New() strategy.Strategy { return weave{} }

func (weave) Describe() strategy.Description {
	return strategy.Description{
		Name:         "weave",
		Summary:      "a long table in which pages keep no fixed period",
		MultiChannel: true,
	}
}

func (weave) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	windows := req.Windows.Take(req.Windows.PageBound(req.Channels))
	switch {
	case req.Unsynchronized && req.Channels > 1:
		return strategy.Proposal{}, strategy.Decline("its pages move between channels, which needs a common clock")
	case windows.Len() < fewestPages:
		return strategy.Proposal{}, strategy.Decline("too few pages: it is for %d or more", fewestPages)
	}

	var (
		best *loom
		work int64
	)
	fewer := req
	for fewer.Channels = range thrift.Channels(windows, req.Channels) {
		found, more := fillAll(ctx, choose(windows, fewer), windows, fewer.Channels)
		if work += more; found.beats(best) {
			best = found
		}
		if best != nil && best.pages == windows.Len() {
			break
		}
	}
	if best == nil {
		return strategy.Proposal{}, cmp.Or(ctx.Err(), strategy.Decline("too many pages for the longest table that it may fill at this effort"))
	}
	return strategy.Proposal{
		Trees: best.trees(), Proven: best.pages == windows.Len(), Work: work,
		Note: fmt.Sprintf("a table of %d slots", best.cycle),
	}, nil
}

// beats reports whether l holds more pages than other, or as many in a shorter
// cycle. Either may be nil, which holds none.
func (l *loom) beats(other *loom) bool {
	if l == nil || other == nil {
		return l != nil && l.pages > 0
	}
	return l.pages > other.pages || l.pages == other.pages && l.cycle < other.cycle
}

// fillAll fills a loom for each cycle, on all cores, and returns the best. That is
// nil if there are no cycles, or ctx is done before any holds a page.
func fillAll(ctx context.Context, cycles []int64, windows window.Sequence, channels int) (best *loom, work int64) {
	var (
		mu    sync.Mutex
		spent = make([]int64, len(cycles))
		ctxs  = make([]context.Context, len(cycles)+1)
		stops = make([]context.CancelFunc, len(cycles)+1)
	)
	// Each context derives from the one before, so that a loom which holds every
	// page can stop all later ones.
	for i := range ctxs {
		ctx, stops[i] = context.WithCancel(ctx)
		ctxs[i] = ctx
	}
	defer stops[0]()
	_ = parallel.For(ctxs[0], len(cycles), func(i int) { // past a deadline, the best so far stands
		if ctxs[i].Err() != nil {
			return
		}
		l, meter := newLoom(int(cycles[i]), channels), budget.New(ctxs[i], slotWork*cycles[i]*windows.Len())
		l.fill(meter, windows)
		if spent[i] = meter.Spent(); l.pages == windows.Len() {
			stops[i+1]()
		}
		mu.Lock()
		defer mu.Unlock()
		if l.beats(best) {
			best = l
		}
	})
	for i, cycle := range cycles {
		// How far the stopped looms got depends on the cores, so it is not counted.
		if work += spent[i]; best != nil && best.pages == windows.Len() && cycle == int64(best.cycle) {
			break
		}
	}
	return best, work
}
