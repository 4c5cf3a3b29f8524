package receive

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

// A session is what has come under one TSI: all of an ordinary broadcast, or one version
// of one of a service's items.
type session struct {
	tsi    uint32
	folder string // in the store

	// entry is what the directory says of it, and nil outside a service. The names of its
	// objects then follow a prefix. A session that is unlisted is kept only for a viewer.
	entry    *directory.Entry
	prefix   string
	unlisted bool

	// Its first and its last packet came at start and at heard.
	start, heard time.Time

	// awaited says that the next packet starts the clock of some item.
	awaited bool

	// An active session's groups are joined, as its tuners say.
	active bool
	tuners tuners

	packets Packets
	streams map[streamID]*sequence

	tables  map[uint64]bool // the hashes of those that have been read
	objects map[uint32]*object
	names   map[string]*object // those that are admitted
	items   []*item            // by first TOI

	// These count the objects of the known items that are wanted whole, and the entries that
	// are known only from the store.
	wanted, delivered, unconfirmed int64

	// stored lists the files that an earlier run left of it, until they are taken up.
	stored map[string]bool
}

func newSession(tsi uint32, folder string) *session {
	return &session{
		tsi: tsi, folder: folder, streams: map[streamID]*sequence{},
		tables: map[uint64]bool{}, objects: map[uint32]*object{}, names: map[string]*object{},
	}
}

// file returns the name in the store of something about a TOI.
func (s *session) file(toi uint32, extension string) string {
	return fmt.Sprint(s.folder, "/", toi, extension)
}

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
	want    want

	// Waits and deadlines count from start, when the first packet came that the receiver
	// was listening for. So a receiver may be started before its sender.
	start   time.Time
	viewing *viewing
	listed  []*flute.Object // by TOI

	// These count the objects that await their check against the directory, those that have
	// been delivered and not freed, and those of them in the opening.
	unchecked, delivered, opened int64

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
	switch {
	case it.want != onDemand || it.inOpening(toi):
		return it.want != nothing
	case it.viewing == nil:
		return false
	case o != nil && o.entry != nil:
		return it.viewing.wants(o.entry.Start) && it.isNear(o.entry.Start, now)
	}
	// With no entry yet, it starts no sooner than the last object before it that has one.
	i, _ := slices.BinarySearchFunc(it.listed, toi, byTOI)
	return i == 0 || it.isNear(it.listed[i-1].Start, now)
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

// search returns the index of the first item that ends after a TOI.
func (s *session) search(toi uint32) int {
	return sort.Search(len(s.items), func(i int) bool { return s.items[i].end() > toi })
}

// itemOf returns the item that covers a TOI, or nil.
func (s *session) itemOf(toi uint32) *item {
	if i := s.search(toi); i < len(s.items) && s.items[i].first <= toi {
		return s.items[i]
	}
	return nil
}

// add reports whether the item is new, and agrees with those that are known.
func (s *session) add(it *item) bool {
	i := s.search(it.first)
	if i < len(s.items) && s.items[i].first < it.end() ||
		len(s.items) > 0 && (it.Items != s.items[0].Items || s.knowsAllItems()) {
		return false
	}
	if s.items, it.session = slices.Insert(s.items, i, it), s; it.want == whole {
		s.wanted += it.Objects
	}
	return true
}

func (s *session) knowsAllItems() bool {
	return len(s.items) > 0 && int64(len(s.items)) == s.items[0].Items
}
