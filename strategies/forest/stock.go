package forest

import "slices"

// A lot is all the open leaves of one period.
type lot struct{ period, count int64 }

// A stock is a forest in the making: the pages placed and the leaves still open.
type stock struct {
	placed int64
	lots   []lot // by rising period
}

func (s *stock) copyFrom(o *stock) { s.placed, s.lots = o.placed, append(s.lots[:0], o.lots...) }

func (s *stock) add(period, count int64) {
	i, j := 0, len(s.lots)
	for i < j {
		if h := (i + j) / 2; s.lots[h].period < period {
			i = h + 1
		} else {
			j = h
		}
	}
	if i == len(s.lots) || s.lots[i].period != period {
		s.lots = slices.Insert(s.lots, i, lot{period, count})
	} else if s.lots[i].count += count; s.lots[i].count == 0 {
		s.lots = slices.Delete(s.lots, i, i+1)
	}
}

func (s *stock) apply(m move) {
	s.placed += int64(m.pages)
	s.add(m.period, -1)
	var buf [maxDegrees]int32
	period, size, spare := m.period, m.parts, m.parts-m.pages
	if spare == 0 {
		return
	}
	for _, d := range m.degrees(buf[:0]) {
		period, size = period*int64(d), size/d
		if spare >= size {
			s.add(period, int64(spare/size))
			spare %= size
		}
	}
}

func (s *stock) hash() uint64 {
	h := uint64(s.placed)
	for _, l := range s.lots {
		h = (h ^ uint64(l.period)) * 0x9e3779b97f4a7c15
		h = (h ^ h>>32 ^ uint64(l.count)) * 0x9e3779b97f4a7c15
	}
	return h
}
