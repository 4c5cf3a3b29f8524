package content

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// maxDealt is the most leaves that the pages of one bundle are dealt into.
const maxDealt = 1_000_000

// A place is where some consecutive pages of the demand belong among the real ones.
type place struct {
	first, last int64 // the pages of the demand
	request

	item         int
	page, window int64 // the first real page, and its window
}

// bundle returns the real pages that a page of the demand stands for.
func (pl place) bundle(page int64) (first, last int64) {
	first = pl.page + (page-pl.first)*pl.size
	return first, first + pl.size - 1
}

type places []place

// from returns the places from the one that holds a page of the demand on.
func (all places) from(page int64) places {
	return all[sort.Search(len(all), func(i int) bool { return all[i].last >= page }):]
}

// within yields each place that has pages in a run, with that part of the run.
func (all places) within(run layout.Run) iter.Seq2[place, layout.Run] {
	return func(yield func(place, layout.Run) bool) {
		for _, pl := range all.from(run.First) {
			if pl.first > run.Last || !yield(pl, run.Part(pl.first, pl.last)) {
				return
			}
		}
	}
}

// places returns every page of the demand, in its order.
func (p *Paging) places() (all places) {
	switch {
	case p.KeepOrder:
		for i, w := range p.Listed {
			all = append(all, place{request: request{Run: window.Run{Window: w, Pages: 1}, size: 1}, page: int64(i + 1), window: w})
		}
	case p.isPlain():
		all = places{{request: request{Run: window.Run{Pages: p.Windows.Len()}, size: 1}, page: 1}}
	default:
		for piece, run := range p.byItem() {
			for r := range p.requests(piece.Item, run) {
				all = append(all, place{request: r, item: piece.Item, page: piece.First, window: run.Window})
				piece.First += r.Pages * r.size
			}
		}
	}
	slices.SortFunc(all, func(a, b place) int { return cmp.Or(cmp.Compare(a.Window, b.Window), cmp.Compare(a.page, b.page)) })
	var done int64
	for i := range all {
		all[i].first, all[i].last, done = done+1, done+all[i].Pages, done+all[i].Pages
	}
	return all
}

// Lay turns layouts of the demand, or of the padded demand, into layouts of the real
// pages. It does not judge them, and they can break a minimum gap.
func (p *Paging) Lay(trees []layout.Tree) ([]layout.Tree, error) {
	renumbers := p.KeepOrder || p.isBundled()
	if !renumbers && !p.leavesIdle() {
		return trees, nil
	}
	all := p.places()
	if trees = p.thin(trees, all); !renumbers {
		return trees, nil
	}
	shared, err := p.sharedTurns(trees, all)
	if err != nil {
		return nil, err
	}
	dealings, err := p.dealSections(trees, all)
	if err != nil {
		return nil, err
	}
	outage := p.outageSlots()
	for i, tree := range trees {
		trees[i] = tree.Replace(func(run layout.Run, _ bool) (leaves []layout.Tree) {
			for pl, part := range all.within(run) {
				if pl.size == 1 && !pl.inSections {
					leaves = append(leaves, layout.Pages(part.First, part.Last).Shift(pl.page-pl.first))
					continue
				}
				for page := part.First; page <= part.Last; page++ {
					first, last := pl.bundle(page)
					switch turns, isShared := shared[page]; {
					case pl.inSections:
						leaves = append(leaves, dealings[pl.first].deal(part.Part(page, page), pl.page))
					case isShared:
						leaves = append(leaves, turns.deal(part.Part(page, page), first, last))
					case pl.protected:
						leaves = append(leaves, spread(first, last, run.Period, pl.window, outage))
					default:
						leaves = append(leaves, layout.Node(layout.Pages(first, last)))
					}
				}
			}
			return leaves
		})
	}
	return trees, nil
}

// spread returns a bundle for a leaf of some period. If that is so short that a break would
// take more pages than were allowed for, it spaces them out with idle turns.
func spread(first, last, period, window, outage int64) layout.Tree {
	size := last - first + 1
	isSafe := func(period int64) bool {
		return min(size, (outage+period-1)/period) <= carrier.Allowance(size, window, outage)
	}
	round := layout.Node(layout.Pages(first, last))
	if isSafe(period) {
		return round
	}
	slower := window / period / size
	if period *= slower; !isSafe(period) {
		var turns []layout.Tree
		idles := window/period - size
		for i := range idles {
			turns = append(turns, layout.Pages(first+i*size/idles, first+(i+1)*size/idles-1), layout.Idle())
		}
		round = layout.Node(turns...)
	}
	return layout.Node(round, layout.Idles(slower-1))
}

// turns are the slots of one cycle that a page of the demand has on several leaves. The
// pages of its bundle take them in turn, so they are as far apart as those slots are.
type turns struct {
	slots []int64
	cycle int64
}

// sharedTurns returns the turns of each bundle that has several leaves, by its page in the demand.
func (p *Paging) sharedTurns(trees []layout.Tree, all places) (map[int64]turns, error) {
	repeated, leaves := repeatedPages(trees), map[int64][]layout.Run{}
	for _, tree := range trees {
		for run := range tree.Runs() {
			for _, part := range repeated.within(run) {
				for pl, part := range all.within(part) {
					for page := part.First; page <= part.Last && pl.size > 1 && !pl.inSections; page++ {
						leaves[page] = append(leaves[page], part.Part(page, page))
					}
				}
			}
		}
	}
	shared := map[int64]turns{}
	for _, page := range slices.Sorted(maps.Keys(leaves)) {
		pl := all.from(page)[0]
		slots, cycle := layout.Slots(leaves[page], maxDealt/pl.size)
		if slots == nil || cycle > layout.MaxPeriod/pl.size {
			return nil, fmt.Errorf("the pages of %s would take more than %d leaves", p.ItemName(pl.item), maxDealt)
		}
		shared[page] = turns{slots, cycle}
	}
	return shared, nil
}

// deal returns what one of the leaves sends of the pages from first to last.
func (t turns) deal(leaf layout.Run, first, last int64) layout.Tree {
	var sent []layout.Tree
	pages := last - first + 1
	for slot := leaf.Slot; slot < t.cycle*pages; slot += leaf.Period {
		i, _ := slices.BinarySearch(t.slots, slot%t.cycle)
		sent = append(sent, layout.Page(first+(slot/t.cycle*int64(len(t.slots))+int64(i))%pages))
	}
	return layout.Node(sent...)
}
