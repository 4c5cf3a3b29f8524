package output

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// A Folder is filled beside another, and takes its place once it is whole.
type Folder struct {
	path, pending string

	// made holds the folders above it that were not there before, the deepest first.
	made []string
}

// NewFolder starts what will replace the folder at path. It makes the folders above that.
// Any failure to write is an *Error.
func NewFolder(path string) (*Folder, error) {
	parent := filepath.Dir(path)
	f := &Folder{path: path, pending: filepath.Join(parent, ".subchan-"+rand.Text())}
	for dir := parent; isAbsent(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		f.made = append(f.made, dir)
	}
	if err := os.MkdirAll(f.pending, 0o777); err != nil {
		f.Discard()
		return nil, &Error{parent, err}
	}
	return f, nil
}

func isAbsent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// Pending returns where one of the folder's files is until Commit.
func (f *Folder) Pending(name string) string { return filepath.Join(f.pending, name) }

// Add writes one of the folder's files.
func (f *Folder) Add(name string, data []byte) error {
	if err := os.WriteFile(f.Pending(name), data, 0o666); err != nil {
		return &Error{filepath.Join(f.path, name), err}
	}
	return nil
}

// Commit puts the folder in place, and removes the one that was there.
func (f *Folder) Commit() error {
	old := f.pending + ".old"
	if err := os.Rename(f.path, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return &Error{f.path, err}
	}
	if err := os.Rename(f.pending, f.path); err != nil {
		_ = os.Rename(old, f.path) // fails if there was none
		return &Error{f.path, err}
	}
	f.made = nil
	if err := os.RemoveAll(old); err != nil {
		return &Error{f.path, err}
	}
	return nil
}

// Discard removes what Commit has not put in place.
func (f *Folder) Discard() {
	os.RemoveAll(f.pending)
	for _, dir := range f.made {
		os.Remove(dir) // only if it is empty
	}
}
