package air

import "os"

// A Scratch is a temporary file. Where the system allows, it has no name, so that
// not even a crash leaves it behind.
type Scratch struct {
	*os.File
	dir   string
	named bool
}

// NewScratch makes a scratch file in a folder.
func NewScratch(dir string) (*Scratch, error) {
	f, err := os.CreateTemp(dir, ".subchan-*")
	if err != nil {
		return nil, CannotWrite("in "+dir, err)
	}
	return &Scratch{f, dir, os.Remove(f.Name()) != nil}, nil
}

// Put writes bytes at an offset.
func (s *Scratch) Put(b []byte, offset int64) error {
	if _, err := s.WriteAt(b, offset); err != nil {
		return CannotWrite("in "+s.dir, err)
	}
	return nil
}

// Remove closes the file, and frees its room.
func (s *Scratch) Remove() {
	if s.Close(); s.named {
		os.Remove(s.Name())
	}
}
