package receive

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"
)

const (
	// A receiver keeps so much of a title before the earliest place that a player has lately
	// asked for. Lately is within placeLife of the last request, since a player's audio and
	// video may be some way apart. A place that no later one follows closely may be that of
	// another player, and lasts for lastPlaceLife.
	keepBehind    = 20 * time.Second
	placeLife     = 10 * time.Second
	lastPlaceLife = time.Minute

	// A title is given up when no player has asked for it for so long, or for idleBeside
	// once another has been chosen.
	idleLimit  = 5 * time.Minute
	idleBeside = 30 * time.Second
)

// A viewing is a title that is being played. Places in it are the times at which its objects
// start to play. Place 0 has the playlists, which are always kept.
type viewing struct {
	places   map[time.Duration]*place // those that have lately been asked for
	last     time.Time                // when a request last came or was answered
	furthest time.Duration

	// What comes before floor has been played, and is freed.
	floor time.Duration

	saved savedViewing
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

func (v *viewing) wants(start time.Duration) bool { return start == 0 || start >= v.floor }

// isNear reports whether a place is within the lookahead of a title that is being played. That
// moves on by the clock, as the plan has it, but stops if the player does.
func (it *item) isNear(place time.Duration, now time.Time) bool {
	if it.Lookahead == 0 {
		return true
	}
	v, playing := it.viewing, -it.Due
	if !it.start.IsZero() {
		playing += now.Sub(it.start)
	}
	if v.floor > 0 {
		playing = max(playing, v.floor)
	}
	return place <= min(playing, v.furthest+keepBehind)+it.Lookahead
}

func (v *viewing) idle(now time.Time) time.Duration {
	for _, p := range v.places {
		if p.waiting > 0 {
			return 0
		}
	}
	return now.Sub(v.last)
}

// earliest forgets the places that players have moved on from, and returns the first that is left.
func (v *viewing) earliest() time.Duration {
	earliest, places := v.furthest, slices.Sorted(maps.Keys(v.places))
	for i, at := range places {
		life := lastPlaceLife
		if i+1 < len(places) && places[i+1] <= at+keepBehind {
			life = placeLife
		}
		if p := v.places[at]; p.waiting == 0 && v.last.Sub(p.last) > life {
			delete(v.places, at)
		} else {
			earliest = min(earliest, at)
		}
	}
	return earliest
}

// ask notes a request for a place in a title, and returns what to call once it is answered.
// A request for what has been freed starts the viewing again.
func (r *Receiver) ask(it *item, at time.Duration) (answered func()) {
	if it.viewing == nil || at < it.viewing.floor {
		r.beginViewing(it, max(0, at-keepBehind))
	}
	v := it.viewing
	p := v.places[at]
	if p == nil {
		p = &place{}
		v.places[at] = p
	}
	p.waiting++
	p.last, v.last, v.furthest = r.now, r.now, max(v.furthest, at)
	return func() {
		p.waiting--
		p.last, v.last = r.now, r.now
	}
}

func (r *Receiver) beginViewing(it *item, floor time.Duration) {
	s, places := it.session, map[time.Duration]*place{}
	if it.viewing == nil {
		r.log.Info(fmt.Sprintf("A player asks for %q", it.Name), "item", it.Name)
	} else {
		r.tally(it)
		places = it.viewing.places // another player may be further on
	}
	it.viewing, it.start = &viewing{places: places, last: r.now, floor: floor}, time.Time{}
	s.awaited = true
	for o := range it.objects {
		o.came = time.Time{}
	}
	if s.tuners != nil { // a limited receiver must take the channels in order
		s.tuners = newTuners(len(s.tuners))
	}
	for _, other := range r.items() {
		if other == it || other.viewing == nil {
			continue
		}
		crowds := r.lineup.Limit > 0 && other.session.active && other.session.entry.Rate+s.entry.Rate > r.lineup.Limit
		if crowds || other.viewing.idle(r.now) > idleBeside {
			r.endViewing(other)
		}
	}
	r.isDirty = true
}

// endViewing frees all of a title but its opening.
func (r *Receiver) endViewing(it *item) {
	r.log.Info(fmt.Sprintf("No player is at %q any more", it.Name), "item", it.Name)
	r.tally(it)
	s := it.session
	it.viewing, it.start = nil, time.Time{}
	r.discard(s.file(it.first, ".viewing"))
	for toi := it.first + uint32(it.Opening); toi < it.end(); toi++ {
		if o := s.objects[toi]; o != nil {
			r.free(o)
		}
	}
	r.isDirty = true
}

// tendViewings is called at least once a second.
func (r *Receiver) tendViewings() {
	if !r.hasOnDemand {
		return
	}
	for _, it := range r.items() {
		if it.viewing != nil {
			r.tend(it)
		}
	}
}

// tend frees what has been played of a title.
func (r *Receiver) tend(it *item) {
	v := it.viewing
	if v.idle(r.now) > idleLimit {
		r.endViewing(it)
		return
	}
	v.floor = max(v.floor, v.earliest()-keepBehind)
	for o := range it.objects {
		if !v.wants(o.entry.Start) && !it.inOpening(o.entry.TOI) && (o.size > 0 || o.state != collecting) {
			r.free(o)
		}
	}
	if now := (savedViewing{it.start, v.floor, v.furthest}); now != v.saved {
		v.saved = now
		text, _ := json.Marshal(now) // it has no type that can fail
		file := it.session.file(it.first, ".viewing")
		r.write(func() error { return r.store.save(file, text) })
	}
}

// resumeViewing takes up a viewing that an earlier run left.
func (r *Receiver) resumeViewing(it *item) {
	file := it.session.file(it.first, ".viewing")
	v := &viewing{places: map[time.Duration]*place{}, last: r.now}
	if text, _ := r.store.ReadFile(file); it.want == onDemand && json.Unmarshal(text, &v.saved) == nil {
		delete(it.session.stored, file)
		it.viewing, it.start, v.floor, v.furthest = v, v.saved.Start, v.saved.Floor, v.saved.Furthest
	}
}
