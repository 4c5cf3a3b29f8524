package forest

import (
	"math"
	"math/rand/v2"

	"github.com/subchan/subchan/core/window"
)

const (
	// slotCost is the cost of a period that falls one slot short of its page's
	// window. Costs are whole numbers, so that every machine agrees on them.
	slotCost = 64

	// splitsPerLeaf is how many numbers of parts are weighed for a leaf: the
	// most that the window allows, and the next few below it, one of which
	// usually has only small prime factors.
	splitsPerLeaf = 4

	// Windows within one part in grain count as equal, and their pages are
	// placed in one move. That costs well under 0.1% of the pages per channel,
	// and holds a channel to a few thousand moves however many pages it has.
	grain = 1024

	// The work of one move, and of each lot that the rule looks at for it.
	moveWork = 70
	lotWork  = 2
)

// A rule places pages greedily, each on the leaf where it costs least.
//
// The plain cost is the shortfall: how far the page's period lies below its
// window. On its own that hoards leaves which nothing fits, so two terms correct
// it. A split by a prime p leaves p-1 equal siblings, which go stale as the
// windows grow, and is charged for that. A leaf that cannot reach another
// multiple of its period before the pages end gains nothing by waiting, so its
// shortfall counts in its favour.
type rule struct {
	// horizon is the window at which the pages are expected to end.
	horizon int64

	// A slot of staleness costs staleEarly, and up to staleLate more as the
	// window nears the horizon. Early siblings can wait to be split again.
	staleEarly, staleLate int64

	// urgency is the reward for each slot of shortfall on a leaf that cannot
	// gain by waiting.
	urgency int64
}

// firstRule returns the rule that a search starts from. Its weights gave the
// least waste over a mix of harmonic and stepped windows, on which it comes
// within about one part in 32 of the page bound.
func firstRule(windows window.Sequence) rule {
	return rule{
		horizon:    windows.At(windows.Len() - windows.Len()/32),
		staleEarly: slotCost / 10,
		staleLate:  slotCost * 3,
		urgency:    slotCost * 4 / 3,
	}
}

// randomRule returns a rule with weights on either side of firstRule's, which
// expects to end near the given page. No one set of weights is best everywhere.
func randomRule(random *rand.Rand, windows window.Sequence, page int64) rule {
	spread := min(windows.Len()-page, page/16)
	return rule{
		horizon:    windows.At(page - spread + random.Int64N(2*spread+1)),
		staleEarly: random.Int64N(slotCost / 3),
		staleLate:  slotCost/2 + random.Int64N(slotCost*5),
		urgency:    random.Int64N(slotCost * 3),
	}
}

// finish applies the rule until the leaves or the pages run out, and returns
// the work that took.
func (r rule) finish(s *stock, windows window.Sequence) (work int64) {
	for !finished(s, windows) {
		work += stepWork(s)
		s.apply(r.next(s, windows))
	}
	return work
}

func finished(s *stock, windows window.Sequence) bool {
	return len(s.lots) == 0 || s.placed == windows.Len()
}

// stepWork returns the work of choosing and making one move.
func stepWork(s *stock) int64 { return moveWork + lotWork*int64(len(s.lots)) }

// next returns the rule's move for a stock that is not finished.
func (r rule) next(s *stock, windows window.Sequence) move {
	// Taking the rest at once also keeps huge windows from making huge splits.
	if left, period := windows.Len()-s.placed, s.lots[0].period; left <= windows.At(s.placed+1)/period {
		return move{period: period, parts: left, pages: left}
	}
	var best [1]offer
	return r.cheapest(s, windows, best[:])[0].move(s, windows)
}

// An offer is one way to split a leaf for the next page.
type offer struct{ period, parts, cost int64 }

// cheapest fills as much of list as it can with the cheapest offers, in order,
// and returns that part. Ties go to the longer period, which has fewer other
// uses.
func (r rule) cheapest(s *stock, windows window.Sequence, list []offer) []offer {
	var (
		page      = s.placed + 1
		w         = windows.At(page)
		staleCost = r.staleEarly + r.staleLate*min(w, r.horizon)/r.horizon
		limit     = int64(math.MaxInt64) // an offer must cost less to be listed
		listed    = 0
	)
	for i := len(s.lots) - 1; i >= 0; i-- {
		l := &s.lots[i]
		if w-l.multiple >= l.period {
			l.multiple = w - w%l.period
		}
		weight := int64(slotCost)
		if l.multiple+l.period > r.horizon {
			weight = -r.urgency
		}
		base := (w - l.multiple) * weight
		if base >= limit {
			continue // as nearly all lots do; the other terms only add
		}
		parts := factorable(l.multiple / l.period)
		for range min(parts, splitsPerLeaf) {
			cost := base + (l.multiple-parts*l.period)*slotCost
			if cost >= limit {
				break
			}
			// The average sibling waits for half of the others to be used.
			later := min(page+greatestPrime(parts)/2, windows.Len())
			if cost += (windows.At(later) - w) * staleCost; cost < limit {
				listed = min(listed+1, len(list))
				insert(list[:listed], offer{period: l.period, parts: parts, cost: cost})
				if listed == len(list) {
					limit = list[listed-1].cost
				}
			}
			parts = factorable(parts - 1)
		}
	}
	return list[:listed]
}

// insert puts o into a list sorted by cost, in place of the last element.
func insert(list []offer, o offer) {
	i := len(list) - 1
	for ; i > 0 && list[i-1].cost > o.cost; i-- {
		list[i] = list[i-1]
	}
	list[i] = o
}

// move returns the move that takes up o, for the next page and those after it
// with nearly the same window.
func (o offer) move(s *stock, windows window.Sequence) move {
	m := move{period: o.period, parts: o.parts, pages: 1}
	ahead := windows.Drop(s.placed).Take(o.parts)
	near := ahead.First() + ahead.First()/grain
	if ahead.Len() == 1 || ahead.At(2) > near {
		return m
	}
	// Fill only whole children of one node. Splitting another for the last few
	// pages would leave small leaves behind, each needing a move of its own.
	pages, size := ahead.Below(near+1), o.parts
	for size > pages {
		size /= leastPrime(size)
	}
	m.pages = pages - pages%size
	return m
}
