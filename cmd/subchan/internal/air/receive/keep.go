package receive

import (
	"cmp"
	"slices"
	"time"

	"github.com/subchan/subchan/core/flute"
)

// This is what is kept of a title that is taken on demand, beside its opening.

// playerNeeds reports whether the symbols of an object are to be kept now. o may be nil.
func (it *item) playerNeeds(toi uint32, o *object, now time.Time) bool {
	switch {
	case it.viewing == nil:
		return false
	case o != nil && o.entry != nil:
		return it.viewing.wants(o.entry.Start) && it.isNear(o.entry.Start, now)
	}
	// With no entry yet, it starts no sooner than the last object before it that has one.
	i, _ := slices.BinarySearchFunc(it.listed, toi, byTOI)
	return i == 0 || it.isNear(it.listed[i-1].Start, now)
}

// playerLacks reports whether a player has yet to get something from the title's own groups.
func (it *item) playerLacks() bool {
	if it.viewing == nil {
		return false
	}
	for toi := it.end() - 1; toi >= it.first+uint32(it.Opening); toi-- {
		o := it.session.objects[toi]
		if o == nil || o.entry == nil || o.state != delivered && it.viewing.wants(o.entry.Start) {
			return true
		}
	}
	return false
}

// noteStart records an admitted object's entry, if there is a lookahead to judge by it.
func (it *item) noteStart(o *object) {
	if i, found := slices.BinarySearchFunc(it.listed, o.entry.TOI, byTOI); found {
		it.listed[i] = o.entry
	} else if it.Lookahead > 0 && it.want == onDemand {
		it.listed = slices.Insert(it.listed, i, o.entry)
	}
}

func byTOI(entry *flute.Object, toi uint32) int { return cmp.Compare(entry.TOI, toi) }

// makeRoom frees objects of the titles that are on demand, until the quota has so many bytes
// for an object. It frees those that will be played last, and never one that will be played
// sooner than that object. So a player always gets its next segment, and a file is updated.
func (r *Receiver) makeRoom(wanted *object, bytes int64) {
	ahead := func(o *object) time.Duration {
		if o.item.viewing == nil {
			return 0
		}
		return o.entry.Start - o.item.viewing.furthest
	}
	var later []*object
	for _, it := range r.items() {
		if it.viewing == nil {
			continue
		}
		for o := range it.objects {
			if o.charged > 0 && !it.inOpening(o.entry.TOI) && ahead(o) > max(0, ahead(wanted)) {
				later = append(later, o)
			}
		}
	}
	slices.SortFunc(later, func(a, b *object) int { return cmp.Compare(ahead(b), ahead(a)) })
	for _, o := range later {
		if r.quota.has(bytes) {
			return
		}
		r.warn("--quota is full, so what a player needs last is discarded, and will be received again")
		r.free(o)
	}
}
