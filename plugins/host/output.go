package host

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/subchan/subchan/plugins/internal/wire"
)

const (
	tailLines = 20
	tailWidth = 200 // bytes in a line
)

// An output is the end of what a plugin has printed. The streams are kept apart,
// so that a flood or an unfinished line on one cannot hide a cause on the other.
type output struct {
	stdout, stderr tail

	// writes counts those of both streams.
	writes atomic.Int64

	// live, if it is set, gets everything in place of the tails.
	live io.Writer
}

// stream returns the writer for one of the plugin's streams.
func (o *output) stream(t *tail) io.Writer {
	return writerFunc(func(data []byte) (int, error) {
		if o.writes.Add(1); o.live == nil {
			return t.Write(data)
		}
		_, _ = o.live.Write(data) // a reader that has gone must not stop the plugin
		return len(data), nil
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

// catchUp waits briefly for the output to fall silent. What a plugin printed before it
// answered comes by another way than the answer, and may be later.
func (o *output) catchUp() {
	const silence, tries = 20 * time.Millisecond, 10
	for range tries {
		before := o.writes.Load()
		if time.Sleep(silence); o.writes.Load() == before {
			return
		}
	}
}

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
