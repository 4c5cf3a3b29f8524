package simulate

import (
	"math/big"
	"math/bits"
	"time"
)

const (
	// A pass reads the buffers so many times for all titles together, and at least
	// leastReadings times for each. In a short pass that is after every slot.
	readings, leastReadings = 8192, 64

	tracePoints = 1000
)

// A bufferMeter follows how much of each title every viewer holds. A nil one does nothing.
type bufferMeter struct {
	*broadcast
	counts []tally // the pages received, by item; those of tables have no digits

	// The buffers are read at every multiple of a step.
	step, next int64

	// received holds each title's readings, viewer by viewer.
	received [][crowdSize][]int32
}

func newBufferMeter(b *broadcast) *bufferMeter {
	if len(b.titles) == 0 {
		return nil
	}
	m := &bufferMeter{broadcast: b, counts: make([]tally, len(b.items)), received: make([][crowdSize][]int32, len(b.titles))}
	for _, i := range b.titles {
		m.counts[i] = make(tally, bits.Len64(uint64(b.items[i].pages)))
	}
	return m
}

func (m *bufferMeter) begin(slots int64) {
	if m == nil {
		return
	}
	m.step = slots/max(leastReadings, readings/int64(len(m.titles))) + 1
	m.next = m.step
	for t, i := range m.titles {
		clear(m.counts[i])
		for viewer, old := range m.received[t] {
			m.received[t][viewer] = old[:0]
		}
	}
}

// read notes what each viewer has received who is watching now.
func (m *bufferMeter) read(arrivals []int64) {
	for viewer, arrival := range arrivals {
		if arrival >= m.next || m.next-m.step >= arrival+m.slots {
			continue
		}
		for t, i := range m.titles {
			m.received[t][viewer] = append(m.received[t][viewer], int32(m.counts[i].of(viewer)))
		}
	}
	m.next += m.step
}

// level returns a viewer's kth reading for a title, and its time since the arrival. With
// a lag of 1, the pages that end just then are still held.
func (m *bufferMeter) level(title, viewer, k int, arrival, lag int64) (slot, pages int64) {
	slot = int64(k+1)*m.step - arrival%m.step
	if m.fixedStart {
		lag--
	}
	it := &m.items[m.titles[title]] // whose opening stays, for the next viewing
	return slot, it.opening + max(0, int64(m.received[title][viewer][k])-max(0, it.played(slot-lag)-it.opening))
}

// report raises the peaks of a result to those of the last pass.
func (m *bufferMeter) report(r *Result, arrivals []int64) {
	for t := 0; m != nil && t < len(m.titles); t++ {
		seen := &r.Items[m.titles[t]]
		for viewer, arrival := range arrivals {
			for k := range m.received[t][viewer] {
				_, pages := m.level(t, viewer, k, arrival, 1)
				seen.PeakBuffer = max(seen.PeakBuffer, float64(pages))
			}
			if seen.PeakBuffer > r.PeakBuffer || r.Buffer == nil {
				r.PeakBuffer, r.Buffer, r.BufferItem = seen.PeakBuffer, m.trace(t, viewer, arrival), m.titles[t]
			}
		}
	}
}

// trace returns a viewer's buffer from the arrival to the title's end.
func (m *bufferMeter) trace(title, viewer int, arrival int64) []Level {
	exits, n := m.items[m.titles[title]].exits, len(m.received[title][viewer])
	end := exits[len(exits)-1].slot
	if m.fixedStart {
		end--
	}
	opening := float64(m.items[m.titles[title]].opening)
	trace := []Level{{Pages: opening}}
	for k := 0; k < n; k += n/tracePoints + 1 {
		if slot, pages := m.level(title, viewer, k, arrival, 0); slot < end {
			trace = append(trace, Level{float64(slot), float64(pages)})
		}
	}
	return append(trace, Level{float64(end), opening})
}

// A gapMeter times every transmission of the tables, whether or not a viewer takes it.
// A nil one does nothing.
type gapMeter struct {
	*broadcast
	ended  []int32 // when each page was last sent, or 0 if it has not been in this pass
	tables []gaps  // by item
}

// gaps are those of one table.
type gaps struct {
	ended   int64 // any of its pages
	place   int64 // of that page, counted from 0
	longest int64 // from the end of a page to the end of the same page
	closest int64 // from the end of any page to the start of the next, or never
}

func newGapMeter(b *broadcast) *gapMeter {
	if b.tablePages == 0 {
		return nil
	}
	m := &gapMeter{b, make([]int32, b.tablePages), make([]gaps, len(b.items))}
	for i := range m.tables {
		m.tables[i].closest = never
	}
	return m
}

func (m *gapMeter) begin() {
	if m == nil {
		return
	}
	clear(m.ended)
	for i := range m.tables {
		m.tables[i].ended = 0
	}
}

func (m *gapMeter) see(page, slot int64) {
	if m.copies != nil && m.seeCopies(page, slot) {
		return
	}
	n, place := m.find(page)
	it, g := &m.items[n.item], &m.tables[n.item]
	if it.isTitle || n.isFileTable {
		return
	}
	if continues := it.section > 0 && place == g.place+1 && place%it.section > 0; g.ended > 0 && !continues {
		g.closest = min(g.closest, slot-g.ended)
	}
	ended := &m.ended[it.firstGap+place]
	g.longest = max(g.longest, slot+1-int64(*ended))
	g.ended, g.place, *ended = slot+1, place, int32(slot+1)
}

// end counts the gaps that are still open after so many slots.
func (m *gapMeter) end(slots int64) {
	if m == nil {
		return
	}
	for i := range m.tables {
		if g := &m.tables[i]; m.copies.has(i) {
			g.longest = max(g.longest, slots+1-g.ended)
		}
	}
	page := int64(1)
	for _, st := range m.stretches {
		n := &m.needs[st.need]
		it, g := &m.items[n.item], &m.tables[n.item]
		isTimed := !it.isTitle && !n.isFileTable && !m.copies.has(int(n.item))
		for ; isTimed && page <= st.last; page++ {
			g.longest = max(g.longest, slots+1-int64(m.ended[it.firstGap+page+st.offset]))
		}
		page = st.last + 1
	}
}

// report gives a result the gaps of all passes.
func (m *gapMeter) report(r *Result) {
	for i := 0; m != nil && i < len(m.tables); i++ {
		timed := m.Host(i)
		if m.copies.has(i) {
			timed = i
		}
		g, seen := m.tables[timed], &r.Items[i]
		if m.items[i].isTitle {
			continue
		}
		*seen = r.Items[timed]
		seen.LongestGap = g.longest
		seen.Overdue = g.longest > m.items[i].start
		if least := m.Items[i].MinGap; least > 0 && g.closest != never {
			apart := new(big.Rat).Mul(big.NewRat(g.closest, 1), m.Slot())
			seen.ShortestGap, seen.Crowded = max(0, g.closest), apart.Cmp(big.NewRat(int64(least), int64(time.Second))) < 0
		}
	}
}
