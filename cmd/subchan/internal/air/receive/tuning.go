package receive

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/subchan/subchan/core/flute"
)

// tuners says which of a session's channels a limited receiver takes. There are none for
// any other receiver. A tuner's time on a channel is counted in the slots that packets state, and
// not by a clock, so delay and jitter cannot cut it short.
type tuners []stay

// A stay is a tuner's time on one channel, which counts from the first packet there. The
// tuner joins it at from, when the channel before has stopped arriving.
type stay struct {
	channel uint16
	from    time.Time
	begun   bool
	first   uint32
}

func newTuners(n int) tuners {
	t := make(tuners, n)
	for i := range t {
		t[i].channel = uint16(i + 1)
	}
	return t
}

// ends notes a packet, and returns its tuner if it is the last of a stay.
func (t tuners) ends(p flute.Tuning) *stay {
	s := &t[int(p.Channel-1)%len(t)]
	if s.channel != p.Channel {
		return nil
	}
	if !s.begun {
		s.begun = true
		s.first = p.Slot
	}
	if int64(int32(p.Slot-s.first))+1 < int64(p.Stay) {
		return nil
	}
	return s
}

// steer moves a session's tuners as a packet says. Any session can start its tuners, but
// only one with a heading can move them, so a stray packet cannot leave the receiver deaf.
func (r *Receiver) steer(s *session, p flute.Tuning) {
	if s.tuners == nil && !s.hasOwnGroups() {
		s.tuners = newTuners(int(p.Tuners))
		r.isDirty = true
	}
	if len(s.tuners) != int(p.Tuners) {
		return
	}
	tuner := s.tuners.ends(p)
	if tuner == nil || len(s.items) == 0 {
		return
	}
	// After its last channel a tuner starts over, for whatever was lost.
	next := stay{channel: (p.Channel-1)%p.Tuners + 1}
	if int(p.Channel)+int(p.Tuners) <= int(p.Channels) {
		next.channel = p.Channel + p.Tuners
	}
	if next.channel != p.Channel {
		next.from = r.now.Add(s.items[0].Leave)
	}
	*tuner = next
	r.isDirty = true
}

// A fading is a session that has been left, but whose packets may still arrive for a time and take
// up bandwidth.
type fading struct {
	rate  int64
	until time.Time
}

// activate picks the sessions whose own groups are joined: those that lack something, as far
// as a limited receiver can take them. A player's title goes first, and then the files.
func (r *Receiver) activate() {
	var waiting []*session
	limit := r.lineup.Limit
	room := limit
	for _, s := range r.sessions {
		s.crowded = false
		switch {
		case !s.isWorthJoining():
			r.setActive(s, false)
		case s.active:
			room -= s.entry.Rate
		default:
			waiting = append(waiting, s)
		}
	}
	var stillComing int64
	r.fading = slices.DeleteFunc(r.fading, func(f fading) bool { return !f.until.After(r.now) })
	for _, f := range r.fading {
		stillComing += f.rate
		r.wakeAt(f.until)
	}
	slices.SortFunc(waiting, func(a, b *session) int {
		return cmp.Or(a.items[0].rank()-b.items[0].rank(), a.entry.Group-b.entry.Group)
	})
	for _, s := range waiting {
		// One that is over the limit by itself must still have its turn.
		switch rate := min(s.entry.Rate, limit); {
		case limit == 0 || rate <= room-stillComing:
			room -= s.entry.Rate
			r.setActive(s, true)
		case rate > room:
			s.crowded = true
			if s.hasViewer() { // who is waiting, and the report must say so
				s.startClocks(r.now)
				s.items[0].viewing.wasCrowded = true
			}
		}
	}
}

func (s *session) isWorthJoining() bool {
	return s.hasOwnGroups() && s.standing == listed && s.entry.Start.IsZero() && s.items[0].lacksRoom == 0 && s.items[0].lacks()
}

// rank is less for an item that should be received sooner.
func (it *item) rank() int {
	switch {
	case it.viewing != nil:
		return 0
	case !it.Title:
		return 1
	}
	return 2
}

func (r *Receiver) setActive(s *session, active bool) {
	if s.active == active {
		return
	}
	s.active = active
	s.tuners = nil
	s.since = time.Time{}
	if active {
		s.tuners = newTuners(s.entry.Tuners)
		s.heard = r.now
	} else if r.lineup.Limit > 0 {
		r.fading = append(r.fading, fading{s.entry.Rate, r.now.Add(s.entry.Leave.Duration())})
	}
}

// groups returns those that the receiver should be in.
func (r *Receiver) groups() map[int]bool {
	groups := map[int]bool{}
	if r.lineup.canChange() || r.silent || !r.confirmed { // where a directory is, or a new broadcast begins
		groups[0] = true
	}
	for _, s := range r.sessions {
		if isHeard := s.active || !s.hasOwnGroups() && (s.standing == listed || !r.confirmed); !isHeard {
			continue
		}
		if len(s.tuners) == 0 {
			groups[s.entry.Group] = true
		}
		for _, t := range s.tuners {
			if t.from.After(r.now) {
				r.wakeAt(t.from)
			} else {
				groups[s.entry.Group+int(t.channel)-1] = true
			}
		}
	}
	if !r.options.From.Addr().IsMulticast() {
		return map[int]bool{0: true}
	}
	return groups
}

// retune leaves the groups that are not wanted, and then joins those that are. A join that
// fails is tried again the next time, since the link may be down.
func (r *Receiver) retune() {
	r.activate()
	wanted := r.groups()
	for group := range r.joined {
		if !wanted[group] {
			r.network.Leave(group)
			delete(r.joined, group)
		}
	}
	r.troubles.network = nil
	for _, group := range slices.Sorted(maps.Keys(wanted)) {
		if r.joined[group] {
			continue
		}
		if err := r.network.Join(group); err != nil {
			r.troubles.network = err
			continue
		}
		r.joined[group] = true
		for _, s := range r.sessions { // what the group carried meanwhile was not lost
			delete(s.streams, streamID{group, false})
			delete(s.streams, streamID{group, true})
		}
	}
}

func (r *Receiver) leaveAll() {
	for group := range r.joined {
		r.network.Leave(group)
	}
	clear(r.joined)
}
