package roster

import (
	"fmt"
	"strings"
	"sync"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/request"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/shell"
	"github.com/subchan/subchan/core/strategy"
)

// A repeater writes the commands that put a plugin's failed requests to it again.
type repeater struct {
	path        string
	description strategy.Description
	env         []string

	// A request that no flags can state is saved in a file. A search may fail thousands of
	// times, so only the first is.
	saving sync.Once
	saved  string
}

// after returns a fault, and then the command for its request. A nil repeater adds nothing.
func (r *repeater) after(fault error, req strategy.Request) error {
	if r == nil {
		return fault
	}
	which := "the request"
	options, flags, ok := request.Flags(r.description, req)
	if !ok {
		which = "a request that failed"
		r.saving.Do(func() {
			if path, err := request.Save(req); err == nil {
				which = "the request"
				r.saved = path
			}
		})
		options = ""
		flags = []string{"--request", shell.Path(r.saved)}
		if r.saved == "" {
			return fault
		}
	}
	for _, variable := range r.env {
		name, _, _ := strings.Cut(variable, "=") // its value may be a secret
		flags = append(flags, "--plugin-env", shell.Word(name))
	}
	return fmt.Errorf("%w\n  to repeat %s:\n  subchan plugin try %s %s", fault, which, shell.Program(r.path+options), strings.Join(flags, " "))
}
