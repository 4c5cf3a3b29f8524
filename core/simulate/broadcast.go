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
	s := &broadcast{Paging: paging, fixedStart: p.Policy == policy.FixedStart, unsynchronized: p.Unsynchronized && len(p.Channels) > 1}
	for i, c := range p.Channels {
		s.rotors = append(s.rotors, newRotor(c.Tree))
		s.pages = max(s.pages, s.rotors[i].highest())
	}
	if s.pages == 0 {
		return nil, errors.New("the plan sends no page")
	}
	if s.Windows.IsFinite() {
		s.pages = s.Windows.Len()
	}
	// The last window tells early what is far too large. It is no viewer's deadline.
	if err := s.checkSize(s.Windows.At(s.pages)); err != nil {
		return nil, err
	}
	if err := s.locate(s.cutItems()); err != nil {
		return nil, err
	}
	s.tune(p.Channels)
	return s, s.checkSize(s.slots)
}

func (s *broadcast) checkSize(slots int64) error {
	const instead = "; use larger pages, or verify, which judges a plan of any size"
	switch channels := int64(len(s.rotors)); {
	case slots > MaxSlots/channels:
		return fmt.Errorf("a viewer listens during %d slots on %d channel(s), and the limit for a replay is %d on all channels together"+instead,
			slots, channels, MaxSlots)
	case s.pages > MaxSlots:
		return fmt.Errorf("the plan has %d pages, and the limit for a replay is %d"+instead, s.pages, MaxSlots)
	case s.tablePages > maxTablePages:
		return fmt.Errorf("the tables have %d pages, and the limit for a replay is %d"+instead, s.tablePages, maxTablePages)
	}
	return nil
}

// locate turns each item's stretches, which are of its own pages, into the plan's.
func (s *broadcast) locate(own [][]stretch) error {
	numbered := make([]int64, len(own))
	for _, piece := range s.Pieces() {
		cuts, offset := own[piece.Item], piece.ItemPage-piece.First
		last := min(piece.Last(), s.pages)
		i := sort.Search(len(cuts), func(i int) bool { return cuts[i].last >= piece.ItemPage })
		for done := piece.First - 1; done < last && i < len(cuts); i++ {
			done = min(last, cuts[i].last-offset)
			s.stretches = append(s.stretches, stretch{done, offset - 1, cuts[i].need})
		}
		numbered[piece.Item] += last - piece.First + 1
	}
	for i, cuts := range own {
		if s.Host(i) != i {
			continue
		}
		if s.Transport == "" { // which does not send the opening
			numbered[i] += s.items[i].opening
		}
		if pages := cuts[len(cuts)-1].last; pages != numbered[i] {
			return fmt.Errorf("%s takes %d pages, but the plan gives it %d", s.ItemName(i), pages, numbered[i])
		}
	}
	s.shift = max(indexShift, bits.Len64(uint64(s.pages))-indexBits)
	s.index = make([]int32, 0, s.pages>>s.shift+1)
	for i, st := range s.stretches {
		for int64(len(s.index))<<s.shift <= st.last {
			s.index = append(s.index, int32(i))
		}
	}
	return nil
}

// find returns the need that a page serves, and the page's place in its item.
func (s *broadcast) find(page int64) (_ *need, place int64) {
	i := s.index[page>>s.shift]
	for s.stretches[i].last < page {
		i++
	}
	return &s.needs[s.stretches[i].need], page + s.stretches[i].offset
}

// tune works out when viewers take each channel.
func (s *broadcast) tune(channels []plan.Channel) {
	s.listen = make([]evaluate.Interval, len(channels))
	for i, c := range channels {
		if s.listen[i].Stop = s.slots; c.Listen != nil {
			s.listen[i] = evaluate.Interval{Start: min(max(0, c.Listen.Start), s.slots), Stop: min(max(0, c.Listen.Stop), s.slots)}
		}
	}
	for _, in := range s.listen {
		taken := 0
		for _, other := range s.listen {
			if other.Start <= in.Start && in.Start < other.Stop+s.Pause() {
				taken++
			}
		}
		s.tuners = max(s.tuners, taken)
	}
	// Only whole packets count, and the worst moment to arrive is just after one began.
	for i := 0; s.Transport != "" && i < len(s.listen); i++ {
		s.listen[i].Start += max(1, s.Handover())
	}
}
