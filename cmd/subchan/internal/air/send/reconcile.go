package send

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
)

// A slot is what the sender has for a booking.
type slot struct {
	*booking
	session *session  // nil while there is nothing to send
	since   time.Time // when that was read
	isEmpty bool      // a folder with no files

	fault      error
	faultSince time.Time

	announced    string // what the log last said of its place on the air
	stopWatching context.CancelFunc
}

// reconcile brings the slots into line with the programme, and publishes the lineup.
func (s *Sender) reconcile() {
	if s.source == nil {
		return
	}
	was := s.programme
	if !s.reviseAt.IsZero() && !time.Now().Before(s.reviseAt) {
		// If the plan no longer follows from what is on the air, that stays as it is.
		if next, err := s.source.after(was); err == nil {
			s.programme = next
		}
		s.reviseAt = s.programme.nextChange()
	}
	isBooked := map[uint32]bool{}
	for _, b := range s.programme.bookings {
		isBooked[b.entry.Session] = true
		own := s.slotOf(b)
		if own.booking == nil || !own.hasSameMedia(b) {
			s.watch(own, s.newWatcher(b, s.state.versionOf(b)))
		}
		own.booking = b
	}
	for tsi, own := range s.slots {
		if !isBooked[tsi] {
			s.log.Info(fmt.Sprintf("%q has ended, as session (TSI) %d", own.entry.Name, tsi), "item", own.entry.Name, "tsi", tsi)
			own.stopWatching()
			s.replaceSession(own, nil)
			delete(s.slots, tsi)
		}
	}
	if s.programme.directory != nil {
		s.announce(was)
	}
	s.state.save(s.programme, s.serials.next(), s.log)
	s.publish()
}

// slotOf returns a booking's slot, which is empty if it is new.
func (s *Sender) slotOf(b *booking) *slot {
	if s.slots[b.entry.Session] == nil {
		s.slots[b.entry.Session] = &slot{stopWatching: func() {}}
	}
	return s.slots[b.entry.Session]
}

// addSlot puts what a watcher has first found on the air, and starts the watcher.
func (s *Sender) addSlot(w *watcher, found finding) {
	own := s.slotOf(w.booking)
	own.booking = w.booking
	s.takeFinding(own, found)
	s.watch(own, w)
}

// watch starts a slot's watcher, in place of any other.
func (s *Sender) watch(own *slot, w *watcher) {
	own.stopWatching()
	var ctx context.Context
	ctx, own.stopWatching = context.WithCancel(s.ctx)
	w.session = own.session
	s.running.Go(func() {
		w.run(ctx, func(found finding) {
			if !s.do(ctx, func() { s.takeFinding(own, found) }) {
				found.session.close()
			}
		})
	})
}

func (s *Sender) takeFinding(own *slot, found finding) {
	name := own.entry.Name
	if found.session != nil || found.isEmpty {
		isChange := !own.since.IsZero() && own.files != nil
		s.replaceSession(own, found.session)
		own.isEmpty = found.isEmpty
		s.state.note(own.booking, found.version)
		if found.unkept != nil {
			s.log.Warn(fmt.Sprintf("%v; a restart may lose this version of %q", found.unkept, name), "item", name)
		}
		if isChange {
			s.log.Info(fmt.Sprintf("%q has changed, and its new version is on the air", name), "item", name, "version", found.version.Version)
		}
	}
	was := own.fault
	own.fault = found.err
	if was == nil {
		own.faultSince = time.Now()
	}
	switch name, trouble := own.trouble(); {
	case found.err != nil && (was == nil || was.Error() != found.err.Error()):
		s.log.Warn(fmt.Sprintf("item %q %s", name, trouble), "item", name)
	case found.err == nil && was != nil:
		s.log.Info(fmt.Sprintf("%q has no more trouble", name), "item", name)
	}
}

