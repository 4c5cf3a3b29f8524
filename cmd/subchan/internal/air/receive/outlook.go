package receive

import (
	"io/fs"
	"os"
	"path"
	"time"
)

const (
	// placeTolerance allows for the places in tables, which are rounded up to a millisecond.
	placeTolerance = 2 * time.Millisecond

	// A viewer who is not at the beginning may go on once so much is here. Less would have the
	// picture stop and start with each segment.
	minRun = 10 * time.Second

	// deliveryTime is allowed between an object's last packet and its delivery.
	deliveryTime = time.Second
)

// A Title is one version of a title.
type Title struct {
	Name    string
	Session uint32
}

// A Prospect says whether a place in a title can be played, or why not.
type Prospect string

// Only Scheduled, Missed and Behind come with a time.
const (
	Ready     Prospect = "ready"
	Joining   Prospect = "joining"   // the title's first packet has yet to come
	Scheduled Prospect = "scheduled" // and within its time
	Missed    Prospect = "missed"    // in its turn, and awaited in the next
	Behind    Prospect = "behind"    // another title, which takes the receiver's bandwidth
	Unheard   Prospect = "unheard"   // the broadcast, or this title's part of it
	Full      Prospect = "full"      // the quota
	Never     Prospect = "never"
)

// An Outlook is what a viewer at some place in a title can expect.
type Outlook struct {
	Prospect Prospect `json:"prospect"`

	// ReadyIn is the longest that it takes until the place is Ready, unless packets are lost.
	ReadyIn *float64 `json:"ready_in_seconds,omitempty"`

	// All from SeekFrom to SeekTo is here. That includes the place if it IsHeld, and else is
	// the longest such stretch.
	IsHeld   bool    `json:"held"`
	SeekFrom float64 `json:"seek_from_seconds"`
	SeekTo   float64 `json:"seek_to_seconds"`

	// Playlist is the name that Open takes for this version.
	Playlist string `json:"playlist"`
}

// Watch notes that a viewer is at a place in a title, which is then received and kept for as long
// as the calls go on. It returns at once. A viewer is any name that no other has.
func (r *Receiver) Watch(viewer string, t Title, place time.Duration) (outlook Outlook) {
	r.do(func() { outlook = r.watch(viewer, t, place) })
	return outlook
}

// OpenHeld returns a file of a title if it is here. Unlike Open, it neither waits nor counts as a
// player's request.
func (r *Receiver) OpenHeld(t Title, file string) (f *os.File, err error) {
	err = fs.ErrNotExist
	r.do(func() {
		it := r.itemOf(t)
		if it == nil {
			return
		}
		o := it.session.names[it.folder()+file]
		if o == nil || o.state != delivered {
			return
		}
		f, err = r.openFile(o.file)
		if err != nil {
			r.takeLostAgain(it)
		}
	})
	return f, err
}

func (r *Receiver) itemOf(t Title) *item {
	if s := r.sessions[t.Session]; s != nil && s.standing != candidate {
		for _, it := range s.items {
			if it.Name == t.Name && it.Title && it.want != nothing {
				return it
			}
		}
	}
	return nil
}

// folder returns what comes before the names of a title's files.
func (it *item) folder() string {
	if o := it.session.objects[it.first]; o != nil && o.item != nil {
		folder, _ := path.Split(o.name())
		return folder
	}
	return it.session.prefix
}

func (r *Receiver) watch(id string, t Title, place time.Duration) Outlook {
	it := r.itemOf(t)
	if it == nil {
		if r.ctx.Err() != nil || r.confirmed && r.knowsWantedItems() {
			return Outlook{Prospect: Never}
		}
		return Outlook{Prospect: Unheard}
	}
	held := it.stretchAt(place + placeTolerance)
	outlook := Outlook{
		IsHeld:   held.has(place + placeTolerance),
		SeekFrom: held.from.Seconds(),
		SeekTo:   held.to.Seconds(),
		Playlist: it.playlist(),
	}
	mayBeReceived := r.ctx.Err() == nil && it.session.standing == listed && it.admits(place)
	var moved time.Time
	if it.want == onDemand && (mayBeReceived || outlook.IsHeld) {
		moved = r.noteViewer(id, it, place).moved
	}
	switch isLong := held.isLast || place > 0 && held.to-place >= minRun; {
	case it.isOversizedAt(place + placeTolerance):
		outlook.Prospect = Full
	case outlook.IsHeld && (isLong || !mayBeReceived):
		outlook.Prospect = Ready
	case !mayBeReceived:
		outlook.Prospect = Never
	default:
		var at time.Time
		outlook.Prospect, at = r.prospectOf(it, place, outlook.IsHeld, moved)
		if !at.IsZero() {
			outlook.ReadyIn = new(max(0, at.Sub(r.now)).Seconds())
		}
	}
	return outlook
}

