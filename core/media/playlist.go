package media

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bluenviron/gohlslib/v2/pkg/playlist"
)

// ParsePlaylist reads the UTF-8 text of a finished HLS media playlist, and takes
// the sizes of its files from the folder dir. Errors begin with name and, where
// one is at fault, the line.
func ParsePlaylist(name string, text []byte, dir string) ([]Part, error) {
	src := newSource(name, text)
	media, err := src.parse()
	if err != nil {
		return nil, err
	}
	if !media.Endlist && (media.PlaylistType == nil || *media.PlaylistType != playlist.MediaPlaylistTypeVOD) {
		return nil, fmt.Errorf("%s: this is a live playlist, with no #EXT-X-ENDLIST; only a finished video can be planned", name)
	}

	var parts []Part
	if m := media.Map; m != nil {
		extent, err := locate(dir, m.URI, m.ByteRangeStart, m.ByteRangeLength, nil)
		if err != nil {
			return nil, src.errorAt(src.maps[0], err)
		}
		parts = append(parts, Part{Extent: extent})
	}
	var before Extent
	for i, segment := range media.Segments {
		extent, err := locate(dir, segment.URI, segment.ByteRangeStart, segment.ByteRangeLength, &before)
		if err == nil && (segment.Duration < 0 || segment.Duration > MaxDuration) {
			err = fmt.Errorf("the duration of %q is out of range", segment.URI)
		}
		if err != nil {
			return nil, src.errorAt(src.segments[i], err)
		}
		// The parser truncates a float64, which can lose the last nanosecond.
		parts = append(parts, Part{Extent: extent, Duration: segment.Duration.Round(10 * time.Nanosecond)})
		before = extent
	}
	if err := (Video{Parts: parts}).Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return parts, nil
}

// locate finds the bytes that a URI and an optional byte range stand for. A range
// with no start follows the segment before, which is nil for an initialisation
// section.
func locate(dir, uri string, start, length *uint64, before *Extent) (Extent, error) {
	file, size, err := stat(dir, uri)
	if err != nil {
		return Extent{}, err
	}
	e := Extent{File: file, Length: size}
	if length != nil {
		e.Length = int64(min(*length, MaxBytes))
		switch {
		case start != nil:
			e.Offset = int64(min(*start, MaxBytes))
		case before != nil && before.File == file:
			e.Offset = before.Offset + before.Length
		case before != nil && before.File != "":
			return Extent{}, fmt.Errorf("the byte range of %q has no offset, and the segment before is in another file", uri)
		}
	}
	switch {
	case e.Length == 0:
		return Extent{}, fmt.Errorf("the segment %q is empty", uri)
	case e.Offset+e.Length > size:
		return Extent{}, fmt.Errorf("the byte range %d@%d ends past the %d bytes of %q", e.Length, e.Offset, size, uri)
	}
	return e, nil
}

// stat returns the name and the size of the file behind a URI. Encoders differ
// on whether they escape names, so the name as written is tried first.
func stat(dir, uri string) (file string, size int64, err error) {
	if strings.Contains(uri, "://") || strings.HasPrefix(uri, "//") {
		return "", 0, fmt.Errorf("the segment %q is a URL; download the video and use local paths", uri)
	}
	names := []string{uri}
	if u, err := url.Parse(uri); err == nil && u.Path != uri && u.Path != "" {
		names = append(names, u.Path)
	}
	for _, name := range names {
		path := filepath.FromSlash(name)
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		switch info, err := os.Stat(path); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return "", 0, err
		case !info.Mode().IsRegular():
			return "", 0, fmt.Errorf("the segment %q is not a file", uri)
		default:
			return name, info.Size(), nil
		}
	}
	return "", 0, fmt.Errorf("the segment %q is missing from %q", uri, dir)
}
