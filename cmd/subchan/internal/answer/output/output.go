// Package output writes results to standard output, or to a file that is either
// replaced whole or left as it was.
package output

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
)

// An Error is a failure to write.
type Error struct {
	name  string
	cause error
}

func (e *Error) Error() string {
	// The path in the cause is that of the temporary file.
	return fmt.Sprintf("cannot write %s: %v", e.name, input.WithoutPath(e.cause))
}

func (e *Error) Unwrap() error { return e.cause }

// IsStdout reports whether a path stands for standard output.
func IsStdout(path string) bool { return path == "" || path == "-" }

// Write sends what fill writes to path. If fill fails, or ctx is done first, a
// file stays as it was. Any failure to write is an *Error.
func Write(ctx context.Context, path string, stdout io.Writer, fill func(io.Writer) error) error {
	var b Batch
	defer b.Discard()
	if err := b.Write(ctx, path, stdout, fill); err != nil {
		return err
	}
	return b.Commit()
}

// Check returns the *Error that Write would meet at the outset, so that a long
// search is not lost to a mistyped folder.
func Check(path string) error {
	if IsStdout(path) || isSpecial(path) {
		return nil
	}
	f, err := open(path)
	if err != nil {
		return &Error{path, err}
	}
	f.discard()
	return nil
}

// A pendingFile takes the place of another once it is whole.
type pendingFile interface {
	io.Writer
	commit() error

	// discard removes what commit has not put in place.
	discard()
}

func open(path string) (pendingFile, error) {
	if isSpecial(path) {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return special{f}, err
	}
	target, err := resolve(path)
	if err != nil {
		return nil, err
	}
	return newTemporaryFile(target)
}

// isSpecial reports whether path must be written to and not replaced: a device, a
// pipe, or a name such as /dev/stdout for a file that is open already.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	isOpen := strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
	return err == nil && !info.IsDir() && (isOpen || !info.Mode().IsRegular())
}

type special struct{ *os.File }

func (s special) commit() error { return s.Close() }

func (s special) discard() { s.Close() }

// Regardless returns a fill that runs to its end even if its writes fail, for the
// sake of what else it does. It reports that failure afterwards.
func Regardless(fill func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		s := &sink{w: w}
		if err := fill(s); err != nil {
			return err
		}
		return s.failure
	}
}

// A sink swallows everything from the first *Error on.
type sink struct {
	w       io.Writer
	failure error
}

func (s *sink) Write(p []byte) (int, error) {
	if s.failure == nil {
		n, err := s.w.Write(p)
		if _, failed := errors.AsType[*Error](err); !failed {
			return n, err
		}
		s.failure = err
	}
	return len(p), nil
}

// drain runs fill through a buffer. What fill wrote before failing is passed on.
func drain(ctx context.Context, name string, w io.Writer, fill func(io.Writer) error) error {
	buffered := bufio.NewWriter(guard{ctx, name, w})
	err := fill(buffered)
	if flushed := buffered.Flush(); err == nil {
		err = flushed
	}
	return err
}

// Flush passes on what a fill has written so far, for one whose rows come slowly.
func Flush(w io.Writer) error {
	switch w := w.(type) {
	case *bufio.Writer:
		return w.Flush()
	case *sink:
		w.failure = cmp.Or(w.failure, Flush(w.w))
	}
	return nil
}

// A guard stops writing once its context is done, and marks errors as *Error.
type guard struct {
	ctx  context.Context
	name string
	w    io.Writer
}

func (g guard) Write(p []byte) (int, error) {
	if err := g.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := g.w.Write(p)
	if err != nil {
		return n, &Error{g.name, err}
	}
	return n, nil
}
