package forest

import "slices"

// A stock is a half-built forest, reduced to what decides how it can go on. No
// open leaf has a period above the next page's window, so pages can be placed
// for as long as any leaf is open.
type stock struct {
	placed int64
	lots   []lot // by rising period, none of them empty
}

// A lot is all the open leaves of one period.
type lot struct {
	period, count int64

	// multiple is some multiple of period that is within the next page's
	// window. The rule keeps it up to date, which saves most of its divisions.
	multiple int64
}

// newStock returns empty channels: one leaf of period 1 for each.
func newStock(channels int) stock {
	return stock{lots: []lot{{period: 1, count: int64(channels), multiple: 1}}}
}

// set makes s a copy of from, reusing its memory.
func (s *stock) set(from *stock) {
	s.placed, s.lots = from.placed, append(s.lots[:0], from.lots...)
}

func (s *stock) apply(m move) {
	s.placed += m.pages
	s.add(m.period, -1)
	for l := range m.levels() {
		if l.open > 0 {
			s.add(l.period, l.open)
		}
	}
}

// add changes the number of open leaves of a period.
func (s *stock) add(period, count int64) {
	i := s.find(period)
	if i == len(s.lots) || s.lots[i].period != period {
		s.lots = slices.Insert(s.lots, i, lot{period: period, count: count, multiple: period})
	} else if s.lots[i].count += count; s.lots[i].count == 0 {
		s.lots = slices.Delete(s.lots, i, i+1)
	}
}

// find returns the index of the first lot with at least the given period. It is
// written out because a comparison function would cost more than the search.
func (s *stock) find(period int64) int {
	lo, hi := 0, len(s.lots)
	for lo < hi {
		if mid := (lo + hi) >> 1; s.lots[mid].period < period {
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
		h = (h ^ h>>32 ^ uint64(l.period)) * golden
		h = (h ^ h>>32 ^ uint64(l.count)) * golden
	}
	return h
}
