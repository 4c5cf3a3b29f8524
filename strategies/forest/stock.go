package forest

import (
	"slices"

	"github.com/subchan/subchan/core/window"
)

// A stock is a half-built forest, reduced to what decides how it can go on. No
// open leaf has a gap above the next page's window, so pages can be placed for as
// long as any leaf is open.
type stock struct {
	placed int64
	lots   []lot // in the order of their leaves, none of them empty
}

// A lot is all the open leaves of one kind.
type lot struct {
	leaf  leaf
	count int64

	// ticks is the longest period that a part of the leaf can have, and until is the window from
	// which that is out of date. Keeping the two saves the rule most of its divisions.
	ticks, until int64
}

// refresh brings ticks and until up to date for a window.
func (l *lot) refresh(window int64) {
	parts := l.leaf.mostParts(window)
	l.ticks, l.until = l.leaf.ticks(parts), l.leaf.gap(parts+1)
}

// newStock returns empty channels: one leaf of period 1 for each.
func newStock(t task) stock {
	return stock{lots: []lot{{leaf: channel(t.depth), count: int64(t.channels)}}}
}

// set makes s a copy of from, reusing its memory.
func (s *stock) set(from *stock) {
	s.placed = from.placed
	s.lots = append(s.lots[:0], from.lots...)
}

// finished reports whether the leaves or the pages have run out.
func (s *stock) finished(windows window.Sequence) bool {
	return len(s.lots) == 0 || s.placed == windows.Len()
}

func (s *stock) apply(m move) {
	s.placed += m.filled * m.bundle
	s.add(m.leaf, -1)
	if m.hasCut() {
		_, far := m.cut.sides(m.leaf)
		s.add(far, 1)
	}
	for l := range m.levels() {
		if l.open > 0 {
			s.add(l.child, l.open)
		}
	}
}

// add changes the number of open leaves of one kind.
func (s *stock) add(l leaf, count int64) {
	i := s.find(l)
	if i == len(s.lots) || s.lots[i].leaf != l {
		s.lots = slices.Insert(s.lots, i, lot{leaf: l, count: count})
	} else if s.lots[i].count += count; s.lots[i].count == 0 {
		s.lots = slices.Delete(s.lots, i, i+1)
	}
}

// find returns the index at which l's lot is, or belongs. It is written out
// because calls to a comparison function would cost more than the search.
func (s *stock) find(l leaf) int {
	lo, hi := 0, len(s.lots)
	for lo < hi {
		if mid := (lo + hi) >> 1; s.lots[mid].leaf.less(l) {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// fingerprint tells stocks apart. A collision costs the beam one candidate, and
// cannot make a layout wrong.
func (s *stock) fingerprint() uint64 {
	const golden = 0x9e3779b97f4a7c15 // 2^64/φ, as in Fibonacci hashing
	h := uint64(s.placed) * golden
	for _, l := range s.lots {
		for _, field := range [...]int64{l.leaf.cycle, l.leaf.turns, l.leaf.stride, l.leaf.splits, l.count} {
			h = (h ^ h>>32 ^ uint64(field)) * golden
		}
	}
	return h
}
