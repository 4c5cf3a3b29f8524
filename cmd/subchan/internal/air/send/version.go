package send

import (
	"context"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

// A version is a file or a folder as it went on the air. It never changes. That of an empty
// folder has no files, and the numbers of the one before.
type version struct {
	Path    string         `json:"path"`
	Version string         `json:"version"`
	Files   []media.Extent `json:"files"`
	numbers
}

func (v *version) isKnown() bool { return v != nil && v.Tables > 0 }

func (v *version) isOf(hash string) bool { return v.isKnown() && v.Version == hash }

// firstTOIOf returns where the objects of the version that follows v are numbered from. With
// none before it, its bytes decide, so a sender with no state gives it the same each time.
func (v *version) firstTOIOf(hash string) uint32 {
	switch {
	case v.isOf(hash):
		return v.FirstTOI
	case v.isKnown():
		return v.nextTOI()
	}
	return uint32(1 + numberFrom(hash, flute.FirstTOIs))
}

// A leftOutError names the files of a folder that no table can list. The rest are sent.
type leftOutError []string

func (e leftOutError) Error() string {
	if len(e) == 1 {
		return fmt.Sprintf("a receiver cannot be given the name %.200q; rename it", e[0])
	}
	return fmt.Sprintf("a receiver cannot be given the name %.200q, nor %d more; rename them", e[0], len(e)-1)
}

// loadFiles makes a session of a file or a folder, unless its bytes are those that are on the air.
func (w *watcher) loadFiles(ctx context.Context, l listing) (found finding) {
	files := l.contents[0].Item
	leftOut := leftOutError(slices.Clone(l.misnamed))
	files.Files = slices.DeleteFunc(slices.Clone(files.Files), func(f media.Extent) bool {
		if w.canName(f) {
			return false
		}
		leftOut = append(leftOut, f.File)
		files.Size -= f.Length
		return true
	})
	if leftOut != nil {
		found.err = leftOut
	}
	next := &version{Path: w.path(), Files: files.Extents()}
	switch {
	case files.Size > w.room:
		return finding{err: fmt.Errorf("it has %d bytes, but the plan has room for %d; %w", files.Size, w.room, roomError(files.Size))}
	case len(next.Files) == 0:
		if w.last != nil {
			next.numbers = w.last.numbers
		}
		found.isEmpty = true
	default:
		s, err := w.booking.load(ctx, []locatedItem{{files, files.Bodies()}}, w.last)
		if w.list().stamp != l.stamp {
			s.close()
			return finding{err: errUnsettled}
		}
		if err != nil {
			return finding{err: err}
		}
		if w.session != nil && w.session.version == s.version && !w.session.unreadable.Load() {
			s.close()
			return found
		}
		found.session = s
		next.Version = s.version
		next.numbers = s.numbers
		found.unkept = w.archive.store(s, files.Size)
	}
	w.last = next
	found.version = next
	return found
}

// loadKept makes a session of the last good version, if the archive has it whole.
func (w *watcher) loadKept(ctx context.Context) finding {
	if len(w.last.Files) == 0 {
		return finding{isEmpty: true, version: w.last}
	}
	files := *w.files
	files.Size = 0
	for _, f := range w.last.Files {
		files.Size += f.Length
	}
	if files.File == "" {
		files.Files = w.last.Files
	}
	bodies := endToEnd(w.archive.pathOf(w.last.Version), w.last.Files)
	if len(bodies) != len(files.Extents()) {
		return finding{}
	}
	s, err := w.booking.load(ctx, []locatedItem{{files, bodies}}, w.last)
	if err != nil || s.version != w.last.Version {
		s.close()
		return finding{}
	}
	w.session = s
	w.last = &version{w.last.Path, s.version, w.last.Files, s.numbers}
	return finding{session: s, version: w.last}
}
