package scaffold

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/host"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func run(dir, command string) (string, error) {
	words := strings.Fields(command)
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, out)
	}
	return string(out), nil
}

func writeGo(name, dir, sdkPath string) ([]string, error) {
	p, err := Go(name, sdkPath)
	if err != nil {
		return nil, err
	}
	return p.Write(dir)
}

// enterClone moves to a new folder that holds, as "my clone", a copy of as much
// of subchan as a plugin needs.
func enterClone(t *testing.T) {
	t.Helper()
	root, err := filepath.Abs("../../../../..")
	must(t, err)
	t.Chdir(t.TempDir())
	for _, dir := range []string{"core", "plugins/sdk", "plugins/internal"} {
		must(t, os.CopyFS(filepath.Join("my clone", dir), os.DirFS(filepath.Join(root, dir))))
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(root, name))
		must(t, err, os.WriteFile(filepath.Join("my clone", name), text, 0o666))
	}
}

func TestThePluginWorksWithNoEdit(t *testing.T) {
	enterClone(t)
	const dir = "my clone/ideas/first"
	next, err := writeGo("my-idea_2", dir, "my clone")
	must(t, err)
	if os.Getenv("CI") == "" {
		t.Setenv("GOPROXY", "off")
	}
	for _, command := range next {
		if !strings.HasPrefix(command, "go ") {
			continue
		}
		// Tidying also reads the tests of dependencies, whose modules a cache may
		// lack. The other commands work without it.
		if _, err := run(dir, command); command == "go mod tidy" && err != nil && strings.Contains(err.Error(), "GOPROXY=off") {
			t.Log(err)
		} else {
			must(t, err)
		}
	}
	const grpcVersion = "go list -f {{.Module.Version}} google.golang.org/grpc"
	ours, err := run(dir, grpcVersion)
	theirs, cloneErr := run("my clone", grpcVersion)
	if must(t, err, cloneErr); ours != theirs {
		t.Errorf("it is built with gRPC %s, and subchan with %s", ours, theirs)
	}

	programs, err := host.Discover(dir)
	if err != nil || len(programs) != 1 || programs[0].Name != "my-idea_2" {
		t.Fatalf("go build made %v, %v", programs, err)
	}
	p, err := host.Start(t.Context(), programs[0], time.Minute)
	must(t, err)
	defer p.Close()
	options, err := p.Describe().Resolve(nil)
	must(t, err)
	got, err := p.Propose(t.Context(), strategy.Request{Windows: window.Harmonic(9), Channels: 1, Options: options})
	if err != nil || got.Trees[0].String() != "((1-3) (4-7) (8-12))" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestTheCloneIsFoundFromInside(t *testing.T) {
	enterClone(t)
	t.Chdir("my clone/core")
	next, err := writeGo("one", "", "")
	if err != nil || next[0] != "cd one" {
		t.Fatalf("got %q, %v", next, err)
	}
	t.Chdir("one") // a module of its own, which is not the clone
	_, err = writeGo("two", "two", "")
	must(t, err)
	if text, _ := os.ReadFile("two/go.mod"); !strings.Contains(string(text), `/my clone"`+"\n") {
		t.Errorf("go.mod is\n%s", text)
	}
}

func TestBadInputWritesNothing(t *testing.T) {
	enterClone(t)
	must(t, os.Mkdir("other", 0o777), os.WriteFile("other/go.mod", []byte("module other\ngo 1.26\n"), 0o666))
	for _, c := range []struct{ name, dir, sdk, want string }{
		{"Bad Name", "new", "my clone", "lower-case letter"},
		{"../up", "", "my clone", "lower-case letter"},
		{"idea", "new", "", "pass --sdk"},
		{"idea", "new", "missing", "--sdk missing is not the root of a clone"},
		{"idea", "new", "my clone/core", "is not the root of a clone"},
		{"idea", "new", "other", "its go.mod is not that of"},
		{"idea", "other", "my clone", "go.mod already exists"},
		{"idea", "my clone/core/layout", "my clone", ".go already exists"},
		{"idea", "other/go.mod", "my clone", "is a file"},
	} {
		before := listing(t)
		_, err := writeGo(c.name, c.dir, c.sdk)
		if err == nil || errors.Is(err, ErrWrite) || !strings.Contains(err.Error(), c.want) || !slices.Equal(listing(t), before) {
			t.Errorf("%+v: got %v, or a change in the files", c, err)
		}
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	enterClone(t)
	before := listing(t)
	if _, err := writeGo("idea", "my clone/go.mod/below", "my clone"); !errors.Is(err, ErrWrite) {
		t.Errorf("got %v, want ErrWrite", err)
	}
	if err := writeAll(filepath.Join("new", "deep"), []file{{name: "in/twice", mode: 0o600}, {name: "in/twice", mode: 0o600}}); err == nil {
		t.Error("a file was overwritten")
	}
	if after := listing(t); !slices.Equal(after, before) {
		t.Errorf("the files are now %q", after)
	}
}

func listing(t *testing.T) (paths []string) {
	t.Helper()
	must(t, filepath.WalkDir(".", func(path string, _ os.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	}))
	return paths
}
