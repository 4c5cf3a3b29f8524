// Package roster knows every strategy that a run can name, built in or not, and
// owns the processes of those that are plugins.
package roster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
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

	// Env holds the variables that plugins get beyond the usual, each as NAME or NAME=VALUE.
	Env []string

	// Output, if it is set, shows what plugins print, as it comes.
	Output io.Writer

	// Input, if it is set, is the standard input of a plugin that is being debugged.
	Input *os.File

	// Trying says that the run is "plugin try", whose failures need no command to repeat them.
	Trying bool
}

// A Roster is the strategies of one run. The caller must Close it.
type Roster struct {
	// Notices tells the user what was passed over.
	Notices []string

	ctx      context.Context
	options  Options
	entries  []*Entry
	classics []*Entry          // even those whose names plugins have taken
	given    map[string]*Entry // by the path that the user gave

	mu      sync.Mutex // guards running, and Output
	running []*process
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
func Open(ctx context.Context, options Options) (*Roster, error) {
	r := &Roster{ctx: ctx, options: options, given: map[string]*Entry{}}
	for _, builtIn := range strategies.All() {
		r.entries = append(r.entries, r.builtIn(builtIn))
	}
	for _, classic := range strategies.Classics() {
		r.classics = append(r.classics, r.builtIn(classic))
	}
	err := r.addPrograms()
	if err == nil && !options.NoSearch {
		err = r.addFound()
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	// A plugin may have a classic's name, and is then the one that the name stands for.
	r.entries = slices.Insert(r.entries, len(strategies.All()), slices.DeleteFunc(slices.Clone(r.classics), func(e *Entry) bool {
		return r.Find(e.Name) != nil
	})...)
	return r, nil
}

func (r *Roster) addPrograms() error {
	for _, path := range r.options.Programs {
		if err := r.addGiven(path); err != nil {
			return err
		}
	}
	return nil
}

func (r *Roster) addFound() error {
	found, err := r.discover(r.options.Dirs)
	if err != nil {
		return err
	}
	for _, program := range found {
		program.SHA256 = r.options.Pins[program.Name]
		start := sync.OnceValues(func() (plan.Contender, error) { return r.start(program, program.Name) })
		if err := r.add(&Entry{Name: program.Name, Source: program.Path, Contender: start}); err != nil {
			return err
		}
	}
	return nil
}

func (r *Roster) discover(given []string) ([]host.Program, error) {
	for _, dir := range given {
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			return nil, fmt.Errorf("--plugin-dir: there is no folder %q", dir)
		}
	}
	dirs := slices.Concat(given, filepath.SplitList(os.Getenv("SUBCHAN_PLUGIN_DIR")))
	if home, err := os.UserConfigDir(); err == nil && filepath.IsAbs(home) {
		own := filepath.Join(home, "subchan", "plugins")
		if _, err := os.ReadDir(own); err == nil {
			dirs = append(dirs, own)
		} else if !errors.Is(err, fs.ErrNotExist) { // nobody named this folder, so it must not stop the run
			r.Notices = append(r.Notices, fmt.Sprintf("plugins in %s are left out, since it cannot be read: %v", own, input.WithoutPath(err)))
		}
	}
	return host.Discover(dirs...)
}

func (r *Roster) builtIn(builtIn plan.Contender) *Entry {
	name := builtIn.Strategy.Describe().Name
	return &Entry{Name: name, Source: BuiltIn, Contender: sync.OnceValues(func() (plan.Contender, error) {
		if !r.options.Isolate {
			return builtIn, nil
		}
		self, err := os.Executable()
		if err != nil {
			return plan.Contender{}, fmt.Errorf("cannot isolate %s: %w", name, err)
		}
		started, err := r.start(host.Program{Name: name, Path: self, Args: []string{"plugin", "serve", name}, Trusted: true}, name)
		isolated := builtIn
		isolated.Strategy = started.Strategy
		return isolated, err
	})}
}

// addGiven starts a plugin that was given by path. Its file may have any name.
func (r *Roster) addGiven(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("there is no plugin file %q", path)
	}
	if r.given[path] != nil {
		return nil
	}
	fileName := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), host.Prefix), ".exe")
	contender, err := r.start(host.Program{Path: path, SHA256: r.options.Pins[fileName]}, fileName)
	if err != nil {
		return err
	}
	name := contender.Strategy.Describe().Name
	if name != fileName && r.options.Pins[name] != "" {
		return fmt.Errorf("%s is pinned by a sha256, so %s must be named %s%[1]s", name, path, host.Prefix)
	}
	err = r.add(&Entry{Name: name, Source: path, Given: true, Contender: func() (plan.Contender, error) { return contender, nil }})
	r.given[path] = r.Find(name)
	return err
}

func (r *Roster) add(e *Entry) error {
	switch other := r.Find(e.Name); {
	case other == nil:
		r.entries = append(r.entries, e)
	case other.Source == BuiltIn || !input.Among(other.Source, e.Source):
		return fmt.Errorf("two strategies are named %s: one is %s, and one is %s; rename or remove a plugin", e.Name, other.Source, e.Source)
	}
	return nil
}

// Entries returns every strategy: the built-ins, then the plugins.
func (r *Roster) Entries() []*Entry { return r.entries }

// Classics returns the classic protocols with their labels, the last of them Pâris's own
// fixed-delay pagoda.
func (r *Roster) Classics() ([]plan.Contender, error) {
	var all []plan.Contender
	for _, e := range append(slices.Clone(r.classics), r.Find("fdpb")) {
		c, err := e.Contender()
		if err != nil {
			return nil, err
		}
		if r.Find(e.Name) != e {
			c.Label = e.Name + " (built in)"
		} else if e.Name == "fdpb" {
			c.Options = strategy.Options{"search": "sqrt"}
		}
		c.Label = c.String()
		all = append(all, c)
	}
	return all, nil
}

// Find returns the strategy with a name, or nil.
func (r *Roster) Find(name string) *Entry {
	if i := slices.IndexFunc(r.entries, func(e *Entry) bool { return e.Name == name }); i >= 0 {
		return r.entries[i]
	}
	return nil
}

// FindProgram returns the strategy of a path in Options.Programs, or nil.
func (r *Roster) FindProgram(path string) *Entry { return r.given[path] }

// Programs returns the path of every program that the run may start.
func (r *Roster) Programs() []string {
	var paths []string
	if self, err := os.Executable(); err == nil {
		paths = append(paths, self)
	}
	for _, e := range r.entries {
		if e.Source != BuiltIn {
			paths = append(paths, e.Source)
		}
	}
	return paths
}

// Close stops every plugin.
func (r *Roster) Close() {
	r.mu.Lock()
	running := r.running
	r.mu.Unlock()
	var wg sync.WaitGroup
	for _, plugin := range running {
		wg.Go(plugin.Close)
	}
	wg.Wait()
}
