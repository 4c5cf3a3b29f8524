package host

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/subchan/subchan/plugins/internal/wire"
)

const (
	tailLines    = 20
	tailWidth    = 200     // bytes in a line
	maxHandshake = 4 << 10 // bytes; one with a certificate takes about a quarter
)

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

// after returns err, followed by the lines kept so far.
func (t *tail) after(err error) error {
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
	var quoted strings.Builder
	for _, line := range lines {
		quoted.WriteString("\n  | " + wire.Clip(line, tailWidth))
	}
	return fmt.Errorf("%w%s", err, &quoted)
}

// A firstLine keeps the first line written to it, and passes the rest on.
type firstLine struct {
	line     []byte
	complete chan struct{} // closed when line has ended, or is too long to be a handshake
	rest     io.Writer
}

func newFirstLine(rest io.Writer) *firstLine {
	return &firstLine{complete: make(chan struct{}), rest: rest}
}

func (f *firstLine) Write(data []byte) (int, error) {
	select {
	case <-f.complete:
		return f.rest.Write(data)
	default:
	}
	line, rest, ended := bytes.Cut(data, []byte("\n"))
	if f.line = append(f.line, line...); ended || len(f.line) > maxHandshake {
		close(f.complete)
	}
	_, err := f.rest.Write(rest)
	return len(data), err
}
