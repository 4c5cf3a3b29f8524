package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/scaffold"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/core/plan"
)

// The exit statuses.
const (
	exitDone     = 0
	exitNo       = 1
	exitBadInput = 2
	exitFailure  = 3
	exitSignal   = 128 // plus the signal's number
)

// An ending is a command's end with a status of its own, and perhaps a message.
type ending struct {
	status  int
	message string
}

func (e ending) Error() string { return e.message }

// failed returns the ending for strategies that failed, or nil if none did.
func failed(failures []plan.Candidate) error {
	if len(failures) == 0 {
		return nil
	}
	var lines []string
	for _, f := range failures {
		lines = append(lines, fmt.Sprintf("strategy %s failed: %s", f.Strategy, f.Error))
	}
	return ending{exitFailure, strings.Join(lines, "\n")}
}

// conclude reports how a command ended, and returns the exit status. Where several endings are
// joined, the first sets the status.
func conclude(stderr io.Writer, err error) int {
	if err == nil {
		return exitDone
	}
	for _, part := range parts(err) {
		// A reader that closes the pipe early, as head does, needs no message.
		if part.Error() == "" || errors.Is(part, syscall.EPIPE) || errors.Is(part, context.Canceled) {
			continue
		}
		if _, placed := errors.AsType[config.Faults](part); placed {
			say(stderr, part.Error()) // as editors expect a file and a line
		} else {
			say(stderr, "subchan: "+part.Error())
		}
	}
	return statusOf(err)
}

// parts undoes errors.Join, but leaves whole an error with words of its own.
func parts(err error) []error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok || errors.Join(joined.Unwrap()...).Error() != err.Error() {
		return []error{err}
	}
	var all []error
	for _, inner := range joined.Unwrap() {
		all = append(all, parts(inner)...)
	}
	return all
}

func statusOf(err error) int {
	if e, ok := errors.AsType[ending](err); ok {
		return e.status
	}
	if _, ok := errors.AsType[*output.Error](err); ok || errors.Is(err, scaffold.ErrWrite) {
		return exitFailure
	}
	if none, ok := errors.AsType[*plan.NoLayoutError](err); ok {
		if slices.ContainsFunc(none.Candidates, func(c plan.Candidate) bool { return c.Error != "" }) {
			return exitFailure
		}
		return exitNo
	}
	return exitBadInput
}
