package air

import (
	"errors"
	"io/fs"
	"os"
)

// maxOpenFiles keeps a few films' segments open. Beyond it, they are reopened.
const maxOpenFiles = 1 << 14

// A FileCache keeps files open, each under a key. Both ends visit all of a broadcast's files in turn, so it
// keeps as many as the system allows. Its methods must not be called concurrently.
type FileCache[K comparable] struct {
	open  func(K) (*os.File, error)
	files map[K]*os.File
	room  int
}

// NewFileCache returns a cache that opens its files with a function.
func NewFileCache[K comparable](open func(K) (*os.File, error)) *FileCache[K] {
	return &FileCache[K]{open: open, files: map[K]*os.File{}, room: maxOpenFiles}
}

// Get returns a file, which stays open until the next call.
func (c *FileCache[K]) Get(file K) (*os.File, error) {
	if f := c.files[file]; f != nil {
		return f, nil
	}
	c.keep(c.room - 1)
	f, err := c.open(file)
	if err == nil {
		c.files[file] = f
		return f, nil
	}
	if errors.Is(err, fs.ErrNotExist) || len(c.files) < 2 {
		return nil, err
	}
	// The system may allow no more. If so, half are left for the rest of the program.
	c.keep(len(c.files) / 2)
	if f, err = c.open(file); err == nil {
		c.files[file] = f
		c.room = len(c.files)
	}
	return f, err
}

// Forget closes a file, if it is open.
func (c *FileCache[K]) Forget(file K) {
	if f := c.files[file]; f != nil {
		f.Close()
		delete(c.files, file)
	}
}

// keep closes all but n files. They are visited in cycles, for which a choice at random
// does better than closing the least recent.
func (c *FileCache[K]) keep(n int) {
	for file := range c.files {
		if len(c.files) <= n {
			break
		}
		c.Forget(file)
	}
}

// Close closes every file. The cache can still be used.
func (c *FileCache[K]) Close() { c.keep(0) }
