package send

import (
	"context"
	"crypto/md5"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

// A session is a broadcast whose media have been read, so that any of its packets can be
// made. Its bytes never change: a new version of a file is a new session
// with the same TSI.
type session struct {
	Broadcast
	tsi   uint32
	clock clock
	runs  [][]run // by item

	// tables counts the file tables, whose IDs run on from firstID.
	tables, firstID int64

	// longest is the latest deadline: a receiver that listens so long has everything.
	longest time.Duration

	// In a service, version names the bytes, and heading is what the directory says of them.
	version  string
	heading  flute.Heading
	firstTOI uint32

	// The scratch file holds repair symbols, which are coded once because every object is
	// under way at once. It also holds the bodies, if those are copied.
	files      *fileCache
	scratch    *air.Scratch
	scratchEnd int64
	copied     bool

	unreadable bool // which has been reported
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

var errChanged = errors.New("the media have changed since the plan was made; plan again")

// newSession returns a session that load has filled in, with its repair symbols.
func newSession(ctx context.Context, b Broadcast, openFiles int, load func(*session) error) (s *session, err error) {
	s = &session{Broadcast: b, files: newFileCache(openFiles)}
	if s.clock, err = newClock(b.Slot); err == nil {
		err = load(s)
	}
	var c air.Coder
	for _, runs := range s.runs {
		for i := 0; err == nil && i < len(runs); i++ {
			err = s.code(ctx, &c, &runs[i])
		}
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *session) close() {
	if s.files.close(); s.scratch != nil {
		s.scratch.Remove()
	}
}

// loadItems checks the items of a plan that is no service. The TSI is a hash of the tables,
// so the same media and promises keep it, and a receiver never mixes other media with them.
func (s *session) loadItems(ctx context.Context) error {
	for i, it := range s.Items {
		digest, sums, err := it.Checksums(ctx)
		switch {
		case err != nil:
		case sums == nil:
			err = errNoMedia
		case it.Digest != "" && digest != it.Digest:
			err = errChanged
		default:
			s.add(s.Cargo[i].Tables, it.Bodies(), sums)
			continue
		}
		if len(s.Items) > 1 {
			err = fmt.Errorf("item %q: %w", it.Name, err)
		}
		return err
	}
	hash := sha256.New()
	for _, r := range slices.Concat(s.runs...) {
		if r.table != nil {
			hash.Write(r.table.AppendXML(nil, 0))
		}
	}
	s.tsi = binary.BigEndian.Uint32(hash.Sum(nil)) >> 1 // some tools read it as signed
	return nil
}

var errNoMedia = errors.New("there is only a size or a bitrate, and no media to send; plan from a playlist or a file")

// loadTitle checks a title of a service against its version.
func (s *session) loadTitle(ctx context.Context, version string) error {
	title, tables := s.Items[0], s.Cargo[0].Tables
	sums, lines, err := hashAll(ctx, tables, title.Bodies(), io.Discard)
	if err != nil {
		return err
	}
	list := len(title.Playlists) - 1
	if list < 0 || service.Version(strings.Join(slices.Delete(lines, list, list+1), "")) != version {
		return errChanged
	}
	s.add(tables, title.Bodies(), sums)
	s.version, s.heading, s.runs[0][0].table.Heading = version, *s.runs[0][0].table.Heading, nil
	return nil
}

// loadFiles copies one version of a file or a folder, so that no later change reaches the
// air half done. The version decides its TOIs, so a restarted sender gives it the same.
func (s *session) loadFiles(ctx context.Context, files media.Item) error {
	tables, err := service.Tables(s.Profile, files, 1)
	if err != nil {
		return err
	}
	bodies := files.Bodies()
	sums, lines, err := hashAll(ctx, tables, bodies, s)
	if err != nil {
		return err
	}
	s.version, s.copied = service.Version(strings.Join(lines, "")), true
	s.firstID = int64(binary.BigEndian.Uint32(new(sha256.Sum256([]byte(s.version)))[:]) % service.FirstTOIs)
	if tables, err = service.Tables(s.Profile, files, uint32(1+s.firstID)); err != nil {
		return err
	}
	if need, room := service.Pages(tables), service.Pages(s.Cargo[0].Tables); need > room {
		return fmt.Errorf("its files take %d pages, and there is room for %d; %w", need, room, errNoRoom)
	}
	for i := 1; i < len(bodies); i++ {
		bodies[i].Offset = bodies[i-1].Offset + bodies[i-1].Length
	}
	s.add(tables, bodies, sums)
	s.heading.Objects = int64(len(bodies))
	return nil
}

// hashAll reads each body once, and copies it. It returns the MD5s, which the tables
// state, and the lines of the list of sums.
func hashAll(ctx context.Context, tables []flute.Table, bodies []media.Body, copyTo io.Writer) (sums [][md5.Size]byte, lines []string, err error) {
	if len(bodies) == 0 {
		return nil, nil, errNoMedia
	}
	buffer := make([]byte, 1<<17)
	for i, o := range service.Objects(tables) {
		checksum, sum := md5.New(), service.NewSum(o.Name)
		if err := errors.Join(ctx.Err(), service.Copy(io.MultiWriter(checksum, sum, copyTo), bodies[i], buffer)); err != nil {
			return nil, nil, err
		}
		sums, lines = append(sums, [md5.Size]byte(checksum.Sum(nil))), append(lines, sum.Line())
	}
	return sums, lines, nil
}

// add makes the runs of the next item, and fills in its tables.
func (s *session) add(tables []flute.Table, bodies []media.Body, sums [][md5.Size]byte) {
	var (
		runs    []run
		page    = int64(1)
		due     = s.Due[len(s.runs)]
		opening int64
	)
	s.firstTOI = tables[0].Objects[0].TOI
	for _, t := range tables {
		t.Objects = slices.Clone(t.Objects)
		if t.Heading != nil {
			t.Heading = new(*t.Heading)
			t.Heading.Due, t.Heading.Lookahead, opening = due, s.Lookahead[len(s.runs)], t.Heading.Opening
			s.longest = max(s.longest, t.Heading.OpeningDue)
		}
		runs = append(runs, run{first: page, table: &t, index: s.tables, opening: int64(t.Objects[0].TOI-s.firstTOI) < opening})
		page, s.tables = page+t.Pages, s.tables+1
		for i := range t.Objects {
			o := &t.Objects[i]
			o.MD5 = sums[o.TOI-s.firstTOI]
			runs = append(runs, run{first: page, object: o, body: bodies[o.TOI-s.firstTOI], opening: int64(o.TOI-s.firstTOI) < opening})
			page, s.longest = page+o.Source+o.Repair, max(s.longest, due+o.Start)
		}
	}
	s.runs = append(s.runs, runs)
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
	if place = itemPage - r.first; place >= r.pages() {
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
func (s *session) read(b []byte, r *run, repair bool, at int64) (err error) {
	switch {
	case repair:
		_, err = s.scratch.ReadAt(b, r.repairAt+at)
	case s.copied:
		_, err = s.scratch.ReadAt(b, r.body.Offset+at)
	default:
		err = s.files.read(b, r.body, at)
	}
	return err
}

// code works out an object's repair symbols.
func (s *session) code(ctx context.Context, c *air.Coder, r *run) error {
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
			if err := s.read(c.Symbols[i][:air.SymbolLength(o, first+i, pageSize)], r, false, (first+i)*pageSize); err != nil {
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
