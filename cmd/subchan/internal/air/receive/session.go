package receive

import (
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
)

// A standing says how a session belongs to the broadcast that is followed.
type standing int

const (
	candidate standing = iota // it may yet turn out to be a plain broadcast
	listed                    // the lineup has it
	unlisted                  // the lineup had it, and it is kept for a viewer
)

// A session is what has come under one TSI: all of a plain broadcast, or one version of one
// of a service's items.
type session struct {
	tsi      uint32
	entry    *directory.Entry // what the lineup says of it
	standing standing
	folder   string // in the store
	prefix   string // of its objects' names

	// start and heard are when its first and its last packet came. since is when its last break
	// ended, or zero during a break.
	start, heard, since time.Time

	// awaited says that the next packet starts the clock of some item.
	awaited bool

	// An active session's own groups are joined, as its tuners say. A crowded one is wanted,
	// but others take the receiver's bandwidth.
	active, crowded bool
	tuners          tuners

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

	savedTables savedTables
}

func newSession(e *directory.Entry, folder string) *session {
	return &session{
		tsi: e.Session, entry: e, folder: folder, streams: map[streamID]*sequence{},
		tables: map[uint64]bool{}, objects: map[uint32]*object{}, names: map[string]*object{},
	}
}

// hasSums reports whether the lineup says which bytes the session has. If not, only its tables do.
func (s *session) hasSums() bool { return s.entry.Version != "" }

// hasOwnGroups reports whether the session can be joined and left apart from the broadcast.
func (s *session) hasOwnGroups() bool { return s.entry.Group > 0 }

func (s *session) hasViewer() bool {
	return slices.ContainsFunc(s.items, func(it *item) bool { return it.viewing != nil })
}

// carries reports whether an entry of the session's TSI is of the same objects.
func (s *session) carries(e *directory.Entry) bool {
	was := s.entry
	return e.Version == was.Version && e.First == was.First && e.Objects == was.Objects && e.List == was.List &&
		(e.Group > 0) == s.hasOwnGroups()
}

// startClocks starts the clock of each item that is being received, unless it is running.
func (s *session) startClocks(now time.Time) {
	s.awaited = false
	for _, it := range s.items {
		if it.start.IsZero() && (it.want == whole || it.viewing != nil) {
			it.start = now
		}
	}
}

// file returns the name in the store of something about a TOI.
func (s *session) file(toi uint32, extension string) string {
	return fmt.Sprint(s.folder, "/", toi, extension)
}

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
	it.session = s
	s.items = slices.Insert(s.items, i, it)
	if it.want == whole {
		s.wanted += it.Objects
	}
	return true
}

func (s *session) knowsAllItems() bool {
	return len(s.items) > 0 && int64(len(s.items)) == s.items[0].Items
}

// wantsNothingOf reports whether it is known that no wanted item has a TOI.
func (s *session) wantsNothingOf(toi uint32) bool {
	if it := s.itemOf(toi); it != nil {
		return it.want == nothing
	}
	return s.knowsAllItems()
}
