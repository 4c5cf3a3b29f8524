package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

const (
	// quick is how long a command may take before it shows progress.
	quick = 500 * time.Millisecond

	redrawEvery = 100 * time.Millisecond

	// unknownTotal makes a bar a spinner.
	unknownTotal = -1

	// eraseLine leaves the cursor at the start of an empty line.
	eraseLine = "\r\x1b[K"

	// echoRoom is kept free for the "^C" that a terminal echoes. A line that had
	// wrapped could not be erased.
	echoRoom = 3
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

// A progress shows how far a command has come, on a terminal. Workers only store
// to it; one goroutine draws.
type progress struct {
	done atomic.Int64
	step atomic.Value
	stop func()
}

// showProgress starts a bar, which the caller must stop before it writes. Rows that
// stream to the terminal show their own progress.
func (d *destination) showProgress(step string, total int64, streams bool) *progress {
	p := &progress{stop: func() {}}
	p.describe(step)
	if !isTerminal(d.cmd.ErrOrStderr()) || streams && output.IsStdout(d.path) && isTerminal(d.cmd.OutOrStdout()) {
		return p
	}
	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { p.draw(d.cmd.ErrOrStderr(), total, stopped) })
	p.stop = sync.OnceFunc(func() {
		close(stopped)
		drawing.Wait()
	})
	return p
}

func (p *progress) describe(step string) { p.step.Store(step) }

func (p *progress) add(done int) { p.done.Add(int64(done)) }

// draw ignores the bar's errors: a terminal that cannot be written to loses nothing.
func (p *progress) draw(w io.Writer, total int64, stopped <-chan struct{}) {
	bar := progressbar.NewOptions64(total, progressbar.OptionSetWriter(io.Discard), progressbar.OptionSetWidth(min(30, render.Width(w)/3)),
		progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true))
	for wait := quick; ; wait = redrawEvery {
		select {
		case <-stopped:
			if wait != quick {
				fmt.Fprint(w, eraseLine)
			}
			return
		case <-time.After(wait):
			bar.Describe(p.step.Load().(string))
			if total != unknownTotal {
				_ = bar.Set64(min(p.done.Load(), total-1)) // a full bar would end its line
			}
			fmt.Fprintf(w, "%s%.*s", eraseLine, max(0, render.Width(w)-echoRoom), strings.TrimSpace(bar.String()))
		}
	}
}
