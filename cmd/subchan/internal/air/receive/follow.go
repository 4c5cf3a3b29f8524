package receive

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

// takeDirectory handles a packet of a service's directory.
func (r *Receiver) takeDirectory(p *flute.Packet) error {
	switch {
	case r.own != nil && !r.mayChange():
		r.noteOther(p.TSI)
		return nil
	case r.confirmed && r.directory != nil && p.TOI == r.directoryTOI:
		r.packets.Received++
		r.packets.Repeated++
		r.noteHeard()
		return nil
	}
	r.packets.Received++
	encoded, err := r.assembler.Add(p)
	var d *directory.Directory
	if encoded != nil {
		d, err = directory.Decode(encoded, r.options.Trust)
	}
	switch {
	case errors.Is(err, directory.ErrUntrusted):
		r.packets.Untrusted++
		r.warn("a directory is on the air that the trusted key did not sign, and it is ignored")
		return nil
	case err != nil:
		r.packets.refuse(err)
		return nil
	case d == nil:
		return nil
	// With no key, an older one is taken in the end: the sender's clock may have gone back.
	case r.directory != nil && d.Serial < r.directory.Serial && (r.options.Trust != nil || r.confirmed && !r.silent):
		r.packets.Untrusted++
		r.warn("a directory is on the air that is older than one already heard, and it is ignored")
		return nil
	}
	if r.directory == nil {
		r.startOver()
	}
	defer r.review()
	r.directoryTOI, r.confirmed = p.TOI, true
	r.noteHeard()
	if err := r.remember(followed{Directory: encoded}); err != nil {
		return err
	}
	return r.apply(d)
}

// apply brings the sessions into line with a directory.
func (r *Receiver) apply(d *directory.Directory) error {
	was := r.directory
	r.directory, r.assembler = d, directory.Assembler{}
	listed, names, current := map[uint32]*directory.Entry{}, map[string]bool{}, map[string]bool{}
	for i := range d.Entries {
		e := &d.Entries[i]
		listed[e.Session], names[e.Name], current[e.Name] = e, true, current[e.Name] || isOpen(e)
	}
	for _, s := range r.sessions {
		switch e := listed[s.tsi]; {
		case s.entry == nil:
			r.disown(s)
		case e == nil && s.items[0].viewing != nil:
			s.unlisted = true
		case e == nil || e.Version != s.entry.Version || e.First != s.entry.First || e.Objects != s.entry.Objects || e.List != s.entry.List ||
			s.items[0].want == whole && !e.End.IsZero() && current[e.Name]:
			r.drop(s)
		default:
			s.entry, s.unlisted = e, false
		}
	}
	for i := range d.Entries {
		e := &d.Entries[i]
		if r.sessions[e.Session] == nil && e.Version != "" && (e.End.IsZero() || !r.confirmed) {
			if err := r.add(e); err != nil {
				return err
			}
		}
	}
	for i := 0; was != nil && r.follows() && i < len(was.Entries); i++ {
		if name := was.Entries[i].Name; !names[name] && r.asksFor(name) {
			r.log.Info(fmt.Sprintf("%q is no longer on the air", name), "item", name)
			r.store.withdraw(name)
		}
	}
	return nil
}

// isOpen reports whether an item is on the air, and takes new viewers.
func isOpen(e *directory.Entry) bool { return e.Version != "" && e.Start.IsZero() && e.End.IsZero() }

// add makes the session of an entry, with what the store has of it.
func (r *Receiver) add(e *directory.Entry) error {
	s := newSession(e.Session, fmt.Sprintf("%s/sessions/%d-%.16s", r.store.state, e.Session, e.Version))
	s.entry, s.prefix, r.sessions[s.tsi] = e, flute.Folder(e.Name)+"/", s
	it := &item{Heading: e.Heading(), first: e.First}
	if it.want = r.wantOf(it.Heading, true); it.want == whole && !e.End.IsZero() {
		it.want = nothing
	}
	s.add(it)
	return r.takeUp(s)
}

