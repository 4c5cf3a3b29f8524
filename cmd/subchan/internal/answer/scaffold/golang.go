package scaffold

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/mod/modfile"
)

const module = "github.com/subchan/subchan"

// Go returns a plugin in Go. It is built against the clone of subchan at sdkPath
// or, if that is empty, the one that holds the working directory.
func Go(name, sdkPath string) (*Plugin, error) {
	p, err := newPlugin(name)
	if err != nil {
		return nil, err
	}
	sdk, err := findClone(sdkPath)
	if err != nil {
		return nil, err
	}
	values := map[string]any{
		"Name":      name,
		"Program":   p.program,
		"SDK":       module,
		"SDKPath":   modfile.AutoQuote(filepath.ToSlash(sdk.dir)),
		"GoVersion": sdk.goVersion,
		"Requires":  sdk.requires,
	}
	p.Idea = "main.go"
	p.steps = []string{"go mod tidy", "go test", "go build"}
	p.rivals = "*.go"
	if runtime.GOOS == "windows" {
		p.program += ".exe"
	}
	// With the clone's requirements and sums, the plugin is built from the very
	// modules that subchan was, and needs no network once subchan is built.
	for _, name := range []string{"go.mod", "main.go", "main_test.go"} {
		err = errors.Join(err, p.render(name, 0o666, "go/"+name+".tmpl", values))
	}
	p.files = append(p.files, file{"go.sum", sdk.sums, 0o666})
	return p, err
}

// A clone is a copy of subchan's source. The module is not published, so a
// plugin's go.mod has to point at one.
type clone struct {
	dir       string // absolute, so that the plugin's folder can be moved
	goVersion string
	requires  []*modfile.Require
	sums      []byte
}

// findClone reads the clone at path or, if that is empty, the nearest one that
// holds the working directory.
func findClone(path string) (clone, error) {
	dir, err := filepath.Abs(path)
	if err != nil {
		return clone{}, err
	}
	for {
		c, err := readClone(dir)
		switch {
		case err == nil:
			return c, nil
		case path != "":
			return clone{}, fmt.Errorf("--sdk %s is not the root of a clone of subchan: %w", path, err)
		case dir == filepath.Dir(dir):
			return clone{}, errors.New("a Go plugin is built against a clone of subchan; pass --sdk with the path of one, or use --lang python, which needs none")
		}
		dir = filepath.Dir(dir)
	}
}

func readClone(dir string) (clone, error) {
	text, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	if err != nil {
		return clone{}, err
	}
	mod, err := modfile.ParseLax("go.mod", text, nil)
	if err != nil {
		return clone{}, err
	}
	if mod.Module == nil || mod.Module.Mod.Path != module || mod.Go == nil {
		return clone{}, fmt.Errorf("its go.mod is not that of %s", module)
	}
	sums, err := os.ReadFile(filepath.Join(dir, "go.sum"))
	return clone{dir: dir, goVersion: mod.Go.Version, requires: mod.Require, sums: sums}, err
}
