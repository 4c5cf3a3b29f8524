package simulate

import (
	"errors"
	"fmt"
	"math/bits"
	"sort"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
)

const (
	// maxTablePages bounds the memory that gaps are measured in, at 200 MB.
	maxTablePages = 50_000_000

	// The index has an entry for every 8 pages, or for more if that is over 2^indexBits.
	indexShift, indexBits = 3, 22
)

// A broadcast is what all viewers of a plan have in common. Its times are in slots from a
// viewer's arrival.
type broadcast struct {
	*content.Paging
	rotors []rotor
	listen []evaluate.Interval // when each channel's pages reach a viewer
	tuners int                 // the most channels that a viewer takes at once

	// Under fixed-start a page plays in the very slot that brings it.
	fixedStart, unsynchronized bool

	pages, tablePages int64
	slots             int64 // until the last page is due

	items  []item
	titles []int // among the items
	needs  []need
	copies *copies

	// countdowns holds every need's tally, as it is before a viewer has any page.
	countdowns tally

	// index holds the stretch of every page that is a multiple of 2^shift.
	stretches []stretch
	index     []int32
	shift     int
}

// A stretch is consecutive pages that serve one need.
type stretch struct {
	last   int64
	offset int64 // from a page's number to its place in its item, counted from 0
	need   int32
}

func newBroadcast(p *plan.Plan) (*broadcast, error) {
	paging, err := p.Paging()
	if err != nil {
		return nil, err
	}
	b := &broadcast{Paging: paging, fixedStart: p.Policy == policy.FixedStart, unsynchronized: p.Unsynchronized && len(p.Channels) > 1}
	for i, c := range p.Channels {
		b.rotors = append(b.rotors, newRotor(c.Tree))
		b.pages = max(b.pages, b.rotors[i].highest())
	}
	if b.pages == 0 {
		return nil, errors.New("the plan sends no page")
	}
	if b.Windows.IsFinite() {
		b.pages = b.Windows.Len()
	}
	// The last window tells early what is far too large. It is no viewer's deadline.
	if err := b.checkSize(b.Windows.At(b.pages)); err != nil {
		return nil, err
	}
	b.copies = newCopies(b)
	if err := b.locate(b.cutItems()); err != nil {
		return nil, err
	}
	b.tune(p.Channels)
	return b, b.checkSize(b.slots)
}

func (b *broadcast) checkSize(slots int64) error {
	const instead = "; use larger pages, or verify, which judges a plan of any size"
	switch channels := int64(len(b.rotors)); {
	case slots > MaxSlots/channels:
		return fmt.Errorf("a viewer listens during %d slots on %d channel(s), and the limit for a replay is %d on all channels together"+instead,
			slots, channels, MaxSlots)
	case b.pages > MaxSlots:
		return fmt.Errorf("the plan has %d pages, and the limit for a replay is %d"+instead, b.pages, MaxSlots)
	case b.tablePages > maxTablePages:
		return fmt.Errorf("the tables have %d pages, and the limit for a replay is %d"+instead, b.tablePages, maxTablePages)
	}
	return nil
}

// locate turns each item's stretches, which are of its own pages, into the plan's.
func (b *broadcast) locate(own [][]stretch) error {
	numbered := make([]int64, len(own))
	for _, piece := range b.Pieces() {
		cuts, offset := own[piece.Item], piece.ItemPage-piece.First
		last := min(piece.Last(), b.pages)
		i := sort.Search(len(cuts), func(i int) bool { return cuts[i].last >= piece.ItemPage })
		for done := piece.First - 1; done < last && i < len(cuts); i++ {
			done = min(last, cuts[i].last-offset)
			b.stretches = append(b.stretches, stretch{done, offset - 1, cuts[i].need})
		}
		numbered[piece.Item] += last - piece.First + 1
	}
	for i, cuts := range own {
		if b.Host(i) != i {
			continue
		}
		if !b.HasFileTables() { // bare pages leave out the opening
			numbered[i] += b.items[i].opening
		}
		if pages := cuts[len(cuts)-1].last; pages != numbered[i] {
			return fmt.Errorf("%s takes %d pages, but the plan gives it %d", b.ItemName(i), pages, numbered[i])
		}
	}
	b.shift = max(indexShift, bits.Len64(uint64(b.pages))-indexBits)
	b.index = make([]int32, 0, b.pages>>b.shift+1)
	for i, st := range b.stretches {
		for int64(len(b.index))<<b.shift <= st.last {
			b.index = append(b.index, int32(i))
		}
	}
	return nil
}

// find returns the need that a page serves, and the page's place in its item.
func (b *broadcast) find(page int64) (_ *need, place int64) {
	i := b.index[page>>b.shift]
	for b.stretches[i].last < page {
		i++
	}
	return &b.needs[b.stretches[i].need], page + b.stretches[i].offset
}

// tune works out when viewers take each channel.
func (b *broadcast) tune(channels []plan.Channel) {
	b.listen = make([]evaluate.Interval, len(channels))
	for i, c := range channels {
		b.listen[i].Stop = b.slots
		if c.Listen != nil {
			b.listen[i] = evaluate.Interval{Start: min(max(0, c.Listen.Start), b.slots), Stop: min(max(0, c.Listen.Stop), b.slots)}
		}
	}
	for _, in := range b.listen {
		taken := 0
		for _, other := range b.listen {
			if other.Start <= in.Start && in.Start < other.Stop+b.Pause() {
				taken++
			}
		}
		b.tuners = max(b.tuners, taken)
	}
	// Only whole packets count, and the worst moment to arrive is just after one began.
	for i := 0; b.HasFileTables() && i < len(b.listen); i++ {
		b.listen[i].Start += max(1, b.Handover())
	}
}
