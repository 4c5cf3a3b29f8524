package receive

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
)

// tuners says which of a session's channels a limited receiver takes. There are none for
// any other receiver. A stay goes by the slots that packets state, and not by a clock, so
// delay and jitter cannot cut it short.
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
		s.begun, s.first = true, p.Slot
	}
	if int64(int32(p.Slot-s.first))+1 < int64(p.Stay) {
		return nil
	}
	return s
}

// steer moves a session's tuners as a packet says. Any session can start its tuners, but
// only one with a heading can move them, so a stray packet cannot leave the receiver deaf.
func (r *Receiver) steer(s *session, p flute.Tuning) error {
	if s.tuners == nil && s.entry == nil {
		s.tuners = newTuners(int(p.Tuners))
		if err := r.retune(); err != nil {
			return err
		}
	}
	if len(s.tuners) != int(p.Tuners) {
		return nil
	}
	tuner := s.tuners.ends(p)
	if tuner == nil || len(s.items) == 0 {
		return nil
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
	return r.retune()
}

// A fading is the rate of a session that has been left, and that may arrive until a time.
type fading struct {
	rate  int64
	until time.Time
}

// activate picks the sessions of a service to listen to: those that lack something, as far
// as a limited receiver can take them. A player's title goes first, and then the files.
func (r *Receiver) activate() {
	var waiting []*session
	room := r.directory.Limit
	for _, s := range r.sessions {
		switch lacks := s.entry != nil && !s.unlisted && s.entry.Start.IsZero() && s.items[0].lacks(); {
		case !lacks:
			r.setActive(s, false)
		case s.active:
			room -= s.entry.Rate
		default:
			waiting = append(waiting, s)
		}
	}
	r.fading = slices.DeleteFunc(r.fading, func(f fading) bool { return !f.until.After(r.now) })
	for _, f := range r.fading {
		room -= f.rate
		r.wakeAt(f.until)
	}
	rank := func(s *session) int {
		return slices.Index([]bool{s.items[0].viewing != nil, !s.items[0].Title, true}, true)
	}
	slices.SortFunc(waiting, func(a, b *session) int { return cmp.Or(rank(a)-rank(b), a.entry.Group-b.entry.Group) })
	for _, s := range waiting {
		// One that is over the limit by itself must still have its turn.
		if limit := r.directory.Limit; limit == 0 || s.entry.Rate <= room || room == limit {
			room -= s.entry.Rate
			r.setActive(s, true)
		}
	}
}

// lacks reports whether an item has yet to get something from its own groups.
func (it *item) lacks() bool {
	if it.want != onDemand || it.viewing == nil {
		return it.want == whole && it.delivered < it.Objects
	}
	for toi := it.end() - 1; toi >= it.first+uint32(it.Opening); toi-- {
		if o := it.session.objects[toi]; o == nil || o.entry == nil || o.state != delivered && it.viewing.wants(o.entry.Start) {
			return true
		}
	}
	return false
}

func (r *Receiver) setActive(s *session, active bool) {
	if s.active == active {
		return
	}
	if s.active, s.tuners = active, nil; active {
		s.tuners, s.heard, s.awaited = newTuners(s.entry.Tuners), r.now, true
	} else if r.directory.Limit > 0 {
		r.fading = append(r.fading, fading{s.entry.Rate, r.now.Add(s.entry.Leave.Duration())})
	}
}

// groups returns those that the receiver should be in.
func (r *Receiver) groups() map[int]bool {
	groups := map[int]bool{}
	add := func(s *session, first int) {
		if len(s.tuners) == 0 {
			groups[first] = true
		}
		for _, t := range s.tuners {
			if t.from.After(r.now) {
				r.wakeAt(t.from)
			} else {
				groups[first+int(t.channel)-1] = true
			}
		}
	}
	for _, s := range r.sessions {
		if s.active {
			add(s, s.entry.Group)
		} else if s == r.own || s.entry == nil && !r.confirmed {
			add(s, 0)
		}
	}
	if r.own == nil || r.silent || !r.confirmed { // where a directory is, or a new broadcast begins
		groups[0] = true
	}
	if !r.options.From.Addr().IsMulticast() {
		return map[int]bool{0: true}
	}
	return groups
}

// retune leaves the groups that are not wanted, and then joins those that are. Only the
// first join must succeed. A later one is tried again, since the link may be down.
func (r *Receiver) retune() error {
	if r.directory != nil {
		r.activate()
	}
	wanted := r.groups()
	for group := range r.joined {
		if !wanted[group] {
			r.network.Leave(group)
			delete(r.joined, group)
		}
	}
	for _, group := range slices.Sorted(maps.Keys(wanted)) {
		if r.joined[group] {
			continue
		}
		if err := r.network.Join(group); err != nil && !r.hasJoined {
			return air.Failure{Err: err}
		} else if err != nil {
			r.warn("%v; the receiver keeps trying", err)
			continue
		}
		r.joined[group], r.hasJoined = true, true
		for _, s := range r.sessions { // what the group carried meanwhile was not lost
			delete(s.streams, streamID{group, false})
			delete(s.streams, streamID{group, true})
		}
	}
	return nil
}
