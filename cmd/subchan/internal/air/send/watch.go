package send

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"os"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/media"
)

// Media are watched by their stamps. Unlike the system's notices, those also tell of a change
// on a network disk, or behind a link that is swapped.
const (
	// Each file that is looked at adds statCost to the time between two looks.
	statCost = 200 * time.Microsecond

	// A file must be unchanged for a quarter of its deadline, but no longer than maxSettle.
	maxSettle = 10 * time.Second

	// A newer version replaces the one on the air at once. But a file that never stops changing must
	// still arrive. So maxCutShort limits how many versions in a row are replaced before they have
	// been sent in full.
	maxCutShort = 2
)

var (
	errWriting   = errors.New("some program has it open for writing")
	errUnsettled = errors.New("it does not stay unchanged for long enough to be copied")
)

// A watcher reads a booking's media again whenever they change. It has a goroutine to itself,
// and tells the owner what it finds.
type watcher struct {
	*booking
	archive archive
	among   func() int // how many sessions there are

	hasLooked bool
	session   *session // the last that it made
	last      *version // of files that may change, if it is known
	fault     error    // the last that it told of

	// seen is the media's latest stamp, and seenAt is when it first showed. read is their stamp when
	// they were last read, and behindSince is when they began to differ from that.
	seed                maphash.Seed
	seen, read          uint64
	seenAt, behindSince time.Time

	onAirAt  time.Time
	cutShort int
}

// A finding is what a watcher has to tell. With neither a session nor an empty folder, what
// is on the air stays.
type finding struct {
	session *session
	isEmpty bool
	version *version // of files that may change
	unkept  error    // why the archive does not have it
	err     error
}

// A listing is a booking's media as they are now.
type listing struct {
	contents []locatedItem
	paths    []string
	misnamed []string // in a folder
	stamp    uint64   // never 0
	err      error
}

func (s *Sender) newWatcher(b *booking, last *version) *watcher {
	among := func() int { return len(s.current().airings) }
	return &watcher{booking: b, archive: s.state.archive, among: among, last: last, seed: maphash.MakeSeed()}
}

// first reads the media at once. If files cannot be sent as they are, their last good version is.
func (w *watcher) first(ctx context.Context) finding {
	w.hasLooked = true
	found := w.load(ctx, w.list())
	if w.session == nil && !found.isEmpty && w.files != nil && w.last != nil && w.last.Path == w.path() {
		kept := w.loadKept(ctx)
		kept.err = found.err
		found = kept
	}
	w.fault = found.err
	return found
}

// run tells of each change until ctx ends.
func (w *watcher) run(ctx context.Context, tell func(finding)) {
	if !w.hasLooked {
		tell(w.first(ctx))
	}
	for paths := 0; ; {
		select {
		case <-time.After(w.interval(paths)):
		case <-ctx.Done():
			return
		}
		l := w.list()
		paths = len(l.paths)
		found, isDue := w.look(ctx, l)
		if isDue && (found.session != nil || found.isEmpty || fmt.Sprint(found.err) != fmt.Sprint(w.fault)) {
			w.fault = found.err
			tell(found)
		}
	}
}

// interval returns the time between two looks at so many files. Media that should never
// change are looked at less often if there are many sessions.
func (w *watcher) interval(paths int) time.Duration {
	if w.files != nil {
		return min(w.files.Every/8, maxSettle/2) + time.Duration(paths)*statCost
	}
	among := max(1, w.among())
	return time.Duration(min(2*among-1, 10))*time.Second + time.Duration(among*paths)*statCost
}

// look reads the media if they have changed, and have then settled. It reports whether it has
// a verdict on them.
func (w *watcher) look(ctx context.Context, l listing) (found finding, isDue bool) {
	if l.stamp != w.seen {
		w.seen = l.stamp
		w.seenAt = time.Now()
	}
	if l.stamp == w.read && (w.fault != nil || w.session == nil || !w.session.unreadable.Load()) {
		w.behindSince = time.Time{}
		return finding{}, false
	}
	if w.files == nil {
		return w.load(ctx, l), true
	}
	if w.behindSince.IsZero() {
		w.behindSince = time.Now()
	}
	deadline := w.files.Every
	hadRound := time.Since(w.onAirAt) > 3*deadline/2
	switch {
	case !hadRound && w.cutShort == maxCutShort:
		w.behindSince = time.Now()
		return finding{}, false
	case time.Since(w.seenAt) < min(deadline/4, maxSettle):
		found.err = errUnsettled
	default:
		found = w.load(ctx, l)
	}
	// A program that is writing the file has one deadline's time to finish. A fault that is already
	// known is still reported meanwhile.
	if errors.Is(found.err, errUnsettled) || errors.Is(found.err, errWriting) {
		return found, time.Since(w.behindSince) > deadline && w.fault == nil
	}
	w.behindSince = time.Time{}
	w.seenAt = time.Now() // a fault is tried again only after a while
	if found.session != nil {
		w.onAirAt = time.Now()
		w.cutShort++
		if hadRound {
			w.cutShort = 0
		}
	}
	return found, true
}

// list returns the media as they are now.
func (w *watcher) list() (l listing) {
	items := w.Items
	if w.files != nil {
		files, misnamed, err := w.listFiles()
		if err != nil {
			return listing{stamp: 1, err: cannotRead(w.path(), err)}
		}
		items = []media.Item{files}
		l.misnamed = misnamed
	}
	var stamp maphash.Hash
	stamp.SetSeed(w.seed)
	for _, it := range items {
		c := locatedItem{it, it.Bodies()}
		l.contents = append(l.contents, c)
		for _, body := range c.bodies {
			if body.Path != "" {
				l.paths = append(l.paths, body.Path)
			}
		}
	}
	slices.Sort(l.paths)
	l.paths = slices.Compact(l.paths)
	for _, path := range l.paths {
		_, _ = stamp.WriteString(path) // it never fails
		if info, err := os.Stat(path); err == nil {
			maphash.WriteComparable(&stamp, air.StampOf(info))
		}
	}
	for _, name := range l.misnamed {
		_, _ = stamp.WriteString(name)
	}
	l.stamp = stamp.Sum64() | 2
	return l
}

func (w *watcher) listFiles() (files media.Item, misnamed []string, err error) {
	files = *w.files
	if files.File == "" {
		found, misnamed, err := media.ListFolder(w.path())
		files.Files = found.Files
		files.Size = found.Size
		return files, misnamed, err
	}
	info, err := os.Stat(w.path())
	if err == nil {
		files.Size = info.Size()
	}
	return files, nil, err
}

// load makes a session of the media. Unless its error may pass by itself, it is not called
// again until they change.
func (w *watcher) load(ctx context.Context, l listing) (found finding) {
	w.read = 0
	switch {
	case l.err != nil:
		return finding{err: l.err}
	case w.files == nil:
		found.session, found.err = w.booking.load(ctx, l.contents, nil)
	case slices.ContainsFunc(l.paths, isBeingWritten):
		return finding{err: errWriting}
	default:
		found = w.loadFiles(ctx, l)
	}
	_, isPartial := errors.AsType[leftOutError](found.err)
	_, isTooLarge := errors.AsType[roomError](found.err)
	if found.err == nil || isPartial || isTooLarge || errors.Is(found.err, errChanged) {
		w.read = l.stamp
	}
	if found.session != nil || found.isEmpty {
		w.session = found.session
	}
	return found
}
