package cycle

// A task with window w that is due in slot d must be sent k+1 times by slot
// d+kw. The demand on the first t slots is the sum of those counts over all
// tasks, and a state has no future if that exceeds t. Where it equals t, the
// first t slots are full, and a move must not add to their demand.

// horizon is how many slots ahead demand is counted: one bit each in a word.
const horizon = 64

// counts holds one byte for each slot up to the horizon, so that eight of them
// are added at once. Slot t, from 0, is byte t/8 of word t%8.
type counts [horizon / 8]uint64

func (c *counts) add(slot, n int64) { c[slot%8] += uint64(n) << (slot / 8 * 8) }

// An outlook is what one task asks of the coming slots.
type outlook struct {
	// demand counts the sendings that are due by each slot.
	demand counts

	// added has a bit for each slot whose demand rises by one if the task is
	// sent now, since that brings all its later deadlines forward.
	added uint64
}

// outlooks returns a task's outlook for each slot, from 0, in which it can be
// due. The one at the horizon stands for all later ones.
func outlooks(window int64) []outlook {
	all := make([]outlook, min(window, horizon+1))
	for due := range all {
		o := &all[due]
		var sendings, phase int64
		for slot := range int64(horizon) {
			if phase == int64(due) {
				sendings++
			} else if phase < int64(due) {
				o.added |= 1 << slot
			}
			o.demand.add(slot, sendings)
			if phase++; phase == window {
				phase = 0
			}
		}
	}
	return all
}

// headroom starts each byte so that its top bit is set once demand has filled
// the slots up to it. No byte overflows: at a density of at most 1, the demand
// on t slots is at most t plus the number of tasks.
var headroom = func() (c counts) {
	for slot := range int64(horizon) {
		c.add(slot, 0x80-(slot+1))
	}
	return c
}()

// full returns a bit for each slot up to which s leaves no slot to spare, and
// reports whether demand can be met. Since no move adds to full slots, only the
// slot that has just come over the horizon can be more than full.
func (sp *space) full(s state) (slots uint64, ok bool) {
	// Go keeps variables in registers, but not arrays.
	h := &headroom
	w0, w1, w2, w3, w4, w5, w6, w7 := h[0], h[1], h[2], h[3], h[4], h[5], h[6], h[7]
	for i := range sp.classes {
		c := &sp.classes[i]
		for task := range c.size {
			d := &c.outlook(c.age(s, task)).demand
			w0, w1, w2, w3 = w0+d[0], w1+d[1], w2+d[2], w3+d[3]
			w4, w5, w6, w7 = w4+d[4], w5+d[5], w6+d[6], w7+d[7]
		}
	}
	const top = 0x8080808080808080
	slots = w0&top>>7 | w1&top>>6 | w2&top>>5 | w3&top>>4 | w4&top>>3 | w5&top>>2 | w6&top>>1 | w7&top
	return slots, w7>>56 <= 0x80
}
