package main

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"
)

var update = flag.Bool("update", false, "rewrite the output in the docs, where none of it is elided")

var (
	// In a console block, a line that starts with "$ " is a command, and those
	// below it are what it prints. A line of "..." stands for any lines.
	consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")
	exchange     = regexp.MustCompile(`(?m)^\$ (.*)\n((?:(?:[^$\n].*)?\n)*)`)

	link = regexp.MustCompile(`\]\(([^):#]+)[)#]`)
)

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	texts := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

// Each page's commands run in order in one shell, at the top of a copy of the clone.
func TestTheDocsCommandsPrintWhatTheDocsSay(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("the commands take a while, and need a POSIX shell")
	}
	for path, page := range pages(t) {
		var steps [][]string
		for _, block := range consoleBlock.FindAllStringSubmatch(page, -1) {
			steps = append(steps, exchange.FindAllStringSubmatch(block[1], -1)...)
		}
		if len(steps) == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			if strings.Contains(fmt.Sprint(steps), "--lang python") && os.Getenv("CI") == "" &&
				bytes.Contains(subchan(t, "plugin", "new", "probe", "--lang", "python", "--dir", t.TempDir()), []byte("pip install")) {
				t.Skip("Python has no gRPC")
			}
			for i, got := range runInShell(t, steps) {
				whole, command, want := steps[i][0], steps[i][1], steps[i][2]
				pattern := strings.ReplaceAll(regexp.QuoteMeta("\n"+want), "\n\\.\\.\\.\n", "\n(?s:.*\n)?")
				switch {
				case regexp.MustCompile("^" + pattern + "$").MatchString("\n" + got):
				case *update && !strings.Contains(whole, "\n...\n"):
					page = strings.Replace(page, whole, "$ "+command+"\n"+got, 1)
					if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
						t.Error(err)
					}
				default:
					t.Errorf("$ %s\n%s\nbut the page says\n%s", command, got, want)
				}
			}
		})
	}
}

// runInShell returns what each step's command prints, and its status unless that is 0.
func runInShell(t *testing.T, steps [][]string) []string {
	t.Helper()
	const end = "\x1e"
	var script strings.Builder
	for _, step := range steps {
		// In the copy, nothing of the build would be cached.
		command := strings.Replace(step[1], "go run ", `go -C "$ROOT" run `, 1)
		fmt.Fprintf(&script, "%s || echo \"[exit status $?]\"\nprintf '%s'\n", command, end)
	}
	shell := exec.CommandContext(t.Context(), "sh", "-c", script.String())
	shell.Dir = copyOfClone(t)
	shell.Env = append(os.Environ(), "GOFLAGS=-buildvcs=false", "ROOT="+root)
	out, err := shell.CombinedOutput()
	printed := strings.Split(string(out), end)
	if err != nil || len(printed) != len(steps)+1 {
		t.Fatalf("%v\n%s", err, out)
	}
	return printed[:len(steps)]
}

func copyOfClone(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "subchan")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	cp := exec.CommandContext(t.Context(), "cp", "-R", "cmd", "configs", "core", "docs", "plugins", "strategies", "go.mod", "go.sum", dir)
	cp.Dir = root
	if out, err := cp.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return dir
}

func TestTheDocsLinksLeadSomewhere(t *testing.T) {
	for path, page := range pages(t) {
		for _, target := range link.FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), target[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(path), err)
			}
		}
	}
}

func TestHelpFitsATerminalAndPutsEachFlagInAGroup(t *testing.T) {
	for command := range strings.FieldsSeq("plan verify schedule simulate send receive compare analyze plugin init") {
		for line := range strings.Lines(string(subchan(t, command, "--help"))) {
			line = strings.TrimSuffix(line, "\n")
			if utf8.RuneCountInString(line) > 80 || line == "Other flags:" {
				t.Errorf("the help of %s has the line %q", command, line)
			}
		}
	}
}
