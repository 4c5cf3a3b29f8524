package send

import (
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sort"
	"strings"
	"sync/atomic"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

// A session is a broadcast whose media have been read, so that any of its packets can be
// made. Its bytes never change: a new version of a file is a new session with the same TSI.
type session struct {
	Broadcast
	tsi   uint32
	clock clock
	runs  [][]run // by item
	numbers

	// longest is the latest deadline: a receiver that listens so long has everything.
	longest time.Duration

	// In a service, version names the bytes, and heading is what the directory says of them.
	version string
	heading flute.Heading

	// The scratch file holds repair symbols, which are coded once because every object is
	// under way at once. Before them it holds the bodies, if those are copied.
	media      map[string]*mediaFile // by path
	scratch    *air.Scratch
	scratchEnd int64
	copied     bool

	unreadable atomic.Bool // which has been reported
}

// A mediaFile is a path as one session opens it. Another may find a newer file there.
type mediaFile struct{ path string }

type fileCache = air.FileCache[*mediaFile]

func newFileCache() *fileCache {
	return air.NewFileCache(func(f *mediaFile) (*os.File, error) { return os.Open(f.path) })
}

// A run is the pages of one table, or else of one object.
type run struct {
	first int64 // in its item

	table *flute.Table
	index int64 // among the session's tables

	// text is the table as it was last sent, and expires when that does.
	text    []byte
	expires uint32

	object   *flute.Object
	body     media.Body
	file     *mediaFile // if the body is in one
	repairAt int64

	// opening says that it is part of what receivers hold beforehand.
	opening bool
}

func (r *run) pages() int64 {
	if r.table != nil {
		return r.table.Pages
	}
	return r.object.Source + r.object.Repair
}

// add makes the runs of the next item, and fills in its tables.
func (s *session) add(tables []flute.Table, bodies []media.Body, sums [][md5.Size]byte) {
	var (
		runs    []run
		page    = int64(1)
		due     = s.Due[len(s.runs)]
		opening int64
	)
	first := tables[0].Objects[0].TOI
	for _, t := range tables {
		t.Objects = slices.Clone(t.Objects)
		if t.Heading != nil {
			t.Heading = new(*t.Heading)
			t.Heading.Due = due
			t.Heading.Lookahead = s.Lookahead[len(s.runs)]
			opening = t.Heading.Opening
			s.longest = max(s.longest, t.Heading.OpeningDue)
		}
		runs = append(runs, run{first: page, table: &t, index: s.Tables, opening: int64(t.Objects[0].TOI-first) < opening})
		page += t.Pages
		s.Tables++
		for i := range t.Objects {
			o := &t.Objects[i]
			o.MD5 = sums[o.TOI-first]
			body := bodies[o.TOI-first]
			runs = append(runs, run{first: page, object: o, body: body, file: s.fileAt(body.Path), opening: int64(o.TOI-first) < opening})
			page += o.Source + o.Repair
			s.longest = max(s.longest, due+o.Start)
		}
	}
	s.runs = append(s.runs, runs)
}

func (s *session) fileAt(path string) *mediaFile {
	if path != "" && s.media[path] == nil {
		s.media[path] = &mediaFile{path}
	}
	return s.media[path]
}

// closeAll releases what some sessions hold, of which any may be nil.
func closeAll(sessions []*session, files *fileCache) {
	for _, s := range sessions {
		if s == nil {
			continue
		}
		for _, f := range s.media {
			files.Forget(f)
		}
		s.close()
	}
}

// close is enough for a session that has never been on the air.
func (s *session) close() {
	if s != nil && s.scratch != nil {
		s.scratch.Remove()
	}
}

// find returns the run that holds a page, and the page's place in it. There is none for an
// idle slot, nor for room that a file does not fill.
func (s *session) find(page int64) (r *run, place int64) {
	item, itemPage := s.Locate(page)
	if itemPage == 0 {
		return nil, 0
	}
	runs := s.runs[item]
	r = &runs[sort.Search(len(runs), func(i int) bool { return runs[i].first > itemPage })-1]
	place = itemPage - r.first
	if place >= r.pages() {
		return nil, 0
	}
	return r, place
}

// Write adds bytes to the scratch file.
func (s *session) Write(b []byte) (n int, err error) {
	if s.scratch == nil {
		if s.scratch, err = air.NewScratch(os.TempDir()); err != nil {
			return 0, err
		}
	}
	s.scratchEnd += int64(len(b))
	return len(b), s.scratch.Put(b, s.scratchEnd-int64(len(b)))
}

// read fills b from a place in an object, or in its repair symbols.
func (s *session) read(files *fileCache, b []byte, r *run, repair bool, at int64) (err error) {
	switch {
	case repair:
		_, err = s.scratch.ReadAt(b, r.repairAt+at)
	case s.copied:
		_, err = s.scratch.ReadAt(b, r.body.Offset+at)
	case r.file == nil:
		_, err = strings.NewReader(r.body.Text).ReadAt(b, at)
	default:
		return r.readFile(files, b, at)
	}
	return err
}

func (r *run) readFile(files *fileCache, b []byte, at int64) error {
	f, err := files.Get(r.file)
	if err == nil {
		_, err = f.ReadAt(b, r.body.Offset+at)
	}
	switch {
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%s is shorter than the %d bytes that are planned", r.body.Path, r.body.Offset+r.body.Length)
	case err != nil:
		return cannotRead(r.body.Path, err)
	}
	return nil
}

func cannotRead(path string, err error) error {
	return fmt.Errorf("cannot read %s: %w", path, input.WithoutPath(err))
}

// code works out an object's repair symbols.
func (s *session) code(ctx context.Context, c *air.Coder, files *fileCache, r *run) error {
	o, pageSize := r.object, s.Profile.PageSize
	if o == nil || o.Repair == 0 {
		return nil
	}
	r.repairAt = s.scratchEnd
	blocks := flute.RepairBlocks(o.Source, pageSize)
	for block := range blocks.Count {
		first, length := blocks.Span(block)
		c.Reset(length, o.Repair/blocks.Count, pageSize)
		for i := range length {
			if err := s.read(files, c.Symbols[i][:air.SymbolLength(o, first+i, pageSize)], r, false, (first+i)*pageSize); err != nil {
				return err
			}
		}
		if err := errors.Join(ctx.Err(), c.Encode()); err != nil {
			return err
		}
		if _, err := s.Write(c.Repair()); err != nil {
			return err
		}
	}
	return nil
}
