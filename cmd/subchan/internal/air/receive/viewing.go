package receive

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"
)

const (
	// A player's audio and video may be some way apart, so the place of each request is remembered
	// for placeLife, counted up to the title's latest request. A place that no later request
	// follows closely may be another player's, so it is remembered for lastPlaceLife.
	placeLife     = 10 * time.Second
	lastPlaceLife = time.Minute

	// A web page states its place every second, or every minute while it is hidden and paused.
	viewerLife = 70 * time.Second
	maxViewers = 1000

	// idleLimit is how long a title is still received after a player last asked for it. idleBeside
	// replaces it while another title waits for the receiver's bandwidth.
	idleLimit  = 5 * time.Minute
	idleBeside = 30 * time.Second
)

// A viewing is a title that is being played, by any number of players. A place in it is a time
// from its beginning. Objects at place 0, which include the playlists, are needed at every place.
type viewing struct {
	// A web page states where its viewer is. Any other player shows that only by what it asks for.
	viewers map[string]*viewer
	places  map[time.Duration]*place

	// last is when a player was last heard from, and latest is where in the title it then was.
	last     time.Time
	latest   time.Duration
	furthest time.Duration

	// isLeft says that the last player has gone on to another title.
	isLeft bool

	// wasCrowded says that it has had to wait for the receiver's bandwidth.
	wasCrowded bool

	// What comes before floor has been given up for room. It is the place of an object.
	floor time.Duration

	saved savedViewing
}

// A viewer is a web page that plays the title. moved is when it came to its place.
type viewer struct {
	place       time.Duration
	moved, last time.Time
}

type place struct {
	waiting int // requests
	last    time.Time
}

// savedViewing lets a restarted receiver go on before the player asks again.
type savedViewing struct {
	Start    time.Time     `json:"start"`
	Floor    time.Duration `json:"floor_ns"`
	Furthest time.Duration `json:"furthest_ns"`
}

func newViewing(now time.Time) *viewing {
	return &viewing{viewers: map[string]*viewer{}, places: map[time.Duration]*place{}, last: now}
}

func (v *viewing) wants(start time.Duration) bool { return start == 0 || start >= v.floor }

func (v *viewing) idle(now time.Time) time.Duration {
	for _, p := range v.places {
		if p.waiting > 0 {
			return 0
		}
	}
	return now.Sub(v.last)
}

// occupied returns the places at which players are, in order. There is always one.
func (v *viewing) occupied() []time.Duration {
	all := slices.Collect(maps.Keys(v.places))
	for _, w := range v.viewers {
		all = append(all, w.place)
	}
	if len(all) == 0 {
		return []time.Duration{v.latest}
	}
	slices.Sort(all)
	return all
}

// forgetOldPlaces forgets those that players have moved on from.
func (v *viewing) forgetOldPlaces(now time.Time) {
	maps.DeleteFunc(v.viewers, func(_ string, w *viewer) bool { return now.Sub(w.last) > viewerLife })
	places := slices.Sorted(maps.Keys(v.places))
	for i, at := range places {
		life := lastPlaceLife
		if i+1 < len(places) && places[i+1] <= at+keepBehind {
			life = placeLife
		}
		if p := v.places[at]; p.waiting == 0 && v.last.Sub(p.last) > life {
			delete(v.places, at)
		}
	}
}

// visit has a title received for a player at a place.
func (r *Receiver) visit(it *item, at time.Duration) *viewing {
	if it.viewing == nil {
		r.log.Info(fmt.Sprintf("A player asks for %q", it.Name), "item", it.Name)
		it.viewing = newViewing(r.now)
		r.restartViewing(it, 0)
	} else if at < it.viewing.floor {
		r.tally(it)
		r.restartViewing(it, it.placeBefore(at-keepBehind))
	}
	v := it.viewing
	v.last = r.now
	v.latest = at
	v.furthest = max(v.furthest, at)
	v.isLeft = false
	return v
}

