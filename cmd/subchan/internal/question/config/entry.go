package config

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"gopkg.in/yaml.v3"

	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/media"
)

// An entry is what a list says of one item, as yet unread.
type entry struct {
	at    place
	cells []cell

	// id is what a list of messages has in its column of IDs.
	id string

	// faulty says that some of it could not be read, which has been reported.
	faulty bool
}

// A cell is the text for one key. In a CSV file it may be empty.
type cell struct {
	key *itemKey
	word
}

// find returns the text of a key, and its place or else the entry's.
func (e entry) find(key string) word {
	found := word{at: e.at}
	for _, c := range e.cells {
		if c.key.name == key && found.text == "" {
			found = c.word
		}
	}
	return found
}

// An itemKey is one key of an item, which is also a heading in a CSV file.
type itemKey struct {
	name string

	// set reads a number. A key with none takes text, which is used as it is.
	set func(it *media.Item, text string) error
}

var itemKeys = []*itemKey{
	{name: "name"},
	{"duration", ofItem(quantity.Duration, func(it *media.Item) *time.Duration { return &it.Duration })},
	{"bitrate", ofItem(quantity.Rate, func(it *media.Item) *int64 { return &it.Bitrate })},
	{name: "playlist"},
	{name: "variant"},
	{name: "audio"},
	{name: "subtitles"},
	{"max_wait", ofItem(wait, func(it *media.Item) *time.Duration { return &it.MaxWait })},
	{"preload", ofItem(orZero, func(it *media.Item) *time.Duration { return &it.Preload })},
	{"weight", ofItem(quantity.Ratio, func(it *media.Item) *float64 { return &it.Weight })},
	{"size", ofItem(quantity.PaddedBytes, func(it *media.Item) *int64 { return &it.Size })},
	{name: "file"},
	{name: "folder"},
	{"max_size", ofItem(quantity.Bytes, func(it *media.Item) *int64 { return &it.MaxSize })},
	everyKey,
	rateKey,
	{"min_gap", ofItem(orZero, func(it *media.Item) *time.Duration { return &it.MinGap })},
	{"section", ofItem(quantity.PaddedBytes, func(it *media.Item) *int64 { return &it.Section })},
}

var (
	everyKey = &itemKey{"every", func(it *media.Item, text string) (err error) {
		it.Every, it.Rate, err = quantity.Period(text)
		return err
	}}
	rateKey = &itemKey{"rate", ofItem(quantity.Frequency, func(it *media.Item) *media.Frequency { return &it.Rate })}
)

// isTiming reports whether k is every or rate.
func (k *itemKey) isTiming() bool { return k == everyKey || k == rateKey }

// saysHowOften reports whether k tells how often an item is wanted, or that it is a title.
func (k *itemKey) saysHowOften() bool {
	return k.isTiming() || k.name == "weight" || k.name == "duration" || k.name == "bitrate" || k.name == "playlist"
}

// reading returns the key that reads a cell in k's column. Lists put both times and frequencies
// under either heading, so there the unit decides.
func (k *itemKey) reading(text string) *itemKey {
	if !k.isTiming() {
		return k
	}
	unit := strings.ToLower(text[strings.LastIndexAny(text, "0123456789 ")+1:])
	switch {
	case strings.HasSuffix(unit, "hz"):
		return rateKey
	case quantity.IsTimeUnit(unit):
		return everyKey
	}
	return k
}

// saysHowOften reports whether an entry has a period, a rate or a weight, or is a title.
func (e entry) saysHowOften() bool {
	return slices.ContainsFunc(e.cells, func(c cell) bool { return c.text != "" && c.key.saysHowOften() })
}

func ofItem[T any](parse func(string) (T, error), field func(*media.Item) *T) func(*media.Item, string) error {
	return func(it *media.Item, text string) (err error) {
		*field(it), err = parse(text)
		return err
	}
}

// orZero reads a time that may be zero, as a column has it for "no gap".
func orZero(text string) (time.Duration, error) {
	if figure := strings.TrimRightFunc(text, unicode.IsLetter); strings.Contains(figure, "0") && strings.Trim(figure, "0.: ") == "" {
		return 0, nil
	}
	return quantity.Duration(text)
}

func itemKeyNames() []string {
	var names []string
	for _, k := range itemKeys {
		names = append(names, k.name)
	}
	return names
}

// entries reads a list of items from a config.
func (r *reader) entries(n *yaml.Node) []entry {
	switch list := r.visit(n); {
	case list.Kind != yaml.SequenceNode:
		r.faults.add(r.place(n), `%s must be a list, with "- " before each item, or the path of a CSV file or a workbook`, Items)
		return nil
	case len(list.Content) == 0:
		r.faults.add(r.place(n), "%s is an empty list", Items)
	case len(list.Content) > media.MaxItems:
		r.faults.add(r.place(list.Content[media.MaxItems]), "there are more items than the limit of %d", media.MaxItems)
		return nil
	}
	var entries []entry
	for _, item := range r.items(n) {
		before := len(*r.faults)
		fields := r.fields(item, "an item")
		e := entry{at: r.place(item), cells: make([]cell, 0, len(fields))}
		for _, f := range fields {
			if i := slices.IndexFunc(itemKeys, func(k *itemKey) bool { return k.name == f.key.text }); i >= 0 {
				if w, ok := r.scalar(f.value, f.key.text); ok && w.text == "" {
					r.faults.add(w.at, "%s has no value", f.key.text)
				} else if ok {
					e.cells = append(e.cells, cell{itemKeys[i], w})
				}
			} else if slices.Contains(fileKeys(), f.key.text) && Nearest(f.key.text, itemKeyNames()) == "" {
				r.faults.add(f.key.at, "%s is for the whole link; move it out of the item", f.key.text)
			} else if !strings.HasPrefix(f.key.text, "x_") {
				r.faults.add(f.key.at, "unknown key %.40q in an item; %s", f.key.text, Suggest(f.key.text, itemKeyNames()))
			}
		}
		e.faulty = len(*r.faults) > before
		entries = append(entries, e)
		if r.faults.full() || r.exhausted() {
			break
		}
	}
	return entries
}
