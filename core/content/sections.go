package content

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// An item in sections is given turns, which its pages take in order. After each section it
// leaves enough of them idle to keep its minimum gap.
const (
	// One page of the demand gets a half, a third or a quarter of a channel, and nothing in between.
	// So an item that needs frequent turns may ask for several pages. coarseTurn is the longest
	// turn, in slots, for which it may, and mostLeaves the most pages.
	coarseTurn = 16
	mostLeaves = 8
)

// sections are the pages of an item with sections, and their rules in slots.
type sections struct {
	pages, each   int64 // in all, and in every section but the last
	window, apart int64
}

func (c *Content) sections(item int, run window.Run) sections {
	clock := c.clock()
	return sections{pages: run.Pages, each: clock.SectionPages(&c.Items[item]), window: run.Window, apart: c.spacing(item)}
}

func (s sections) count() int64 { return (s.pages + s.each - 1) / s.each }

// demand returns the pages to ask strategies for. It has none if the rules cannot be kept.
func (s sections) demand() (least window.Run) {
	for leaves := int64(1); leaves <= mostLeaves && (leaves == 1 || least.Pages > 0 && least.Window < coarseTurn*least.Pages); leaves++ {
		if period := s.period(leaves); period >= leaves && (leaves == 1 || leaves*least.Window < least.Pages*period) {
			least = window.Run{Window: period, Pages: leaves}
		}
	}
	return least
}

// period returns the longest at which so many leaves keep the rules, however they fall
// together, or 0 if there is none.
func (s sections) period(leaves int64) int64 {
	gap := s.apart - 1
	if gap > (s.window-s.pages)/s.count() {
		return 0
	}
	// A shorter period has more turns in a gap, so the two are adjusted until they agree.
	for period := s.window; ; {
		idle := min(gap, gap/period+(leaves-1)*((gap+period-1)/period))
		allowed := s.window / ((s.pages + s.count()*idle + leaves - 1) / leaves)
		if allowed >= period {
			return period
		}
		period = allowed
	}
}

// safePeriod returns a window within which one leaf of any period keeps the rules.
func (s sections) safePeriod() int64 { return (s.window - s.count()*(s.apart-1)) / s.pages }

// A dealing gives the pages of some sections their turns.
type dealing struct {
	sections
	turns

	// The pages come round in every so many turns, of which idle follow each section. The
	// turns and the pages fall the same way again after so many rounds.
	round, idle, rounds int64
}

// dealSections returns the dealing of each item with sections, by its first page in the demand.
func (p *Paging) dealSections(trees []layout.Tree, all places) (map[int64]dealing, error) {
	all = slices.DeleteFunc(slices.Clone(all), func(pl place) bool { return !pl.inSections })
	leaves := map[int64][]layout.Run{}
	for _, tree := range trees {
		for run := range tree.Runs() {
			for pl, part := range all.within(run) {
				leaves[pl.first] = append(leaves[pl.first], part)
			}
		}
	}
	dealings := map[int64]dealing{}
	for _, pl := range all {
		if leaves[pl.first] == nil {
			continue
		}
		d := dealing{sections: p.sections(pl.item, window.Run{Window: pl.window, Pages: pl.size})}
		d.slots, d.cycle = layout.Slots(leaves[pl.first], maxDealt)
		if d.slots == nil || !d.arrange() {
			return nil, fmt.Errorf("the sections of %s cannot keep their minimum gap on the turns that they were given, in up to %d leaves",
				p.ItemName(pl.item), maxDealt)
		}
		dealings[pl.first] = d
	}
	return dealings, nil
}

// arrange sends the pages as seldom as their window allows, and reports whether that leaves
// room for the gaps.
func (d *dealing) arrange() bool {
	inCycle := int64(len(d.slots))
	fewest, most := int64(math.MaxInt64), int64(0) // turns that follow one within the window, and within the gap
	for i := range inCycle {
		fewest = min(fewest, d.upTo(d.slots[i]+d.window)-i-1)
		most = max(most, d.upTo(d.slots[i]+d.apart-1)-i-1)
	}
	// A round of whole cycles makes the smallest tree.
	for _, d.round = range []int64{fewest - fewest%inCycle, fewest} {
		d.idle = (d.round - d.pages) / d.count()
		if d.round >= d.pages && d.idle >= most {
			d.rounds = inCycle / layout.GCD(inCycle, d.round)
			return d.rounds*d.count() <= maxDealt && (inCycle == 1 || d.rounds*d.pages <= maxDealt)
		}
	}
	return false
}

// upTo returns how many turns there are from slot 0 to some slot.
func (t turns) upTo(slot int64) int64 {
	return slot/t.cycle*int64(len(t.slots)) + int64(sort.Search(len(t.slots), func(i int) bool { return t.slots[i] > slot%t.cycle }))
}

// deal returns what one of the leaves sends, where the item's pages count from first.
func (d dealing) deal(leaf layout.Run, first int64) layout.Tree {
	var (
		sent          []layout.Tree
		used          int64 // of the leaf's own turns
		inCycle, step = int64(len(d.slots)), int64(1)
	)
	if inCycle == 1 { // the leaf has all turns, and so whole sections
		step = d.each
	}
	for round := range d.rounds {
		for page := int64(0); page < d.pages; page += step {
			turn := round*d.round + page + page/d.each*d.idle
			if slot := turn/inCycle*d.cycle + d.slots[turn%inCycle]; slot%leaf.Period == leaf.Slot {
				pages := min(step, d.pages-page)
				sent = append(sent, layout.Idles(slot/leaf.Period-used), layout.Pages(first+page, first+page+pages-1))
				used = slot/leaf.Period + pages
			}
		}
	}
	return layout.Node(append(sent, layout.Idles(d.rounds*d.round/inCycle*(d.cycle/leaf.Period)-used))...)
}
