package plan

import (
	"context"
	"math"
	"slices"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

const (
	// guesses is how many probes are aimed before the search falls back on
	// doubling and halving.
	guesses = 5

	// hopeless is how far beyond its page count a video's first window may go.
	// A plain carousel fits it long before, so only a strategy that declines
	// everything gets that far.
	hopeless = 1 << 21

	// normalGlances is how many first windows are tried below one that fell
	// short, whatever they cost. It doubles with each level of effort. Beyond that
	// the search goes on only while it is cheap: within cheapWork in all, counting
	// probeWork for judging each outcome.
	normalGlances = 2
	cheapWork     = 50_000_000
	probeWork     = 100_000
)

// shortestWait returns the outcome at the least first window that was found to
// hold every page, or one that does not fit if there was none.
func (c *contest) shortestWait(ctx context.Context, channels int) outcome {
	best := c.descend(ctx, channels)
	if !c.limitsTuners(channels) {
		return best
	}
	// With few tuners even proven searches can miss far above a fit, so the paper's
	// strategies look for their own least first window.
	for _, team := range c.teams(channels)[1:] {
		if slices.ContainsFunc(team, func(e entrant) bool { return !e.Baseline }) {
			continue
		}
		if o := c.among(team).descend(ctx, channels); o.fits() && (!best.fits() || o.windows.First() < best.windows.First()) {
			if best = c.run(ctx, o.windows.First(), channels, true); !best.fits() {
				best = o
			}
		}
	}
	return best
}

// descend is shortestWait for all the entrants together.
func (c *contest) descend(ctx context.Context, channels int) outcome {
	fit, miss := c.bracket(ctx, channels)
	if fit == nil {
		return *miss
	}
	if miss != nil {
		if o := c.lookBelow(ctx, *miss); o.fits() {
			return o
		}
	}
	return *fit
}

// lookBelow returns the outcome at the least first window below a miss that was
// found to fit, or else the miss. Heuristics can fit a first window and miss a
// larger one.
func (c *contest) lookBelow(ctx context.Context, miss outcome) outcome {
	if c.rulesOutLess(miss) {
		return miss
	}
	var (
		best  = miss
		least = leastFirstWindow(c.windows, miss.channels)
		sure  = miss.windows.First() - normalGlances<<max(0, c.effort)
		spare = float64(c.effort.Scale(cheapWork)) - miss.work()
	)
	for m := miss.windows.First() - 1; m >= least && (m >= sure || spare > 0) && ctx.Err() == nil; m-- {
		o := c.glance(ctx, m, miss.channels)
		if spare -= o.work(); o.fits() {
			best = o
		}
	}
	return best
}

// glance holds the contest at about a tenth of the cost.
func (c *contest) glance(ctx context.Context, m int64, channels int) outcome {
	quick := *c
	quick.effort = max(strategy.Low, c.effort-1)
	return quick.run(ctx, m, channels, true)
}

// bracket returns outcomes at neighbouring first windows, aiming each probe by how
// well the last miss used its bandwidth. There is no miss if the page bound
// is met, and no fit if the search is hopeless or is cancelled first.
func (c *contest) bracket(ctx context.Context, channels int) (fit, miss *outcome) {
	least := leastFirstWindow(c.windows, channels)
	m := least
	if o := c.glance(ctx, least, channels); !o.fits() {
		// More effort and a larger first window both waste less, so this is high.
		m = o.estimate()
		m -= (m - least) / 5
	}
	lo, hi := least-1, int64(math.MaxInt64) // lo misses and hi fits
	stride := max(1, (m-least)/3)           // long at first, for only a miss tells where to aim
	for probes := 1; lo+1 < hi; probes++ {
		m = max(lo+1, min(m, hi-1, window.Max))
		o := c.run(ctx, m, channels, true)
		switch {
		case o.fits():
			fit, hi = &o, m
			m, stride = max(m-stride, lo+(hi-lo+1)/2), 2*stride
		case probes < guesses:
			miss, lo, m, stride = &o, m, o.estimate(), 1
		case fit == nil:
			miss, lo, m = &o, m, max(o.estimate(), m+1<<min(probes-guesses, 40))
		default:
			miss, lo, m = &o, m, m+(hi-m)/2
		}
		if cancelled(ctx) || fit == nil && lo >= min(c.windows.Len()+hopeless, window.Max) {
			break
		}
	}
	return fit, miss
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
