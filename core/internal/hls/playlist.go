// Package hls reads and writes the playlists of HTTP Live Streaming, RFC 8216. It
// works on their text alone, and leaves the files that they name to its caller.
//
// A playlist is read as players read it: spaces and the case of tags do not count, and
// a tag that has no bearing on bytes or times is passed on unchecked.
package hls

import (
	"errors"
	"fmt"
	"iter"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// maxExpansion bounds the bytes that variables add to one playlist.
const maxExpansion = 16 << 20

// A Playlist is the lines of a master playlist or of a media playlist.
type Playlist struct {
	// Name begins every error.
	Name string

	lines     []line
	variables map[string]string
}

// A line is a tag, in capitals, and its value; or a URI, with no tag.
type line struct {
	number     int
	tag, value string
}

func (l line) text() string {
	if l.value == "" {
		return l.tag + "\n"
	}
	return l.tag + ":" + l.value + "\n"
}

// Parse splits UTF-8 text into lines, and replaces its variables.
func Parse(name string, text []byte) (*Playlist, error) { return parse(name, text, nil, nil) }

// ParseLinked is Parse for a playlist that p links to. It may take variables from p,
// and from the link's query.
func (p *Playlist) ParseLinked(link Link, name string, text []byte) (*Playlist, error) {
	_, rawQuery, _ := strings.Cut(link.URI, "?")
	query, _ := url.ParseQuery(rawQuery) // what is malformed defines nothing
	return parse(name, text, p.variables, query)
}

func parse(name string, text []byte, imports map[string]string, query url.Values) (*Playlist, error) {
	p := &Playlist{Name: name, variables: map[string]string{}}
	room := maxExpansion
	expand := func(reference string) string {
		value, defined := p.variables[reference[2:len(reference)-1]]
		room -= len(value)
		if !defined || room < 0 {
			return reference // which matters only if it is in a file's name
		}
		return value
	}
	for l := range split(text) {
		switch {
		case len(p.lines) == 0 && l.tag != "#EXTM3U":
			return nil, p.ErrorAt(l.number, errors.New("this is not an HLS playlist, which begins with #EXTM3U"))
		case l.tag == "#EXT-X-DEFINE":
			p.define(parseAttributes(l.value), imports, query)
		case strings.Contains(l.value, "{$"):
			l.value = variable.ReplaceAllStringFunc(l.value, expand)
			if room < 0 {
				return nil, p.ErrorAt(l.number, fmt.Errorf("variables expand to more than the limit of %d bytes", maxExpansion))
			}
		}
		if l.tag == "" || strings.HasPrefix(l.tag, "#EXT") {
			p.lines = append(p.lines, l)
		}
	}
	if len(p.lines) == 0 {
		return nil, fmt.Errorf("%s: the playlist is empty", name)
	}
	return p, nil
}

// split yields the lines of text that are not blank.
func split(text []byte) iter.Seq[line] {
	return func(yield func(line) bool) {
		number := 0
		for raw := range strings.Lines(lineEnds.Replace(string(text))) {
			number++
			l := line{number: number, value: strings.Trim(strings.TrimSpace(raw), "\ufeff")}
			if strings.HasPrefix(l.value, "#") {
				tag, value, _ := strings.Cut(l.value, ":")
				l.tag = strings.ToUpper(strings.TrimSpace(tag))
				l.value = strings.TrimSpace(value)
			}
			if l.tag+l.value != "" && !yield(l) {
				return
			}
		}
	}
}

var (
	lineEnds  = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	variable  = regexp.MustCompile(`\{\$[\w-]+\}`)
	attribute = regexp.MustCompile(`([\w-]+)\s*=\s*("[^"]*"|[^,"]*)`)
)

func (p *Playlist) define(a attributes, imports map[string]string, query url.Values) {
	if value, ok := imports[a.get("IMPORT")]; ok {
		p.variables[a.get("IMPORT")] = value
	} else if name := a.get("QUERYPARAM"); query.Has(name) && !strings.ContainsAny(query.Get(name), "\"\r\n") {
		p.variables[name] = query.Get(name)
	} else if name := a.get("NAME"); name != "" {
		p.variables[name] = a.get("VALUE")
	}
}

// ErrorAt gives an error its place.
func (p *Playlist) ErrorAt(line int, err error) error {
	return fmt.Errorf("%s:%d: %w", p.Name, line, err)
}

// IsMaster reports whether p lists playlists, and not segments.
func (p *Playlist) IsMaster() bool { return p.has("#EXT-X-STREAM-INF") }

// IsURL reports whether a URI names a server.
func IsURL(uri string) bool {
	uri, _, _ = strings.Cut(uri, "?")
	return strings.Contains(uri, "://") || strings.HasPrefix(uri, "//")
}

// Undefined returns the first variable in a URI that Parse had no value for, or "".
func Undefined(uri string) string { return variable.FindString(uri) }

// find returns the first line with a tag.
func (p *Playlist) find(tag string) (line, bool) {
	if i := slices.IndexFunc(p.lines, func(l line) bool { return l.tag == tag }); i >= 0 {
		return p.lines[i], true
	}
	return line{}, false
}

func (p *Playlist) has(tag string) bool {
	_, found := p.find(tag)
	return found
}

// attributes are a tag's, each as NAME=VALUE with any quotes, in their order.
type attributes []string

func parseAttributes(text string) attributes {
	var a attributes
	for _, m := range attribute.FindAllStringSubmatch(text, -1) {
		a = append(a, strings.ToUpper(m[1])+"="+strings.TrimSpace(m[2]))
	}
	return a
}

// get returns a value without its quotes, or "" if there is none.
func (a attributes) get(name string) string {
	for _, pair := range a {
		if value, ok := strings.CutPrefix(pair, name+"="); ok {
			return strings.Trim(value, `"`)
		}
	}
	return ""
}

func (a attributes) is(name, value string) bool { return strings.EqualFold(a.get(name), value) }

func (a attributes) without(names ...string) attributes {
	return slices.DeleteFunc(slices.Clone(a), func(pair string) bool {
		name, _, _ := strings.Cut(pair, "=")
		return slices.Contains(names, name)
	})
}

// with returns a copy in which name has a quoted value.
func (a attributes) with(name, value string) attributes {
	return append(a.without(name), name+`="`+value+`"`)
}

func (a attributes) String() string { return strings.Join(a, ",") }
