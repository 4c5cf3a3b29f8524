package receive

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// What has come of a title stays until its room is needed, since a viewer may come back to it.
// Then it goes in this order, each step only as far as it must:
//
//  1. titles that have no player, the one that has been left longest first;
//  2. what the players have played;
//  3. what they will need last, and only if the quota forces it.

// makeRoom frees objects of the titles that are on demand, until the quota has so many bytes
// for an object. It never frees one that is needed sooner than that object. So a player always
// gets its next segment, and a file is updated.
func (r *Receiver) makeRoom(wanted *object, bytes int64) {
	isEnough := func() bool { return r.quota.has(bytes) }
	it := wanted.item
	if it.want == onDemand && it.viewing == nil && !it.inOpening(wanted.entry.TOI) {
		r.makeRoomToStore(it, bytes)
		return
	}
	if r.freeSpare(isEnough) {
		r.warn("--quota is full, so parts of titles that no player needs are discarded")
	}
	if r.freeAhead(it.distanceTo(wanted), isEnough) {
		r.warn("--quota is full, so what a player needs last is discarded, and will be received again")
	}
	if !isEnough() {
		wanted.missed = r.now
	}
}

// makeRoomToStore makes room for a title that is being stored with no player. It gives up unfinished
// titles, the last first, and may give up that title itself. One whole title is worth more than
// halves of two.
func (r *Receiver) makeRoomToStore(wanted *item, bytes int64) {
	for _, it := range slices.Backward(r.onDemand()) {
		held, _ := it.room()
		if it == wanted || held > 0 && it.viewing == nil && it.delivered < it.Objects {
			r.freeTitle(it, func() bool { return false })
			r.stopStoring(it, held+bytes)
		}
		if it == wanted || r.quota.has(bytes) {
			return
		}
	}
}

// keepWithinStorage holds a receiver to the storage that the plan states, as far as what no player
// needs can do that. A broadcast may give only a lookahead, which leaves no room to spare.
func (r *Receiver) keepWithinStorage() {
	if r.options.Store {
		return
	}
	titles := r.onDemand()
	storage := int64(math.MaxInt64)
	for _, it := range titles {
		if stated := it.session.entry.Storage; it.viewing != nil && (stated > 0 || it.Lookahead > 0) {
			storage = min(storage, stated)
		}
	}
	if r.quota.used <= storage {
		return
	}
	others := r.quota.used
	for _, it := range titles {
		held, _ := it.room()
		others -= held
	}
	r.freeSpare(func() bool { return r.quota.used-others <= storage })
}

// freeSpare frees what no player needs, until there is enough room. It reports whether it freed any.
func (r *Receiver) freeSpare(isEnough func() bool) bool {
	before := r.quota.used
	titles := r.onDemand()
	slices.Reverse(titles)
	slices.SortStableFunc(titles, func(a, b *item) int { return a.viewed.Compare(b.viewed) })
	for _, it := range titles {
		if it.viewing == nil {
			r.freeTitle(it, isEnough)
		}
	}
	for _, it := range titles {
		if it.viewing != nil {
			r.freePlayed(it, isEnough)
		}
	}
	return r.quota.used < before
}

// freeTitle frees a title from its end, so that what is left can still be started.
func (r *Receiver) freeTitle(it *item, isEnough func() bool) {
	before := r.quota.used
	for toi := it.end() - 1; toi >= it.first+uint32(it.Opening) && !isEnough(); toi-- {
		if o := it.session.objects[toi]; o != nil && o.charged > 0 {
			r.free(o)
		}
	}
	if r.quota.used < before {
		r.stopStoring(it, 0)
	}
}

// freePlayed frees what all players of a title have played, from its start, and notes how far it
// got.
func (r *Receiver) freePlayed(it *item, isEnough func() bool) {
	v := it.viewing
	highest := it.placeBefore(v.occupied()[0] - keepBehind)
	before := v.floor
	var passed []*object
	for o := range it.objects {
		if start := o.entry.Start; start > v.floor && start <= highest && !isEnough() {
			v.floor = start
			for _, p := range passed {
				r.free(p)
			}
			passed = nil
		}
		if o.charged > 0 && !it.inOpening(o.entry.TOI) && !it.servesLater(o) {
			passed = append(passed, o)
		}
	}
	if v.floor > before {
		r.stopStoring(it, 0)
	}
}

// freeAhead frees objects that are further than a distance from any player, the furthest first,
// until there is enough room. It reports whether it freed any.
func (r *Receiver) freeAhead(distance time.Duration, isEnough func() bool) bool {
	if isEnough() {
		return false
	}
	type candidate struct {
		*object
		distance time.Duration
	}
	var far []candidate
	for _, it := range r.onDemand() {
		if it.viewing == nil {
			continue
		}
		places := it.viewing.occupied()
		for o := range it.objects {
			if d := it.distanceFrom(places, o); o.charged > 0 && d > distance {
				far = append(far, candidate{o, d})
			}
		}
	}
	slices.SortFunc(far, func(a, b candidate) int { return cmp.Compare(b.distance, a.distance) })
	for _, c := range far {
		if isEnough() {
			break
		}
		r.free(c.object)
		c.missed = r.now
		r.stopStoring(c.item, 0)
	}
	return far != nil
}

// distanceTo returns how long it is until a player needs an object. It is 0 for that of a file.
func (it *item) distanceTo(o *object) time.Duration {
	if it.viewing == nil {
		return 0
	}
	return it.distanceFrom(it.viewing.occupied(), o)
}

// distanceFrom returns how far an object is ahead of the nearest of some places that are before it.
func (it *item) distanceFrom(places []time.Duration, o *object) time.Duration {
	i, found := slices.BinarySearch(places, o.entry.Start)
	if found || i == 0 || it.inOpening(o.entry.TOI) || it.servesLater(o) {
		return 0
	}
	return o.entry.Start - places[i-1]
}
