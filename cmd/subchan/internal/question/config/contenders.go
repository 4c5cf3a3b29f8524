package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
)

const (
	// maxContenders is the most strategies in one list.
	maxContenders = 100

	// longestLabel is in characters.
	longestLabel = 60

	// depthOption is the option by which a strategy takes a limit on its trees' levels,
	// and deepest the largest such limit.
	depthOption = "max_depth"
	deepest     = 64
)

// PluginOptions returns how to run the given plugins and those found in dirs.
func (c *Config) PluginOptions(programs, dirs []string) roster.Options {
	options := roster.Options{Programs: slices.Clone(programs), Dirs: dirs, Isolate: c.isolate, Pins: map[string]string{}}

	// By default a call may take many times what a built-in does at that effort.
	byEffort := time.Duration(max(strategy.Normal, c.Effort).Scale(int64(time.Minute)))
	options.Timeout = cmp.Or(c.pluginTimeout, byEffort)

	for _, s := range c.allSpecs() {
		if s.isPath() && s.name.mayRun() {
			options.Programs = append(options.Programs, s.name.text)
		}
		name := strings.ToLower(s.name.text)
		sum := strings.ToLower(s.sha256.text)
		if other := options.Pins[name]; sum != "" && other != "" && sum != other {
			c.faults.add(s.sha256.at, "%.40s is pinned twice, to different sums", name)
		} else if sum != "" {
			options.Pins[name] = sum
		}
	}
	return options
}

func (c *Config) allSpecs() []spec {
	specs := slices.Clone(c.given[Strategies].specs)
	pinned := c.given[PerChannel].perChannel
	for _, channel := range slices.Sorted(maps.Keys(pinned)) {
		specs = append(specs, pinned[channel]...)
	}
	return specs
}

// NamesStrategies reports whether the user chose the strategies.
func (c *Config) NamesStrategies() bool {
	return len(c.named()) > 0
}

func (c *Config) named() []spec {
	specs := slices.Concat(c.given[Strategies].specs, c.shorthand(Depth, "recursive", depthOption, c.depths))
	if c.free {
		specs = append(specs, c.shorthand(Depth, "forest", depthOption, c.depths)...)
	}
	return append(specs, c.shorthand(Groups, "grouped", "groups", c.groups)...)
}

// Contenders returns the strategies that the user named or, if there are none,
// those of the defaults. A plugin that was given by path takes part either way, and
// so do the classics, if they are asked for.
func (c *Config) Contenders(from *roster.Roster, defaults []plan.Contender) []plan.Contender {
	if c.free && !c.Has(Depth) {
		c.faults.add(c.given[Free].at, "it adds free placement at each depth that is compared, so give --depth too, as in --depth 1..5")
	}
	specs := c.named()
	isDefault := len(specs) == 0
	if isDefault {
		for _, d := range defaults {
			specs = append(specs, parseSpecs(word{text: d.String()}, &c.faults)...)
		}
	}
	for _, e := range from.Entries() {
		if e.Given && !slices.ContainsFunc(c.allSpecs(), func(s spec) bool { return s.find(from) == e }) {
			specs = append(specs, spec{name: word{text: e.Name}})
		}
	}
	contenders := c.resolve(from, specs)
	for i, k := range contenders {
		contenders[i].Named = !isDefault || k.Foreign // no plugin is a default
		contenders[i].Solo = slices.ContainsFunc(defaults, func(d plan.Contender) bool { return d.Solo && d.String() == k.String() })
	}
	if !c.classics {
		return contenders
	}
	classics, err := from.Classics()
	if err != nil {
		c.faults.add(c.given[Classics].at, "%v", err)
	}
	classics = slices.DeleteFunc(classics, func(classic plan.Contender) bool {
		return slices.ContainsFunc(contenders, func(named plan.Contender) bool { return strings.EqualFold(named.Label, classic.Label) })
	})
	return append(classics, contenders...)
}

// PerChannel returns the contenders of the channels that have their own.
func (c *Config) PerChannel(from *roster.Roster) map[int][]plan.Contender {
	pinned := map[int][]plan.Contender{}
	for channel, specs := range c.given[PerChannel].perChannel {
		pinned[channel] = c.resolve(from, specs)
		for i := range pinned[channel] {
			pinned[channel][i].Named = true
		}
	}
	return pinned
}

