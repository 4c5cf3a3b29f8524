// Package scaffold writes a small, working Go plugin for an author to start from.
package scaffold

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"text/template"

	"golang.org/x/mod/modfile"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/host"
)

//go:embed template
var templateFiles embed.FS

// Write puts a plugin called name into dir, and returns the shell commands that
// build it and try it out. An empty dir stands for a folder of that name.
//
// The plugin is built against the clone of subchan at sdkPath or, if that is
// empty, the one that holds the working directory. Write overwrites nothing,
// and leaves nothing behind if it fails.
func Write(name, dir, sdkPath string) (nextCommands []string, err error) {
	if err := (strategy.Description{Name: name}).Validate(); err != nil {
		return nil, err
	}
	sdk, err := findClone(sdkPath)
	if err != nil {
		return nil, err
	}
	files, err := render(name, sdk)
	if err != nil {
		return nil, err
	}
	dir = filepath.Clean(cmp.Or(dir, name))
	if err := checkVacant(dir); err != nil {
		return nil, err
	}
	if err := writeAll(dir, files); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrWrite, err)
	}
	return commands(name, dir), nil
}

// ErrWrite is wrapped by a failure to write. Any other error is bad input.
var ErrWrite = errors.New("cannot write the plugin")

func render(name string, sdk clone) ([]file, error) {
	templates, err := template.ParseFS(templateFiles, "template/*")
	if err != nil {
		return nil, err
	}
	values := map[string]any{
		"Name":      name,
		"Program":   host.Prefix + name,
		"SDK":       module,
		"SDKPath":   modfile.AutoQuote(filepath.ToSlash(sdk.dir)),
		"GoVersion": sdk.goVersion,
		"Requires":  sdk.requires,
	}
	// With the clone's requirements and sums, the plugin is built from the very
	// modules that subchan was, and needs no network once subchan is built.
	files := []file{{"go.sum", sdk.sums}}
	for _, name := range []string{"go.mod", "main.go", "main_test.go"} {
		var text bytes.Buffer
		if err := templates.ExecuteTemplate(&text, name+".tmpl", values); err != nil {
			return nil, err
		}
		files = append(files, file{name, text.Bytes()})
	}
	return files, nil
}

func commands(name, dir string) []string {
	program := "./" + host.Prefix + name
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	next := []string{
		"go mod tidy",
		"go test",
		"go build",
		"subchan plugin check " + program,
		"subchan plan -m 9 -c 3 --plugin " + program,
	}
	if dir == "." {
		return next
	}
	return append([]string{"cd " + shellPath(dir)}, next...)
}

var plainWord = regexp.MustCompile(`^[\w./:-]+$`)

// shellPath returns a path as one word that a shell takes for no flag.
func shellPath(path string) string {
	if path = filepath.ToSlash(path); strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	switch {
	case plainWord.MatchString(path):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
