package receive

import "github.com/subchan/subchan/core/flute"

type streamID struct {
	group  int
	repair bool
}

// maxGap is the longest run of lost packets. A longer jump is a restarted sender.
const maxGap = 1 << 20

// A sequence follows the numbers of one stream's packets.
type sequence struct {
	last   uint32
	missed uint64 // bit i is set if last-i was counted as lost
}

// countLoss notes the packets that were passed over, or one that was only delayed.
func (s *session) countLoss(group int, p *flute.Packet) {
	id := streamID{group, p.Repair}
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
