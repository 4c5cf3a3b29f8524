package host

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/subchan/subchan/plugins/internal/wire"
)

const (
	tailLines = 20
	tailWidth = 200 // bytes in a line
)

// An output is the end of what a plugin has printed. The streams are kept apart,
// so that a flood or an unfinished line on one cannot hide a cause on the other.
type output struct{ stdout, stderr tail }

// after returns err, followed by the lines kept so far.
func (o *output) after(err error) error {
	var quoted strings.Builder
	for _, line := range append(o.stdout.kept(), o.stderr.kept()...) {
		quoted.WriteString("\n  | " + wire.Clip(line, tailWidth))
	}
	return fmt.Errorf("%w%s", err, &quoted)
}

// A tail keeps the last lines written to it, in bounded memory.
type tail struct {
	mu      sync.Mutex
	lines   []string
	current []byte

	// headline is the line that opens a Go crash report, which gives the cause
	// and is then pushed out of lines by the stack of every goroutine.
	headline string
}

func (t *tail) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for piece := range bytes.Lines(data) {
		piece, complete := bytes.CutSuffix(piece, []byte("\n"))
		room := tailWidth + 1 - len(t.current) // one over, so that Clip marks the cut
		t.current = append(t.current, piece[:min(room, len(piece))]...)
		if complete {
			t.endLine()
		}
	}
	return len(data), nil
}

func (t *tail) endLine() {
	if line := bytes.TrimRight(t.current, " \t\r"); len(line) > 0 {
		t.lines = append(t.lines, string(line))
	}
	t.current = t.current[:0]
	if len(t.lines) > tailLines {
		if oldest := t.lines[0]; strings.HasPrefix(oldest, "panic: ") || strings.HasPrefix(oldest, "fatal error: ") {
			t.headline = oldest
		}
		t.lines = slices.Delete(t.lines, 0, 1)
	}
}

func (t *tail) kept() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	var lines []string
	if t.headline != "" {
		lines = append(lines, t.headline, "...")
	}
	lines = append(lines, t.lines...)
	if len(t.current) > 0 {
		lines = append(lines, string(t.current))
	}
	return lines
}
