package output

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// A temporaryFile is written beside its target, and then renamed to it. Its name
// owes nothing to the target's, which may already be as long as a name can be.
type temporaryFile struct {
	*os.File
	target string
}

func newTemporaryFile(target string) (pendingFile, error) {
	name := filepath.Join(filepath.Dir(target), ".subchan-"+rand.Text())
	mode := fs.FileMode(0o666)
	old, statErr := os.Stat(target)
	if statErr == nil {
		mode = old.Mode().Perm()
		if err := checkWritable(target, mode); err != nil {
			return nil, err
		}
	}
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && statErr == nil {
		_ = f.Chmod(mode) // to undo the umask, where the file system has modes at all
	}
	return temporaryFile{f, target}, err
}

// checkWritable refuses a file that is marked as not to be changed. Renaming another onto it
// would need only its folder to be writable.
func checkWritable(path string, mode fs.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		f.Close()
	}
	if mode&0o222 == 0 || errors.Is(err, fs.ErrPermission) { // root may open any file
		return errors.New("it is read-only")
	}
	return nil
}

func (t temporaryFile) commit() error {
	if err := errors.Join(t.Sync(), t.Close()); err != nil {
		return err
	}
	return os.Rename(t.Name(), t.target)
}

func (t temporaryFile) discard() {
	t.Close()
	os.Remove(t.Name())
}

// maxLinks is the longest chain of symbolic links that is followed, as on Linux.
const maxLinks = 40

// resolve returns the file that writing to path should make or replace: the end
// of its symbolic links, which need not exist yet.
func resolve(path string) (string, error) {
	for range maxLinks + 1 {
		// Nothing is cleaned before it is resolved, since "link/.." need not be ".".
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		switch info, err := os.Lstat(path); {
		case errors.Is(err, fs.ErrNotExist):
			return path, nil
		case err != nil:
			return "", err
		case info.IsDir():
			return "", errors.New("it is a folder")
		case info.Mode()&fs.ModeSymlink == 0:
			return path, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", errors.New("its symbolic links form a loop")
}

// Collide reports whether writing to two paths would make or replace one file.
func Collide(a, b string) bool {
	if IsStdout(a) || IsStdout(b) {
		return false
	}
	a, errA := resolve(a)
	b, errB := resolve(b)
	dirA, statA := os.Stat(filepath.Dir(a))
	dirB, statB := os.Stat(filepath.Dir(b))
	return errors.Join(errA, errB, statA, statB) == nil && filepath.Base(a) == filepath.Base(b) && os.SameFile(dirA, dirB)
}
