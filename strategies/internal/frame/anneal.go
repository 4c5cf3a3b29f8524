package frame

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/strategies/internal/budget"
)

const (
	// A frame's first order keeps narrowest fillings at each step, which can miss a page, and one
	// more in every pagesPerMiss. If it comes that near the best so far, the next keeps four times
	// as many and must come twice as near, and so on up to widest.
	narrowest    = 4
	widest       = 256
	pagesPerMiss = 400

	// With up to fewLots, the second order costs so little that the first is left out.
	fewLots = 4

	// For each page that it loses, a change is kept in leastWarmth cases in a hundred, and in one
	// more for every pagesPerWarmth, up to mostWarmth.
	leastWarmth    = 5
	mostWarmth     = 60
	pagesPerWarmth = 45

	// firstWalks is how many frames a run begins with.
	firstWalks = 8
)

// The work of copying a frame, for each of its nodes, and of the rest of one change, in nanoseconds.
const (
	nodeWork   = 90
	changeWork = 200
)

// mostKnown caps the scores that are remembered, and with them the memory.
const mostKnown = 1 << 18

// An annealer improves frames by random changes.
type annealer struct {
	changer
	orderer orderer
	known   map[uint64]int32 // the scores of lots that have been seen

	// best is the most pages so far. If it is the annealer's own, top and order give them.
	best  int
	top   *node
	order []int64

	// These are scratch space.
	places []place
	lots   []lot
}

// A walk is one frame that is being changed, and the best that it has been.
type walk struct {
	top, bestTop *node
	score, best  int
}

// run anneals several frames, each a start with a channel split in another way. A node near the
// root can hardly change once the rest suits it. Each round drops the worse half of the frames.
func (a *annealer) run(meter *budget.Meter, start *node, work int64) {
	walks := make([]*walk, firstWalks)
	rounds := 0
	for n := len(walks); n > 0; n /= 2 {
		rounds++
	}
	for i := range walks {
		top := start.clone()
		if i > 0 && len(top.split) > 0 {
			root := top.split[a.random.IntN(len(top.split))]
			if i%2 == 0 {
				a.setDegree(place{node: root, parent: top}, a.near(root.degree))
			} else {
				a.rebuild(place{node: root, parent: top, level: 1})
			}
		}
		score := a.score(meter, top)
		walks[i] = &walk{top, top, score, score}
	}
	for ; len(walks) > 0; walks = walks[:len(walks)/2] {
		for _, w := range walks {
			a.walk(meter, w, work/int64(rounds*len(walks)))
		}
		slices.SortStableFunc(walks, func(x, y *walk) int { return cmp.Compare(y.best, x.best) })
	}
}

// walk changes a frame for so much work.
func (a *annealer) walk(meter *budget.Meter, w *walk, work int64) {
	w.top, w.score = w.bestTop, w.best
	for end := meter.Spent() + work; meter.Spent() < end && !meter.Stopped() && a.best < a.orderer.count(); {
		top := w.top.clone()
		for range 1 + a.random.IntN(4)/3 { // one change, or now and then two
			a.places = places(a.places[:0], top, a.orderer.longest())
			a.change(a.places)
		}
		score := a.score(meter, top)
		if a.accepts(w.score - score) {
			w.top, w.score = top, score
		}
		if score >= w.best {
			w.bestTop, w.best = top, score
		}
	}
}

// accepts reports whether to go on with a change that loses so many pages.
func (a *annealer) accepts(loss int) bool {
	warmth := min(mostWarmth, leastWarmth+a.best/pagesPerWarmth)
	for ; loss > 0; loss-- {
		if a.random.IntN(100) >= warmth {
			return false
		}
	}
	return true
}

// score returns the pages of a frame in a good order. If they come near the best so far it looks
// harder, and keeps any gain.
func (a *annealer) score(meter *budget.Meter, top *node) int {
	a.places = places(a.places[:0], top, a.orderer.longest())
	a.lots = lotsOf(a.lots[:0], a.places)
	meter.Spend(changeWork + nodeWork*int64(len(a.places)))
	var key uint64
	for _, l := range a.lots {
		key += uint64(l.count) * mix(l.period)
	}
	if score, ok := a.known[key]; ok {
		return int(score)
	}
	a.orderer.work = 0
	score, width := 0, narrowest
	within := 1 + a.best/pagesPerMiss
	if len(a.lots) <= fewLots {
		width *= 4
	}
	for w, last := width, min(widest, max(width, a.best*2/3)); w <= last; w *= 4 {
		if more, _, _ := a.orderer.best(a.lots, w); more > score {
			score, width = more, w
		}
		if score < a.best-within {
			break
		}
		within /= 2
	}
	if score > a.best {
		a.best, a.top, a.order = score, top, a.orderer.order(a.lots, width)
	}
	meter.Spend(a.orderer.work)
	if len(a.known) == mostKnown {
		clear(a.known)
	}
	a.known[key] = int32(score)
	return score
}
