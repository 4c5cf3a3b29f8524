package media

import (
	"errors"
	"fmt"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/subchan/subchan/core/internal/hls"
)

// A track is a media playlist whose files have been found.
type track struct {
	*hls.Track
	base
	pieces []piece

	// files and keyFiles are the paths of what it names, and keys the URIs of all its keys.
	files, keyFiles, keys []string

	// last is the file that was last looked up, by lastURI.
	last    Extent
	lastURI string

	// wholes holds the first entry that took all of a file by a URI with a query, by that file.
	wholes map[string]*hls.Entry
}

// A piece is the bytes of a segment or of an initialisation section.
type piece struct {
	Extent
	entry *hls.Entry

	// leads says that it is an initialisation section, which no segment of its track
	// that starts at the same time comes before.
	leads bool
}

func (p piece) start() time.Duration { return p.entry.Start }

// readTrack reads a finished media playlist, and finds its segments' bytes.
func readTrack(list *hls.Playlist, from base) (_ *track, err error) {
	t := &track{base: from, wholes: map[string]*hls.Entry{}}
	if t.Track, err = list.Track(); err != nil {
		return nil, err
	}
	if err := list.CheckStart(func(uri string) bool { _, err := from.stat("segment", uri); return err == nil }); err != nil {
		return nil, err
	}
	for i := range t.Entries {
		if err := t.add(&t.Entries[i]); err != nil {
			return nil, list.ErrorAt(t.Entries[i].Line, err)
		}
	}
	switch {
	case len(t.pieces) == 0:
		return nil, fmt.Errorf("%s: every segment is a gap or is empty", list.Name)
	case t.Length == 0:
		problem := list.Name + ": every segment has a duration of 0"
		return nil, errors.New(strings.TrimSpace(problem + "\n" + list.CommaWarning()))
	}
	return t, nil
}

// add finds what an entry names. One that is not carried gets the URI that it is served with.
func (t *track) add(e *hls.Entry) error {
	switch e.Kind {
	case hls.Tag:
	case hls.Gap:
		e.URI = "gap" + extension(e.URI)
	case hls.Key:
		if file, err := t.stat("key", e.URI); err == nil {
			t.keyFiles = append(t.keyFiles, pathFrom(t.root, file.File))
			e.URI = (&url.URL{Path: file.File}).String()
		}
		t.keys = append(t.keys, e.URI)
	case hls.Segment, hls.Section:
		switch bytes, err := t.locate(e); {
		case err != nil:
			return err
		case bytes.Length > 0:
			leads := e.Kind == hls.Section && (len(t.pieces) == 0 || t.pieces[len(t.pieces)-1].start() < e.Start)
			t.pieces = append(t.pieces, piece{bytes, e, leads})
		case e.Kind == hls.Segment && e.Duration == 0:
			e.Kind = hls.Gap
			return t.add(e)
		default:
			return fmt.Errorf("the segment %.200q is empty", e.URI)
		}
	}
	return nil
}

// locate returns the bytes of a segment or a section.
func (t *track) locate(e *hls.Entry) (Extent, error) {
	if e.URI != t.lastURI {
		file, err := t.stat("segment", e.URI)
		if err != nil {
			return Extent{}, err
		}
		t.last, t.lastURI = file, e.URI
		t.files = append(t.files, pathFrom(t.root, file.File))
	}
	switch r := e.Range; {
	case r == nil:
		return t.last, t.checkQuery(e)
	case r.Offset+r.Length > t.last.Length:
		return Extent{}, fmt.Errorf("the byte range %d@%d ends past the %d bytes of %.200q", r.Length, r.Offset, t.last.Length, e.URI)
	default:
		return Extent{t.last.File, r.Offset, r.Length}, nil
	}
}

// checkQuery refuses an entry that takes all of the last file, if another took it by another
// query. A server would have answered each with its own part of the file.
func (t *track) checkQuery(e *hls.Entry) error {
	_, query, _ := strings.Cut(e.URI, "?")
	if query == "" {
		return nil
	}
	file := path.Clean(t.last.File)
	first := t.wholes[file]
	if first == nil {
		t.wholes[file] = e
		return nil
	}
	_, firstQuery, _ := strings.Cut(first.URI, "?")
	if query == firstQuery || e.Kind == hls.Section && first.Kind == hls.Section {
		return nil
	}
	return fmt.Errorf("%.200q and %.200q on line %d differ only in their queries, so both would be all of the file %.200q; "+
		"save each segment as a file of its own, or give its bytes with #EXT-X-BYTERANGE", e.URI, first.URI, first.Line, t.last.File)
}
