package simulate

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"

	"github.com/subchan/subchan/core/sizing"
)

// stallsKept is how many stalls a result spells out.
const stallsKept = 10

// A replay runs the passes of one audience after another, and sums them up.
type replay struct {
	*pass
	random *rand.Rand

	progress    *atomic.Int64
	done, total float64 // in units of work
}

// work returns about how many slots the passes of an audience watch.
func (b *broadcast) work(a audience) float64 {
	return float64(a.viewers) / float64(max(1, a.crowd)) * float64(a.span+b.slots)
}

// each replays an audience, and calls sum after each pass.
func (re *replay) each(ctx context.Context, a audience, sum func()) error {
	for crowd := range re.crowds(a, re.random) {
		work := re.work(a) * float64(len(crowd.arrivals)) / float64(a.viewers)
		err := re.run(ctx, crowd, func(share float64) { re.progress.Store(int64(Steps * (re.done + share*work) / re.total)) })
		if err != nil {
			return err
		}
		re.done += work
		sum()
	}
	return nil
}

func (re *replay) withLoss(ctx context.Context, a audience, loss, burst float64, outage int64) (*Loss, error) {
	re.buffer, re.gaps, re.losses = nil, nil, newLosses(loss, burst, outage, a.crowd, re.random)
	l, late := &Loss{Burst: burst, Viewers: a.viewers, Late: make([]int, len(re.items))}, 0.0
	err := re.each(ctx, a, func() {
		for i, o := range re.outcomes {
			l.Late[i] += o.late.size()
			late += float64(o.late.size())
		}
	})
	viewings := float64(a.viewers) * float64(len(re.items))
	l.OnTime = (viewings - late) / viewings
	return l, err
}

func (re *replay) withoutLoss(ctx context.Context, a audience) (*Result, error) {
	re.buffer, re.gaps = newBufferMeter(re.broadcast), newGapMeter(re.broadcast)
	c := summary{broadcast: re.broadcast, Result: &Result{
		Cycle: a.cycle, Pages: re.pages, PeakTuners: re.tuners, Stalls: []Stall{}, Items: make([]Item, len(re.items)),
	}}
	halves := a.cycle > 0 && re.arrivalsPerSlot() == 2
	var first, last viewing
	err := re.each(ctx, a, func() {
		for viewer := range re.arrivals {
			v := re.viewing(viewer)
			if c.Viewers == 0 {
				first = v
			} else if halves {
				c.addBetween(last, v)
			}
			c.add(v)
			last = v
		}
		c.addItems(re.outcomes, len(re.arrivals))
		re.buffer.report(c.Result, re.arrivals)
	})
	if halves {
		c.addBetween(last, first) // who is also the first of the next cycle
	}
	re.gaps.report(c.Result)
	return c.Result, err
}

// A viewing is what one viewer saw. The waits are infinite if a title never began.
type viewing struct {
	arrival, longest, mean float64
	miss
}

func (p *pass) viewing(viewer int) viewing {
	v := viewing{arrival: float64(p.clocks[0] + p.arrivals[viewer]), miss: p.misses[viewer]}
	var weights float64
	for _, i := range p.titles {
		began, weight := p.outcomes[i].began[viewer], sizing.Weight(p.Items[i])
		if began == never {
			v.longest, v.mean = math.Inf(1), math.Inf(1)
			break
		}
		weights += weight
		v.longest, v.mean = max(v.longest, float64(began)), v.mean+(float64(began)-v.mean)*(weight/weights)
	}
	if p.fixedStart {
		v.mean -= 0.5 // the viewer stands for all who came, evenly spread, in the slot before
	}
	return v
}

// A summary gathers viewings in a result.
type summary struct {
	*Result
	broadcast       *broadcast
	started, waited float64
}

func (c *summary) add(v viewing) {
	c.Viewers++
	if !math.IsInf(v.longest, 1) {
		c.started, c.waited = c.started+1, c.waited+v.mean
		c.MaxWait, c.MeanWait = max(c.MaxWait, v.longest), c.waited/c.started
	}
	if v.due == never {
		return
	}
	if c.Stalled++; len(c.Stalls) < stallsKept {
		c.Stalls = append(c.Stalls, Stall{Arrival: v.arrival, Page: v.page, Item: c.broadcast.Items[v.item].Name})
	}
}

// addBetween adds the viewer of a single title who arrives mid-slot, between two others.
// That viewer gets the second halves of just the pages that the one before gets, and the
// first halves of those that the one after gets, so fares as the worse of the two.
func (c *summary) addBetween(before, after viewing) {
	v := viewing{arrival: before.arrival + 0.5, miss: before.miss}
	if after.precedes(before.miss) {
		v.miss = after.miss
	}
	v.longest = max(before.longest-0.5, after.longest)
	v.mean = v.longest
	if c.add(v); v.due != never {
		c.Items[0].Late++
	}
}

func (c *summary) addItems(outcomes []outcome, viewers int) {
	for i, o := range outcomes {
		seen := &c.Items[i]
		seen.Pages, seen.Late = c.broadcast.items[i].pages, seen.Late+o.late.size()
		if o.began == nil {
			seen.MaxWait = max(seen.MaxWait, float64(o.longest))
			continue
		}
		for _, began := range o.began[:viewers] {
			if began != never {
				seen.MaxWait = max(seen.MaxWait, float64(began))
			}
		}
	}
}
