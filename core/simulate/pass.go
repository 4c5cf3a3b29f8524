package simulate

import (
	"context"
	"math"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
)

const (
	// A batch is about this many slots on all channels, and at least leastBatch on each.
	// It should be far more than a tree has runs, yet stay in the processor's cache.
	batchSlots, leastBatch = 1 << 18, 256

	never = math.MaxInt64
)

// A pass watches a span of slots once, for a crowd of viewers who each want every item.
// Its times count from its first slot. One pass after another uses the same memory.
type pass struct {
	*broadcast
	group
	channels []channel
	batch    int64

	held   recording
	counts tally // of every need

	outcomes []outcome // by item
	misses   [crowdSize]miss

	// A replay with losses has no meters.
	losses *losses
	buffer *bufferMeter
	gaps   *gapMeter
}

// A channel is one being watched.
type channel struct {
	number int64
	listen evaluate.Interval
	sent   []int32 // the page in each slot of the batch, or 0

	// takers are the viewers who take it, and change is the next slot in which they differ.
	takers       crowd
	joined, left int
	change       int64
}

// An outcome is how a crowd fared with one item.
type outcome struct {
	late    crowd
	longest int64 // until a viewer had the whole of a table

	// began holds how long each viewer waited for a title to start, or never.
	began []int64
}

// A miss is the first thing that a viewer lacked when it was due.
type miss struct {
	due, page int64
	item      int32
}

func (m miss) precedes(other miss) bool {
	return m.due < other.due || m.due == other.due && m.page < other.page
}

func newPass(b *broadcast, viewers int) *pass {
	p := &pass{
		broadcast: b, channels: make([]channel, len(b.rotors)), outcomes: make([]outcome, len(b.items)),
		batch: min(max(leastBatch, batchSlots/int64(len(b.rotors))), crowdSize+2*b.slots),
		held:  newRecording(b.pages, viewers), counts: slices.Clone(b.countdowns),
	}
	for i := range p.channels {
		p.channels[i].sent = make([]int32, p.batch)
	}
	for _, i := range b.titles {
		p.outcomes[i].began = make([]int64, viewers)
	}
	return p
}

// reset forgets the last crowd.
func (p *pass) reset(crowd group) {
	p.group = crowd
	clear(p.held.words)
	copy(p.counts, p.countdowns)
	for i := range p.needs {
		p.needs[i].met = 0
		if p.needs[i].isOpening {
			p.needs[i].met = firstOf(crowdSize)
		}
	}
	for i := range p.outcomes {
		o := &p.outcomes[i]
		o.late, o.longest = 0, 0
		for viewer := range o.began {
			o.began[viewer] = p.items[i].start
		}
	}
	for viewer := range p.misses {
		p.misses[viewer].due = never
	}
	for i := range p.channels {
		p.channels[i] = channel{number: int64(i), listen: p.listen[i], sent: p.channels[i].sent}
	}
}

// run replays a crowd, and tells progress what share of that is done.
func (p *pass) run(ctx context.Context, crowd group, progress func(float64)) error {
	p.reset(crowd)
	end := p.arrivals[len(p.arrivals)-1] + p.slots
	p.buffer.begin(end)
	p.gaps.begin()
	p.losses.begin(p.arrivals, p.slots, int64(len(p.channels)))
	watched := make([]*channel, 0, len(p.channels))
	for from := int64(0); from < end; from += p.batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := min(from+p.batch, end)
		watched = watched[:0]
		for i := range p.channels {
			if c := &p.channels[i]; c.takers != 0 || c.change < to || p.gaps != nil {
				clear(c.sent)
				p.rotors[i].deal(c.sent[:to-from], 1, p.clocks[i]+from, p.pages)
				watched = append(watched, c)
			}
		}
		p.watch(watched, from, to)
		progress(float64(to) / float64(end))
	}
	p.gaps.end(end)
	p.sweep()
	return nil
}

