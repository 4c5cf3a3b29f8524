package receive

import (
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
)

// settle does all that is due, and all that follows from it.
func (r *Receiver) settle() {
	for r.network != nil && r.ctx.Err() == nil {
		switch {
		case r.disk.workNow():
		case r.isDirty:
			r.reconcile()
		case len(r.unsaved) > 0 && !r.now.Before(r.saveAt):
			r.saveSymbols()
		case !r.now.Before(r.nextTick):
			r.tick()
		default:
			return
		}
	}
}

// reconcile brings the sessions and the groups into line with the lineup. It ends the
// reception if nothing more is wanted.
func (r *Receiver) reconcile() {
	r.isDirty = false
	r.matchSessions()
	r.resumeThoseThatFit()
	r.retune()
	r.checkAsked()
	if r.confirmed && !r.follows() && r.hasEverything() {
		r.end(errComplete)
	}
	close(r.changed)
	r.changed = make(chan struct{})
}

// tick looks for what changes with no packet to say so. It runs at least once a second.
func (r *Receiver) tick() {
	r.nextTick = time.Time{}
	r.wakeAt(r.now.Add(time.Second))
	r.watchSilence()
	r.tendViewings()
	if r.follows() {
		r.withdrawUnlisted()
		r.auditFiles()
	}
	r.reviewTroubles()
	r.isDirty = true
}

// wakeAt has tick run no later than a time.
func (r *Receiver) wakeAt(t time.Time) {
	if !r.nextTick.IsZero() && !t.Before(r.nextTick) {
		return
	}
	r.nextTick = t
	if r.isLive {
		r.timer.Reset(time.Until(t))
	}
}

// matchSessions drops the sessions that the lineup has no more, and makes those that it has
// gained. One that a player is at stays until the player leaves.
func (r *Receiver) matchSessions() {
	for _, s := range r.sessions {
		switch e := r.lineup.bySession[s.tsi]; {
		case e != nil && s.carries(e) && !r.isOutdated(s, e):
			s.entry = e
			s.standing = listed
		case s.standing == candidate:
			if e != nil || !r.mayChange() {
				r.disown(s)
			}
		case e == nil && s.hasViewer():
			s.standing = unlisted
		default:
			r.drop(s)
		}
	}
	for _, e := range r.lineup.bySession {
		// A title that is leaving is only for the viewer that an earlier run may have had.
		if r.sessions[e.Session] == nil && e.Version != "" && (e.End.IsZero() || !r.confirmed) {
			r.addSession(e)
		}
	}
}

// isOutdated reports whether a session must be made afresh, if at all, though its bytes are
// still listed. An item has one place in the folder, so only one of its sessions may hold any
// of it: a leaving title until its successor starts, and never one that is yet to start.
func (r *Receiver) isOutdated(s *session, e *directory.Entry) bool {
	switch {
	case s.entry == e:
		return false
	case e.End.IsZero() && !s.entry.End.IsZero() && s.items[0].want == nothing: // it was leaving, and now stays
		return true
	case e.End.IsZero():
		return !e.Start.IsZero() && s.delivered > 0
	}
	isSuccessor := func(other directory.Entry) bool { return other.Name == e.Name && other.IsOpen() }
	return s.wanted > 0 && slices.ContainsFunc(r.lineup.Entries, isSuccessor)
}

// follows reports whether the reception goes on for as long as the receiver runs.
func (r *Receiver) follows() bool {
	return r.options.Follow || r.hasOnDemand || r.options.OnDemand && r.lineup.canChange()
}

// hasEverything reports whether every wanted item is known, and has been delivered.
func (r *Receiver) hasEverything() bool {
	for _, s := range r.sessions {
		if s.standing == listed && r.isAwaited(s) && (s.delivered < s.wanted || s.unconfirmed > 0) {
			return false
		}
	}
	return r.knowsWantedItems()
}

// isAwaited reports whether a session counts towards everything. One that is yet to start
// does only if items were asked for by name.
func (r *Receiver) isAwaited(s *session) bool {
	return s.entry.Start.IsZero() || len(r.options.Items) > 0
}

func (r *Receiver) asksFor(name string) bool {
	return len(r.options.Items) == 0 || slices.Contains(r.options.Items, name)
}

// knowsWantedItems reports whether no heading that is yet to come could be of a wanted item.
func (r *Receiver) knowsWantedItems() bool {
	for _, s := range r.sessions {
		if s.standing == listed && !s.knowsAllItems() {
			return len(r.options.Items) > 0 && len(r.absent()) == 0
		}
	}
	return r.lineup.isKnown()
}

// names returns those of the items that can be had, now or later.
func (r *Receiver) names() (names []string) {
	for _, e := range r.lineup.Entries {
		s := r.sessions[e.Session]
		switch {
		case s == nil && e.End.IsZero():
			names = append(names, e.Name)
		case s != nil && (e.End.IsZero() || s.wanted > 0):
			for _, it := range s.items {
				names = append(names, it.Name)
			}
		}
	}
	return names
}

// absent returns the items that were asked for by name, and that are not known to be had.
func (r *Receiver) absent() []string {
	if len(r.options.Items) == 0 {
		return nil
	}
	names := r.names()
	return slices.DeleteFunc(slices.Clone(r.options.Items), func(name string) bool { return slices.Contains(names, name) })
}

// checkAsked ends a reception that waits for an item which the broadcast does not have.
func (r *Receiver) checkAsked() {
	if absent := r.absent(); len(absent) > 0 && r.confirmed && !r.follows() && r.knowsWantedItems() {
		r.end(&NoItemError{absent[0], r.names()})
	}
}

// A NoItemError says that an item that was asked for is not among the broadcast's.
type NoItemError struct {
	Item  string
	Items []string
}

func (e *NoItemError) Error() string { return fmt.Sprintf("the broadcast has no item %.60q", e.Item) }

// items returns those of the broadcast that have a session, in its own order.
func (r *Receiver) items() (items []*item) {
	for _, e := range r.lineup.Entries {
		if s := r.sessions[e.Session]; s != nil && s.standing == listed {
			items = append(items, s.items...)
		}
	}
	for _, s := range r.sessions {
		if s.standing == unlisted {
			items = append(items, s.items...)
		}
	}
	return items
}
