// Package air holds what the two ends of a broadcast share: the repair code, temporary
// files, and the kind of error that is this machine's fault. The ends are the packages
// send and receive, and serve hands what is received to players.
package air

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
)

// MaxTuners bounds the sockets that a broadcast can make a receiver open.
const MaxTuners = 256

// A Failure is a fault of this machine's disk or network, and not of the input.
type Failure struct{ Err error }

func (f Failure) Error() string { return f.Err.Error() }
func (f Failure) Unwrap() error { return f.Err }

// CannotWrite returns the Failure of a write to a place, or nil if err is nil.
func CannotWrite(place string, err error) error {
	if err == nil {
		return nil
	}
	return Failure{fmt.Errorf("cannot write %s: %w", place, input.WithoutPath(err))}
}
