// Package remux gives an HLS segment the one form that every browser's Media Source
// Extensions take: fragmented MP4, with its codecs named.
//
// A segment that is fragmented MP4 already is only described. One that is MPEG-TS, with H.264
// and AAC, is repacked without decoding. Either is streamed, so the memory that it takes does
// not grow with its size.
package remux

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// A Segment is ready to be written as fragmented MP4.
type Segment struct {
	// Init is the initialisation section, and Type the media type that names its codecs. Both
	// are empty for an MPEG-TS segment that does not describe all its tracks, and so can only
	// follow another.
	Init []byte
	Type string

	// Start is the time of its first sample in seconds, on the segment's own clock.
	Start float64

	// WriteFragments writes the samples.
	WriteFragments func(io.Writer) error
}

// An UnsupportedError says that a segment is in a format that this package does not handle.
type UnsupportedError struct{ Format string }

func (e *UnsupportedError) Error() string { return "it holds " + e.Format }

// ErrDamaged says that a segment is in a known format, but cannot be read.
var ErrDamaged = errors.New("the segment is damaged")

var (
	errNoSamples  = fmt.Errorf("%w: it holds no picture or sound", ErrDamaged)
	errParameters = fmt.Errorf("%w: its codec's parameters cannot be read", ErrDamaged)
)

// Open reads the start of a segment. section is what its playlist's EXT-X-MAP names, if
// anything.
func Open(section []byte, media *io.SectionReader) (*Segment, error) {
	var first [1]byte
	if _, err := media.ReadAt(first[:], 0); err != nil {
		return nil, errNoSamples
	}
	switch {
	case len(section) > 0 && section[0] != syncByte:
		return openMP4(section, media)
	case first[0] == syncByte:
		return openTS(section, media)
	}
	return nil, &UnsupportedError{"neither MPEG-TS nor fragmented MP4"}
}

// mediaType names the codecs of some tracks, as RFC 6381 has it.
func mediaType(hasVideo bool, codecs []string) string {
	kind := "audio"
	if hasVideo {
		kind = "video"
	}
	return kind + `/mp4; codecs="` + strings.Join(codecs, ",") + `"`
}
