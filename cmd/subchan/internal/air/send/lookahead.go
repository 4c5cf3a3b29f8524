package send

import "time"

// A lookahead covers so much of the broadcast, but no more than so many turns.
const (
	lookaheadTime  = 250 * time.Millisecond
	lookaheadTurns = 4096
)

// A lookahead has what a session sends in its next slots. The trees of many sessions do not fit
// the processor's cache together, so each is consulted for many slots at a time.
type lookahead struct {
	of        *session
	firstSlot int64
	turns     []turnContent // by slot, and then by channel
}

// A turnContent is a page, and its place in a run. The run is nil if nothing is sent.
type turnContent struct {
	page   int64
	run    *run
	symbol int64
}

// at returns what a session sends on a channel in a slot. Slots must not go back.
func (l *lookahead) at(s *session, slot int64, channel int) turnContent {
	channels := int64(len(s.Trees))
	if l.of != s || (slot-l.firstSlot)*channels >= int64(len(l.turns)) {
		l.fill(s, slot)
	}
	return l.turns[(slot-l.firstSlot)*channels+int64(channel)]
}

func (l *lookahead) fill(s *session, firstSlot int64) {
	channels := len(s.Trees)
	slots := max(1, min(int(lookaheadTime/s.clock.length()), lookaheadTurns/channels))
	if len(l.turns) != slots*channels {
		l.turns = make([]turnContent, slots*channels)
	}
	l.of = s
	l.firstSlot = firstSlot
	for channel, tree := range s.Trees {
		for i := range slots {
			turn := &l.turns[i*channels+channel]
			turn.page = tree.PageAt(firstSlot + int64(i))
			turn.run, turn.symbol = s.find(turn.page)
		}
	}
}
