package air

import (
	"errors"
	"io/fs"
	"os"
)

// maxOpenFiles keeps a few films' segments open. Beyond it, they are reopened.
const maxOpenFiles = 1 << 14

// A FileCache keeps files open. Both ends visit all of a broadcast's files in turn, so it
// keeps as many as the system allows. Its methods must not be called concurrently.
type FileCache struct {
	open  func(path string) (*os.File, error)
	files map[string]*os.File
	room  int
}

// NewFileCache returns a cache that opens its files with a function.
func NewFileCache(open func(path string) (*os.File, error)) *FileCache {
	return &FileCache{open: open, files: map[string]*os.File{}, room: maxOpenFiles}
}

// Get returns a file, which stays open until the next call.
func (c *FileCache) Get(path string) (*os.File, error) {
	if f := c.files[path]; f != nil {
		return f, nil
	}
	c.keep(c.room - 1)
	f, err := c.open(path)
	if err == nil {
		c.files[path] = f
		return f, nil
	}
	if errors.Is(err, fs.ErrNotExist) || len(c.files) < 2 {
		return nil, err
	}
	// The system may allow no more. If so, half are left for the rest of the program.
	c.keep(len(c.files) / 2)
	if f, err = c.open(path); err == nil {
		c.files[path] = f
		c.room = len(c.files)
	}
	return f, err
}

// Forget closes a file, if it is open.
func (c *FileCache) Forget(path string) {
	if f := c.files[path]; f != nil {
		f.Close()
		delete(c.files, path)
	}
}

// keep closes all but n files. They are visited in cycles, for which a choice at random
// does better than closing the least recent.
func (c *FileCache) keep(n int) {
	for path := range c.files {
		if len(c.files) <= n {
			break
		}
		c.Forget(path)
	}
}

// Close closes every file. The cache can still be used.
func (c *FileCache) Close() { c.keep(0) }
