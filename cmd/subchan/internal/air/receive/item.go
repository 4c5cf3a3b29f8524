package receive

import (
	"time"

	"github.com/subchan/subchan/core/flute"
)

// A want says how much of an item is received.
type want int

const (
	nothing want = iota
	whole
	onDemand // its opening, and the rest while a player is at it
)

// An item is a heading, and the TOIs from first that it covers.
type item struct {
	flute.Heading
	session *session
	first   uint32
	version string // as the folder's records have it
	want    want

	// lacksRoom, if it is not 0, is how much of the quota must be free before the item is
	// received again. isDamaged says that a file of it has gone from the folder, or changed.
	lacksRoom int64
	isDamaged bool

	// oversized has the place of each object that is too large for the whole quota, by TOI.
	oversized map[uint32]time.Duration

	// Waits and deadlines count from start, when the first packet came that the receiver
	// was listening for. So a receiver may be started before its sender.
	start   time.Time
	viewing *viewing
	listed  []*flute.Object // by TOI, if there is a lookahead

	// viewed is when its last viewing's last player was heard from.
	viewed time.Time

	// tuned is when its tuners were last started afresh. inStep is a copy of the session's since
	// field from when they were in step with the plan. If the two differ, there has been a break.
	tuned, inStep time.Time

	// isStored says that all of a title on demand is received, with or without a player.
	// lacksToStore, if it is not 0, is how much of the quota must be free for that.
	isStored     bool
	lacksToStore int64

	// These count the objects that await their check against the directory, those on their
	// way into the folder, those that have been delivered, and those of them in the opening.
	unchecked, publishing, delivered, opened int64

	// sums is the list of a service's title, once that is seen to match the directory.
	sums string
}

func (it *item) end() uint32 { return it.first + uint32(it.Objects) }

func (it *item) inOpening(toi uint32) bool { return int64(toi-it.first) < it.Opening }

// objects yields those that are admitted, in order.
func (it *item) objects(yield func(*object) bool) {
	for toi := it.first; toi < it.end(); toi++ {
		if o := it.session.objects[toi]; o != nil && o.item != nil && !yield(o) {
			return
		}
	}
}

// needs reports whether the symbols of an object are to be kept now. o may be nil.
func (it *item) needs(toi uint32, o *object, now time.Time) bool {
	if it.want == onDemand {
		return it.inOpening(toi) || it.playerNeeds(toi, o, now)
	}
	return it.want == whole && it.lacksRoom == 0
}

// keeps reports whether an object that is being admitted keeps what has come of it. A title on
// demand keeps all that an earlier run left.
func (it *item) keeps(o *object, now time.Time) bool {
	return it.needs(o.entry.TOI, o, now) || it.want == onDemand && it.session.stored != nil
}

// lacks reports whether an item has yet to get something from its own groups.
func (it *item) lacks() bool {
	if it.want == onDemand {
		return it.playerLacks()
	}
	return it.want == whole && it.delivered < it.Objects
}
