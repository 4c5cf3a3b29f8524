package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
)

// into returns a setter that parses text into one field.
func into[T any](parse func(string) (T, error), field func(*Config) *T) func(*Config, string) error {
	return func(c *Config, text string) (err error) {
		*field(c), err = parse(text)
		return err
	}
}

// filled reads any text but the empty one.
func filled(text string) (string, error) {
	if text == "" {
		return "", errors.New("the value is empty")
	}
	return text, nil
}

// addNumbers reads a series where the command takes one, and one number elsewhere.
func (c *Config) addNumbers(to *[]int64, text string, most int64) error {
	if c.ranges {
		return addSeries(to, quantity.Distinct, text, most)
	}
	if len(*to) > 0 || strings.Contains(text, "..") {
		return errors.New("this command takes one number; compare takes lists and ranges")
	}
	n, err := quantity.Int(text, 1, most)
	*to = append(*to, n)
	return err
}

func addSeries(to *[]int64, read func(string, int64) ([]int64, error), text string, most int64) error {
	if len(*to) > quantity.MaxSeries {
		return nil // that has been reported
	}
	series, err := read(text, most)
	*to = append(*to, series...)
	if len(*to) > quantity.MaxSeries {
		return fmt.Errorf("the list stands for more than the limit of %d numbers", quantity.MaxSeries)
	}
	return err
}

func settingOf(key string) setting {
	return settings[slices.IndexFunc(settings, func(s setting) bool { return string(s.key) == key })]
}

// variables returns the names that the environment can set s by: one after its
// flag, and one after its key where that differs.
func (s setting) variables() []string {
	if s.flag == "" {
		return nil
	}
	name := func(base string) string {
		return "SUBCHAN_" + strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(base))
	}
	if s.key == MaxDepth { // its flag's name is Depth's
		return []string{name(string(s.key))}
	}
	return slices.Compact([]string{name(s.flag), name(string(s.key))})
}

func fileKeys() []string {
	var keys []string
	for _, s := range settings {
		if !s.notInFile {
			keys = append(keys, string(s.key))
		}
	}
	return keys
}

func sections() []string {
	var names []string
	for _, key := range fileKeys() {
		if name, _, dotted := strings.Cut(key, "."); dotted {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// KeysIn returns the keys of the settings in some groups.
func KeysIn(groups ...Group) (keys []Key) {
	for _, s := range settings {
		if slices.Contains(groups, s.group) {
			keys = append(keys, s.key)
		}
	}
	return keys
}

// FlagsIn returns the flags of the settings in a group.
func FlagsIn(group Group) (flags []string) {
	for _, key := range KeysIn(group) {
		flags = append(flags, settingOf(string(key)).flag)
	}
	return flags
}
