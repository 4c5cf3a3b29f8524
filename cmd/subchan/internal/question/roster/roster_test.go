package roster

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/sdk"
	"github.com/subchan/subchan/strategies"
)

type outsider struct{ strategy.Strategy }

func (outsider) Describe() strategy.Description { return strategy.Description{Name: "outsider"} }

// The test binary also stands in for a plugin, and for "subchan plugin serve NAME".
func TestMain(m *testing.M) {
	if slices.Equal(os.Args[1:], []string{"outsider"}) {
		sdk.Serve(outsider{})
		return
	}
	for _, builtIn := range strategies.All() {
		if slices.Equal(os.Args[1:], []string{"plugin", "serve", builtIn.String()}) {
			sdk.Serve(builtIn.Strategy)
			return
		}
	}
	m.Run()
}

func open(t *testing.T, options Options) *Roster {
	t.Helper()
	options.NoSearch, options.Timeout = true, time.Minute
	r, err := Open(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func answer(t *testing.T, s strategy.Strategy, windows window.Sequence) string {
	t.Helper()
	d := s.Describe()
	options, err := d.Resolve(nil)
	if err != nil {
		t.Fatal(err)
	}
	served := policy.All()[slices.IndexFunc(policy.All(), d.Serves)]
	proposal, err := s.Propose(t.Context(), strategy.Request{Windows: windows, Channels: 1, Policy: served, Options: options, Effort: strategy.Low})
	return fmt.Sprint(d.Name, proposal, err)
}

func TestAnIsolatedBuiltInIsTheSame(t *testing.T) {
	r := open(t, Options{Isolate: true})
	runs, err := window.FromRuns(window.Run{Window: 12, Pages: 3}, window.Run{Window: 25, Pages: 9}, window.Run{Window: 40, Pages: 5e9})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range strategies.All() {
		got, err := r.Find(want.String()).Contender()
		if _, ok := got.Strategy.(*process); err != nil || !ok {
			t.Fatalf("%s is %+v, %v", want, got.Strategy, err)
		}
		for _, windows := range []window.Sequence{window.Harmonic(9), window.Ramp(7, 2, 3).Drop(4), window.Ramp(20, 7, 5).Take(5e9), runs} {
			if got, want := answer(t, got.Strategy, windows), answer(t, want.Strategy, windows); got != want {
				t.Errorf("windows %v: got %s, want %s", windows, got, want)
			}
		}
		if got.Strategy, want.Strategy = nil, nil; !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v, want %#v", got, want)
		}
	}
}

func TestAPluginIsForeign(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the plugin is a shell script")
	}
	self, err := os.Executable()
	path := filepath.Join(t.TempDir(), "wrapper")
	if err := errors.Join(err, os.WriteFile(path, []byte("#!/bin/sh\nexec '"+self+"' outsider\n"), 0o700)); err != nil {
		t.Fatal(err)
	}
	r := open(t, Options{Programs: []string{path}})
	got, err := r.FindProgram(path).Contender()
	if err != nil || got.String() != "outsider" || !got.Foreign || got.Baseline {
		t.Errorf("got %#v, %v", got, err)
	}
	if !slices.Contains(r.Programs(), path) {
		t.Errorf("the programs are %q", r.Programs())
	}
}
