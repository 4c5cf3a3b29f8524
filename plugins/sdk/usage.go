package sdk

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// usage is what a plugin says to someone who runs it by hand.
func usage(d strategy.Description, program string) string {
	if !strings.HasPrefix(filepath.Base(program), wire.Prefix) {
		program = "PATH" // such as subchan itself, which serves only when told to
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n", d.Name, d.Summary)
	for _, o := range d.Options {
		fmt.Fprintf(&b, "  %s: %s (%s)\n", o.Name, o.Summary, o.Values())
	}
	fmt.Fprintf(&b, `
This is a strategy plugin, for subchan to start. Try:

  subchan plugin try %[1]s -m 9
  subchan plugin check %[1]s
  subchan plan -m 9 --plugin %[1]s
`, program)
	return b.String()
}
