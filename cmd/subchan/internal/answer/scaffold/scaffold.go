// Package scaffold writes a small, working plugin for an author to start from.
package scaffold

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"text/template"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/shell"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/host"
)

//go:embed template/go/*.tmpl template/python/*.py
var templateFiles embed.FS

// A Plugin is the source of a new plugin, yet to be written.
type Plugin struct {
	// Idea is the file that the author is to edit.
	Idea string

	name, program string
	files         []file
	steps         []string // the commands that test and build it
	rivals        string   // a pattern for files that would be built along with it
}

func newPlugin(name string) (*Plugin, error) {
	return &Plugin{name: name, program: host.Prefix + name}, strategy.Description{Name: name}.Validate()
}

// render adds the file that a template gives.
func (p *Plugin) render(name string, mode fs.FileMode, source string, values map[string]any) error {
	t, err := template.ParseFS(templateFiles, "template/"+source)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	err = t.Execute(&text, values)
	p.files = append(p.files, file{name, text.Bytes(), mode})
	return err
}

// ErrWrite is wrapped by a failure to write. Any other error is bad input.
var ErrWrite = errors.New("cannot write the plugin")

// Write puts the plugin into dir, and returns the shell commands that build it and
// try it out. An empty dir stands for a folder of the plugin's name. Write
// overwrites nothing, and leaves nothing behind if it fails.
func (p *Plugin) Write(dir string) (nextCommands []string, err error) {
	dir = filepath.Clean(cmp.Or(dir, p.name))
	if err := p.checkVacant(dir); err != nil {
		return nil, err
	}
	if err := writeAll(dir, p.files); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrWrite, err)
	}
	if dir != "." {
		nextCommands = []string{"cd " + shell.Path(dir)}
	}
	return append(append(nextCommands, p.steps...),
		"subchan plugin try ./"+p.program+" -m 9",
		"subchan plugin check ./"+p.program,
		"subchan plan -m 9 -c 3 -s fdpb -s ./"+p.program), nil
}
