package plan

import (
	"context"
	"math"

	"github.com/subchan/subchan/core/window"
)

const (
	// normalProbes is how many first windows a search may try, whatever they
	// cost, before it stops looking below one that fell short. It doubles with
	// each level of effort. Beyond that it goes on only while probes are cheap:
	// within cheapWork in all, counting probeWork for judging each.
	normalProbes = 4
	cheapWork    = 50_000_000
	probeWork    = 100_000

	// guesses is how many probes are aimed before the search falls back on
	// doubling and halving.
	guesses = 5

	// hopeless is how far beyond its page count a video's first window may go.
	// A plain carousel fits it long before, so only a strategy that declines
	// everything gets that far.
	hopeless = 1 << 21

	// wholeSlack is how many channels above the page bound's are offered to whole
	// proposals. Each one more allows e times the pages.
	wholeSlack = 8
)

// shortestWait returns the outcome at the least first window that was found to
// hold every page, or one that does not fit if there was none.
//
// It aims each probe by how well the last one used its bandwidth, until one that
// fits lies next to one that does not. Heuristics can fit a first window and miss
// a larger one, so unless that miss is proven it then looks further down.
func (c *contest) shortestWait(ctx context.Context, channels int) outcome {
	var (
		least           = leastFirstWindow(c.windows, channels)
		last, fit, miss outcome
		probes          int
		work            float64
		missed          = map[int64]bool{}
	)
	probe := func(m int64) bool {
		last = c.run(ctx, m, channels, true)
		probes, work = probes+1, work+last.work()
		if missed[m] = !last.fits(); missed[m] {
			miss = last
		} else {
			fit = last
		}
		return last.fits()
	}

	lo, hi := least-1, int64(math.MaxInt64) // lo misses and hi fits
	for m, stride := least, int64(1); lo+1 < hi; {
		if probe(m) {
			hi, m, stride = m, m-stride, 2*stride
		} else if lo, m = m, miss.estimate(); probes == 1 {
			m-- // efficiency rises with the first window, so this guess is high
		}
		switch {
		case cancelled(ctx):
			return last
		case hi == math.MaxInt64 && lo >= min(c.windows.Len()+hopeless, window.Max):
			return miss
		case probes >= guesses && hi == math.MaxInt64:
			m = max(m, lo+1<<min(probes-guesses, 40))
		case probes >= guesses && (stride > 8 || m <= lo || m >= hi):
			m = lo + (hi-lo)/2
		}
		m = max(lo+1, min(m, hi-1, window.Max))
	}
	if lo < least || c.rulesOutLess(miss) {
		return fit
	}
	allowed := normalProbes << max(0, c.effort)
	for m := lo - 1; m >= least && ctx.Err() == nil && (probes < allowed || work < float64(c.effort.Scale(cheapWork))); m-- {
		if !missed[m] {
			probe(m)
		}
	}
	return fit
}

// estimate returns the first window at which all pages would fit, if the channels
// were used as well as in o.
func (o outcome) estimate() int64 {
	best := o.best()
	if len(best.channels) < o.channels {
		return 2 * o.windows.First() // some channel got no layout at all
	}
	return firstWindowFor(o.windows, o.windows.Take(best.Pages).Density())
}

// work returns what o cost, which is infinite if a strategy did not say.
func (o outcome) work() float64 {
	total := float64(probeWork)
	for _, e := range o.entries {
		for _, a := range e.answers {
			if a.work <= 0 {
				return math.Inf(1)
			}
			total += float64(a.work)
		}
	}
	return total
}

// rulesOutLess reports whether a miss shows that smaller first windows miss too.
// A layout stays valid when its windows grow, so it does if every search was
// proven and no channel has to wait for another.
func (c *contest) rulesOutLess(miss outcome) bool {
	for _, e := range miss.entries {
		for _, a := range e.answers {
			if !a.Proven {
				return false
			}
		}
	}
	return !c.limitsTuners(miss.channels)
}

// fewestChannels returns the outcome on the fewest channels that were found to
// hold every page, or one that does not fit if there were none.
func (c *contest) fewestChannels(ctx context.Context, m int64) outcome {
	// A chain stops by itself when the pages run out. Only a proposal for all
	// channels at once can do with fewer.
	chained := c.run(ctx, m, MaxChannels, false)
	chained.channels = len(chained.best().channels)
	least := leastChannels(chained.windows)
	most := min(least+wholeSlack, MaxChannels)
	if chained.fits() {
		most = min(most, chained.channels)
	}
	for channels := least; channels <= most; channels++ {
		if o := c.run(ctx, m, channels, true); o.fits() {
			o.channels = len(o.best().channels)
			return o
		}
	}
	return chained
}

// leastChannels returns the fewest channels that the page bound allows for all of
// a finite sequence, up to MaxChannels.
func leastChannels(windows window.Sequence) int {
	channels := int(max(1, min(windows.Density(), MaxChannels)))
	for channels < MaxChannels && windows.PageBound(channels) < windows.Len() {
		channels++
	}
	return channels
}
