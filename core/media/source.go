package media

import (
	"errors"
	"fmt"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"github.com/bluenviron/gohlslib/v2/pkg/playlist"
)

// A source is a playlist's text, tidied for a parser that is strict about spaces
// and letter case and gives no line numbers.
type source struct {
	name  string
	lines []string

	// The indexes of the lines that name segments, initialisation sections and
	// variants.
	segments, maps, variants []int
}

func newSource(name string, text []byte) source {
	s := source{name: name}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		line = strings.TrimSpace(line)
		tag, value, hasValue := strings.Cut(line, ":")
		tag, value = strings.ToUpper(strings.TrimSpace(tag)), strings.TrimSpace(value)
		switch tag {
		case "#EXT-X-MAP":
			s.maps = append(s.maps, i)
			value = attributeName.ReplaceAllStringFunc(value, strings.ToUpper)
		case "#EXT-X-STREAM-INF":
			s.variants = append(s.variants, i)
		case "#EXT-X-PLAYLIST-TYPE":
			value = strings.ToUpper(value)
		}
		switch {
		case strings.HasPrefix(tag, "#EXT") && hasValue:
			line = tag + ":" + value
		case strings.HasPrefix(tag, "#EXT"):
			line = tag
		case line != "" && line[0] != '#':
			s.segments = append(s.segments, i)
		}
		s.lines = append(s.lines, line)
	}
	return s
}

var (
	attributeName = regexp.MustCompile(`(?i)(^|,)(uri|byterange)=`)
	bandwidth     = regexp.MustCompile(`(?i)[:,]BANDWIDTH=(\d+)`)
)

func (s source) errorAt(index int, err error) error {
	return fmt.Errorf("%s:%d: %w", s.name, index+1, err)
}

// parse returns the media playlist that s holds.
func (s source) parse() (*playlist.Media, error) {
	first := 0
	for first < len(s.lines) && s.lines[first] == "" {
		first++
	}
	switch {
	case first == len(s.lines):
		return nil, fmt.Errorf("%s: the playlist is empty", s.name)
	case s.lines[first] != "#EXTM3U":
		return nil, s.errorAt(first, errors.New("this is not an HLS playlist, which begins with #EXTM3U"))
	case len(s.variants) > 0:
		return nil, s.masterError()
	case len(s.segments) == 0:
		return nil, fmt.Errorf("%s: the playlist has no segments", s.name)
	}
	for _, i := range s.maps {
		// The parser keeps only the last, wherever it stands.
		if s.lines[i] != s.lines[s.maps[0]] || s.maps[0] > s.segments[0] {
			return nil, s.errorAt(i, errors.New("the initialisation section changes part-way; only one, before the first segment, is supported"))
		}
	}
	body := s.lines[first+1:]
	if media, err := unmarshal(body, false); err == nil {
		return media, s.checkDurations()
	}
	// The shortest beginning that fails ends with the line at fault.
	n := sort.Search(len(body), func(n int) bool { _, err := unmarshal(body[:n+1], true); return err != nil })
	_, err := unmarshal(body[:min(n+1, len(body))], true)
	if number, ok := errors.AsType[*strconv.NumError](err); ok {
		err = fmt.Errorf("%.40q is not a valid number here", number.Num)
	}
	return nil, s.errorAt(first+1+n, err)
}

// unmarshal parses the lines after the header. It supplies the target duration,
// which plays no part in a plan, and for a partial playlist a last segment.
func unmarshal(body []string, partial bool) (*playlist.Media, error) {
	text := "#EXTM3U\n" + strings.Join(body, "\n") + "\n#EXT-X-TARGETDURATION:1\n"
	if partial {
		text += "#EXTINF:1,\nend\n"
	}
	var media playlist.Media
	return &media, media.Unmarshal([]byte(text))
}

// checkDurations catches a duration with no segment after it, which the parser
// would pass over: the mark of a playlist that has lost a line or its end.
func (s source) checkDurations() error {
	open := -1
	for i, line := range append(s.lines, "#EXTINF:") {
		switch {
		case strings.HasPrefix(line, "#EXTINF:") && open >= 0:
			return s.errorAt(open, errors.New("no segment follows this #EXTINF"))
		case strings.HasPrefix(line, "#EXTINF:"):
			open = i
		case line != "" && line[0] != '#':
			open = -1
		}
	}
	return nil
}

// masterError lists a master playlist's variants. It reads them from the text,
// since the parser refuses those that state no codecs.
func (s source) masterError() error {
	var list strings.Builder
	for _, i := range s.variants {
		if next := sort.SearchInts(s.segments, i); next < len(s.segments) {
			fmt.Fprintf(&list, "\n  %s", s.lines[s.segments[next]])
			if m := bandwidth.FindStringSubmatch(s.lines[i]); m != nil {
				fmt.Fprintf(&list, " (%s bit/s)", m[1])
			}
		}
	}
	return fmt.Errorf("%s: this is a master playlist; plan one of its variants:%s", s.name, list.String())
}