func (c *Config) shorthand(key Key, name, optionName string, values []int64) []spec {
	var specs []spec
	at := c.given[key].at
	for _, n := range values[:min(len(values), maxContenders+1)] {
		specs = append(specs, spec{name: word{name, at}, options: []option{{word{optionName, at}, []word{{strconv.FormatInt(n, 10), at}}}}})
	}
	return specs
}

func (c *Config) resolve(from *roster.Roster, specs []spec) []plan.Contender {
	var contenders []plan.Contender
	for _, s := range specs {
		for _, next := range c.contenders(from, s) {
			if i := slices.IndexFunc(contenders, func(other plan.Contender) bool { return other.Label == next.Label }); i < 0 {
				contenders = append(contenders, next)
			} else if !isSame(contenders[i], next) {
				c.faults.add(cmp.Or(s.label.at, s.name.at), "two different strategies have the label %q", next.Label)
			}
		}
		if max(len(specs), len(contenders)) > maxContenders {
			c.faults.add(specs[0].name.at, "more strategies are named than the limit of %d", maxContenders)
			return nil
		}
	}
	return contenders
}

// find returns the strategy that a spec names, or nil.
func (s spec) find(from *roster.Roster) *roster.Entry {
	if s.isPath() && s.name.mayRun() {
		return from.FindProgram(s.name.text)
	}
	return from.Find(strings.ToLower(s.name.text))
}

// unknown says why a spec names no strategy, and what would.
func (s spec) unknown(from *roster.Roster) string {
	if s.isPath() {
		return fmt.Sprintf("%.60q is a path, which only the command line may give; put the plugin's name here, and its path in --plugin", s.name.text)
	}
	var known []string
	for _, e := range from.Entries() {
		known = append(known, e.Name)
	}
	name := strings.ToLower(s.name.text)
	mend := Suggest(name, known)
	if info, err := os.Stat(s.name.text); err == nil && info.Mode().IsRegular() && s.name.mayRun() {
		mend = "to run the file of that name, write ./" + s.name.text
	} else if Nearest(name, known) == "" {
		mend += ", or add a plugin with --plugin or --plugin-dir"
	}
	return fmt.Sprintf("unknown strategy %.40q; %s", s.name.text, mend)
}

// contenders returns those that a spec stands for: several if it sweeps an option.
func (c *Config) contenders(from *roster.Roster, s spec) []plan.Contender {
	entry := s.find(from)
	if entry == nil {
		c.faults.add(s.name.at, "%s", s.unknown(from))
		return nil
	}
	if s.sha256.text != "" && entry.Source == roster.BuiltIn {
		c.faults.add(s.sha256.at, "%s is built in, so there is no file for a sha256 to pin", entry.Name)
	}
	contender, err := entry.Contender()
	if err != nil {
		c.faults.add(cmp.Or(s.sha256.at, s.name.at), "%v", err)
		return nil
	}
	d := contender.Strategy.Describe()
	c.takeLabel(&s, d)
	if roster.IsBroken(contender) { // its options are unknown
		s.options = nil
	}
	var all []plan.Contender
	sweep := c.sweep(d, s.options)
	for _, set := range sweep.sets {
		contender.Options = set
		contender.Label = s.typed
		if len(sweep.swept) > 0 {
			contender.Label = ""
		}
		if s.label.text != "" {
			contender.Label = sweep.label(s.label.text, set)
		}
		contender.Label = contender.String()
		all = append(all, contender)
	}
	return all
}

// takeLabel moves a label from among a spec's options, and checks it.
func (c *Config) takeLabel(s *spec, d strategy.Description) {
	i := slices.IndexFunc(s.options, func(o option) bool { return o.name.text == labelOption && len(o.values) == 1 })
	if i >= 0 && s.label.text == "" && !slices.ContainsFunc(d.Options, func(o strategy.Option) bool { return o.Name == labelOption }) {
		s.label = s.options[i].values[0]
		s.options = slices.Delete(slices.Clone(s.options), i, i+1)
	}
	if n := utf8.RuneCountInString(s.label.text); s.label.at.source != "" && (n == 0 || n > longestLabel) {
		c.faults.add(s.label.at, "a label has from 1 to %d characters", longestLabel)
	}
}

// isSame reports whether two contenders would give the same answers.
func isSame(a, b plan.Contender) bool {
	return a.Strategy.Describe().Name == b.Strategy.Describe().Name && maps.Equal(a.Options, b.Options)
}
