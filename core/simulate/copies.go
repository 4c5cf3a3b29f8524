package simulate

import "slices"

// copies holds the whole items in pages that take turns. Any one of its pages gives a viewer
// such an item, so each has a need of its own. Nil stands for no such items.
type copies struct {
	itemsIn map[int64][]int // by page, from its start on
	needs   []int32         // by item, or none

	// pages counts, for each item, the pages that it stands in.
	pages []int64
}

func newCopies(b *broadcast) *copies {
	places := b.Placed()
	takesTurns := func(item int) bool { return places[b.Host(item)].Copies > 1 }
	c := &copies{itemsIn: map[int64][]int{}, needs: slices.Repeat([]int32{none}, len(places)), pages: make([]int64, len(places))}
	for page, items := range b.Sharers() {
		if !takesTurns(items[0]) {
			continue
		}
		c.itemsIn[page] = items
		for _, i := range items {
			c.pages[i]++
		}
	}
	if len(c.itemsIn) == 0 {
		return nil
	}
	return c
}

// has reports whether an item is in pages that take turns.
func (c *copies) has(item int) bool { return c != nil && c.pages[item] > 0 }

// copied gives such an item its need. The pages count as those of their first item.
func (c *cutter) copied() {
	i := int(c.number)
	c.item.pages = 1
	c.copies.needs[i] = c.need(c.start, 1, none)
	if c.Host(i) == i {
		c.serve(c.copies.needs[i], c.copies.pages[i])
	}
}

// takeCopies gives viewers the items that follow the first in a page.
func (p *pass) takeCopies(page, now int64, viewers crowd) {
	for k, i := range p.copies.itemsIn[page] {
		if k > 0 {
			p.meet(&p.needs[p.copies.needs[i]], page, 0, now, viewers)
		}
	}
}

// sweepCopies is sweep for the items that follow the first in their pages.
func (p *pass) sweepCopies() {
	for page, items := range p.copies.itemsIn {
		for _, i := range items[1:] {
			n := &p.needs[p.copies.needs[i]]
			for viewer := range (firstOf(len(p.arrivals)) &^ n.met).all() {
				p.miss(viewer, miss{n.due, page, n.item}, never)
			}
		}
	}
}

// seeCopies times the items of a page that takes turns with others. It reports whether the
// page is one.
func (m *gapMeter) seeCopies(page, slot int64) bool {
	items := m.copies.itemsIn[page]
	for _, i := range items {
		g := &m.tables[i]
		if g.ended > 0 {
			g.closest = min(g.closest, slot-g.ended)
		}
		g.longest = max(g.longest, slot+1-g.ended)
		g.ended = slot + 1
	}
	return items != nil
}
