package receive

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// diskTrial is how long the disk must have had no fault before it counts as sound again.
const diskTrial = 5 * time.Second

// A Condition says how an item is doing.
type Condition string

// The first three conditions are healthy, and the rest are trouble.
const (
	Current   Condition = "current"   // all that is wanted of it is here
	Receiving Condition = "receiving" // within its time
	Queued    Condition = "queued"    // for its start, or for the receiver's bandwidth

	Overdue     Condition = "overdue"
	Damaged     Condition = "damaged"     // in the folder, and being received again
	NoRoom      Condition = "no-room"     // in the quota
	Stale       Condition = "stale"       // the sender cannot send its newest version
	Unavailable Condition = "unavailable" // no version is on the air
)

// An ItemHealth is how a wanted item is doing.
type ItemHealth struct {
	Name      string
	Condition Condition

	// Age is how long ago it was last current, or first wanted. It is 0 while it is current.
	Age time.Duration

	// Trouble says what is wrong, in words that follow the name. It is "" if nothing is.
	Trouble string
}

// Health is what an operator needs to know of a receiver.
type Health struct {
	Items []ItemHealth

	// Troubles has a sentence for each thing that is wrong.
	Troubles []string
}

// troubles holds the faults that must be remembered, since the receiver's state does not show them.
type troubles struct {
	network error // of the last join, if it failed
	disk    error // of the last write that failed, which was at diskAt
	diskAt  time.Time

	behindSince map[string]time.Time // by item, unless it is current
	logged      map[string]string    // by subject
}

// Health returns at once.
func (r *Receiver) Health() (h Health) {
	r.do(func() {
		h.Items = r.itemHealths()
		if r.ctx.Err() == nil && (r.silent || !r.confirmed) {
			h.Troubles = append(h.Troubles, "the broadcast is not being heard")
		}
		bySubject := r.troublesBySubject(h.Items)
		for _, subject := range slices.Sorted(maps.Keys(bySubject)) {
			h.Troubles = append(h.Troubles, bySubject[subject])
		}
	})
	return h
}

// A trouble's subject is one of these, or an item's name in quotes.
const theNetwork, theDisk = "The network", "The disk"

const staleTrouble = "is out of date, since the sender cannot send its newest version"

func quoted(item string) string { return fmt.Sprintf("%.200q", item) }

// troublesBySubject returns a sentence for each item or part of this machine that has trouble.
func (r *Receiver) troublesBySubject(items []ItemHealth) map[string]string {
	all := map[string]string{}
	if err := r.troubles.network; err != nil {
		all[theNetwork] = fmt.Sprintf("%v; the receiver keeps trying", err)
	}
	if err := r.troubles.disk; err != nil {
		all[theDisk] = fmt.Sprintf("%v; the receiver keeps trying", err)
	}
	for _, it := range items {
		if subject := quoted(it.Name); it.Trouble != "" {
			all[subject] = subject + " " + it.Trouble
		}
	}
	return all
}

// reviewTroubles logs each trouble when it begins, and when it ends.
func (r *Receiver) reviewTroubles() {
	t := &r.troubles
	if t.disk != nil && r.now.Sub(t.diskAt) > diskTrial && r.lineup.isKnown() {
		r.remember(func() { t.disk = nil })
	}
	if !r.isLive { // a capture is over in a moment, and its report says what was wrong
		return
	}
	items := r.itemHealths()
	behindSince := map[string]time.Time{}
	for _, it := range items {
		if it.Condition != Current {
			behindSince[it.Name] = r.now.Add(-it.Age)
		}
	}
	t.behindSince = behindSince

	now := r.troublesBySubject(items)
	for _, subject := range slices.Sorted(maps.Keys(now)) {
		// The disk's trouble is logged only once, since it names another file each time.
		if t.logged[subject] != now[subject] && (t.logged[subject] == "" || subject != theDisk) {
			r.log.Warn(now[subject])
		}
	}
	isWell := map[string]bool{theNetwork: true, theDisk: true}
	for _, it := range items {
		isWell[quoted(it.Name)] = it.Condition == Current
	}
	for subject, was := range t.logged {
		switch well, isWanted := isWell[subject]; {
		case now[subject] != "" || !isWanted:
		case well:
			r.log.Info(subject + " has no more trouble")
		default: // it has yet to catch up
			now[subject] = was
		}
	}
	t.logged = now
}

// itemHealths has one for each name that is wanted. Of two versions, the worse off counts.
func (r *Receiver) itemHealths() (all []ItemHealth) {
	if !r.confirmed {
		return nil
	}
	places := map[string]int{}
	add := func(name string, c Condition, trouble string) {
		h := ItemHealth{Name: name, Condition: c, Trouble: trouble}
		if since, ok := r.troubles.behindSince[name]; ok && c != Current {
			h.Age = r.now.Sub(since)
		}
		if i, ok := places[name]; !ok {
			places[name] = len(all)
			all = append(all, h)
		} else if all[i].Trouble == "" && c != Current {
			all[i] = h
		}
	}
	for _, it := range r.items() {
		if it.want != nothing {
			c, trouble := r.conditionOf(it)
			add(it.Name, c, trouble)
		}
	}
	for _, e := range r.lineup.Entries {
		switch {
		case r.sessions[e.Session] != nil || !e.End.IsZero() || !r.asksFor(e.Name):
		case e.Stale:
			add(e.Name, Stale, staleTrouble)
		case e.Empty:
			add(e.Name, Current, "")
		default:
			add(e.Name, Unavailable, "is listed, but the sender cannot send it")
		}
	}
	if r.knowsWantedItems() {
		for _, name := range r.absent() {
			add(name, Unavailable, "is not in the broadcast for now")
		}
	}
	return all
}

func (r *Receiver) conditionOf(it *item) (c Condition, trouble string) {
	s := it.session
	switch lacks := it.lacks(); {
	case it.lacksRoom > 0 || lacks && it.oversized != nil:
		return NoRoom, "does not fit the quota of " + air.Size(r.quota.limit)
	case s.entry.Stale:
		return Stale, staleTrouble
	case !lacks:
		return Current, ""
	case it.isDamaged:
		return Damaged, "was deleted or changed in the folder, and is being received again"
	case s.crowded && it.viewing != nil:
		return Overdue, "has a viewer, but another title takes the receiver's bandwidth"
	case s.hasOwnGroups() && !s.active && s.standing == listed:
		return Queued, ""
	case r.isSilent(s) && !r.silent:
		return Overdue, fmt.Sprint("is listed, but nothing of it comes on ", r.options.From.Of(s.entry.Group, false))
	}
	if a, _ := r.arrival(it); a.Overdue > 0 || r.neverCatchesUp(it) {
		return Overdue, "is overdue"
	}
	return Receiving, ""
}

// neverCatchesUp reports whether a file keeps changing so fast that none of its versions arrives
// whole.
func (r *Receiver) neverCatchesUp(it *item) bool {
	const deadlines = 5 // a sender lets every third version have a whole round
	since, isBehind := r.troubles.behindSince[it.Name]
	return !it.Title && isBehind && r.now.Sub(since) > deadlines*it.Due+r.silenceLimit()
}
