package scaffold

import (
	"context"
	"errors"
	"io/fs"
	"os/exec"
	"path"
	"runtime"
	"strings"

	"github.com/subchan/subchan/plugins/examples"
)

// Python returns a plugin in Python, with its own copy of the SDK.
func Python(ctx context.Context, name string) (*Plugin, error) {
	if runtime.GOOS == "windows" {
		return nil, errors.New("on Windows a plugin must be an .exe file; use --lang go")
	}
	p, err := newPlugin(name)
	if err != nil {
		return nil, err
	}
	const test = "test_plugin.py"
	p.Idea = p.program
	p.steps = []string{"./" + test}
	interpreter, ready := findPython(ctx)
	if !ready {
		p.steps = append([]string{"python3 -m pip install grpcio protobuf"}, p.steps...)
	}
	values := map[string]any{"Interpreter": interpreter, "Program": p.program}
	err = errors.Join(p.render(p.program, 0o777, "python/plugin.py", values), p.render(test, 0o777, "python/"+test, values))

	sdk, _ := fs.Glob(examples.PythonSDK, "python/*/*") // the pattern is well formed
	for _, source := range sdk {
		text, readErr := examples.PythonSDK.ReadFile(source)
		p.files = append(p.files, file{path.Join("subchan_plugin", path.Base(source)), text, 0o666})
		err = errors.Join(err, readErr)
	}
	return p, err
}

// findPython returns the interpreter for a script's first line, and whether it has
// the libraries that the SDK needs. The one on PATH often lacks those that the
// system's packages gave to /usr/bin/python3.
func findPython(ctx context.Context) (interpreter string, ready bool) {
	const (
		onPath = "/usr/bin/env python3"

		// The empty entry of sys.path is the working directory, whose code must not run.
		probe = "import sys; sys.path = [p for p in sys.path if p]; import grpc, google.protobuf"
	)
	for _, interpreter := range []string{onPath, "/usr/bin/python3"} {
		words := append(strings.Fields(interpreter), "-c", probe)
		if exec.CommandContext(ctx, words[0], words[1:]...).Run() == nil {
			return interpreter, true
		}
	}
	return onPath, false
}