// watch offers viewers what some channels send in a batch of slots.
func (p *pass) watch(channels []*channel, from, to int64) {
	width := int64(len(p.channels))
	lost := p.losses.next((to - from) * width)
	for slot := from; slot < to; slot++ {
		for _, c := range channels {
			if slot >= c.change {
				c.tune(p.arrivals, slot)
			}
			page := int64(c.sent[slot-from])
			if page == 0 {
				continue
			}
			if p.gaps != nil {
				p.gaps.see(page, slot)
			}
			viewers := p.held.lacking(page, c.takers)
			if lost != nil {
				viewers &^= lost[(slot-from)*width+c.number]
			}
			if viewers != 0 {
				p.take(page, slot+1, viewers)
			}
		}
		if p.buffer != nil && slot+1 == p.buffer.next {
			p.buffer.read(p.arrivals)
		}
	}
}

// tune lets viewers join and leave the channel.
func (c *channel) tune(arrivals []int64, slot int64) {
	c.change = never
	passed := func(viewers int, after int64) int {
		for viewers < len(arrivals) && arrivals[viewers]+after <= slot {
			viewers++
		}
		if viewers < len(arrivals) {
			c.change = min(c.change, arrivals[viewers]+after)
		}
		return viewers
	}
	c.joined, c.left = passed(c.joined, c.listen.Start), passed(c.left, c.listen.Stop)
	c.takers = firstOf(c.joined) &^ firstOf(c.left)
}

// take gives a page to viewers who lack it, at the end of its slot.
func (p *pass) take(page, now int64, viewers crowd) {
	n, place := p.find(page)
	if n.entry != none && !p.losses.breaks() {
		viewers &= p.needs[n.entry].met
	}
	if lookahead := p.items[n.item].lookahead; lookahead > 0 {
		recording, _ := slices.BinarySearch(p.arrivals, now-p.due(n, place)+lookahead)
		viewers &= firstOf(recording)
	}
	p.held.add(page, viewers)
	p.meet(n, page, place, now, viewers)
	if p.copies != nil {
		p.takeCopies(page, now, viewers)
	}
}

// meet counts a page towards a need, for viewers who have just taken it.
func (p *pass) meet(n *need, page, place, now int64, viewers crowd) {
	viewers &^= n.met
	if p.buffer != nil && !n.isFileTable {
		p.buffer.counts[n.item].add(viewers)
	}
	if !n.steady {
		viewers = p.counts[n.from:n.to].add(viewers)
		if viewers == 0 {
			return
		}
		n.met |= viewers
		o := &p.outcomes[n.item]
		o.longest = max(o.longest, now-p.arrivals[viewers.earliest()])
	}
	// Those who came later have waited less.
	for due := p.due(n, place); viewers != 0; viewers &= viewers - 1 {
		viewer := viewers.earliest()
		waited := now - p.arrivals[viewer]
		if waited <= due {
			break
		}
		p.miss(viewer, miss{due, page, n.item}, waited)
	}
}

func (b *broadcast) due(n *need, place int64) int64 {
	if n.steady {
		return n.due + b.items[n.item].pace.slots(place)
	}
	return n.due
}

// miss notes that a viewer waited too long for a page.
func (p *pass) miss(viewer int, m miss, waited int64) {
	o := &p.outcomes[m.item]
	o.late |= 1 << viewer
	if o.began != nil && m.due == p.items[m.item].start {
		o.began[viewer] = max(o.began[viewer], waited)
	}
	if m.precedes(p.misses[viewer]) {
		p.misses[viewer] = m
	}
}

// sweep finds the needs that were never met.
func (p *pass) sweep() {
	if p.copies != nil {
		p.sweepCopies()
	}
	page := int64(1)
	for _, st := range p.stretches {
		n := &p.needs[st.need]
		for unmet := firstOf(len(p.arrivals)) &^ n.met; unmet != 0 && page <= st.last; page++ {
			lacking := p.held.lacking(page, unmet)
			for viewer := range lacking.all() {
				p.miss(viewer, miss{p.due(n, page+st.offset), page, n.item}, never)
			}
			unmet &^= lacking
		}
		page = st.last + 1
	}
}
