package hls

import (
	"fmt"
	"slices"
	"strings"
)

// A Selection is what a Choice takes from a master playlist.
type Selection struct {
	Master
	picture stream
	chosen  map[string][]stream // the renditions, by kind
}

// Select chooses a variant and its renditions.
func (m Master) Select(c Choice) (s Selection, err error) {
	s = Selection{Master: m, chosen: map[string][]stream{}}
	if s.picture, err = m.variant(c.Variant); err != nil {
		return s, err
	}
	if s.chosen[audio], err = m.choose(s.picture, audio, c.Audio); err != nil {
		return s, err
	}
	s.chosen[subtitles], err = m.choose(s.picture, subtitles, c.Subtitles)
	return s, err
}

// A Link is where a master playlist names the playlist of a track.
type Link struct {
	URI  string
	Line int

	// Name is what Text calls that playlist.
	Name string

	IsSubtitles bool
}

// Links returns those to the selected tracks, each once, and the variant's first.
func (s Selection) Links() []Link {
	links := []Link{{s.picture.uri, s.picture.at.number, "video1.m3u8", false}}
	for _, kind := range []string{audio, subtitles} {
		for i, r := range s.chosen[kind] {
			if r.uri != "" && !slices.ContainsFunc(links, func(l Link) bool { return l.URI == r.uri }) {
				links = append(links, Link{r.uri, r.at.number, fmt.Sprintf("%s%d.m3u8", strings.ToLower(kind), i+1), kind == subtitles})
			}
		}
	}
	return links
}

// separate reports whether all of a kind of rendition is outside the variant's segments.
func (s Selection) separate(kind string) bool {
	group := s.group(s.picture, kind)
	return len(group) > 0 && !slices.ContainsFunc(group, func(r stream) bool { return r.uri == "" || r.uri == s.picture.uri })
}

// Sentences says what was selected, and what else there is.
func (s Selection) Sentences() []string {
	said := []string{fmt.Sprintf("Variant %d of %d is planned: %s.", s.picture.number, len(s.variants), s.picture.describe())}
	sound, others := s.picture.codecs(audio)
	switch {
	case len(s.chosen[audio]) > 0 || s.separate(audio):
		said = append(said, s.sentence("Audio", audio))
	case len(sound) == 0 && len(others) > 0:
		said = append(said, "Audio: none, by the variant's list of codecs.")
	default:
		said = append(said, "Audio: whatever the variant's own segments hold.")
	}
	if len(s.group(s.picture, subtitles)) > 0 {
		said = append(said, s.sentence("Subtitles", subtitles))
	}
	var extras []string
	for _, l := range s.lines {
		if what := extra(l); what != "" && !slices.Contains(extras, what) {
			extras = append(extras, what)
		}
	}
	if extras != nil {
		said = append(said, "Not carried: "+strings.Join(extras, ", ")+".")
	}
	return said
}

func (s Selection) sentence(heading, kind string) string {
	taken := "none"
	if len(s.chosen[kind]) > 0 {
		taken = list(s.chosen[kind], ", ", stream.label)
	}
	if left := filter(s.group(s.picture, kind), func(r stream) bool {
		return r.uri != "" && !slices.ContainsFunc(s.chosen[kind], func(c stream) bool { return c.uri == r.uri })
	}); len(left) > 0 {
		taken += "; left out: " + list(left, ", ", stream.label)
	}
	return heading + ": " + taken + "."
}

// extra says what a tag of a master playlist offers that no selection includes, if anything.
func extra(l line) string {
	switch l.tag {
	case "#EXT-X-I-FRAME-STREAM-INF":
		return "key frames for seeking"
	case "#EXT-X-IMAGE-STREAM-INF":
		return "thumbnails"
	case "#EXT-X-CONTENT-STEERING":
		return "steering between servers"
	case "#EXT-X-SESSION-DATA":
		if uri := parseAttributes(l.value).get("URI"); uri != "" && !IsURL(uri) {
			return "files of session data"
		}
	}
	return ""
}

// Text returns the master playlist with only what was selected, by the names of its Links.
func (s Selection) Text() string {
	names := map[string]string{}
	for _, link := range s.Links() {
		names[link.URI] = link.Name
	}
	var text strings.Builder
	for _, l := range s.lines {
		if !slices.Contains([]string{"", "#EXT-X-MEDIA", "#EXT-X-STREAM-INF"}, l.tag) && !slices.Contains(restated, l.tag) && extra(l) == "" {
			text.WriteString(l.text())
		}
	}
	variant := s.picture.without("VIDEO", "PATHWAY-ID")
	for _, kind := range []string{audio, subtitles} {
		for i, r := range s.chosen[kind] {
			a := r.attributes
			// A player needs some sound by default, but subtitles may all be off.
			if kind == audio && i == 0 && !slices.ContainsFunc(s.chosen[kind], stream.isDefault) {
				a = append(r.without("DEFAULT", "AUTOSELECT"), "DEFAULT=YES", "AUTOSELECT=YES")
			}
			if r.uri != "" {
				a = a.with("URI", names[r.uri])
			}
			fmt.Fprintf(&text, "#EXT-X-MEDIA:%s\n", a)
		}
		if len(s.chosen[kind]) > 0 {
			continue
		}
		// A player would wait for a codec that is listed and never comes.
		variant = variant.without(kind)
		if _, others := (stream{attributes: variant}).codecs(kind); len(others) > 0 && s.separate(kind) {
			variant = variant.with("CODECS", strings.Join(others, ","))
		}
	}
	for _, r := range s.group(s.picture, captions) { // which are within the pictures
		fmt.Fprintf(&text, "#EXT-X-MEDIA:%s\n", r.without("URI"))
	}
	fmt.Fprintf(&text, "#EXT-X-STREAM-INF:%s\n%s\n", variant, names[s.picture.uri])
	if strings.Contains(text.String(), ",REQ-") || strings.Contains(text.String(), ":REQ-") {
		return header(requiredVersion) + text.String()
	}
	return header(oldestVersion) + text.String()
}
