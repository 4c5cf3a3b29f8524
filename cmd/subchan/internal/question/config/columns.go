package config

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/subchan/subchan/core/media"
)

// A column of a CSV file holds one key. Its heading may give a unit for bare numbers.
type column struct {
	index int
	key   *itemKey
	unit  string
}

// withUnit matches "every (ms)", "size [bytes]", "bitrate_kbps", "duration in min" and "every/us".
var withUnit = regexp.MustCompile(`^(.+?)(?:[ _]?[(\[](?:in )?(.*)[)\]]|(?:(?:[ _]in)?[ _]| ?/ ?\(?)([^ _/)][^ _)]*)\)?)$`)

// letters returns what counts in a heading: "Max Wait" and "maxWait" are max_wait.
func letters(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

func keyHeaded(heading string) *itemKey {
	heading = letters(heading)
	if i := slices.IndexFunc(itemKeys, func(k *itemKey) bool { return strings.ReplaceAll(k.name, "_", "") == heading }); i >= 0 {
		return itemKeys[i]
	}
	return nil
}

// columnHeaded returns the column that a heading stands for. Its key is nil if there is none.
func columnHeaded(heading string) column {
	const longest = 64
	if len(heading) > longest {
		return column{}
	}
	m := withUnit.FindStringSubmatch(heading)
	if key := keyHeaded(heading); m == nil || key != nil && m[2] == "" {
		return column{key: key}
	}
	switch key, unit := keyHeaded(m[1]), m[2]+m[3]; {
	case key.takes(unit):
		return column{key: key, unit: unit}
	case key != nil && slices.Contains([]string{"size", "max_size", "section", "rate"}, key.name) && m[2] != "":
		return column{key: key, unit: unit} // a bare number would otherwise pass for bytes or hertz
	case m[2] != "":
		return column{key: key}
	}
	return column{}
}

// takes reports whether k is a key, and its numbers can have a unit.
func (k *itemKey) takes(unit string) bool {
	return k != nil && k.set != nil && !strings.ContainsFunc(strings.TrimPrefix(unit, "1/"), unicode.IsDigit) && unit != "" &&
		k.set(&media.Item{}, "1 "+unit) == nil
}

// nearHeading returns the key that an unknown heading is likely meant for, or "".
func nearHeading(heading string, keys []string) string {
	stem, _, _ := strings.Cut(heading, "(")
	stem = strings.ReplaceAll(fold(stem), " ", "_")
	if i := slices.IndexFunc(keys, func(key string) bool { return strings.HasPrefix(stem, key+"_") }); i >= 0 && keyHeaded(keys[i]).set != nil {
		return keys[i]
	}
	return Nearest(stem, keys)
}