// trouble returns what is wrong, if anything is, in words that follow the name of an item.
func (own *slot) trouble() (item, trouble string) {
	item, err := own.entry.Name, own.fault
	if inItem, ok := errors.AsType[*itemError](err); ok {
		item, err = inItem.name, inItem.err
	} else if item == "" {
		item = own.Items[0].Name
	}
	_, isPartial := errors.AsType[leftOutError](err)
	switch {
	case err == nil:
		return item, ""
	case isPartial:
		return item, "is sent in part: " + err.Error()
	case own.session == nil && !own.isEmpty:
		return item, "is not on the air: " + err.Error()
	case own.files == nil:
		return item, "has changed on disk, and receivers will not get the new bytes: " + err.Error()
	}
	return item, "cannot be updated: " + err.Error()
}

func (s *Sender) replaceSession(own *slot, next *session) {
	if own.session != nil {
		s.retiring = append(s.retiring, own.session)
	}
	own.session = next
	own.since = time.Now()
}

// publish makes a new lineup of the slots.
func (s *Sender) publish() {
	l := &lineup{carriage: s.programme.carriage, status: s.status()}
	for _, b := range s.programme.bookings {
		own := s.slots[b.entry.Session]
		a := airing{session: own.session, entry: own.listing(), start: instantOf(b.entry.Start), end: never}
		if !b.entry.End.IsZero() {
			a.end = instantOf(b.entry.End)
		}
		l.airings = append(l.airings, a)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lineup = l
	s.retired = append(s.retired, s.retiring...)
	s.retiring = nil
}

// listing returns what the directory says of a slot.
func (own *slot) listing() directory.Entry {
	e, s := own.entry, own.session
	e.Empty = own.isEmpty
	e.Stale = own.fault != nil && (s != nil || own.isEmpty)
	if s == nil {
		return e
	}
	e.Version = s.version
	e.First = s.FirstTOI
	e.Objects = s.Objects
	if own.version != "" {
		e.List = e.First + uint32(len(s.Items[0].Playlists)-1)
		e.Lookahead = directory.MillisOf(s.heading.Lookahead)
		e.Opening = s.heading.Opening
		e.OpeningDue = directory.MillisOf(s.heading.OpeningDue)
	}
	return e
}

// fateOf says why a session of some name is leaving, in words that follow the name.
func (p *programme) fateOf(name string) string {
	if slices.ContainsFunc(p.bookings, func(b *booking) bool { return b.entry.Name == name && b.entry.End.IsZero() }) {
		return "has an old version that was replaced"
	}
	return "was removed"
}

// announce says when each session starts or ends, unless it has. An item that was on the air,
// and that now has to wait, is worth a warning.
func (s *Sender) announce(was *programme) {
	wasOnAir := map[string]bool{}
	for _, b := range slices.Concat(was.bookings, s.programme.bookings) {
		wasOnAir[b.entry.Name] = wasOnAir[b.entry.Name] || b.place() != Waiting
	}
	for _, b := range s.programme.bookings {
		e, own := b.entry, s.slots[b.entry.Session]
		log := s.log.Info
		var at time.Time
		text := fmt.Sprintf("is on %s, as session (TSI) %d", s.options.To.Of(e.Group, false), e.Session)
		switch isWaiting := b.place() == Waiting; {
		case !e.End.IsZero():
			text = s.programme.fateOf(e.Name) + "; those who are watching can finish, and it ends"
			at = e.End
		case !b.replacedAt.IsZero():
			text = "stays on its old plan until the rate of the new one is free,"
			at = b.replacedAt
		case isWaiting && wasOnAir[e.Name]:
			log = s.log.Warn
			text = "is off the air until its rate is free,"
			at = e.Start
		case isWaiting:
			text = "starts when its rate is free,"
			at = e.Start
		case own.session == nil && !own.isEmpty:
			continue
		}
		place := fmt.Sprint(e.Group, at.Unix(), e.End.IsZero())
		if own.announced == place {
			continue
		}
		own.announced = place
		if !at.IsZero() {
			text += fmt.Sprintf(" at %s, in %s", at.UTC().Format(time.DateTime+" MST"), air.Time(time.Until(at).Round(time.Second)))
		}
		log(fmt.Sprintf("%q %s", e.Name, text), "item", e.Name, "tsi", e.Session)
	}
}
