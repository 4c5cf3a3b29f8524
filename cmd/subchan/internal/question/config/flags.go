package config

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// AddFlags gives a command the flags of the given settings. All are read as text,
// so that they mean just what they do in a config.
func AddFlags(flags *pflag.FlagSet, keys ...Key) {
	for _, key := range keys {
		s := settingOf(string(key))
		v := &flagValue{setting: s}
		if flag := flags.VarPF(v, s.flag, s.short, s.usage); v.Type() == "bool" {
			flag.NoOptDefVal = "true"
		}
	}
}

// A flagValue keeps every text that a flag is given, where pflag's keep the last.
type flagValue struct {
	setting
	texts []string
}

func (v *flagValue) Set(text string) error {
	// Only among windows does saying a thing twice mean more than saying it once.
	if v.key == Windows || !slices.Contains(v.texts, text) {
		v.texts = append(v.texts, text)
	}
	return nil
}

func (v *flagValue) String() string { return strings.Join(v.texts, ",") }

// GetSlice returns each text that the flag was given, as pflag's own lists do.
func (v *flagValue) GetSlice() []string { return v.texts }

// Type tells the help which flags are switches, and completion which may recur.
func (v *flagValue) Type() string {
	switch {
	case !strings.Contains(v.usage, "`"):
		return "bool"
	case v.key == Strategies, v.key == ItemsColumns, v.key == File:
		return "stringArray"
	}
	return "string"
}