// restartViewing has a title received from a floor on. Its wait counts from the next packet.
func (r *Receiver) restartViewing(it *item, floor time.Duration) {
	it.viewing.floor = floor
	it.viewing.furthest = 0
	r.receiveAfresh(it)
	r.restartTuners(it)
	for o := range it.objects {
		o.came = time.Time{}
	}
	r.chooseStored()
}

// restartTuners has a limited receiver take a title's channels from the first, as its plan assumes.
func (r *Receiver) restartTuners(it *item) {
	if s := it.session; len(s.tuners) > 0 {
		s.tuners = newTuners(len(s.tuners))
		it.tuned = r.now
		r.isDirty = true
	}
}

// ask notes a request for a place in a title, and returns what to call once it is answered.
func (r *Receiver) ask(it *item, at time.Duration) (answered func()) {
	v := r.visit(it, at)
	p := v.places[at]
	if p == nil {
		p = &place{}
		v.places[at] = p
	}
	p.waiting++
	p.last = r.now
	return func() {
		p.waiting--
		p.last = r.now
		v.last = r.now
	}
}

// noteViewer notes where a web page is in a title, and that it has left any other title.
func (r *Receiver) noteViewer(id string, it *item, at time.Duration) *viewer {
	v := r.visit(it, at)
	w := v.viewers[id]
	if w == nil {
		r.removeViewer(id)
		w = &viewer{place: at, moved: r.now}
		if len(v.viewers) < maxViewers {
			v.viewers[id] = w
		}
	}
	if w.place != at {
		w.place = at
		w.moved = r.now
	}
	w.last = r.now
	return w
}

func (r *Receiver) removeViewer(id string) {
	for _, it := range r.items() {
		if v := it.viewing; v != nil && v.viewers[id] != nil {
			delete(v.viewers, id)
			v.isLeft = len(v.viewers)+len(v.places) == 0
			r.wakeAt(r.now)
		}
	}
}

// endViewing stops receiving a title for players. What has come stays until its room is needed.
func (r *Receiver) endViewing(it *item) {
	r.log.Info(fmt.Sprintf("No one is playing %q any more", it.Name), "item", it.Name)
	r.tally(it)
	it.viewed = it.viewing.last
	it.viewing = nil
	it.start = time.Time{}
	r.discard(it.session.file(it.first, ".viewing"))
	r.isDirty = true
}

// tendViewings is called at least once a second.
func (r *Receiver) tendViewings() {
	if !r.hasOnDemand {
		return
	}
	items := r.items()
	isAnyCrowded := slices.ContainsFunc(items, func(it *item) bool { return it.viewing != nil && it.session.crowded })
	for _, it := range items {
		v := it.viewing
		if v == nil {
			continue
		}
		v.forgetOldPlaces(r.now)
		idle := v.idle(r.now)
		if idle > idleLimit || isAnyCrowded && it.lacks() && (v.isLeft || idle > idleBeside) {
			r.endViewing(it)
		} else {
			r.saveViewing(it)
		}
	}
	r.keepWithinStorage()
	r.chooseStored()
}

func (r *Receiver) saveViewing(it *item) {
	v := it.viewing
	now := savedViewing{it.start, v.floor, it.placeBefore(v.furthest)}
	if now == v.saved {
		return
	}
	v.saved = now
	text, _ := json.Marshal(now) // it has no type that can fail
	file := it.session.file(it.first, ".viewing")
	r.write(func() error { return r.store.save(file, text) })
}

// resumeViewing takes up a viewing that an earlier run left.
func (r *Receiver) resumeViewing(it *item) {
	file := it.session.file(it.first, ".viewing")
	text, _ := r.store.root().ReadFile(file)
	v := newViewing(r.now)
	if it.want != onDemand || json.Unmarshal(text, &v.saved) != nil {
		return
	}
	delete(it.session.stored, file)
	v.floor = v.saved.Floor
	v.furthest = v.saved.Furthest
	v.latest = v.saved.Furthest
	it.start = v.saved.Start
	it.viewing = v
}
