package receive

import (
	"slices"
	"sort"
	"time"

	"github.com/subchan/subchan/core/flute"
)

// A session is what has come under one TSI.
type session struct {
	tsi uint32

	// start is when its first packet came. Waits and deadlines count from then, so a
	// receiver may be started before its sender.
	start time.Time

	packets Packets
	streams map[streamID]*sequence

	tables  map[uint64]bool // the hashes of those that have been read
	objects map[uint32]*object
	names   map[string]*object // those that are admitted
	items   []*item            // by first TOI

	// These count the objects of the wanted items that are known.
	wanted, delivered int64
}

func newSession(tsi uint32, start time.Time) *session {
	return &session{
		tsi: tsi, start: start, streams: map[streamID]*sequence{},
		tables: map[uint64]bool{}, objects: map[uint32]*object{}, names: map[string]*object{},
	}
}

// An item is a heading, and the TOIs from first that it covers.
type item struct {
	flute.Heading
	first     uint32
	wanted    bool
	delivered int64
}

func (it *item) end() uint32 { return it.first + uint32(it.Objects) }

// search returns the index of the first item that ends after a TOI.
func (s *session) search(toi uint32) int {
	return sort.Search(len(s.items), func(i int) bool { return s.items[i].end() > toi })
}

// itemOf returns the item that covers a TOI, or nil.
func (s *session) itemOf(toi uint32) *item {
	if i := s.search(toi); i < len(s.items) && s.items[i].first <= toi {
		return s.items[i]
	}
	return nil
}

// add reports whether the item is new, and agrees with those that are known.
func (s *session) add(it *item) bool {
	i := s.search(it.first)
	if i < len(s.items) && s.items[i].first < it.end() ||
		len(s.items) > 0 && (it.Items != s.items[0].Items || s.knowsAllItems()) {
		return false
	}
	if s.items = slices.Insert(s.items, i, it); it.wanted {
		s.wanted += it.Objects
	}
	return true
}

func (s *session) knowsAllItems() bool {
	return len(s.items) > 0 && int64(len(s.items)) == s.items[0].Items
}

type streamID struct {
	channel uint16 // 0 unless the receiver is limited
	repair  bool
}

// maxGap is the longest run of lost packets. A longer jump is a restarted sender.
const maxGap = 1 << 20

// A sequence follows the numbers of one stream's packets.
type sequence struct {
	last   uint32
	missed uint64 // bit i is set if last-i was counted as lost
}

// countLoss notes the packets that were passed over, or one that was only delayed.
func (s *session) countLoss(p *flute.Packet) {
	id := streamID{p.Tuning.Channel, p.Repair}
	q := s.streams[id]
	if q == nil {
		s.streams[id] = &sequence{last: p.Sequence}
		return
	}
	switch ahead := int64(int32(p.Sequence - q.last)); {
	case max(ahead, -ahead) > maxGap:
		*q = sequence{last: p.Sequence}
	case ahead > 0:
		s.packets.Lost += ahead - 1
		*q = sequence{p.Sequence, q.missed<<ahead | (1<<ahead-1)&^1}
	case q.missed>>-ahead&1 == 1:
		s.packets.Lost--
		q.missed &^= 1 << -ahead
	}
}
