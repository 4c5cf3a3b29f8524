package hls

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/language"
)

// A Choice picks the tracks of a master playlist, in the words of media.Choice.
type Choice struct{ Variant, Audio, Subtitles string }

// FitsOneTrack reports whether a choice makes sense with no master playlist.
func (c Choice) FitsOneTrack() bool {
	return (c.Variant == "" || among(c.Variant, "best", "lowest", "default", "1")) &&
		(c.Audio == "" || among(c.Audio, "default", "all")) &&
		(c.Subtitles == "" || among(c.Subtitles, "default", "all", "none"))
}

// A stream is a variant or a rendition. A rendition with no URI is within the
// segments of its variant.
type stream struct {
	attributes
	uri    string
	at     line
	number int // of a variant
}

// A Master is a playlist of playlists.
type Master struct {
	*Playlist
	variants, renditions []stream
}

// Master reads a playlist of which IsMaster is true.
func (p *Playlist) Master() (Master, error) {
	m := Master{Playlist: p}
	var open line
	for _, l := range p.lines {
		switch {
		case l.tag == "#EXT-X-MEDIA":
			a := parseAttributes(l.value)
			m.renditions = append(m.renditions, stream{attributes: a, uri: a.get("URI"), at: l})
		case l.tag == "#EXTINF":
			return m, p.ErrorAt(l.number, errors.New("a master playlist lists playlists, but this is a segment"))
		case l.tag == "#EXT-X-STREAM-INF" && open.tag != "":
			return m, p.ErrorAt(open.number, errNoPlaylist)
		case l.tag == "#EXT-X-STREAM-INF":
			open = l
		case l.tag == "" && open.tag != "":
			m.variants = append(m.variants, stream{parseAttributes(open.value), l.value, l, len(m.variants) + 1})
			open = line{}
		}
	}
	if open.tag != "" {
		return m, p.ErrorAt(open.number, errNoPlaylist)
	}
	return m, nil
}

var errNoPlaylist = errors.New("no playlist follows this #EXT-X-STREAM-INF")

// URIs returns those of all variants and renditions.
func (m Master) URIs() (uris []string) {
	for _, s := range slices.Concat(m.variants, m.renditions) {
		uris = append(uris, s.uri)
	}
	return uris
}

func (v stream) isDefault() bool { return v.is("DEFAULT", "YES") }

func (v stream) bandwidth() int64 {
	n, _ := strconv.ParseInt(v.get("BANDWIDTH"), 10, 64)
	return n
}

func (v stream) height() string {
	_, height, _ := strings.Cut(strings.ToLower(v.get("RESOLUTION")), "x")
	return height
}

// variant returns the variant that text chooses.
func (m Master) variant(text string) (stream, error) {
	byBandwidth := func(a, b stream) int { return cmp.Compare(a.bandwidth(), b.bandwidth()) }
	pictures := filter(m.variants, func(v stream) bool { return !v.soundOnly() })
	if len(pictures) == 0 {
		pictures = m.variants
	}
	switch strings.ToLower(text) {
	case "", "best", "highest", "default":
		return slices.MaxFunc(pictures, byBandwidth), nil
	case "lowest", "worst":
		return slices.MinFunc(pictures, byBandwidth), nil
	}
	if found := filter(m.variants, func(v stream) bool {
		return among(text, strconv.Itoa(v.number), v.uri, v.get("RESOLUTION"), v.height()+"p", v.get("NAME"), v.get("BANDWIDTH"))
	}); len(found) > 0 {
		return slices.MaxFunc(found, byBandwidth), nil
	}
	return stream{}, fmt.Errorf("%s has no variant %.40q; choose best, lowest or one of:\n  %s", m.Name, text,
		list(m.variants, "\n  ", func(v stream) string { return fmt.Sprintf("%d: %s", v.number, v.describe()) }))
}

// group returns a variant's renditions of one kind, such as AUDIO.
func (m Master) group(v stream, kind string) []stream {
	return filter(m.renditions, func(r stream) bool { return r.is("TYPE", kind) && r.get("GROUP-ID") == v.get(kind) })
}

