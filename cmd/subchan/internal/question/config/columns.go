package config

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
	"github.com/subchan/subchan/core/media"
)

// A column of a sheet holds one key. Its heading may give a unit for bare numbers.
type column struct {
	index int
	key   *itemKey
	alias

	// isChosen says that the user named its heading, and isAlias that the heading is a usual
	// one for the key. Otherwise the heading is the key.
	isChosen, isAlias bool

	// rival is another column that is as likely to hold the key, or 0.
	rival int
}

// withUnit matches "every (ms)", "size [bytes]", "bitrate_kbps", "duration in min" and "every/us".
var withUnit = regexp.MustCompile(`^(.+?)(?:[ _]?[(\[](?:in )?(.*)[)\]]|(?:(?:[ _]in)?[ _]| ?/ ?\(?)([^ _/)][^ _)]*)\)?)$`)

// narrow turns the full-width letters, digits and brackets of East Asian text into plain ones.
func narrow(text string) string {
	if utf8.RuneCountInString(text) == len(text) {
		return text
	}
	return width.Fold.String(text)
}

// letters returns what counts in a heading: "Max Wait" and "maxWait" are max_wait.
func letters(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

var keysByLetters = func() map[string]*itemKey {
	keys := map[string]*itemKey{}
	for _, k := range itemKeys {
		keys[letters(k.name)] = k
	}
	return keys
}()

func keyHeaded(heading string) *itemKey { return keysByLetters[letters(heading)] }

// columnHeaded returns the column whose heading is a key, with or without a unit. Its key is nil
// for any other heading.
func columnHeaded(heading string) column {
	const longest = 64
	if len(heading) > longest {
		return column{}
	}
	heading = narrow(heading)
	m := withUnit.FindStringSubmatch(heading)
	if key := keyHeaded(heading); m == nil || key != nil && m[2] == "" {
		return column{key: key}
	}
	switch key, unit := keyHeaded(m[1]), m[2]+m[3]; {
	case key.takes(unit), key.hasDefaultUnit() && m[2] != "":
		return column{key: key, alias: alias{unit: unit}}
	case m[2] != "":
		return column{key: key}
	}
	return column{}
}

// takes reports whether k is a key, and its numbers can have a unit.
func (k *itemKey) takes(unit string) bool {
	if k == nil || k.set == nil || unit == "" || strings.ContainsFunc(strings.TrimPrefix(unit, "1/"), unicode.IsDigit) {
		return false
	}
	return k.reading("1 "+unit).set(&media.Item{}, "1 "+unit) == nil
}

// hasDefaultUnit reports whether k is a key whose bare numbers are bytes or hertz.
func (k *itemKey) hasDefaultUnit() bool {
	return k != nil && slices.Contains([]string{"size", "max_size", "section", "rate"}, k.name)
}

// columns are those of a header, from left to right.
type columns []column

func (all columns) has(keys ...string) bool {
	return slices.ContainsFunc(all, func(c column) bool { return slices.Contains(keys, c.key.name) })
}

func (all columns) isAt(index int) bool {
	return slices.ContainsFunc(all, func(c column) bool { return c.index == index })
}

// describesTitles and describesFiles report whether the columns are all that such items need.
func (all columns) describesTitles() bool {
	return all.has("playlist") || all.has("duration") && all.has("bitrate")
}

func (all columns) describesFiles() bool {
	return all.has("size", "file", "folder") && all.has("every", "rate", "weight")
}

// columnsOf returns the columns under some headings. Those that the user chose come before those
// that are headed by their keys, and those before any alias.
func columnsOf(headings []string, chosen columns) columns {
	all := slices.Clone(chosen)
	for i, heading := range headings {
		if col := columnHeaded(heading); col.key != nil && !chosen.has(col.key.name) && !chosen.isAt(i) {
			col.index = i
			all = append(all, col)
		}
	}
	parsed := parseHeadings(headings)
	all = all.withAlias(parsed, "name")

	// A list whose keys already describe its items may use the other aliases in other senses.
	if isTitles := all.describesTitles() && !all.has("size", "file", "folder", "every", "rate"); !isTitles && !all.describesFiles() {
		all = all.withAlias(parsed, "every")
		all = all.withAlias(parsed, "rate")
		if all.has("bitrate") && !all.has("every", "rate", "size", "playlist") {
			all = all.withAlias(parsed, "duration")
		} else if !all.has("file") {
			all = all.withAlias(parsed, "size")
		}
	}
	slices.SortFunc(all, func(a, b column) int { return a.index - b.index })
	return all
}

func parseHeadings(headings []string) []heading {
	parsed := make([]heading, len(headings))
	for i, text := range headings {
		if text != "" && !isLeftOut(text) {
			parsed[i] = parseHeading(text)
		}
	}
	return parsed
}

func isLeftOut(heading string) bool { return strings.HasPrefix(fold(heading), "x_") }

// withAlias adds the likeliest column for a key, if there is none yet.
func (all columns) withAlias(headings []heading, key string) columns {
	if all.has(key) {
		return all
	}
	if col, ok := all.likeliest(headings, key); ok {
		return append(all, col)
	}
	return all
}

// likeliest returns the free column whose heading is the likeliest alias of a key, if any is one.
func (all columns) likeliest(headings []heading, key string) (best column, ok bool) {
	hasSignals := slices.ContainsFunc(headings, func(h heading) bool { return h.stem() == "startbit" })
	for i, h := range headings {
		a, is := h.as(key)
		followsSignal := i > 0 && (headings[i-1].stem() == "signal" || headings[i-1].stem() == "signalname")
		isOfSignal := (hasSignals || followsSignal) && (h.stem() == "length" || h.stem() == "len") && !strings.HasPrefix(letters(a.unit), "byte")
		switch {
		case !is || isOfSignal || all.isAt(i):
		case !ok || a.rank < best.rank:
			best = column{index: i, key: keyHeaded(key), alias: a, isAlias: true}
			ok = true
		case a.rank == best.rank && key != "name":
			best.rival = i
		}
	}
	return best, ok
}

// rankHeader says how likely some cells are to be the header, and how many of them are headings.
func (c *Config) rankHeader(cells []string) (sheet.Rank, int) {
	const widest = 1000
	cells = cells[:min(len(cells), widest)]
	var chosen columns
	for _, choice := range c.columnChoices {
		if col, ok := choice.find(cells); ok {
			chosen = append(chosen, col)
		}
	}
	all := columnsOf(cells, chosen)
	sure := slices.DeleteFunc(slices.Clone(all), func(col column) bool { return col.isAlias })
	isComplete := func(all columns) bool { return len(all) > 1 && (all.describesTitles() || all.describesFiles()) }
	switch {
	case isComplete(sure) && len(chosen) == len(c.columnChoices):
		return sheet.Certain, len(all)
	case isComplete(all):
		return sheet.Complete, len(all)
	}
	return min(sheet.Rank(len(all)+len(sure)), sheet.Complete-1), len(all)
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