// wantOf says how much of an item is received.
func (r *Receiver) wantOf(h flute.Heading, mayBeFreed bool) want {
	switch {
	case !r.asksFor(h.Name):
		return nothing
	case h.Title && mayBeFreed && r.options.OnDemand:
		return onDemand
	}
	return whole
}

func (r *Receiver) asksFor(name string) bool {
	return len(r.options.Items) == 0 || slices.Contains(r.options.Items, name)
}

// follows reports whether the reception goes on for as long as the receiver runs.
func (r *Receiver) follows() bool {
	return r.options.Follow || r.options.OnDemand && r.directory != nil ||
		r.own != nil && r.options.OnDemand && slices.ContainsFunc(r.own.items, func(it *item) bool { return it.want == onDemand })
}

// mayChange reports whether another broadcast may take the place of the one that is known.
func (r *Receiver) mayChange() bool {
	return !r.confirmed || r.silent && (r.options.Follow || r.directory != nil && r.follows())
}

// adopt makes an ordinary session the receiver's own, and all others foreign.
func (r *Receiver) adopt(own *session) error {
	if r.own == own && r.confirmed {
		return nil
	}
	if r.confirmed {
		r.log.Info(fmt.Sprint("Following the new broadcast, session (TSI) ", own.tsi), "tsi", own.tsi)
	}
	delete(r.sessions, own.tsi)
	if r.own != own {
		r.startOver()
	}
	for _, s := range r.sessions {
		r.disown(s)
	}
	r.sessions[own.tsi], r.own, r.confirmed = own, own, true
	r.noteHeard()
	return r.remember(followed{TSI: own.tsi})
}

// startOver gives up the broadcast that is known.
func (r *Receiver) startOver() {
	for _, s := range r.sessions {
		if s == r.own || s.entry != nil {
			r.drop(s)
		}
	}
	r.own, r.directory, r.confirmed = nil, nil, false
	clear(r.warned)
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
	_ = r.store.RemoveAll(s.folder)
	r.packets.add(s.packets)
	delete(r.sessions, s.tsi)
}

// minSilence is the shortest time with no packet that is reported.
const minSilence = 3 * time.Second

// noteHeard notes a packet of the broadcast that is followed.
func (r *Receiver) noteHeard() {
	gap := r.now.Sub(r.heard)
	if r.silent {
		r.log.Info("The broadcast is heard, after "+seconds(gap)+" of silence", "seconds", gap.Seconds())
		clear(r.warned)
	}
	// A carousel of files may well be idle for as long as a deadline.
	if r.own != nil && gap > r.longestGap && (!r.silent || slices.ContainsFunc(r.own.items, func(it *item) bool { return !it.Title && gap <= it.Due })) {
		r.longestGap = gap
	}
	r.heard, r.silent = r.now, false
}

// watchSilence says when the broadcast stops, or when only one of a service's items does.
func (r *Receiver) watchSilence() {
	limit := max(minSilence, 3*r.longestGap)
	if r.directory != nil {
		limit = max(minSilence, 3*r.directory.Period.Duration())
	}
	if r.silent {
		return
	} else if r.silent = r.now.Sub(r.heard) > limit; r.silent {
		r.log.Warn("nothing of the broadcast has been heard for "+seconds(r.now.Sub(r.heard)), "since", r.heard)
		return
	}
	for _, s := range r.sessions {
		if s.active && s.entry != nil && r.heard.Sub(s.heard) > limit+s.entry.Due.Duration() {
			r.warn("the directory comes, but nothing of %.60q does, on %s", s.entry.Name, r.options.From.Of(s.entry.Group, false))
		}
	}
}

// noteOther counts a packet of a session that is not followed.
func (r *Receiver) noteOther(tsi uint32) {
	r.packets.Received++
	r.packets.Foreign++
	switch {
	case r.directory != nil: // such as an item that the next directory will list
	case r.options.Trust != nil && r.silent:
		r.warn("session (TSI) %d is on the air, but no directory that the trusted key signed", tsi)
	case r.own != nil:
		r.warn("another session (TSI %d) is on the air; with --follow, it is taken once this one is silent", tsi)
	}
}
