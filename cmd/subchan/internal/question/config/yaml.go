package config

import (
	"slices"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

const (
	// aliasVisits bounds what aliases add to a file's own values, which take fewer
	// visits than it has bytes. A long value counts as several.
	aliasVisits   = 2_500_000
	bytesPerVisit = 4

	// maxMerges is how deep merge keys may nest, which also ends a loop of them.
	maxMerges = 32
)

// A walker reads YAML nodes. Decoding into Go values instead would lose their
// places, read 010 as 8, and pass over duplicate keys.
type walker struct {
	name   string
	faults *Faults

	visits, maxVisits int
}

func (w *walker) place(n *yaml.Node) place { return w.at(n.Line, n.Column) }

func (w *walker) at(line, column int) place { return place{source: w.name, line: line, column: column} }

func (w *walker) exhausted() bool { return w.visits >= w.maxVisits }

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// visit returns the node that n stands for. Past the limit that is a null, so
// the walk winds down.
func (w *walker) visit(n *yaml.Node) *yaml.Node {
	at := w.place(n)
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	if !w.exhausted() {
		w.visits += 1 + len(n.Value)/bytesPerVisit
		if !w.exhausted() {
			return n
		}
		w.faults.add(at, "aliases expand to more than the limit of %d values, or %d bytes", aliasVisits, aliasVisits*bytesPerVisit)
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
}

// scalar returns n's text. what names it in a fault.
func (w *walker) scalar(n *yaml.Node, what string) (word, bool) {
	at := w.place(n)
	n = w.visit(n)
	switch {
	case w.exhausted():
	case n.Kind != yaml.ScalarNode:
		w.faults.add(at, "%s must be a single value", what)
	case isNull(n):
		w.faults.add(at, "%s has no value", what)
	case n.Style&yaml.TaggedStyle != 0 && !slices.Contains([]string{"!!str", "!!int", "!!float", "!!bool"}, n.Tag):
		w.faults.add(at, "%s has the tag %.40q, which means nothing here", what, n.Tag)
	case strings.ContainsRune(n.Value, utf8.RuneError):
		w.faults.add(at, "%s is not in UTF-8; save the file in that encoding", what)
	default:
		return word{strings.TrimSpace(n.Value), at}, true
	}
	return word{}, false
}

// items returns the items of a list, or n itself if it is no list.
func (w *walker) items(n *yaml.Node) []*yaml.Node {
	if list := w.visit(n); list.Kind == yaml.SequenceNode {
		return list.Content
	}
	return []*yaml.Node{n}
}

// A field is a key and its value. The key is folded, which suits a name; typed is for
// one that is not a name, in which "-" and "_" differ.
type field struct {
	key   word
	typed string
	value *yaml.Node
}

// fields returns the fields of a mapping, with those that it merges in. A null
// has none. what names n in a fault.
func (w *walker) fields(n *yaml.Node, what string) []field { return w.merge(n, what, 0) }

func (w *walker) merge(n *yaml.Node, what string, depth int) []field {
	at := w.place(n)
	n = w.visit(n)
	switch {
	case isNull(n):
		return nil
	case n.Kind != yaml.MappingNode:
		w.faults.add(at, `%s must be a mapping, with lines such as "key: value"`, what)
		return nil
	case depth > maxMerges:
		w.faults.add(at, "merge keys nest more than %d deep, or form a loop", maxMerges)
		w.visits = w.maxVisits
		return nil
	}
	var (
		own, merged []field
		seen        = map[string]place{}
	)
	for pair := range slices.Chunk(n.Content, 2) {
		key, ok := w.key(pair[0])
		typed := key.text
		key.text = fold(typed)
		if first, repeated := seen[key.text]; ok && repeated {
			w.duplicate(key, first)
		} else if ok {
			seen[key.text] = key.at
			if key.text != "<<" {
				own = append(own, field{key, typed, pair[1]})
				continue
			}
			for _, source := range w.items(pair[1]) {
				merged = append(merged, w.merge(source, "what is merged", depth+1)...)
			}
		}
	}
	for _, f := range merged {
		if _, overridden := seen[f.key.text]; !overridden {
			seen[f.key.text] = f.key.at
			own = append(own, f)
		}
	}
	return own
}

// key returns the text of a key. A list, such as [1, 3], is its items with commas between.
func (w *walker) key(n *yaml.Node) (word, bool) {
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		return w.scalar(n, "a key")
	}
	var texts []string
	for _, item := range n.Content {
		part, ok := w.scalar(item, "a part of a key")
		if !ok {
			return word{}, false
		}
		texts = append(texts, part.text)
	}
	return word{strings.Join(texts, ", "), w.place(n)}, true
}

// splitsThousands reports whether two neighbours in a list were likely typed as one
// number, as in [512, 1,024].
func splitsThousands(before, after word) bool {
	return before.at.line == after.at.line && before.at.column+len(before.text)+len(",") == after.at.column &&
		len(after.text) == 3 && after.text[0] == '0'
}

func (w *walker) duplicate(key word, first place) {
	w.faults.add(key.at, "duplicate key %.40q; it is also on line %d", key.text, first.line)
}
