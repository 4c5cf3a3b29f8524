// Package config turns a YAML file, the environment and flags into one checked
// question and its contenders. yaml.v3 reads the file, viper settles which source
// wins, and every value then goes through the same parser whatever its source.
//
// Faults are gathered rather than returned, so that users see them all at once.
package config

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// Sources says where a run's settings come from.
type Sources struct {
	// Path is the config file, if there is one.
	Path  string
	Stdin io.Reader

	// Flags holds those of AddFlags. A variable counts only where its flag exists.
	Flags       *pflag.FlagSet
	NoVariables bool

	// Ranges allows several first windows and channel counts.
	Ranges bool
}

// A Config is a run's settings. It is of no use until Err has returned nil.
type Config struct {
	// Question has the least of FirstWindows and of ChannelCounts, which ascend. Its
	// items have distinct names. Their folders, like its video's, are absolute or
	// relative to the working directory.
	sizing.Question
	FirstWindows, ChannelCounts []int64

	// The question's windows are sorted, unless it keeps their order. If sorting moved
	// any, TypedWindows has them as they were typed.
	TypedWindows []int64

	// Playlist is the path that the video was read from.
	Playlist string

	// Inputs are the paths of all files that were read or named. No output may
	// replace one.
	Inputs []string

	// Tracks says, in sentences, what was taken from the playlists and what was not.
	Tracks []string

	// MaxDepth is the most levels in a strategy's tree, or 0 for any number.
	MaxDepth int

	Effort  strategy.Effort
	Timeout time.Duration

	// Notices tells the user what was done to their settings.
	Notices []string

	path           string
	argument       input.File // the command's, if it is no config
	choice         media.Choice
	instance       place // where it starts, if it is in a suite
	itemsPath      string
	sheetName      string
	columnChoices  []columnChoice
	periodicOnly   bool
	codePage       input.CodePage
	ranges         bool
	depths, groups []int64
	free, classics bool
	isolate        bool
	isService      bool
	reserve        sizing.Service
	pluginTimeout  time.Duration
	given          map[Key]value
	faults         Faults
}

// Load reads the settings. It returns an error only where it cannot go on, and
// leaves other faults for Err.
func Load(ctx context.Context, from Sources) (*Config, error) {
	c := &Config{path: from.Path, ranges: from.Ranges, given: map[Key]value{}}
	var values map[string]any
	if from.Path != "" {
		var err error
		if values, err = c.readArgument(ctx, from); err != nil {
			return nil, err
		}
	}
	if from.Flags.Changed("suite") { // whose instances each make their own question of the flags
		return c, c.gather(from, values)
	}
	return c, c.settle(ctx, from, values)
}

// settle gathers the settings, and reads what they say is to be carried.
func (c *Config) settle(ctx context.Context, from Sources, values map[string]any) error {
	if err := c.gather(from, values); err != nil {
		return err
	}
	c.askForService(from.Flags)
	c.readContent(ctx, from.Stdin)
	c.settleService()
	c.checkFileLink()
	c.noteNeedless()
	return ctx.Err()
}

// gather takes in a file's values, and the variables and flags that beat them.
func (c *Config) gather(from Sources, values map[string]any) error {
	layers := viper.New()
	if err := layers.MergeConfigMap(values); err != nil {
		return err
	}
	for _, s := range settings {
		if err := s.bind(layers, from); err != nil {
			return err
		}
		if layers.IsSet(string(s.key)) && !c.Has(s.key) {
			c.given[s.key] = s.winner(layers, from.Flags)
		}
	}
	c.dropOverruled()
	for _, s := range settings {
		if c.Has(s.key) {
			c.apply(s, c.given[s.key])
		}
	}
	c.sortNumbers()
	return nil
}

func (s setting) bind(layers *viper.Viper, from Sources) error {
	flag := from.Flags.Lookup(s.flag)
	if flag == nil || flag.Value.(*flagValue).key != s.key { // --depth is one key in plan, and another in compare
		return nil
	}
	if !from.NoVariables {
		if err := layers.BindEnv(append([]string{string(s.key)}, s.variables()...)...); err != nil {
			return err
		}
	}
	return layers.BindPFlag(string(s.key), flag)
}

// winner returns the value that viper picks for s, with its place.
func (s setting) winner(layers *viper.Viper, flags *pflag.FlagSet) value {
	picked := layers.Get(string(s.key))
	if fromFile, ok := picked.(value); ok {
		return fromFile
	}
	v := value{at: place{source: "--" + s.flag}}
	if names := s.variables(); !flags.Changed(s.flag) {
		v.at.source = names[slices.IndexFunc(names, func(name string) bool { return os.Getenv(name) != "" })]
	}
	texts := []string{layers.GetString(string(s.key))}
	if flags.Changed(s.flag) {
		texts = flags.Lookup(s.flag).Value.(*flagValue).texts
	}
	for _, text := range texts {
		v.words = append(v.words, word{text, v.at})
	}
	return v
}