// choose returns the renditions of one kind that text chooses for a variant.
func (m Master) choose(v stream, kind, text string) ([]stream, error) {
	group := m.group(v, kind)
	switch strings.ToLower(text) {
	case "none":
		return nil, nil
	case "no", "off", "false":
		if len(matching(group, text)) == 0 { // "no" is also Norwegian
			return nil, nil
		}
	case "all":
		if len(group) > maxRenditions {
			return nil, fmt.Errorf("%s has more %s tracks than the limit of %d", m.Name, strings.ToLower(kind), maxRenditions)
		}
		return group, nil
	case "", "default":
		if kind == audio {
			return preferred(group), nil
		}
		// Unasked, a player shows only the default subtitles and those that are forced.
		forced := filter(group, func(r stream) bool { return r.is("FORCED", "YES") && !r.isDefault() })
		return slices.Concat(preferred(filter(group, stream.isDefault)), forced[:min(len(forced), maxRenditions)]), nil
	}
	wanted := []string{text}
	if len(matching(group, text)) == 0 {
		wanted = strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' })
	}
	var chosen []stream
	for _, name := range wanted {
		found := preferred(matching(group, strings.TrimSpace(name)))
		switch {
		case len(group) == 0:
			return nil, fmt.Errorf("%s has no separate %s for variant %d, so %.40q cannot be chosen", m.Name, strings.ToLower(kind), v.number, name)
		case len(found) == 0:
			return nil, fmt.Errorf("%s has no %s %.40q; choose all, none or from %s", m.Name, strings.ToLower(kind), name, list(group, ", ", stream.label))
		case !slices.ContainsFunc(chosen, func(r stream) bool { return r.at == found[0].at }):
			chosen = append(chosen, found[0])
		}
	}
	return chosen, nil
}

// The kinds of rendition, as both their TYPE and a variant's attribute have them.
const (
	audio     = "AUDIO"
	subtitles = "SUBTITLES"
	captions  = "CLOSED-CAPTIONS"
)

const maxRenditions = 100

// matching returns the renditions with a name or, failing that, a language, where
// "en" also stands for "en-GB" and "eng".
func matching(group []stream, text string) []stream {
	if found := filter(group, func(r stream) bool { return among(text, r.get("NAME"), r.uri) }); len(found) > 0 {
		return found
	}
	if found := filter(group, func(r stream) bool { return among(text, r.get("LANGUAGE")) }); len(found) > 0 {
		return found
	}
	return filter(group, func(r stream) bool {
		code, _, _ := strings.Cut(r.get("LANGUAGE"), "-")
		return among(shortCode(text), shortCode(code)) || shortCode(text) == "no" && shortCode(code) == "nn" // Nynorsk
	})
}

// shortCode returns the usual code of a language that ISO 639 has several for, and any
// other text as it is.
func shortCode(text string) string {
	if tag, err := language.All.Parse(text); err == nil {
		return tag.String()
	}
	return text
}

// preferred returns the one rendition that a player would take, if there is any.
func preferred(group []stream) []stream {
	for _, mark := range []string{"DEFAULT", "AUTOSELECT"} {
		if i := slices.IndexFunc(group, func(r stream) bool { return r.is(mark, "YES") }); i >= 0 {
			return group[i : i+1]
		}
	}
	return group[:min(1, len(group))]
}

// The beginnings of the codecs' names, in lower case, by kind of rendition.
var codecsOf = map[string][]string{
	audio:     {"mp4a", "mp3", "ac-3", "ec-3", "ac-4", "opus", "flac", "alac", "mha", "mhm", "dts", "apac", "iamf"},
	subtitles: {"wvtt", "stpp"},
}

// codecs returns those of a variant's codecs that are of one kind, and the others.
func (v stream) codecs(kind string) (of, others []string) {
	for codec := range strings.FieldsFuncSeq(v.get("CODECS"), func(r rune) bool { return r == ',' || r == ' ' }) {
		if slices.ContainsFunc(codecsOf[kind], func(start string) bool { return strings.HasPrefix(strings.ToLower(codec), start) }) {
			of = append(of, codec)
		} else {
			others = append(others, codec)
		}
	}
	return of, others
}

func (v stream) soundOnly() bool {
	sound, others := v.codecs(audio)
	return len(sound) > 0 && len(others) == 0 && v.height() == ""
}

// describe returns a variant's URI and what sets it apart.
func (v stream) describe() string {
	text := fmt.Sprintf("%.80q", v.uri)
	if v.height() != "" {
		text += fmt.Sprintf(", %.20s", v.get("RESOLUTION"))
	}
	if v.bandwidth() > 0 {
		text += fmt.Sprintf(", up to %.0f kbit/s", float64(v.bandwidth())/1000)
	}
	return text
}

// label returns a rendition's name and language.
func (v stream) label() string {
	if code := v.get("LANGUAGE"); code != "" {
		return fmt.Sprintf("%.40q (%.20s)", v.get("NAME"), code)
	}
	return fmt.Sprintf("%.40q", v.get("NAME"))
}

func among(text string, names ...string) bool {
	return text != "" && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(text, name) })
}

func filter(streams []stream, keep func(stream) bool) []stream {
	return slices.DeleteFunc(slices.Clone(streams), func(s stream) bool { return !keep(s) })
}

// list describes as many streams as a reader can take in.
func list(streams []stream, separator string, describe func(stream) string) string {
	const most = 20
	var texts []string
	for _, s := range streams[:min(len(streams), most)] {
		texts = append(texts, describe(s))
	}
	if len(streams) > most {
		texts = append(texts, fmt.Sprintf("and %d more", len(streams)-most))
	}
	return strings.Join(texts, separator)
}
