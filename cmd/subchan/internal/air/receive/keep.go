package receive

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
)

// This is what is received of a title that is taken on demand, beside its opening. What is given
// up again, and when, is in evict.go.

const (
	// keepBehind is how much is kept before a player's place, however little room there is.
	keepBehind = 20 * time.Second

	// viewerLag is how far a web page may have played since it stated its place.
	viewerLag = 2 * time.Second

	// maxSection is the size of the largest object that is taken for an initialisation section.
	maxSection = 4 << 10
)

// playerNeeds reports whether the symbols of an object are to be kept now. o may be nil.
func (it *item) playerNeeds(toi uint32, o *object, now time.Time) bool {
	switch {
	case it.isStored:
		return true
	case it.viewing == nil:
		return false
	case o != nil && o.entry != nil:
		return it.wants(o) && it.isNear(o.entry.Start, now)
	}
	// With no entry yet, it starts no sooner than the last object before it that has one.
	i, _ := slices.BinarySearchFunc(it.listed, toi, byTOI)
	return i == 0 || it.isNear(it.listed[i-1].Start, now)
}

// playerLacks reports whether something has yet to come from the title's own groups.
func (it *item) playerLacks() bool {
	if it.viewing == nil && !it.isStored {
		return false
	}
	for toi := it.end() - 1; toi >= it.first+uint32(it.Opening); toi-- {
		o := it.session.objects[toi]
		if o == nil || o.entry == nil || o.state != delivered && (it.isStored || it.wants(o)) {
			return true
		}
	}
	return false
}

// wants reports whether a title's viewing has not given an object up.
func (it *item) wants(o *object) bool { return it.viewing.wants(o.entry.Start) || it.servesLater(o) }

// servesLater reports whether an object is needed at places after its own: one at place 0, or an
// initialisation section. A table does not mark those, but they are small and last no time.
func (it *item) servesLater(o *object) bool {
	next := it.session.objects[o.entry.TOI+1]
	return o.entry.Start == 0 || o.entry.Length <= maxSection && next != nil && next.entry != nil && next.entry.Start == o.entry.Start
}

// isNear reports whether a place is within the lookahead of some player.
func (it *item) isNear(place time.Duration, now time.Time) bool {
	if it.Lookahead == 0 {
		return true
	}
	v := it.viewing
	for _, w := range v.viewers {
		if place <= w.place+viewerLag+it.Lookahead {
			return true
		}
	}
	if len(v.viewers) > 0 && len(v.places) == 0 {
		return false
	}
	// Any other player asks ahead of where it plays. So it is taken to move on by the clock, as the
	// plan has it, but to stop if its requests do.
	playing := -it.Due
	if !it.start.IsZero() {
		playing += now.Sub(it.start)
	}
	if v.floor > 0 {
		playing = max(playing, v.floor)
	}
	return place <= min(playing, v.furthest+keepBehind)+it.Lookahead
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

// placeBefore returns the place of the last known object that starts no later than a place, or 0.
func (it *item) placeBefore(place time.Duration) (before time.Duration) {
	for o := range it.objects {
		if o.entry.Start <= place {
			before = max(before, o.entry.Start)
		}
	}
	return before
}

// chooseStored picks the titles that are received whole though no player needs that. Those that
// have been found too large wait for room, and on a limited link all wait for the players' titles.
func (r *Receiver) chooseStored() {
	if !r.options.Store {
		return
	}
	titles := r.onDemand()
	isLinkNeeded := r.lineup.Limit > 0 && slices.ContainsFunc(titles, func(it *item) bool { return it.viewing != nil && it.lacks() })
	room := r.quota.limit - r.quota.used
	for _, it := range titles {
		if it.lacksToStore <= room {
			room -= it.lacksToStore
			it.lacksToStore = 0
		}
		isOpen := it.session.standing == listed && it.session.entry.End.IsZero()
		isChosen := isOpen && it.lacksToStore == 0 && (it.viewing != nil || !isLinkNeeded)
		if isChosen == it.isStored {
			continue
		}
		it.isStored = isChosen
		r.isDirty = true
		if isChosen && it.viewing != nil && it.viewing.floor > 0 {
			r.tally(it)
			r.restartViewing(it, 0)
		}
	}
}

// stopStoring notes that the quota has no room for all of a title. It is tried again once there
// is room for what it is known to lack, and for so many more bytes.
func (r *Receiver) stopStoring(it *item, more int64) {
	held, need := it.room()
	it.lacksToStore = max(need-held, more, 1)
	if it.isStored {
		r.log.Warn(fmt.Sprintf("%q is not stored whole: --quota has too little of its %s left", it.Name, air.Size(r.quota.limit)), "item", it.Name)
	}
	it.isStored = false
}

// onDemand returns the titles that are taken for players, in the broadcast's order.
func (r *Receiver) onDemand() []*item {
	return slices.DeleteFunc(r.items(), func(it *item) bool { return it.want != onDemand })
}
