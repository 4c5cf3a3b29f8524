package examples_test

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/host"
	"github.com/subchan/subchan/strategies/classic"
)

// start runs a plugin in a folder. Whatever it asks for, it gets Fast Broadcasting.
func start(t *testing.T, dir, name string) *host.Plugin {
	t.Helper()
	programs, err := host.Discover(dir)
	i := slices.IndexFunc(programs, func(p host.Program) bool { return p.Name == name })
	if err != nil || i < 0 {
		t.Fatalf("Discover(%s) = %v, %v; want %s", dir, programs, err, name)
	}
	programs[i].Ask = func(ctx context.Context, _ string, req strategy.Request) (strategy.Proposal, error) {
		return classic.Fast().Propose(ctx, req)
	}
	p, err := host.Start(t.Context(), programs[i], time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	return p
}

func request(windows window.Sequence, channels int, options strategy.Options) strategy.Request {
	return strategy.Request{Windows: windows, Channels: channels, Policy: policy.FixedDelay, Options: options}
}

func wantTrees(t *testing.T, s strategy.Strategy, req strategy.Request, want string) {
	t.Helper()
	proposal, _, err := evaluate.Strategy(t.Context(), s, req)
	if got := fmt.Sprint(proposal.Trees); err != nil || got != want {
		t.Errorf("windows %v: got %s, %v; want %s", req.Windows, got, err, want)
	}
}

func list(t *testing.T, windows ...int64) window.Sequence {
	t.Helper()
	s, err := window.List(windows...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFast(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	build := exec.Command("go", "build", "-buildvcs=false", "-o", dir+string(filepath.Separator), "./subchan-strategy-fast")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	fast := start(t, dir, "fast")
	if err := conformance.Check(t.Context(), fast, nil); err != nil {
		t.Error(err)
	}
	wantTrees(t, fast, request(window.Harmonic(1), 4, nil), "[(1) (2-3) (4-7) (8-15)]")
	wantTrees(t, fast, request(list(t, 2, 3, 3, 9, 9, 9), 5, nil), "[(1-2) (3-5) (6)]")
	testExits(t, filepath.Join(dir, host.Prefix+"fast"))
}
