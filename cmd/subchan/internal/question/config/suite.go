package config

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
)

// MaxInstances is the most instances in a suite.
const MaxInstances = 100_000

// An Instance is one config in a suite file.
type Instance struct {
	Name, Family string
	*Config
}

// An unread instance has its values as the file gives them.
type unreadInstance struct {
	name, family word
	values       map[string]any
}

// startsWithKey matches the start of YAML: a list of windows has no colon, and is no item.
var startsWithKey = regexp.MustCompile(`(?m)^[^#\n]*:|^\s*- `)

// LoadSuite reads a suite file: YAML with a list of instances, or text with a list of
// windows on each line. Flags and variables beat what it says, as they beat a config. Each
// instance has its own faults, as after Load.
func LoadSuite(ctx context.Context, from Sources) ([]Instance, error) {
	file, err := input.Read(ctx, input.Suite, from.Path, from.Stdin)
	if err != nil {
		return nil, err
	}
	var (
		faults Faults
		unread []unreadInstance
	)
	if startsWithKey.Match(file.Text) {
		unread = readInstances(file, &faults)
	} else {
		unread = readLists(file)
	}
	switch {
	case len(faults) > 0:
		return nil, faults
	case len(unread) == 0:
		return nil, fmt.Errorf("%s has no instance; give a list of windows on each line, or YAML with a list of instances", file.Name)
	case len(unread) > MaxInstances:
		return nil, fmt.Errorf("%s has more instances than the limit of %d", file.Name, MaxInstances)
	}
	family := strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name))
	var instances []Instance
	for _, u := range unread {
		c := &Config{path: from.Path, ranges: from.Ranges, given: map[Key]value{}, Inputs: []string{from.Path}, instance: u.name.at}
		if err := c.settle(ctx, from, u.values); err != nil {
			return nil, err
		}
		if _, listed := u.values[string(Windows)]; listed && !c.given[Windows].at.inFile() {
			c.faults.add(u.name.at, "a flag or a variable would replace this instance's windows; leave it out")
		}
		instances = append(instances, Instance{u.name.text, cmp.Or(u.family.text, family, file.Name), c})
	}
	return instances, nil
}

// readLists names each list after its line. Text from "#" on is a comment.
func readLists(file input.File) (unread []unreadInstance) {
	text := bytes.ReplaceAll(bytes.ReplaceAll(file.Text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	for i, line := range strings.Split(string(text), "\n") {
		list, _, _ := strings.Cut(line, "#")
		// A spreadsheet pads its shorter rows with separators.
		list = strings.TrimRight(strings.TrimSpace(list), ",; \t")
		if list != "" {
			at := place{source: file.Name, line: i + 1, column: 1}
			unread = append(unread, unreadInstance{
				name: word{fmt.Sprint("line-", at.line), at}, values: map[string]any{string(Windows): value{at: at, words: []word{{list, at}}}},
			})
		}
	}
	return unread
}

func readInstances(file input.File, faults *Faults) (unread []unreadInstance) {
	r := reader{walker: walker{name: file.Name, faults: faults}}
	root := r.parse(file.Text)
	if root == nil {
		return nil
	}
	names := map[string]place{}
	for _, f := range r.fields(root, "a suite") {
		if f.key.text != "instances" {
			if !strings.HasPrefix(f.key.text, "x_") && f.value.Anchor == "" {
				faults.add(f.key.at, "unknown key %.40q; a suite has only \"instances\", a list of configs that each have a name", f.key.text)
			}
			continue
		}
		for _, item := range r.items(f.value) {
			if isNull(item) || faults.full() {
				continue
			}
			u := r.instance(item)
			if first, repeated := names[u.name.text]; repeated && u.name.text != "" {
				faults.add(u.name.at, "two instances are named %.40q; the other is on line %d", u.name.text, first.line)
			}
			names[u.name.text] = u.name.at
			unread = append(unread, u)
		}
	}
	return unread
}

func (r *reader) instance(n *yaml.Node) (u unreadInstance) {
	before := len(*r.faults)
	r.values = map[string]any{}
	r.section("", slices.DeleteFunc(r.fields(n, "an instance"), func(f field) bool {
		switch f.key.text {
		case "name":
			u.name, _ = r.scalar(f.value, "name")
		case "family":
			u.family, _ = r.scalar(f.value, "family")
		default:
			return false
		}
		return true
	}))
	if u.name.text == "" && len(*r.faults) == before {
		r.faults.add(r.place(n), "this instance has no name")
	}
	u.values = r.values
	return u
}

// RefuseQuestion records a fault for each setting that says what is to be planned, where a
// suite says that. Those of flags and variables are spared if the suite heeds them.
func (c *Config) RefuseQuestion(heedsFlags bool) {
	for _, key := range c.questionKeys() {
		what := key
		if slices.Contains([]Key{File, ItemsSheet, ItemsColumns, ItemsEncoding, PeriodicOnly}, key) {
			what = Items
		}
		switch at := c.given[key].at; {
		case at.inFile():
			c.faults.add(at, "a suite sets its own %s, so %s cannot be used with it", what, key)
		case !heedsFlags:
			c.faults.add(place{}, "a built-in suite sets its own %s, so %s cannot be used with it", what, c.givenAs(key))
		}
	}
	if heedsFlags && c.argument.Name != "" {
		c.notice("%s plays no part, since the suite says what is carried", c.argument.Name)
	}
}

// givenAs is nameOf, but names a list or a playlist that was given in the config's place.
func (c *Config) givenAs(key Key) string {
	if c.argument.Name != "" && (key == Items || key == Playlist) {
		return c.argument.Name
	}
	return c.nameOf(key)
}

// NamesOwnStrategies reports whether the file, and no flag, names strategies.
func (c *Config) NamesOwnStrategies() bool {
	return slices.ContainsFunc([]Key{Strategies, Depth, Groups}, func(key Key) bool { return c.given[key].at.inFile() })
}

// GatherFaults adds the faults of a suite's instance.
func (c *Config) GatherFaults(of *Config) {
	for _, f := range of.faults {
		c.faults.add(f.at, "%s", f.message)
	}
}