// admits reports whether a title is received for a player at a place. One that is leaving runs
// on only for what its viewers had begun.
func (it *item) admits(place time.Duration) bool {
	isOpen := !it.session.hasSums() || it.session.entry.IsOpen() && it.session.standing == listed
	return isOpen || it.viewing != nil && place >= it.viewing.floor
}

// window returns the time within which all that a place needs is sent, whenever one begins to
// listen. A viewer who has waited so long can play on to the end.
func (it *item) window(place time.Duration) time.Duration {
	if it.Lookahead > 0 {
		return min(it.Due+place, it.Lookahead)
	}
	return it.Due + place
}

// prospectOf says why a place that is being received is not ready, if it is not, and when it will
// be if that is known. moved is when its viewer came there.
func (r *Receiver) prospectOf(it *item, place time.Duration, isHeld bool, moved time.Time) (Prospect, time.Time) {
	s := it.session
	switch {
	case r.silent || !r.confirmed || r.isSilent(s):
		return Unheard, time.Time{}
	case s.crowded:
		return Behind, r.turnOf(it, place)
	case s.since.IsZero() || it.start.IsZero():
		return Joining, time.Time{}
	}
	missed := it.missedAt(place)
	if !isHeld && missed.After(moved) && !r.quota.has(objectCost) {
		return Full, time.Time{}
	}
	if it.inStep.IsZero() {
		it.inStep = s.since
	}
	if !isHeld && !it.inStep.Equal(s.since) {
		it.inStep = s.since
		r.restartTuners(it) // a break has put them out of step with the plan
	}

	from := latest(s.since, it.start, it.tuned, missed)
	if it.Lookahead > 0 {
		from = latest(from, moved) // before which the place may have been beyond it
	}
	window := it.window(place)
	due := from.Add(window)
	if it.opened < it.Opening {
		from = s.start
		window = it.OpeningDue
		due = latest(due, from.Add(window))
		isHeld = false
	}
	switch late := r.now.Sub(due); {
	case late >= 0 && isHeld:
		return Ready, time.Time{}
	case late < deliveryTime:
		return Scheduled, due
	case len(s.tuners) > 0 && it.opened == it.Opening:
		// They have moved on, and would come back only after all the other channels.
		r.restartTuners(it)
		return Missed, r.now.Add(window)
	}
	// What was lost is sent again within each further window.
	window = max(window, deliveryTime)
	return Missed, from.Add((r.now.Sub(from)/window + 1) * window)
}

// missedAt returns when the quota last had no room for an object that plays at a place.
func (it *item) missedAt(place time.Duration) (missed time.Time) {
	start := it.placeBefore(place + placeTolerance)
	for o := range it.objects {
		if o.state != delivered && (o.entry.Start == start || o.entry.Start == 0) {
			missed = latest(missed, o.missed)
		}
	}
	return missed
}

// turnOf returns when a place is ready in a title that waits for the receiver's bandwidth. That is
// not known if others wait too, or if how fast a title comes is up to its viewers.
func (r *Receiver) turnOf(waiting *item, place time.Duration) time.Time {
	free := r.now
	for _, it := range r.onDemand() {
		s := it.session
		switch {
		case it == waiting || it.viewing == nil || !s.active && !s.crowded:
		case s.crowded || it.Lookahead > 0 || s.since.IsZero():
			return time.Time{}
		default:
			whole := latest(s.since, it.start, it.tuned).Add(it.window(s.entry.Length.Duration()))
			free = latest(free, whole.Add(s.entry.Leave.Duration()))
		}
	}
	return free.Add(deliveryTime + waiting.window(place))
}

func latest(first time.Time, others ...time.Time) time.Time {
	for _, t := range others {
		if t.After(first) {
			first = t
		}
	}
	return first
}
