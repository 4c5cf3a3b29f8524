package forest

import (
	"math"
	"math/rand/v2"

	"github.com/subchan/subchan/core/window"
)

const (
	// plainWeight is the cost of each tick by which a period falls short of its
	// page's window. Costs are whole numbers, so that all machines agree on them.
	plainWeight = 64

	// splitsPerLeaf is how many numbers of parts are weighed for a leaf: the
	// most that the window allows, and the next few below it, one of which
	// usually has only small prime factors.
	splitsPerLeaf = 4

	// The rule stops looking once its offers fall short of the window by a share of less than
	// 1/fineEnough. Windows that large come with thousands of lots, and looking at them all takes
	// five times as long for 0.1% more pages.
	fineEnough = 8 * grain

	// The work of one move, of each lot that the rule looks at for it, and of
	// weighing bundles, as measured in nanoseconds.
	moveWork   = 100
	lotWork    = 3
	bundleWork = 120
)

// A rule places pages greedily, each on the leaf where it costs least.
//
// The plain cost is the shortfall: how far the page's period lies below its
// window. With that cost alone, leaves that fit no page pile up, so two terms correct it. A split by
// a prime p leaves p-1 equal siblings, which fit ever worse as the windows grow. That is their
// staleness, and the split is charged for it. A leaf that cannot be split any finer before the pages
// end gains nothing by waiting, so its shortfall counts in its favour. Under a depth limit, p is the
// greatest degree that the split needs.
type rule struct {
	// horizon is the window at which the pages are expected to end.
	horizon int64

	// staleEarly is the weight of staleness at first. It rises by up to staleLate as the window
	// nears the horizon. Early siblings can wait to be split again.
	staleEarly, staleLate int64

	// urgency weighs the shortfall of a leaf that cannot gain by waiting.
	urgency int64

	bundling
}

// firstRule returns the rule that a search starts from. Its weights are tuned on
// harmonic and stepped windows, where it ends about one part in 32 short of the
// page bound.
func firstRule(t task) rule {
	r := rule{
		horizon:    t.windows.At(t.windows.Len() - t.windows.Len()/32),
		staleEarly: plainWeight / 20,
		staleLate:  plainWeight * 3,
		urgency:    plainWeight * 4 / 3,
		bundling:   newBundling(t),
	}
	// On steep windows the horizon is far off for most of the bandwidth, so early
	// staleness must weigh more. The unlimited beam tries the usual weight.
	if t.depth != unlimited {
		r.staleEarly += plainWeight / 2 * max(0, t.octaves()-2)
	}
	return r
}

// randomRule returns a rule with weights on either side of firstRule's, which
// expects to end within a sixteenth of the given page. No one set of weights is
// best everywhere.
func randomRule(random *rand.Rand, t task, page int64) rule {
	spread := min(t.windows.Len()-page, page/16)
	r := rule{
		horizon:    t.windows.At(page - spread + random.Int64N(2*spread+1)),
		staleEarly: random.Int64N(plainWeight / 3),
		staleLate:  plainWeight/2 + random.Int64N(plainWeight*5),
		urgency:    random.Int64N(plainWeight * 3),
		bundling:   newBundling(t),
	}
	if t.depth != unlimited {
		// Wide nodes save levels, so their staleness weighs less.
		r.staleLate /= 4
		r.fan = usualFan/2 + random.Int64N(2*usualFan)
	}
	return r
}

// finish applies the rule until s is finished, and returns the work that took.
func (r rule) finish(s *stock, windows window.Sequence) (work int64) {
	for !s.finished(windows) {
		m := r.next(s, windows)
		work += stepWork(s, m)
		s.apply(m)
	}
	return work
}

// stepWork returns the work of choosing and making one move.
func stepWork(s *stock, m move) int64 {
	work := moveWork + lotWork*int64(len(s.lots))
	if m.bundle > 1 {
		work += bundleWork
	}
	return work
}

// next returns the rule's move for a stock that is not finished.
func (r rule) next(s *stock, windows window.Sequence) move {
	// Taking the rest at once also keeps huge windows from making huge splits.
	if left, l := windows.Len()-s.placed, s.lots[0].leaf; left <= l.mostParts(windows.At(s.placed+1)) {
		return move{leaf: l, parts: left, filled: left, bundle: 1}
	}
	var best [1]offer
	return r.cheapest(s, windows, best[:])[0].move(s, windows)
}

// cheapest fills as much of list as it can with the cheapest offers, in order,
// and returns that part. Ties go to the longer cycle, which has fewer other uses.
func (r rule) cheapest(s *stock, windows window.Sequence, list []offer) []offer {
	var (
		page     = s.placed + 1
		w        = windows.At(page)
		perStale = ticksPerSlot * (r.staleEarly + r.staleLate*min(w, r.horizon)/r.horizon)
		limit    = int64(math.MaxInt64) // an offer must cost less to be listed
		enough   = w / fineEnough * ticksPerSlot * plainWeight
		listed   = 0
	)
	for i := len(s.lots) - 1; i >= 0; i-- {
		l := &s.lots[i]
		if w >= l.until {
			l.refresh(w)
		}
		weight := int64(plainWeight)
		if l.until > r.horizon {
			weight = -r.urgency
		}
		base := (w*ticksPerSlot - l.ticks) * weight
		if base >= limit {
			continue // as nearly all lots do; the other terms only add
		}
		most := l.leaf.mostParts(w)
		bundle, tries := r.least(l.leaf, most)
		for parts := factorable(most / bundle); parts > 0 && tries > 0; parts, tries = factorable(parts-1), tries-1 {
			if bundle > 1 {
				bundle = most / parts
			}
			cost := base + (l.ticks-l.leaf.ticks(parts*bundle))*plainWeight
			if cost >= limit && bundle == 1 {
				break // fewer parts only fall further short
			} else if cost >= limit {
				continue
			}
			// The average sibling waits for half of the others to be used.
			if wait := (l.leaf.widest(parts) + bundle - 1) / 2; wait > 0 {
				cost += (windows.At(min(page+wait, windows.Len())) - w) * perStale
			}
			if cost < limit {
				listed = min(listed+1, len(list))
				insert(list[:listed], offer{leaf: l.leaf, parts: parts, bundle: bundle, cost: cost})
				if listed == len(list) {
					limit = list[listed-1].cost
				}
			}
		}
		if enough > 0 && limit < enough {
			break
		}
	}
	return list[:listed]
}
