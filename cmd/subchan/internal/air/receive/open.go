package receive

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
)

const (
	// Playlist is the name of the one that a player opens, in a title's folder.
	Playlist = "index.m3u8"

	// versionFolder, and then a TSI, goes before a name to tie it to one version of a title.
	// A player that is given such a name never gets segments of a title that replaces its own.
	versionFolder = ".v/"
)

// Pinned returns the name that ties a title's playlist to the version that is now on the air.
// It returns "" for any other name. It waits until the broadcast is known.
func (r *Receiver) Pinned(ctx context.Context, name string) (pinned string) {
	if path.Base(name) != Playlist || strings.Count(name, "/") != 1 {
		return ""
	}
	r.await(ctx, func() (bool, time.Time) {
		for _, it := range r.items() {
			if s := it.session; it.want == onDemand && s.entry.IsOpen() && s.standing == listed && name == s.prefix+Playlist {
				pinned = it.playlist()
			}
		}
		return r.lineup.isKnown(), time.Time{}
	})
	return pinned
}

// playlist returns the name of a title's, tied to its version where it may have others.
func (it *item) playlist() string {
	if it.want == onDemand && it.session.hasSums() {
		return fmt.Sprint(versionFolder, it.session.tsi, "/", it.folder(), Playlist)
	}
	return it.folder() + Playlist
}

// Open returns the object of a name, and nothing else in the folder. It waits until the
// object is whole. For the start of a title it waits until the planned wait is over too,
// since a player that started sooner might stall.
func (r *Receiver) Open(ctx context.Context, name string) (f *os.File, err error) {
	q := &request{name: name}
	if rest, ok := strings.CutPrefix(name, versionFolder); ok {
		number, name, _ := strings.Cut(rest, "/")
		tsi, _ := strconv.ParseUint(number, 10, 32)
		q = &request{name: name, tsi: uint32(tsi), pinned: true}
	}
	r.await(ctx, func() (bool, time.Time) { return r.resolve(q) })
	err = fs.ErrNotExist
	wasLost := false
	r.do(func() {
		defer q.release()
		if ctx.Err() != nil {
			return
		}
		// The file may have moved since. And if reception from a network has ended during the
		// wait, a player that started now would only stall.
		yes, at := r.resolve(q)
		if isEarly := r.isLive && (!yes || time.Until(at) > 0); q.file != "" && !isEarly {
			f, err = r.openFile(q.file)
			wasLost = err != nil && r.takeLostAgain(q.item)
		}
	})
	if wasLost {
		return r.Open(ctx, name)
	}
	return f, err
}

// A request is one call of Open.
type request struct {
	name   string
	tsi    uint32
	pinned bool

	// file is where the object is, once it has been delivered.
	file string

	// It may have asked for a place in a title.
	item     *item
	place    time.Duration
	answered func()
}

func (q *request) release() {
	if q.answered != nil {
		q.answered()
	}
}

// resolve reports whether a request can be answered, and from when.
func (r *Receiver) resolve(q *request) (yes bool, at time.Time) {
	q.file = ""
	s := r.sessionOf(q)
	if (s == nil || s.hasSums() && s.items[0].want == whole) && !q.pinned && r.isServed(q.name) {
		q.file = q.name // the last version that came whole
		return true, time.Time{}
	}
	if s == nil {
		return r.confirmed, time.Time{}
	}
	o := s.names[q.name]
	var it *item
	if o != nil {
		it = o.item
	} else if s.hasSums() {
		it = s.items[0]
	}
	// A playlist calls a segment that is marked as absent gap.ts, or the like.
	if o == nil && (r.knowsAllNames(s) || strings.HasPrefix(path.Base(q.name), "gap.")) {
		return true, time.Time{}
	}
	if it != nil && it.want == onDemand && !r.askFor(q, it, o) {
		return true, time.Time{}
	}
	if it != nil && it.opened < it.Opening && r.confirmed {
		r.warn("the preloaded opening of %.60q is not here yet, so its player waits for up to %s", it.Name, air.Time(it.OpeningDue))
	}
	if o == nil || o.state != delivered {
		return s.standing == unlisted, time.Time{}
	}
	// What an earlier run left, a player may already have begun.
	q.file = o.file
	if !it.Title || o.entry.Start > 0 || it.opened == it.Opening && !it.lacks() || it.want == whole && o.came.IsZero() {
		return true, time.Time{}
	}
	start := it.waitStart()
	return !start.IsZero() && it.opened == it.Opening, start.Add(it.Due)
}

// waitStart returns when a title's wait began, or zero if it has yet to. Any time for which it had
// to wait for the receiver's bandwidth comes before that.
func (it *item) waitStart() time.Time {
	if it.viewing != nil && it.viewing.wasCrowded {
		return it.session.since
	}
	return it.start
}

// askFor notes a request for a title's object, which is nil until its entry comes. It reports
// whether the request may go on, as a new viewer's may not once the title is leaving.
func (r *Receiver) askFor(q *request, it *item, o *object) bool {
	v := it.viewing
	var place time.Duration
	if isFirst := path.Base(q.name) == Playlist; o != nil && (o.entry.Start > 0 || isFirst) {
		place = o.entry.Start
	} else if v != nil {
		place = max(v.floor, v.latest) // it tells nothing of where the player is
		if o == nil && q.item == it {
			place = q.place
		}
	}
	switch {
	case q.item == it && (q.place == place || o != nil && o.entry.Start == 0):
		return true
	case !it.admits(place):
		return false
	}
	q.release()
	q.item = it
	q.place = place
	q.answered = r.ask(it, place)
	return true
}

// sessionOf returns the session that a name is in, if any is. Of two versions of a title,
// that is the one which a player is at, or else the newer.
func (r *Receiver) sessionOf(q *request) (found *session) {
	if r.lineup.isKnown() && !r.lineup.canChange() {
		return r.sessions[r.lineup.Entries[0].Session]
	}
	for _, it := range r.items() {
		s := it.session
		if it.want == nothing || !strings.HasPrefix(q.name, s.prefix) || q.pinned && s.tsi != q.tsi {
			continue
		}
		if found == nil || it.viewing != nil && found.items[0].viewing == nil {
			found = s
		}
	}
	return found
}

// isServed reports whether a name is among the delivered files of an item of the service.
func (r *Receiver) isServed(name string) bool {
	folder, _, _ := strings.Cut(name, "/")
	for _, e := range r.lineup.Entries {
		if r.lineup.canChange() && e.List == 0 && flute.Folder(e.Name) == folder && r.asksFor(e.Name) {
			_, has := r.store.published.file(r.keyOf(e.Name), name)
			_, signer := r.store.published.version(r.keyOf(e.Name))
			return has && (r.options.Trust == nil || signer == r.signer())
		}
	}
	return false
}

func (r *Receiver) knowsAllNames(s *session) bool {
	var objects int64
	for _, it := range s.items {
		if it.want != nothing {
			objects += it.Objects
		}
	}
	return r.knowsWantedItems() && int64(len(s.names)) == objects
}
