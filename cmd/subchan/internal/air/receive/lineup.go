package receive

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

const (
	// maxCandidates bounds the sessions that are followed until one shows a heading.
	maxCandidates = 8

	// A receiver that has left a silent service goes back to it as soon as it is heard again.
	// settleIn is how long it must follow another service before it stops doing so.
	settleIn = time.Hour
)

// A lineup is the list of sessions that a receiver follows. That of a plain broadcast has one
// entry, which gives only the TSI. The zero value says that no broadcast is known.
type lineup struct {
	directory.Directory
	bySession map[uint32]*directory.Entry

	// encoded is the directory as it came, if one did, and toi is that of its packets.
	encoded []byte
	toi     uint32

	// publisher is what its files are recorded under, so that no service removes another's.
	// It is "" for every plain broadcast, since those have nothing to tell them apart.
	publisher string
}

func newLineup(d directory.Directory) lineup {
	l := lineup{Directory: d, bySession: map[uint32]*directory.Entry{}}
	for i := range l.Entries {
		l.bySession[l.Entries[i].Session] = &l.Entries[i]
	}
	return l
}

func plainLineup(tsi uint32) lineup {
	return newLineup(directory.Directory{Entries: []directory.Entry{{Session: tsi}}})
}

func serviceLineup(d *directory.Directory, encoded []byte) lineup {
	l := newLineup(*d)
	l.encoded = encoded
	l.publisher = digest(cmp.Or(d.Service, string(encoded)))
	return l
}

func (l *lineup) isKnown() bool { return l.bySession != nil }

// canChange reports whether a directory may bring other sessions.
func (l *lineup) canChange() bool { return l.encoded != nil }

// mayChange reports whether another broadcast may take the place of the one that is known.
// A follower that has just started gives its own service the time to be heard.
func (r *Receiver) mayChange() bool {
	if !r.confirmed {
		return r.silent || !r.isLive || !r.lineup.canChange() || !r.follows()
	}
	return r.silent && (r.options.Follow || r.options.OnDemand && r.lineup.canChange())
}

// takeDirectory handles a packet of some service's directory.
func (r *Receiver) takeDirectory(group int, p *flute.Packet) {
	r.packets.Received++
	if group != 0 { // another service begins at one of this one's groups
		r.packets.Foreign++
		return
	}
	if r.confirmed && p.TOI == r.lineup.toi {
		r.packets.Repeated++
		r.noteHeard()
		return
	}
	encoded, err := r.assembler.Add(p)
	var d *directory.Directory
	if encoded != nil {
		d, err = directory.Decode(encoded, r.options.Trust)
	}
	switch {
	case errors.Is(err, directory.ErrUntrusted):
		r.packets.Untrusted++
		r.warn("a directory is on the air that the trusted key did not sign, and it is ignored")
	case err != nil:
		r.packets.refuse(err)
	case d != nil:
		next := serviceLineup(d, encoded)
		next.toi = p.TOI
		r.consider(next)
	}
}

// consider follows a service's directory, unless it is another's or an old one. All that a
// trusted key signs is one service.
func (r *Receiver) consider(next lineup) {
	isTrusted := r.options.Trust != nil
	isOwn := r.lineup.canChange() && (isTrusted || next.IsOfSameService(&r.lineup.Directory))
	switch {
	case !isOwn && r.former.canChange() && next.IsOfSameService(&r.former.Directory):
		next.publisher = r.former.publisher
		r.log.Info("The service that was followed before is back on the air")
		r.startOver()
		r.former = lineup{}
	case !isOwn && !r.mayChange():
		r.packets.Foreign++
		r.warn("another service is on the air at this address, and it is ignored")
		return
	case !isOwn:
		r.turnAway()
	// With no key, an older one is taken in the end: the sender's clock may have gone back.
	case next.Serial < r.lineup.Serial && (isTrusted || r.confirmed && !r.silent):
		r.packets.Untrusted++
		r.warn("a directory is on the air that is older than one already heard, and it is ignored")
		return
	default:
		next.publisher = r.lineup.publisher
	}
	r.follow(next)
}

