package carrier

import (
	"math/big"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
)

// MaxCopies is the most pages that one item may stand in.
const MaxCopies = 128

// leastGain is the factor by which the pages must come less often for it to be worth putting
// an item in several of them.
const leastGain = 1.01

// pack returns the items' places in pages of some size. It lets as few pages take turns as
// give the least load.
func (w *Whole) pack(pageBytes int64) []Place {
	best := w.packer(pageBytes, 1, (*spaces).smallest)
	if w.order.Limited { // a tuner is planned to stay for one turn of a channel's pages
		return best.places
	}
	floor := w.fullLoad(pageBytes)
	if best.load <= floor*leastGain {
		return best.places
	}
	finest := w.packInTurns(pageBytes, MaxCopies)
	for turns := int64(2); turns <= MaxCopies && best.load > finest.load*leastGain; turns *= 2 {
		if next := w.packInTurns(pageBytes, turns); next.load*leastGain < best.load {
			best = next
		}
	}
	return best.places
}

// packInTurns returns the better of two packings: one that fills each page before the next, and
// one that keeps the pages about equally full.
func (w *Whole) packInTurns(pageBytes, mostTurns int64) *packer {
	filled := w.packer(pageBytes, mostTurns, (*spaces).smallest)
	if level := w.packer(pageBytes, mostTurns, (*spaces).largest); level.load < filled.load {
		return level
	}
	return filled
}

// fullLoad returns the pages per second that the items would take if every page were full.
func (w *Whole) fullLoad(pageBytes int64) (load float64) {
	for i := range w.order.Items {
		if it := &w.order.Items[i]; it.HasPeriod() {
			load += float64(it.Size) / float64(pageBytes) / it.Every.Seconds()
		}
	}
	return load
}

// A packer puts items into pages in order of deadline. Where a page comes at least twice as
// often as an item needs, the packer makes it several pages that take turns. Each of them has
// what the one page had, and only one gets the item.
type packer struct {
	items     []media.Item
	pageBytes int64
	mostTurns int64 // the most pages that one host may have
	pick      picker

	places []Place
	turns  []int64 // the number of each host's pages
	load   float64 // pages per second

	// own has the spaces that came from items of the current deadline, and sooner the others.
	own, sooner spaces
}

// A picker removes a space that holds some bytes, and reports whether there was one.
type picker func(all *spaces, bytes int64) (space, bool)

// packer returns a packer that has placed every item.
func (w *Whole) packer(pageBytes, mostTurns int64, pick picker) *packer {
	items := w.order.Items
	p := &packer{
		items: items, pageBytes: pageBytes, mostTurns: mostTurns, pick: pick,
		places: make([]Place, len(items)), turns: make([]int64, len(items)),
	}
	for k, i := range w.sorted {
		if k > 0 && items[w.sorted[k-1]].Every != items[i].Every {
			for _, s := range p.own {
				p.sooner.add(s)
			}
			p.own = p.own[:0]
		}
		p.put(i)
	}
	for i := range p.places {
		at := &p.places[i]
		at.Copies = p.turns[at.Host] / at.Step
	}
	return p
}

// put gives an item a space of its own deadline, or else one of a shorter deadline. An item with
// a minimum gap starts a page, since another's might come round too soon. One with no deadline
// has a page to itself.
func (p *packer) put(i int) {
	it := &p.items[i]
	s, from := p.find(it)
	if from == nil {
		s = space{host: i, room: p.pageBytes, step: 1}
		from = &p.own
		p.turns[i] = 1
		if it.HasPeriod() {
			p.load += 1 / it.Every.Seconds()
		}
	} else if ways := p.ways(s, it); ways > 1 {
		s = p.divide(s, ways)
		from = &p.own
	}
	p.places[i] = Place{Host: s.host, Offset: p.pageBytes - s.room, Turn: s.turn, Step: s.step}
	s.room -= it.Size
	if s.room > 0 && it.HasPeriod() {
		from.add(s)
	}
}

// find removes a space that holds an item, and returns it with the list that had it. That list
// is nil if the item must start a page.
func (p *packer) find(it *media.Item) (space, *spaces) {
	if it.MinGap > 0 {
		return space{}, nil
	}
	for _, list := range []*spaces{&p.own, &p.sooner} {
		if s, ok := p.pick(list, it.Size); ok {
			return s, list
		}
	}
	return space{}, nil
}

// ways returns into how many parts a space can be divided, so that each part still comes as
// often as an item needs.
func (p *packer) ways(s space, it *media.Item) int64 {
	if 2*s.step > p.mostTurns {
		return 1
	}
	ways := min(periodsIn(it, &p.items[s.host]), p.mostTurns) / s.step
	for ways > 1 && lcm(p.turns[s.host], s.step*ways) > p.mostTurns {
		ways--
	}
	return ways
}

// divide makes a space into several that take turns. It returns the first, and keeps the others
// for later items.
func (p *packer) divide(s space, ways int64) space {
	apart := s.step
	s.step *= ways
	p.turns[s.host] = lcm(p.turns[s.host], s.step)
	p.own.add(space{host: s.host, room: s.room, turn: s.turn + apart, step: s.step, more: ways - 2, apart: apart})
	return s
}

func lcm(a, b int64) int64 { return a / layout.GCD(a, b) * b }

// periodsIn returns how many whole periods of a host go into that of an item.
func periodsIn(it, host *media.Item) int64 {
	n := int64(it.Every / host.Every)
	if host.Rate.Count == 0 || int64(it.Every%host.Every) >= n {
		return n
	}
	// The host's period was rounded down to nanoseconds, which may have changed the answer.
	ratio := new(big.Rat).Quo(exactPeriod(it), exactPeriod(host))
	return new(big.Int).Quo(ratio.Num(), ratio.Denom()).Int64()
}

func exactPeriod(it *media.Item) *big.Rat {
	if it.Rate.Count > 0 {
		return big.NewRat(it.Rate.Seconds, it.Rate.Count)
	}
	return big.NewRat(int64(it.Every), 1e9)
}

// A space is the free bytes at the end of some of a host's pages: the one that has a turn,
// counted from 0, and every step-th after it.
type space struct {
	host       int
	room       int64
	turn, step int64

	// So many more spaces are like this one. Their turns follow its own, and are this far apart.
	more, apart int64
}

// spaces are in order of room, the largest first.
type spaces []space

// holding returns how many of the spaces have room for some bytes.
func (all spaces) holding(bytes int64) int {
	return sort.Search(len(all), func(i int) bool { return all[i].room < bytes })
}

func (all *spaces) add(s space) { *all = slices.Insert(*all, all.holding(s.room), s) }

func (all *spaces) smallest(bytes int64) (_ space, ok bool) {
	n := all.holding(bytes)
	if n == 0 {
		return space{}, false
	}
	return all.take(n - 1), true
}

func (all *spaces) largest(bytes int64) (_ space, ok bool) {
	if all.holding(bytes) == 0 {
		return space{}, false
	}
	return all.take(0), true
}

// take removes one of the spaces that an entry stands for.
func (all *spaces) take(i int) space {
	entry := &(*all)[i]
	s := space{host: entry.host, room: entry.room, turn: entry.turn, step: entry.step}
	switch {
	case entry.more > 0:
		entry.more--
		entry.turn += entry.apart
	case i == 0:
		*all = (*all)[1:]
	default:
		*all = slices.Delete(*all, i, i+1)
	}
	return s
}
