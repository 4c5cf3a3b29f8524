package output

import (
	"errors"
	"os"
	"path/filepath"
)

// renameio does not build for Windows, where a rename is not promised to be
// atomic. It is still the step least likely to be cut short.
type temporaryFile struct {
	*os.File
	target string
}

func newPendingFile(path string) (pendingFile, error) {
	f, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path))
	return temporaryFile{f, path}, err
}

func (t temporaryFile) CloseAtomicallyReplace() error {
	if err := errors.Join(t.Sync(), t.Close()); err != nil {
		return err
	}
	return os.Rename(t.Name(), t.target)
}

func (t temporaryFile) Cleanup() error {
	t.Close()
	return os.Remove(t.Name())
}
