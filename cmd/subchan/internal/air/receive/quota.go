package receive

import (
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
)

const (
	// DefaultQuota is the most disk that a receiver takes unless it is told otherwise.
	DefaultQuota = 32e9

	// Objects that have no entry or no heading yet may take the quota divided by earlyShare.
	earlyShare = 4

	// objectCost is the quota that such an object holds beside its symbols, which
	// bounds their number.
	objectCost = 16 << 10

	// minSymbolCost makes a short symbol cost enough of the quota to bound the memory that
	// finds it again.
	minSymbolCost = 512
)

// A quota counts the bytes that objects hold. The limit is 0 until it is known.
type quota struct{ limit, used, early int64 }

// settle gives the limit its default, once it is known what is already held.
func (q *quota) settle(dir string) {
	if q.limit > 0 {
		return
	}
	q.limit = DefaultQuota
	if free, known := freeSpace(dir); known {
		q.limit = max(1, min(q.limit, q.used+free/2))
	}
}

func (q *quota) has(bytes int64) bool { return q.limit == 0 || q.used+bytes <= q.limit }

func (q *quota) take(o *object, bytes int64) {
	q.used += bytes
	o.charged += bytes
}

func (q *quota) holdEarly(o *object, bytes int64) bool {
	if q.limit > 0 && q.early+bytes > q.limit/earlyShare {
		return false
	}
	q.early += bytes
	o.early += bytes
	return true
}

func (q *quota) releaseEarly(o *object) {
	q.early -= o.early
	o.early = 0
}

func (q *quota) release(o *object) {
	q.releaseEarly(o)
	q.take(o, -o.charged)
}

// couldHold reports whether an object fits the quota by itself, once as symbols and once as a file.
func (r *Receiver) couldHold(s *session, entry flute.Object) bool {
	if r.quota.limit == 0 || 2*entry.Length <= r.quota.limit {
		return true
	}
	if it := s.itemOf(entry.TOI); it != nil {
		if it.oversized == nil {
			it.oversized = map[uint32]time.Duration{}
		}
		it.oversized[entry.TOI] = entry.Start
		r.warn("%.80q is skipped: receiving its %s takes twice that much disk, and --quota is %s", entry.Name, air.Size(entry.Length), air.Size(r.quota.limit))
	}
	return false
}

// isOversizedAt reports whether an object that plays at a place is too large for the whole quota.
func (it *item) isOversizedAt(place time.Duration) bool {
	if it.oversized == nil {
		return false
	}
	known := it.placeBefore(place)
	for toi, start := range it.oversized {
		o := it.session.objects[toi]
		isSkipped := o == nil || o.entry == nil // or else that table was wrong
		if isSkipped && known <= start && start <= place {
			return true
		}
	}
	return false
}

// charge takes bytes from the quota for an object, and reports whether there were so many.
// If not, a reception that should end with everything ends now, and a follower makes room.
func (r *Receiver) charge(o *object, bytes int64) bool {
	switch {
	case r.quota.has(bytes):
	case !r.follows():
		r.end(air.Failure{Err: fmt.Errorf("the broadcast needs more than the quota of %s of disk; raise --quota", air.Size(r.quota.limit))})
		return false
	case o.item == nil:
		return false
	default:
		r.makeRoom(o, bytes)
		r.displaceFor(o.item, bytes)
		if !r.quota.has(bytes) || !o.item.needs(o.entry.TOI, o, r.now) {
			return false
		}
	}
	if o.item == nil && !r.quota.holdEarly(o, bytes) {
		return false
	}
	r.quota.take(o, bytes)
	return true
}

// displaceFor gives up whole items until the quota has so many bytes for one of them, or until
// that one has been given up itself. Half of two items would be of no use to anyone.
func (r *Receiver) displaceFor(wanted *item, bytes int64) {
	if r.quota.has(bytes) || wanted.want != whole {
		return
	}
	items := slices.DeleteFunc(r.items(), func(it *item) bool { return it.want != whole || it.lacksRoom > 0 })
	slices.SortStableFunc(items, func(a, b *item) int { return a.expendability() - b.expendability() })
	for _, it := range slices.Backward(items) {
		held, need := it.room()
		if it == wanted {
			r.giveUp(it, max(need, held+bytes))
			return
		}
		if held > 0 {
			r.giveUp(it, max(need, held+1))
		}
		if r.quota.has(bytes) {
			return
		}
	}
}

// expendability is greater for an item that is given up sooner. Unfinished titles go first, then
// whole ones, and files last.
func (it *item) expendability() int {
	switch {
	case !it.Title:
		return 0
	case !it.lacks():
		return 1
	}
	return 2
}

// room returns the quota that an item holds, and the least that it needs by what is known of it.
func (it *item) room() (held, need int64) {
	var largest int64
	for o := range it.objects {
		held += o.charged
		need += o.entry.Length
		largest = max(largest, o.entry.Length)
	}
	return held, need + largest
}

// giveUp frees an item until the quota has so many bytes free. The last version of a file
// stays in the folder.
func (r *Receiver) giveUp(it *item, need int64) {
	what := "is not updated"
	if it.Title && it.delivered > 0 {
		what = "is removed from the folder"
		r.withdraw(r.keyOf(it.Name))
	} else if it.Title {
		what = "is not received"
	}
	r.log.Warn(fmt.Sprintf("%q %s: it needs at least %s, and --quota has too little of its %s left", it.Name, what, air.Size(need), air.Size(r.quota.limit)),
		"item", it.Name)
	it.lacksRoom = need
	for o := range it.objects {
		r.takeAgain(o)
	}
	r.hasGivenUp = true
}

// resumeThoseThatFit takes up the items that were given up, as far as there now is room.
func (r *Receiver) resumeThoseThatFit() {
	if !r.hasGivenUp {
		return
	}
	r.hasGivenUp = false
	room := r.quota.limit - r.quota.used
	for _, it := range r.items() {
		if it.lacksRoom > room {
			r.hasGivenUp = true
		} else if it.lacksRoom > 0 {
			room -= it.lacksRoom
			it.lacksRoom = 0
			r.receiveAfresh(it)
			for o := range it.objects {
				r.takeAgain(o)
			}
		}
	}
}

// receiveAfresh has an item's deadlines count from its next packet.
func (r *Receiver) receiveAfresh(it *item) {
	it.start = time.Time{}
	it.session.awaited = true
	r.isDirty = true
}
