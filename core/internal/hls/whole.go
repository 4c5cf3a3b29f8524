package hls

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// incomplete says, for each tag that marks one, why a playlist is not a whole video.
var incomplete = map[string]string{
	"#EXT-X-SKIP":          "this is a delta playlist, whose #EXT-X-SKIP leaves out its first segments; plan the full one",
	"#EXT-X-I-FRAMES-ONLY": "this playlist has only key frames (#EXT-X-I-FRAMES-ONLY), for seeking; plan the master playlist or a variant",
	"#EXT-X-IMAGES-ONLY":   "this playlist has only thumbnails (#EXT-X-IMAGES-ONLY); plan the master playlist or a variant",
}

// checkWhole refuses a media playlist that lists only some of a video.
func (p *Playlist) checkWhole() error {
	var partial line // the first partial segment since a whole one
	for _, l := range p.lines {
		switch why, marks := incomplete[l.tag]; {
		case marks:
			return p.ErrorAt(l.number, errors.New(why))
		case l.tag == "":
			partial = line{}
		case l.tag == "#EXT-X-PART" && partial.tag == "":
			partial = l
		}
	}
	kind, _ := p.find("#EXT-X-PLAYLIST-TYPE")
	switch {
	case !p.has("") && partial.tag == "":
		return fmt.Errorf("%s: the playlist has no segments", p.Name)
	case !p.has("#EXT-X-ENDLIST") && !strings.EqualFold(kind.value, "VOD"):
		return fmt.Errorf("%s: this is a live playlist, with no #EXT-X-ENDLIST; only a finished video can be planned", p.Name)
	case partial.tag != "":
		return p.ErrorAt(partial.number, errors.New("the video ends in partial segments (#EXT-X-PART) that no whole segment holds; plan the finished playlist"))
	}
	return nil
}

// removed returns how many segments may have left the start of the playlist, as they
// do of one that states no type.
func (p *Playlist) removed() uint64 {
	if p.has("#EXT-X-PLAYLIST-TYPE") {
		return 0
	}
	return p.number("#EXT-X-MEDIA-SEQUENCE")
}

var numberedName = regexp.MustCompile(`^(.*?)(\d{1,18})(\.\w+)$`)

// CheckStart refuses a sliding window, which it knows by a segment that is numbered
// just before the first, and exists but is no longer listed.
func (p *Playlist) CheckStart(exists func(uri string) bool) error {
	first, _ := p.find("")
	m := numberedName.FindStringSubmatch(first.value)
	if m == nil || p.removed() == 0 {
		return nil
	}
	n, _ := strconv.ParseUint(m[2], 10, 64)
	for _, width := range []int{len(m[2]), 0} {
		before := fmt.Sprintf("%s%0*d%s", m[1], width, n-1, m[3])
		listed := slices.ContainsFunc(p.lines, func(l line) bool { return strings.Contains(l.value, before) })
		if n == p.removed() && !listed && exists(before) {
			l, _ := p.find("#EXT-X-MEDIA-SEQUENCE")
			return p.ErrorAt(l.number, fmt.Errorf("this is only the end of a video: #EXT-X-MEDIA-SEQUENCE is %s, and %q is no longer listed; "+
				"make the playlist with ffmpeg's -hls_playlist_type vod or, if the end is all you want, add #EXT-X-PLAYLIST-TYPE:VOD", l.value, before))
		}
	}
	return nil
}

// decimalComma matches the value of an #EXTINF that may have been written as 4,004 for 4.004.
var decimalComma = regexp.MustCompile(`^(\d+),(\d*[1-9]\d*) *(?:,|$)`)

// CommaWarning names the first duration whose fraction may have been taken for a title, if any.
func (p *Playlist) CommaWarning() string {
	for _, l := range p.lines {
		if l.tag != "#EXTINF" || strings.HasSuffix(l.value, ",") && strings.Count(l.value, ",") == 1 {
			continue
		}
		if m := decimalComma.FindStringSubmatch(l.value); m != nil {
			return fmt.Sprintf("%s:%d: #EXTINF:%.40s is read as %.20s s, as players read it; if its comma is a decimal one, write %.20[4]s.%.20[5]s in this and any line like it",
				p.Name, l.number, l.value, m[1], m[2])
		}
	}
	return ""
}

// Warnings returns the signs that a video may not be whole, or not be played as it was meant to be.
func (p *Playlist) Warnings() []string {
	var warnings []string
	if warning := p.CommaWarning(); warning != "" {
		warnings = append(warnings, warning)
	}
	if start, ok := p.find("#EXT-X-START"); ok {
		if offset, _ := strconv.ParseFloat(parseAttributes(start.value).get("TIME-OFFSET"), 64); offset != 0 {
			warnings = append(warnings, p.Name+" has players start part of the way in (#EXT-X-START), where they may wait longer than planned")
		}
	}
	if !p.has("#EXT-X-ENDLIST") && !p.IsMaster() {
		warnings = append(warnings, p.Name+" has no #EXT-X-ENDLIST, so it may have been cut short")
	}
	if n := p.removed(); n > 1 { // some encoders count from 1
		warnings = append(warnings, fmt.Sprintf("%s starts at #EXT-X-MEDIA-SEQUENCE %d and states no type, so it may be only the end of a video", p.Name, n))
	}
	if slices.ContainsFunc(p.lines, func(l line) bool { return l.tag == "#EXT-X-DATERANGE" && strings.Contains(l.value, "X-ASSET-") }) {
		warnings = append(warnings, p.Name+" names interstitials (#EXT-X-DATERANGE), whose media are not carried")
	}
	return warnings
}

// number returns the value of a tag, or 0 if it has no valid one.
func (p *Playlist) number(tag string) uint64 {
	l, _ := p.find(tag)
	if n, err := strconv.ParseUint(l.value, 10, 64); err == nil {
		return n
	}
	return 0
}
