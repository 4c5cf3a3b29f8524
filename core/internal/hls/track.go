package hls

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Limits that keep the sums over a track far from overflow.
const (
	MaxDuration = 100_000 * time.Hour
	MaxBytes    = 1 << 50
)

// A Track is a finished media playlist: a variant, its sound or its subtitles.
type Track struct {
	*Playlist
	Entries []Entry
	Length  time.Duration
}

// A Kind is a kind of Entry.
type Kind int

// The kinds of entry.
const (
	Tag     Kind = iota // any tag that names nothing, such as a date or an advert's marker
	Segment             // media that play
	Gap                 // a segment that is marked as absent
	Section             // an initialisation section that some segment needs
	Key                 // a key file
)

// An Entry is one of the things that a track lists, in the order that a player meets them.
type Entry struct {
	Kind Kind
	Line int

	// URI names the entry's bytes: all that are there, unless there is a Range.
	URI   string
	Range *Range

	// Start is when a segment plays, or when a section is first needed.
	Start, Duration time.Duration

	tag line // for a segment, its #EXTINF
}

// A Range is some bytes of a file.
type Range struct{ Offset, Length int64 }

// restated are the tags of a media playlist that say how the source is cut and fetched,
// and not how it plays. Text leaves them out, or states them afresh.
var restated = strings.Fields(`#EXTM3U #EXT-X-VERSION #EXT-X-DEFINE #EXT-X-TARGETDURATION #EXT-X-PLAYLIST-TYPE #EXT-X-ENDLIST
	#EXT-X-MEDIA-SEQUENCE #EXT-X-DISCONTINUITY-SEQUENCE
	#EXT-X-PART #EXT-X-PART-INF #EXT-X-SERVER-CONTROL #EXT-X-PRELOAD-HINT #EXT-X-RENDITION-REPORT`)

// A trackReader holds what the tags so far say of the next segment.
type trackReader struct {
	Track
	info, byteRange line // its #EXTINF and its #EXT-X-BYTERANGE
	gap             bool

	// section is the #EXT-X-MAP in force. Until a segment needs it, unneeded is the
	// index of its entry, and otherwise -1.
	section  line
	unneeded int

	previous Entry // the segment before
}

// Track reads a media playlist, which must list the whole of a finished video.
func (p *Playlist) Track() (*Track, error) {
	if err := p.checkWhole(); err != nil {
		return nil, err
	}
	r := trackReader{Track: Track{Playlist: p, Entries: make([]Entry, 0, len(p.lines)/2)}, unneeded: -1}
	for _, l := range p.lines {
		if err := r.read(l); err != nil {
			return nil, err
		}
	}
	if r.info.tag != "" {
		return nil, p.ErrorAt(r.info.number, errNoSegment)
	}
	r.Entries = slices.DeleteFunc(r.Entries, func(e Entry) bool { return e.Kind == Section && e.URI == "" })
	return &r.Track, nil
}

// errNoSegment is the mark of a playlist that has lost a line or its end.
var errNoSegment = errors.New("no segment follows this #EXTINF")

func (r *trackReader) read(l line) error {
	switch l.tag {
	case "":
		return r.segment(l)
	case "#EXTINF":
		if r.info.tag != "" {
			return r.ErrorAt(r.info.number, errNoSegment)
		}
		r.info = l
	case "#EXT-X-BYTERANGE":
		r.byteRange = l
	case "#EXT-X-GAP":
		r.gap = true
	case "#EXT-X-MAP":
		if l.value != r.section.value || r.section.tag == "" {
			r.section = l
			r.unneeded = len(r.Entries)
			r.Entries = append(r.Entries, Entry{Kind: Section, Line: l.number})
		}
	case "#EXT-X-KEY":
		e := Entry{Line: l.number, tag: l}
		a := parseAttributes(l.value)
		if uri := a.get("URI"); uri != "" && !a.is("METHOD", "NONE") && !strings.HasPrefix(uri, "data:") {
			e.Kind = Key
			e.URI = uri
		}
		r.Entries = append(r.Entries, e)
	default:
		if !slices.Contains(restated, l.tag) {
			r.Entries = append(r.Entries, Entry{Line: l.number, tag: l})
		}
	}
	return nil
}

func (r *trackReader) segment(l line) (err error) {
	e := Entry{Kind: Segment, Line: l.number, URI: l.value, Start: r.Length, tag: r.info}
	if e.Duration, err = r.duration(l); err != nil {
		return err
	}
	if r.byteRange.tag != "" {
		if e.Range, err = r.rangeOf(l); err != nil {
			return err
		}
	}
	if r.gap {
		e.Kind = Gap
	} else if r.unneeded >= 0 {
		if err := r.needSection(); err != nil {
			return r.ErrorAt(r.section.number, err)
		}
	}
	r.Entries = append(r.Entries, e)
	r.Length += e.Duration
	r.previous = e
	r.info = line{}
	r.byteRange = line{}
	r.gap = false
	return nil
}

