package send

import (
	"context"
	"crypto/md5"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

var (
	errChanged = errors.New("the media have changed since the plan was made; plan again")
	errNoMedia = errors.New("there is only a size or a bitrate, and no media to send; plan from a playlist or a file")
)

// A roomError says how to make room for a file or a folder that has grown to so many bytes.
type roomError int64

func (bytes roomError) Error() string {
	return fmt.Sprintf("give it a max_size of at least %d B, and plan again with --keep", int64(bytes))
}

// An itemError is about one of a session's several items.
type itemError struct {
	name string
	err  error
}

func (e *itemError) Error() string { return fmt.Sprintf("item %q: %v", e.name, e.err) }
func (e *itemError) Unwrap() error { return e.err }

// A locatedItem is an item as it is to be sent, and where its objects' bytes are.
type locatedItem struct {
	media.Item
	bodies []media.Body
}

// load makes a session of some contents, one for each of the booking's items. It reads them
// through, checks them, and codes their repair pages. last is the version that came before,
// if they are files that may change and it is known.
func (b *booking) load(ctx context.Context, contents []locatedItem, last *version) (s *session, err error) {
	s = &session{Broadcast: b.Broadcast, tsi: b.entry.Session, media: map[string]*mediaFile{}, copied: b.files != nil}
	s.clock, err = newClock(b.Slot)
	for i := 0; err == nil && i < len(contents); i++ {
		err = b.loadItem(ctx, s, contents[i], last)
		if err != nil && len(contents) > 1 {
			err = &itemError{contents[i].Name, err}
		}
	}
	if err == nil {
		b.number(s, last)
		err = s.codeAll(ctx)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (b *booking) loadItem(ctx context.Context, s *session, c locatedItem, last *version) (err error) {
	if len(c.bodies) == 0 {
		return errNoMedia
	}
	cargo := b.Cargo[len(s.runs)]
	if b.files != nil {
		if cargo, err = b.Profile.PackVersion(c.Item, 1); err != nil {
			return err
		}
	}
	sums, err := b.check(ctx, s, c, cargo)
	if err != nil {
		return err
	}
	if b.files != nil {
		if cargo, err = b.pack(c.Item, last.firstTOIOf(s.version)); err != nil {
			return err
		}
		c.bodies = endToEnd("", c.Extents()) // in the copy
	}
	s.add(cargo.Tables, c.bodies, sums)
	s.FirstTOI = cargo.Tables[0].Objects[0].TOI
	s.Objects = int64(len(c.bodies))
	if first := s.runs[0][0].table; b.version != "" { // the directory says all that a heading would
		s.heading = *first.Heading
		first.Heading = nil
	}
	return nil
}

// check reads an item through, and returns the MD5s that its tables state. Files that may
// change are copied meanwhile, so that no later change reaches the air half done.
func (b *booking) check(ctx context.Context, s *session, c locatedItem, cargo flute.Cargo) ([][md5.Size]byte, error) {
	if b.files == nil && b.version == "" {
		digest, sums, err := c.Checksums(ctx)
		if err == nil && c.Digest != "" && digest != c.Digest {
			err = errChanged
		}
		return sums, err
	}
	var (
		sums   [][md5.Size]byte
		list   strings.Builder
		copyTo = io.Discard
		buffer = make([]byte, 1<<17)
	)
	if s.copied {
		copyTo = s
	}
	for i, o := range cargo.Objects() {
		checksum, sum := md5.New(), flute.NewSum(o.Name)
		if _, err := c.bodies[i].Copy(ctx, io.MultiWriter(checksum, sum, copyTo), buffer); err != nil {
			return nil, err
		}
		sums = append(sums, [md5.Size]byte(checksum.Sum(nil)))
		if isList := i == len(c.Playlists)-1; !isList {
			list.WriteString(sum.Line())
		}
	}
	s.version = flute.Version(list.String())
	if b.files == nil && s.version != b.version {
		return nil, errChanged
	}
	return sums, nil
}

// pack returns how one version of a file or a folder is sent, if it fits the booking.
func (b *booking) pack(files media.Item, first uint32) (flute.Cargo, error) {
	cargo, err := b.Profile.PackVersion(files, first)
	if err != nil {
		return cargo, err
	}
	cargo = b.Protect(cargo, b.Trees)
	if need, room := cargo.Pages(), b.Cargo[0].Pages(); need > room {
		err = fmt.Errorf("its %d files take %s with their file tables and padding, but the plan has room for %s; %w",
			len(files.Extents()), air.Size(need*b.Profile.PageSize), air.Size(room*b.Profile.PageSize), roomError(files.Size))
	}
	return cargo, err
}

// canName reports whether a table can list a file of a folder.
func (b *booking) canName(file media.Extent) bool {
	_, err := b.Profile.PackVersion(media.Item{Every: b.files.Every, Size: file.Length, Files: []media.Extent{file}}, flute.FirstTOIs)
	return err == nil
}

// endToEnd returns the bodies of some files that lie one after another in a single file.
func endToEnd(path string, files []media.Extent) (bodies []media.Body) {
	var offset int64
	for _, f := range files {
		bodies = append(bodies, media.Body{Path: path, Offset: offset, Length: f.Length})
		offset += f.Length
	}
	return bodies
}

// number gives a session's tables their IDs.
func (b *booking) number(s *session, last *version) {
	switch {
	case b.files != nil && last.isOf(s.version) && last.Tables == s.Tables:
		s.numbers = last.numbers
	case b.files != nil && last.isKnown():
		s.numberTables(&last.numbers, 0)
	case b.files != nil:
		s.numberTables(nil, int64(s.FirstTOI-1))
	case b.version == "" && s.tsi != 0 && s.tsi != s.hash(): // a TSI that was given may have had other tables
		s.numberTables(nil, int64(s.hash()))
	default:
		s.numberTables(nil, 0)
	}
}

// hash returns a number that changes with the session's tables.
func (s *session) hash() uint32 {
	hash := sha256.New()
	for _, r := range slices.Concat(s.runs...) {
		if r.table != nil {
			hash.Write(r.table.AppendXML(nil, 0))
		}
	}
	return binary.BigEndian.Uint32(hash.Sum(nil)) >> 1 // some tools read a TSI as signed
}

func (s *session) codeAll(ctx context.Context) error {
	var c air.Coder
	files := newFileCache()
	defer files.Close()
	for _, runs := range s.runs {
		for i := range runs {
			if err := s.code(ctx, &c, files, &runs[i]); err != nil {
				return err
			}
		}
	}
	return nil
}
