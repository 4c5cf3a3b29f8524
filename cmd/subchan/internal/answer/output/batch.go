package output

import (
	"context"
	"io"
)

// A Batch is the files of one command. None takes its place until all are whole.
type Batch struct {
	paths   []string
	pending []pendingFile
}

// Write has fill write what will replace the file at path, or else write to standard output at
// once. Any failure to write is an *Error.
func (b *Batch) Write(ctx context.Context, path string, stdout io.Writer, fill func(io.Writer) error) error {
	if IsStdout(path) {
		return drain(ctx, "to standard output", stdout, fill)
	}
	f, err := open(path)
	if err != nil {
		return &Error{path, err}
	}
	if err := drain(ctx, path, f, fill); err != nil {
		f.discard()
		return err
	}
	b.paths = append(b.paths, path)
	b.pending = append(b.pending, f)
	return nil
}

// Commit puts the files in place.
func (b *Batch) Commit() error {
	for i, f := range b.pending {
		if err := f.commit(); err != nil {
			return &Error{b.paths[i], err}
		}
	}
	return nil
}

// Discard removes what Commit has not put in place.
func (b *Batch) Discard() {
	for _, f := range b.pending {
		f.discard()
	}
}
