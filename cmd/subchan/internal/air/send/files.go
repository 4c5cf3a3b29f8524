package send

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/core/media"
)

// A fileCache reads the bodies of objects. A broadcast visits all of its files in turn,
// so the cache keeps as many open as it may.
type fileCache struct {
	open map[string]*os.File
	room int
}

func newFileCache(room int) *fileCache { return &fileCache{map[string]*os.File{}, room} }

// read fills b from a place in the body.
func (s *fileCache) read(b []byte, p media.Body, at int64) error {
	var from io.ReaderAt
	if p.Path == "" {
		from = strings.NewReader(p.Text)
	} else if f, err := s.file(p.Path); err != nil {
		return unreadable(p.Path, err)
	} else {
		from = f
	}
	switch n, err := from.ReadAt(b, p.Offset+at); {
	case n == len(b):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%s is shorter than the %d bytes that are planned", p.Path, p.Offset+p.Length)
	default:
		return unreadable(p.Path, err)
	}
}

func (s *fileCache) file(path string) (*os.File, error) {
	if f := s.open[path]; f != nil {
		return f, nil
	}
	s.keep(s.room - 1)
	f, err := os.Open(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && len(s.open) > 1 {
		s.room = len(s.open) / 2 // the system may allow no more
		return s.file(path)
	} else if err == nil {
		s.open[path] = f
	}
	return f, err
}

// keep closes all but n files. They are visited in cycles, for which a choice at
// random does better than closing the least recent.
func (s *fileCache) keep(n int) {
	for path, f := range s.open {
		if len(s.open) <= n {
			break
		}
		f.Close()
		delete(s.open, path)
	}
}

func (s *fileCache) close() { s.keep(0) }

func unreadable(path string, err error) error {
	return fmt.Errorf("cannot read %s: %w", path, input.WithoutPath(err))
}