// adopt follows the plain broadcast of a session that has shown a heading, if it may.
func (r *Receiver) adopt(s *session) bool {
	switch {
	case s.standing == listed && r.confirmed:
		return true
	case s.standing == candidate && !r.mayChange():
		r.disown(s)
		return false
	case s.standing == candidate:
		r.turnAway()
	}
	r.follow(plainLineup(s.tsi))
	return true
}

// follow takes up a lineup that has just been heard.
func (r *Receiver) follow(next lineup) {
	r.lineup = next
	r.confirmed = true
	r.noteHeard()
	r.remember(nil)
	r.matchSessions()
	r.wakeAt(r.now)
}

// turnAway gives up the broadcast that is known for another, and says so if that was silent.
func (r *Receiver) turnAway() {
	if r.lineup.isKnown() && r.silent {
		r.log.Warn("following another broadcast, since the one before is silent")
	}
	r.startOver()
}

// startOver gives up the broadcast that is known. Its files stay in the folder.
func (r *Receiver) startOver() {
	for _, s := range r.sessions {
		if s.standing != candidate {
			r.drop(s)
		}
	}
	if !r.former.canChange() || r.now.Sub(r.turnedAt) > settleIn {
		r.former = r.lineup
		r.turnedAt = r.now
	}
	r.lineup = lineup{}
	r.confirmed = false
	r.hasOnDemand = false
	clear(r.warned)
	r.troubles.behindSince = nil
}

// addSession makes the session of a directory's entry, which also says what its item is.
func (r *Receiver) addSession(e *directory.Entry) {
	s := newSession(e, fmt.Sprintf("%s/sessions/%d-%.16s", r.store.state, e.Session, e.Version))
	s.standing = listed
	s.prefix = flute.Folder(e.Name) + "/"
	r.sessions[s.tsi] = s
	it := &item{Heading: e.Heading(), first: e.First, version: e.Version, want: r.wantOf(e.Heading(), true)}
	if it.want == whole && !e.End.IsZero() {
		it.want = nothing
	}
	s.add(it)
}

// addCandidate makes the session of a TSI that no lineup has. It may displace the candidate
// that has been heard least.
func (r *Receiver) addCandidate(tsi uint32) *session {
	var others []*session
	for _, s := range r.sessions {
		if s.standing == candidate {
			others = append(others, s)
		}
	}
	if len(others) == maxCandidates {
		r.disown(slices.MinFunc(others, func(a, b *session) int { return cmp.Compare(a.packets.Received, b.packets.Received) }))
	}
	r.sessions[tsi] = newSession(&directory.Entry{Session: tsi}, fmt.Sprint(r.store.state, "/sessions/", tsi))
	return r.sessions[tsi]
}

// wantOf says how much of an item is received.
func (r *Receiver) wantOf(h flute.Heading, mayBeFreed bool) want {
	switch {
	case !r.asksFor(h.Name):
		return nothing
	case h.Title && mayBeFreed && r.options.OnDemand:
		r.hasOnDemand = true
		return onDemand
	}
	return whole
}

// disown drops a session that turned out to be another's.
func (r *Receiver) disown(s *session) {
	was := s.packets
	s.packets = Packets{Received: was.Received, Malformed: was.Malformed, Foreign: was.Received - was.Malformed}
	r.drop(s)
}

// drop frees a session, and keeps its figures.
func (r *Receiver) drop(s *session) {
	for _, it := range s.items {
		r.tally(it)
	}
	for toi := range s.objects {
		r.forget(s, toi)
	}
	r.setActive(s, false)
	r.write(func() error {
		r.store.open.Forget(s.tablesName())
		return r.store.root().RemoveAll(s.folder)
	})
	r.packets.add(s.packets)
	delete(r.sessions, s.tsi)
	r.isDirty = true
}
