package examples_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/forest"
)

// needSciPy skips a test where Python has no gRPC or no SciPy, except in CI.
func needSciPy(t *testing.T) {
	t.Helper()
	needPython(t)
	const find = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('scipy'))"
	if exec.Command("/usr/bin/python3", "-c", find).Run() != nil {
		report := t.Skip
		if os.Getenv("CI") != "" {
			report = t.Fatal
		}
		report("/usr/bin/python3 needs python3-scipy")
	}
}

// The two share no code and no method.
func TestTheIntegerProgramAgreesWithForest(t *testing.T) {
	t.Parallel()
	needSciPy(t)
	exact := start(t, "python", "exact")
	for _, c := range []struct {
		windows  window.Sequence
		channels int
		depth    string
	}{
		{window.Harmonic(19), 1, "3"},
		{window.Harmonic(5), 2, "3"},
		{window.Harmonic(1), 4, "4"},
		{window.Harmonic(2), 3, "2"},
		{list(t, 2, 4, 4), 2, "1"},
	} {
		req := request(c.windows, c.channels, strategy.Options{"max_depth": c.depth})
		solved, want, err := evaluate.Strategy(t.Context(), exact, req)
		if err != nil {
			t.Fatal(err)
		}
		found, got, err := evaluate.Strategy(t.Context(), forest.New(), req)
		if err != nil {
			t.Fatal(err)
		}
		if got.Pages != want.Pages || !solved.Proven || !found.Proven {
			t.Errorf("%+v: forest gave %+v, and the solver %+v", c, found, solved)
		}
	}
	_, err := exact.Propose(t.Context(), request(window.Harmonic(1000), 1, strategy.Options{"max_depth": "3"}))
	if _, declined := errors.AsType[*strategy.Declined](err); !declined {
		t.Errorf("got %v for a large case, want a refusal", err)
	}
}

func TestWithoutSciPyThePluginSaysWhatToInstall(t *testing.T) {
	t.Parallel()
	needPython(t)
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "scipy.py"), nil, 0o600); err != nil { // which hides the real one
		t.Fatal(err)
	}
	cmd := exec.Command("python/subchan-strategy-exact")
	cmd.Env = append(os.Environ(), "PYTHONPATH="+dir)
	if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), "python3-scipy") || strings.Contains(string(out), "Traceback") {
		t.Errorf("%v:\n%s", err, out)
	}
}
