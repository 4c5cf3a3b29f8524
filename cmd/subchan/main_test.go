package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The test binary also runs as subchan and as each fake plugin, from a folder
// that is on PATH.
func TestMain(m *testing.M) {
	programs := fakePlugins()
	programs["subchan"] = main
	testscript.Main(m, programs)
}

// root is the top of the clone.
var root, _ = filepath.Abs("../..")

func programDir(t *testing.T) string {
	t.Helper()
	path, err := exec.LookPath("subchan")
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Dir(path)
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			env.Setenv("FAKES", programDir(t))
			env.Setenv("HOME", filepath.Join(env.WorkDir, "home"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits N PROGRAM ARGS... requires that exit status.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := strconv.Itoa(statusOf(ts.Exec(args[1], args[2:]...))); got != args[0] {
					ts.Fatalf("the exit status is %s", got)
				}
			},
			// sum VARIABLE FILE sets the variable to the file's sha256.
			"sum": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Setenv(args[0], fmt.Sprintf("%x", sha256.Sum256([]byte(ts.ReadFile(args[1])))))
			},
			// edit FROM TO PATTERN TEXT copies a file, with what matches a pattern replaced.
			"edit": func(ts *testscript.TestScript, _ bool, args []string) {
				text, pattern := ts.ReadFile(args[0]), regexp.MustCompile(args[2])
				if !pattern.MatchString(text) {
					ts.Fatalf("nothing matches")
				}
				ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(pattern.ReplaceAllString(text, args[3])), 0o600))
			},
			// fill FILE expands the variables in a file.
			"fill": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(os.Expand(ts.ReadFile(args[0]), ts.Getenv)), 0o600))
			},
		},
	})
}

func statusOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// subchan runs the program, which must succeed, and returns its standard output.
func subchan(t testing.TB, args ...string) []byte {
	t.Helper()
	out, status, stderr := attempt(t, args...)
	if status != 0 {
		t.Fatalf("subchan %v: status %d\n%s", args, status, stderr)
	}
	return out
}

// attempt runs the program, which may fail.
func attempt(t testing.TB, args ...string) (stdout []byte, status int, stderr string) {
	var messages bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "subchan", args...)
	cmd.Stderr = &messages
	stdout, err := cmd.Output()
	return stdout, statusOf(err), messages.String()
}
