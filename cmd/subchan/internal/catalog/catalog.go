// Package catalog knows every strategy that a run can name, built in or not, and
// owns the processes of those that are plugins.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/plugins/host"
	"github.com/subchan/subchan/strategies"
)

// BuiltIn is the source of a strategy that is part of subchan.
const BuiltIn = "built in"

// Options says where plugins are, and how to run them.
type Options struct {
	// Programs are plugins given by path. They start at once, to learn their names.
	Programs []string

	// Dirs are searched before the usual folders, unless NoSearch is set.
	Dirs     []string
	NoSearch bool

	// Isolate runs each built-in as a plugin too.
	Isolate bool

	// Timeout limits each call to a plugin.
	Timeout time.Duration

	// Pins holds the sha256 that each named plugin must have.
	Pins map[string]string
}

// A Catalog is the strategies of one run. The caller must Close it.
type Catalog struct {
	ctx     context.Context
	options Options
	entries []*Entry
	running []*host.Plugin
}

// An Entry is one strategy.
type Entry struct {
	Name string

	// Source is BuiltIn or the path of a plugin.
	Source string

	// Given says that the user gave the plugin's path.
	Given bool

	// Contender starts the strategy if need be, once. A plugin that cannot start
	// gives a Broken strategy. The error is for a plugin that is not the one pinned.
	Contender func() (plan.Contender, error)
}

// Open lists every strategy. Plugins are killed once ctx is done.
func Open(ctx context.Context, options Options) (*Catalog, error) {
	c := &Catalog{ctx: ctx, options: options}
	for _, builtIn := range strategies.All() {
		c.addBuiltIn(builtIn)
	}
	err := c.addPrograms()
	if err == nil && !options.NoSearch {
		err = c.addFound()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Catalog) addPrograms() error {
	for _, path := range c.options.Programs {
		if err := c.addGiven(path); err != nil {
			return err
		}
	}
	return nil
}

func (c *Catalog) addFound() error {
	found, err := discover(c.options.Dirs)
	if err != nil {
		return err
	}
	for _, program := range found {
		program.SHA256 = c.options.Pins[program.Name]
		start := sync.OnceValues(func() (plan.Contender, error) { return c.start(program, program.Name) })
		if err := c.add(&Entry{Name: program.Name, Source: program.Path, Contender: start}); err != nil {
			return err
		}
	}
	return nil
}

func discover(given []string) ([]host.Program, error) {
	for _, dir := range given {
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			return nil, fmt.Errorf("--plugin-dir: there is no folder %q", dir)
		}
	}
	dirs := slices.Concat(given, filepath.SplitList(os.Getenv("SUBCHAN_PLUGIN_DIR")))
	if home, err := os.UserConfigDir(); err == nil && filepath.IsAbs(home) {
		dirs = append(dirs, filepath.Join(home, "subchan", "plugins"))
	}
	return host.Discover(dirs...)
}

func (c *Catalog) addBuiltIn(builtIn plan.Contender) {
	name := builtIn.Strategy.Describe().Name
	c.entries = append(c.entries, &Entry{Name: name, Source: BuiltIn, Contender: sync.OnceValues(func() (plan.Contender, error) {
		if !c.options.Isolate {
			return builtIn, nil
		}
		self, err := os.Executable()
		if err != nil {
			return plan.Contender{}, fmt.Errorf("cannot isolate %s: %w", name, err)
		}
		isolated, err := c.start(host.Program{Name: name, Path: self, Args: []string{"plugin", "serve", name}}, name)
		isolated.Baseline = builtIn.Baseline
		return isolated, err
	})})
}

// addGiven starts a plugin that was given by path. Its file may have any name.
func (c *Catalog) addGiven(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("there is no plugin file %q", path)
	}
	if slices.ContainsFunc(c.entries, func(e *Entry) bool { return e.comesFrom(path) }) {
		return nil
	}
	fileName := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), host.Prefix), ".exe")
	contender, err := c.start(host.Program{Path: path, SHA256: c.options.Pins[fileName]}, fileName)
	if err != nil {
		return err
	}
	name := contender.Strategy.Describe().Name
	if name != fileName && c.options.Pins[name] != "" {
		return fmt.Errorf("%s is pinned by a sha256, so %s must be named %s%[1]s", name, path, host.Prefix)
	}
	return c.add(&Entry{Name: name, Source: path, Given: true, Contender: func() (plan.Contender, error) { return contender, nil }})
}

func (c *Catalog) add(e *Entry) error {
	switch other := c.Find(e.Name); {
	case other == nil:
		c.entries = append(c.entries, e)
	case !other.comesFrom(e.Source):
		return fmt.Errorf("two strategies are named %s: one is %s, and one is %s; rename or remove a plugin", e.Name, other.Source, e.Source)
	}
	return nil
}

func (e *Entry) comesFrom(path string) bool {
	own, err := os.Stat(e.Source)
	other, otherErr := os.Stat(path)
	return e.Source != BuiltIn && err == nil && otherErr == nil && os.SameFile(own, other)
}

func (c *Catalog) start(program host.Program, name string) (plan.Contender, error) {
	plugin, err := host.Start(c.ctx, program, c.options.Timeout)
	switch {
	case errors.Is(err, host.ErrChecksum):
		return plan.Contender{}, err
	case err != nil:
		return plan.Contender{Strategy: Broken{name, err}}, nil //nolint:nilerr // Broken carries it
	}
	c.running = append(c.running, plugin)
	return plan.Contender{Strategy: plugin}, nil
}

// Entries returns every strategy: the built-ins, then the plugins.
func (c *Catalog) Entries() []*Entry { return c.entries }

// Find returns the strategy with a name, or nil.
func (c *Catalog) Find(name string) *Entry {
	if i := slices.IndexFunc(c.entries, func(e *Entry) bool { return e.Name == name }); i >= 0 {
		return c.entries[i]
	}
	return nil
}

// Close stops every plugin.
func (c *Catalog) Close() {
	var wg sync.WaitGroup
	for _, plugin := range c.running {
		wg.Go(plugin.Close)
	}
	wg.Wait()
}
