package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns the mend for a name that is not among the known ones: the
// nearest of them if one is near, and otherwise a list.
func Suggest(name string, known []string) string {
	if len(known) == 0 {
		return "there are none"
	}
	if near := Nearest(name, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "choose from " + strings.Join(known, ", ")
}

// synonyms has the other words that people use for keys and flags. The first key that
// is known where the word was used is the one meant.
var synonyms = []struct{ key, words string }{
	{"first_window", "m window delay_slots"},
	{"channels", "c channel_count num_channels streams"},
	{"duration", "length len runtime running_time time video_length"},
	{"receiver.bandwidth", "receiver.rate receiver.bitrate receiver.max_rate client_bandwidth"},
	{"receiver.tuners", "k receiver.channels receiver.streams"},
	{"bitrate", "video.rate video.bandwidth bit_rate bps"},
	{"bandwidth", "b bw rate link link_rate capacity total_bandwidth mux_rate muxrate"},
	{"bitrate", "rate bandwidth"},
	{"max_wait", "wait delay latency max_delay startup_delay deadline"},
	{"page_size", "size packet packet_size block_size chunk_size mtu"},
	{"page_duration", "slot slot_duration slot_length segment_duration page_length"},
	{"items", "titles tables files videos catalog catalogue carousel"},
	{"strategies", "s algorithm algorithms method methods"},
	{"name", "title label table item"},
	{"every", "period interval repeat repetition repetition_rate cycle cycle_time max_gap max_interval"},
	{"min_gap", "gap spacing min_interval"},
	{"weight", "popularity priority share"},
	{"size", "bytes file_size table_size"},
	{"file", "path filename file_name source"},
	{"playlist", "file path source input hls m3u8 url"},
	{"variant", "quality resolution rendition"},
	{"audio", "video.language sound"},
	{"subtitles", "subs captions"},
	{"loss", "packet_loss loss_rate fec"},
	{"transport", "protocol"},
	{"timeout", "time_limit"},
}

// Nearest returns the known name that name is likely a slip or another word for, or
// "". A dotted name is also near to its last part, which finds a key in the wrong section.
func Nearest(name string, known []string) string {
	name = strings.TrimRight(name, ".")
	for _, word := range []string{fold(name), fold(lastPart(name))} {
		for _, k := range known {
			if flat(k) == flat(word) {
				return k
			}
		}
		for _, s := range synonyms {
			if !slices.Contains(strings.Fields(s.words), word) {
				continue
			}
			if i := slices.IndexFunc(known, func(k string) bool { return flat(k) == flat(s.key) || lastPart(k) == s.key }); i >= 0 {
				return known[i]
			}
		}
	}
	return nearestSpelt(name, known)
}

// nearestSpelt is Nearest for slips alone.
func nearestSpelt(name string, known []string) string {
	const longest = 64
	name = lastPart(name)
	best := ""
	least := min(3, 1+len(name)/4) + 1
	for _, k := range known {
		distance := levenshtein.ComputeDistance(name[:min(len(name), longest)], lastPart(k))
		if len(name) > 3 && strings.Contains(lastPart(k), name) {
			distance = min(distance, 2)
		}
		if distance < least {
			best, least = k, distance
		}
	}
	return best
}

func lastPart(name string) string { return name[strings.LastIndex(name, ".")+1:] }

// flat returns one spelling for a key and for the flag or the variable named after it.
func flat(name string) string { return strings.ReplaceAll(fold(name), ".", "_") }

// suggestKey returns the mend for an unknown key in a config.
func suggestKey(key string) string {
	if slices.Contains([]string{"name", "every", "min_gap", "weight"}, lastPart(key)) {
		return fmt.Sprintf("%s is for one of the %s", lastPart(key), Items)
	}
	return Suggest(key, append(sections(), fileKeys()...))
}

// fold returns the one spelling of a key or an option's name.
func fold(name string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "-", "_")
}

// Choose returns the choice whose name is text, in any letter case and with "-"
// and "_" alike.
func Choose[T any](text string, choices []T) (T, error) {
	var names []string
	for _, choice := range choices {
		name := fmt.Sprint(choice)
		if fold(name) == fold(text) {
			return choice, nil
		}
		names = append(names, name)
	}
	var none T
	return none, fmt.Errorf("%.40q is unknown; %s", text, Suggest(strings.ToLower(text), names))
}