func (c *Config) apply(s setting, v value) {
	if !s.many && len(v.words) > 1 {
		c.faults.add(v.at, "it takes one value, but is given both %.40q and %.40q", v.words[0].text, v.words[1].text)
	}
	for _, w := range v.words {
		if s.key == Strategies {
			v.specs = append(v.specs, parseSpecs(w, &c.faults)...)
		} else if err := s.set(c, w.text); err != nil && w.at.inFile() {
			c.faults.add(w.at, "%s: %v", s.key, err)
		} else if err != nil {
			c.faults.add(w.at, "%v", err)
		}
		if c.faults.full() {
			break
		}
	}
	c.given[s.key] = v
}

// alternatives are settings that say the same thing in different ways.
var alternatives = [][]Key{{FirstWindow, Windows}, {Duration, Playlist}, {Bitrate, Playlist}, {Strategies, Depth, Groups}}

// dropOverruled lets a source that gives one alternative beat a weaker source that
// gives another.
func (c *Config) dropOverruled() {
	for _, keys := range alternatives {
		strongest := 0
		for _, key := range keys {
			strongest = max(strongest, c.given[key].at.strength())
		}
		for _, key := range keys {
			if c.given[key].at.strength() < strongest {
				delete(c.given, key)
			}
		}
	}
}

func (c *Config) sortNumbers() {
	least := func(numbers *[]int64) int64 {
		slices.Sort(*numbers)
		*numbers = slices.Compact(*numbers)
		if len(*numbers) == 0 {
			return 0
		}
		return (*numbers)[0]
	}
	c.Pages.FirstWindow = least(&c.FirstWindows)
	c.Link.Channels = int(least(&c.ChannelCounts))
	if !c.Pages.KeepOrder && !slices.IsSorted(c.Pages.Windows) {
		c.TypedWindows = slices.Clone(c.Pages.Windows)
		slices.Sort(c.Pages.Windows)
		c.Notices = append(c.Notices, "the windows were not in order, so they are sorted; page 1 has the smallest")
	}
}

func (c *Config) notice(format string, args ...any) {
	c.Notices = append(c.Notices, fmt.Sprintf(format, args...))
}

// Has reports whether any source gave a setting.
func (c *Config) Has(key Key) bool {
	_, ok := c.given[key]
	return ok
}

// AsksQuestion reports whether any setting says what is to be planned, as opposed to
// who plans it and how.
func (c *Config) AsksQuestion() bool { return len(c.questionKeys()) > 0 }

func (c *Config) questionKeys() (keys []Key) {
	ofRun := []Key{Strategies, PerChannel, Depth, Free, Classics, Groups, MaxDepth, Effort, Timeout, Isolate, PluginTimeout}
	for _, s := range settings {
		if c.Has(s.key) && !slices.Contains(ofRun, s.key) {
			keys = append(keys, s.key)
		}
	}
	return keys
}

// Check resolves a question, or else records why it cannot be answered and returns nil. It does
// neither if an earlier fault may be the cause.
func (c *Config) Check(q sizing.Question) *sizing.Broadcast {
	if len(c.faults) > 0 {
		return nil
	}
	b, err := q.Resolve()
	if bad, ok := errors.AsType[*sizing.Error](err); ok {
		c.faults = c.explain(bad)
	}
	return b
}

// Err returns every fault so far as Faults, or nil.
func (c *Config) Err() error {
	if len(c.faults) == 0 {
		return nil
	}
	return c.faults
}

// Explain returns err, with the settings in it named as the user gave them.
func (c *Config) Explain(err error) error {
	if bad, ok := errors.AsType[*sizing.Error](err); ok {
		return c.explain(bad)
	}
	return err
}

func (c *Config) explain(bad *sizing.Error) Faults {
	var at place
	message := bad.Explain(func(key Key) string {
		switch v, given := c.given[key]; {
		case v.at.inFile() && !at.inFile():
			at = v.at
		case given && c.argument.Name != "" && (key == Items || key == Playlist) && len(v.words) == 1:
			return c.argument.Name
		case given && !v.at.inFile():
			return v.at.source
		case c.path == "":
			return "--" + settingOf(string(key)).flag
		}
		return string(key)
	})
	if !at.inFile() && c.instance.inFile() {
		at = c.instance
	} else if !at.inFile() && c.path != input.Stdin {
		at.source = c.path
	}
	return Faults{{at, message}}
}
