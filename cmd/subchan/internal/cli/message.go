package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

func notice(stderr io.Writer, format string, args ...any) {
	say(stderr, "subchan: note: "+render.Clean(fmt.Sprintf(format, args...)))
}

// say writes an error or a note. Only a terminal gets its lines wrapped: a log or
// an editor wants each whole.
func say(stderr io.Writer, message string) {
	message = render.CleanLines(strings.TrimSpace(message))
	if isTerminal(stderr) {
		message = fold(message, render.Width(stderr))
	}
	fmt.Fprintln(stderr, message)
}

// fold wraps each line that is too long. It spares one that is indented, which is
// quoted from a plugin or is a command to copy.
func fold(message string, width int) string {
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		if len(line) > width && !strings.HasPrefix(line, " ") {
			lines[i] = strings.Join(render.Wrap(line, width), "\n")
		}
	}
	return strings.Join(lines, "\n")
}
