package config

import (
	"encoding/hex"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/plan"
)

// A value is what one source gives for one key.
type value struct {
	at    place
	words []word

	specs      []spec         // of strategies
	perChannel map[int][]spec // of per_channel
	entries    []entry        // of items, unless they are in a file of their own
}

// A reader collects the values in a config file, by their dotted keys.
type reader struct {
	walker
	values map[string]any
}

// readFile returns the file's values, or nil if it cannot be read at all.
func readFile(file input.File, faults *Faults) map[string]any {
	r := reader{walker{name: file.Name, faults: faults}, map[string]any{}}
	root := r.parse(file.Text)
	if root == nil {
		return nil
	}
	fields := r.fields(root, "a config")
	if slices.ContainsFunc(fields, func(f field) bool { return f.key.text == "page_bound" }) {
		faults.add(r.place(root), "this is a plan file and not a config; give it to verify, schedule or simulate")
		return nil
	}
	r.section("", fields)
	if r.exhausted() {
		return nil
	}
	return r.values
}

func (r *reader) section(prefix string, fields []field) {
	keys := fileKeys()
	for _, f := range fields {
		key := word{prefix + f.key.text, f.key.at}
		switch first, repeated := r.values[key.text].(value); {
		case r.faults.full():
			return
		case repeated:
			r.duplicate(key, first.at)
		case slices.Contains(keys, key.text):
			r.values[key.text] = r.value(key, f.value)
		case slices.ContainsFunc(keys, func(k string) bool { return strings.HasPrefix(k, key.text+".") }):
			r.section(key.text+".", r.fields(f.value, key.text))
		case strings.HasPrefix(key.text, "x_"):
		case strings.HasPrefix(key.text, "plugin"):
			r.faults.add(key.at, "unknown key %.40q; a config never names a program or says how to run one, so use a flag", key.text)
		default:
			if holdsAnchor := f.value.Anchor != "" && f.value.Kind != yaml.ScalarNode; !holdsAnchor || isNearCollection(key.text) {
				r.faults.add(key.at, "unknown key %.40q; %s", key.text, suggestKey(key.text))
			}
		}
	}
}

// isNearCollection reports whether an unknown key that holds an anchored list or
// mapping is likely a slip. Any other is just a place for the anchor. The list is
// fixed, so that no new key can spoil a stored config.
func isNearCollection(key string) bool {
	return nearestSpelt(key, []string{"video", "receiver", "strategies", "per_channel", "windows", "first_window", "channels", "depth", "groups"}) != ""
}

func (r *reader) value(key word, n *yaml.Node) value {
	v := value{at: key.at}
	switch s := settingOf(key.text); {
	case s.key == Strategies:
		v.specs = r.specs(n)
	case s.key == PerChannel:
		v.perChannel = r.perChannel(n)
	case s.key == Items && r.visit(n).Kind != yaml.ScalarNode:
		v.entries = r.entries(n)
	case s.key == ItemsColumns:
		v.words = r.pairs(n, key.text)
	case s.many:
		items := r.items(n)
		if len(items) == 0 {
			r.faults.add(r.place(n), "%s is an empty list", key.text)
		}
		for _, item := range items {
			w, ok := r.scalar(item, key.text)
			if n := len(v.words); ok && n > 0 && splitsThousands(v.words[n-1], w) {
				r.faults.add(v.words[n-1].at, "%s: \"%s,%s\" is ambiguous, for commas separate numbers here; write %[2]s_%[3]s for one number",
					key.text, v.words[n-1].text, w.text)
			} else if ok {
				v.words = append(v.words, w)
			}
		}
	default:
		if w, ok := r.scalar(n, key.text); ok {
			v.words = []word{w}
		}
	}
	return v
}

// pairs reads a mapping as a flag would give it: each key and its value with "=" between them.
func (r *reader) pairs(n *yaml.Node, what string) (pairs []word) {
	for _, f := range r.fields(n, what) {
		if w, ok := r.scalar(f.value, f.key.text); ok {
			pairs = append(pairs, word{f.key.text + "=" + w.text, f.key.at})
		}
	}
	return pairs
}

// dashedRange matches a range as plans print those of channels and pages: 1-2.
var dashedRange = regexp.MustCompile(`(\d) *[-–] *(\d)`)

func (r *reader) perChannel(n *yaml.Node) map[int][]spec {
	pinned := map[int][]spec{}
	for _, f := range r.fields(n, string(PerChannel)) {
		channels, err := quantity.Distinct(dashedRange.ReplaceAllString(f.typed, "$1..$2"), plan.MaxChannels)
		if err != nil {
			r.faults.add(f.key.at, "a key of %s is a channel's number, a range or a list: %v", PerChannel, err)
			continue
		}
		specs := r.specs(f.value)
		for _, channel := range channels {
			if _, repeated := pinned[int(channel)]; repeated {
				r.faults.add(f.key.at, "duplicate key: channel %d is given twice", channel)
				break
			}
			pinned[int(channel)] = specs
		}
		if isNull(f.value) {
			r.faults.add(f.key.at, "channel %s names no strategy; a list of channels is written [1, 3]", f.typed)
		}
	}
	return pinned
}

// specs reads one strategy or a list of them.
func (r *reader) specs(n *yaml.Node) []spec {
	if isNull(n) {
		return nil
	}
	var specs []spec
	for _, item := range r.items(n) {
		if r.visit(item).Kind == yaml.MappingNode {
			specs = append(specs, r.spec(item)...)
		} else if w, ok := r.scalar(item, "a strategy"); ok {
			specs = append(specs, parseSpecs(w, r.faults)...)
		}
		if len(specs) > maxContenders {
			break // which is refused later
		}
	}
	return specs
}

// spec reads the long form of a strategy. It returns none if there is no name.
func (r *reader) spec(n *yaml.Node) []spec {
	var (
		s      spec
		before = len(*r.faults)
	)
	for _, f := range r.fields(n, "a strategy") {
		switch f.key.text {
		case "name":
			s.name, _ = r.scalar(f.value, "name")
		case labelOption:
			s.label, _ = r.scalar(f.value, labelOption)
		case "sha256":
			var ok bool
			s.sha256, ok = r.scalar(f.value, "sha256")
			if sum, err := hex.DecodeString(s.sha256.text); ok && (err != nil || len(sum) != 32) {
				r.faults.add(s.sha256.at, "sha256 must be 64 hexadecimal digits")
			}
		case "options":
			for _, o := range r.fields(f.value, "options") {
				s.options = append(s.options, r.option(o)...)
			}
		default:
			r.faults.add(f.key.at, "unknown key %.40q in a strategy; %s", f.key.text, Suggest(f.key.text, []string{"name", "options", labelOption, "sha256"}))
		}
	}
	if s.name.text != "" {
		return []spec{s}
	}
	if len(*r.faults) == before {
		r.faults.add(r.place(n), "this strategy has no name")
	}
	return nil
}

// option reads an option's value, or a list of values to sweep. It returns none if
// there is no value.
func (r *reader) option(f field) []option {
	o := option{name: f.key}
	items := r.items(f.value)
	if len(items) == 0 {
		r.faults.add(r.place(f.value), "option %s is an empty list", f.key.text)
	}
	for _, item := range items {
		if w, ok := r.scalar(item, "option "+f.key.text); ok {
			o.values = append(o.values, w)
		}
	}
	if o.values == nil {
		return nil
	}
	return []option{o}
}
