package examples_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/host"
	"github.com/subchan/subchan/strategies/classic"
)

// startProbe runs a plugin that does what its option "act" says.
func startProbe(t *testing.T) *host.Plugin {
	t.Helper()
	needPython(t)
	library, err := filepath.Abs("python")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("PYTHONPATH", library)
	return start(t, "testdata", "probe")
}

func act(ctx context.Context, p *host.Plugin, what string) error {
	_, err := p.Propose(ctx, request(window.Harmonic(4).Take(3), 2, strategy.Options{"act": what}))
	return err
}

func TestPythonReadsEveryFormOfWindows(t *testing.T) {
	p := startProbe(t)
	runs, err := window.FromRuns(window.Run{Window: 3, Pages: 2}, window.Run{Window: 1e9, Pages: 5e9}, window.Run{Window: 2e9, Pages: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, whole := range []window.Sequence{window.Harmonic(9), window.Ramp(9, 2, 7), window.Ramp(1e9, 999_999_999_989, 3e11), runs} {
		for _, s := range []window.Sequence{whole, whole.Drop(1).Take(1), whole.Drop(5).Take(6e9).WithFirst(4)} {
			pages := min(s.Len(), layout.MaxPage)
			want := []any{pages, s.At(pages)}
			for run := range s.Runs() {
				if want = append(want, run.Window, run.Pages); len(want) == 12 {
					break
				}
			}
			got, err := p.Propose(t.Context(), request(s, 1, strategy.Options{"act": "windows"}))
			if err != nil || got.Note+"\n" != fmt.Sprintln(want...) {
				t.Errorf("%v: got %s, %v; want %v", s, got.Note, err, want)
			}
		}
	}
}

func TestNoPythonCallWaitsForAnother(t *testing.T) {
	p := startProbe(t)
	var calls sync.WaitGroup
	for range 40 { // none of which returns before all are under way
		calls.Go(func() {
			if err := act(t.Context(), p, "meet"); err != nil {
				t.Error(err)
			}
		})
	}
	calls.Wait()
}

func TestPythonHeedsCancellation(t *testing.T) {
	p := startProbe(t)
	ctx, cancel := context.WithCancel(t.Context())
	search := make(chan error)
	go func() { search <- act(ctx, p, "search") }()
	began := act(t.Context(), p, "await search")
	cancel()
	if err := <-search; !errors.Is(err, context.Canceled) {
		t.Errorf("the search: got %v", err)
	}
	if err := errors.Join(began, act(t.Context(), p, "await stop")); err != nil {
		t.Error(err)
	}
}

func TestPythonStartsInAnOddTemporaryFolder(t *testing.T) {
	needPython(t)
	dir, err := os.MkdirTemp("/tmp", "%41 100%?#é") //nolint:usetesting // t.TempDir can be too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	t.Setenv("TMPDIR", dir)
	if err := act(t.Context(), startProbe(t), "echo"); err != nil {
		t.Error(err)
	}
	if sockets, _ := os.ReadDir(dir); len(sockets) != 1 {
		t.Errorf("the socket is not in TMPDIR, which holds %v", sockets)
	}
}

func TestPythonAsksAndEvaluates(t *testing.T) {
	p := startProbe(t)
	for _, s := range []window.Sequence{window.Harmonic(9), window.Harmonic(2).Take(9), window.Ramp(5, 2, 7).Drop(3), list(t, 2, 3, 3, 4, 9, 9, 9)} {
		// The probe asks for what follows three pages, and numbers it as it was.
		rest, _ := classic.Fast().Propose(t.Context(), request(s.Drop(3), 2, nil))
		got, err := p.Propose(t.Context(), request(s, 2, strategy.Options{"act": "ask"}))
		if err != nil || len(got.Trees) != len(rest.Trees) || got.Note != "False pages 1-3 are never sent" {
			t.Fatalf("%v: got %v, %v", s, got, err)
		}
		for i, tree := range rest.Trees {
			if want := tree.Shift(3); got.Trees[i].String() != want.String() {
				t.Errorf("%v: got %v, want %v", s, got.Trees[i], want)
			}
		}
	}
	if err := act(t.Context(), p, "ask itself"); err == nil || !strings.Contains(err.Error(), "probe cannot ask for itself") {
		t.Errorf("got %v", err)
	}
}

func TestPythonsTreesSendWhatTheirTextDoes(t *testing.T) {
	p := startProbe(t)
	for _, text := range []string{"(1)", "(1-5)", "((1-3) 4-6 _*2 (7 (8 _)), 1)", "(((2)) _)"} {
		want, _ := layout.Parse(text)
		got, err := p.Propose(t.Context(), request(window.Harmonic(1), 1, strategy.Options{"act": "parse", "tree": text}))
		for slot := range int64(200) {
			if err != nil || got.Trees[0].PageAt(slot) != want.PageAt(slot) {
				t.Fatalf("%s becomes %v, %v", text, got.Trees, err)
			}
		}
	}
}

func TestPythonReportsAnExitAndGoesOn(t *testing.T) {
	p := startProbe(t)
	if err := act(t.Context(), p, "exit"); err == nil || !strings.Contains(err.Error(), "it called sys.exit(3)\n  in propose, ") {
		t.Errorf("got %v", err)
	}
	if err := act(t.Context(), p, "die"); err == nil || !strings.Contains(err.Error(), "(exit status 4)\n  | last words") {
		t.Errorf("got %v", err)
	}
}

func TestPythonRunsItsExitHandlersBesideAThread(t *testing.T) {
	p := startProbe(t)
	if err := act(t.Context(), p, "leave a handler"); err != nil {
		t.Fatal(err)
	}
	p.Close()
	if got := p.Annotate(strategy.Request{}, errors.New("closed")).Error(); got != "closed\n  | the handler ran" {
		t.Errorf("got %q", got)
	}
}