// duration returns how long the segment on line l plays.
func (r *trackReader) duration(l line) (time.Duration, error) {
	if r.info.tag == "" {
		return 0, r.ErrorAt(l.number, errors.New("duration is missing; a segment needs an #EXTINF"))
	}
	figure := r.info.value
	if end := strings.IndexAny(figure, ", \t"); end >= 0 {
		figure = figure[:end]
	}
	seconds, err := strconv.ParseFloat(figure, 64)
	if err != nil {
		return 0, r.ErrorAt(r.info.number, fmt.Errorf("%.40q is not a valid number here", figure))
	}
	if !(seconds >= 0 && seconds <= (MaxDuration-r.Length).Seconds()) {
		return 0, r.ErrorAt(l.number, fmt.Errorf("the duration of %.200q is out of range", l.value))
	}
	// A float64 can fall a nanosecond short of the figure.
	return time.Duration(seconds * 1e9).Round(10 * time.Nanosecond), nil
}

// rangeOf returns the range of the segment on line l. One with no offset follows that
// of the segment before.
func (r *trackReader) rangeOf(l line) (*Range, error) {
	span, hasOffset, err := parseRange(r.byteRange.value)
	switch before := r.previous; {
	case err != nil:
		return nil, r.ErrorAt(r.byteRange.number, err)
	case hasOffset, before.URI == "":
	case !r.gap && (before.URI != l.value || before.Range == nil && before.Kind != Gap):
		return nil, r.ErrorAt(l.number, fmt.Errorf("the byte range of %.200q has no offset, and the segment before is no range of that file", l.value))
	case before.Range != nil:
		span.Offset = min(before.Range.Offset+before.Range.Length, MaxBytes)
	}
	return span, nil
}

// needSection completes the entry of the section in force, for the next segment.
func (r *trackReader) needSection() (err error) {
	e := &r.Entries[r.unneeded]
	a := parseAttributes(r.section.value)
	e.URI = a.get("URI")
	e.Start = r.Length
	r.unneeded = -1
	if e.URI == "" {
		return errors.New("this initialisation section has no URI")
	}
	if text := a.get("BYTERANGE"); text != "" {
		e.Range, _, err = parseRange(text)
	}
	return err
}

// parseRange reads LENGTH or LENGTH@OFFSET.
func parseRange(text string) (_ *Range, hasOffset bool, err error) {
	length, offset, hasOffset := strings.Cut(text, "@")
	read := func(figure string) int64 {
		n, bad := strconv.ParseUint(strings.TrimSpace(figure), 10, 64)
		if bad != nil {
			err = fmt.Errorf("%.40q is not a valid number here", figure)
		}
		return int64(min(n, MaxBytes))
	}
	span := &Range{Length: read(length)}
	if hasOffset {
		span.Offset = read(offset)
	}
	return span, hasOffset, err
}

// Longest returns the duration of the longest segment.
func (t *Track) Longest() (longest time.Duration) {
	for _, e := range t.Entries {
		longest = max(longest, e.Duration)
	}
	return longest
}

// Text returns the playlist that plays as the track does, if each entry's URI names
// just its bytes. It states a target duration of at least target.
func (t *Track) Text(target time.Duration) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s#EXT-X-TARGETDURATION:%.0f\n#EXT-X-PLAYLIST-TYPE:VOD\n", header(oldestVersion), math.Ceil(max(target, t.Longest()).Seconds()))
	for _, tag := range []string{"#EXT-X-MEDIA-SEQUENCE", "#EXT-X-DISCONTINUITY-SEQUENCE"} {
		if n := t.number(tag); n > 0 {
			fmt.Fprintf(&text, "%s:%d\n", tag, n)
		}
	}
	for _, e := range t.Entries {
		text.WriteString(e.text())
	}
	return text.String() + "#EXT-X-ENDLIST\n"
}

func (e Entry) text() string {
	switch e.Kind {
	case Tag:
		return e.tag.text()
	case Key:
		return e.tag.tag + ":" + parseAttributes(e.tag.value).with("URI", e.URI).String() + "\n"
	case Section:
		return `#EXT-X-MAP:URI="` + e.URI + "\"\n"
	}
	_, title, _ := strings.Cut(e.tag.value, ",")
	text := "#EXTINF:" + strconv.FormatFloat(float64(e.Duration)/1e9, 'f', -1, 64) + "," + title + "\n" + e.URI + "\n"
	if e.Kind == Gap { // which keeps its line, for a key's IV can be the number of its segment
		return "#EXT-X-GAP\n" + text
	}
	return text
}

// The versions of the protocol that a written playlist states. The later one keeps off
// players that would pass over an attribute which begins with REQ-.
const (
	oldestVersion   = 7
	requiredVersion = 12
)

func header(version int) string { return fmt.Sprintf("#EXTM3U\n#EXT-X-VERSION:%d\n", version) }
