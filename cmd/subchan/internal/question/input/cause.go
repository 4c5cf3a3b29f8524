package input

import (
	"errors"
	"io/fs"
	"os"
)

// WithoutPath strips the system call and the path from an error about a file, for a
// message that names the file itself.
func WithoutPath(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	} else if inner, ok := errors.AsType[*os.LinkError](err); ok {
		return inner.Err
	}
	return err
}
