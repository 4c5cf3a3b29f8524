package receive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync/atomic"
	"syscall"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// stateFolder is hidden, so no broadcast can name it.
const stateFolder = ".subchan"

// A store is the receiver's folder. What has been delivered is there under its own name.
// All else is in a state folder, in a form that is good whenever the process is killed:
//
//	broadcast               the session or the directory that is followed
//	ledger                  the version of each item that is in the folder, and its files
//	sessions/ID/tables      file tables, each after a zero byte
//	sessions/ID/TOI.table   a later one in place of that which has this first entry
//	sessions/ID/TOI.part    an object's symbols, in the order that they came
//	sessions/ID/TOI         a whole object that is not, or not yet, to be seen in the folder
//	sessions/ID/TOI.viewing how far the title that begins there has been played
//	drafts/N                an object that is being assembled
//
// Names have slashes, and are relative to the folder. The owner only reads it, and leaves all
// that changes it to the disk's goroutines.
type store struct {
	dir       string
	opened    atomic.Pointer[os.Root]
	temporary bool
	state     string
	lock      *os.File
	fault     func() error

	open      *air.FileCache[string]
	published ledger
	journal   journal
}

// openStore takes the first state folder that no other receiver is using.
func openStore(dir string, fault func() error) (s *store, err error) {
	s = &store{temporary: dir == "", fault: func() error { return nil }}
	s.open = air.NewFileCache(s.create)
	if s.temporary {
		dir, err = os.MkdirTemp("", "subchan-")
	} else {
		err = os.MkdirAll(dir, 0o777)
	}
	if err == nil {
		s.dir = dir
		err = s.openRoot()
	}
	for n := 1; err == nil && s.lock == nil; n++ {
		s.state = fmt.Sprint(stateFolder, "/", n)
		err = s.takeLock()
		if errors.Is(err, errLocked) {
			err = nil
		}
	}
	if err != nil {
		return nil, air.CannotWrite("in "+cmp.Or(dir, os.TempDir()), err)
	}
	if fault != nil {
		s.fault = fault
	}
	s.readLedger()
	return s, nil
}

// root returns the folder as it was last opened.
func (s *store) root() *os.Root { return s.opened.Load() }

func (s *store) openRoot() error {
	root, err := os.OpenRoot(s.dir)
	if err != nil {
		return err
	}
	if old := s.opened.Swap(root); old != nil {
		old.Close()
	}
	return nil
}

var errLocked = errors.New("another receiver is using it")

func (s *store) lockName() string { return s.state + "/lock" }

func (s *store) takeLock() error {
	lock, err := s.create(s.lockName())
	if err != nil {
		return err
	}
	if !tryLock(lock) {
		lock.Close()
		return errLocked
	}
	if s.lock != nil {
		s.lock.Close()
	}
	s.lock = lock
	return nil
}

// mendFolder makes the folder and its state folder again, if someone has removed or moved either,
// and reports whether it did. A folder that is open stays the old one, even once another has its name.
func (s *store) mendFolder() (isNew bool, err error) {
	if held, err := s.lock.Stat(); err == nil && isAt(s.own(s.lockName()), held) {
		return false, nil
	}
	switch held, statErr := s.root().Stat("."); {
	case statErr == nil && isAt(s.dir, held):
	case s.temporary:
		err = os.Mkdir(s.dir, 0o700) // which fails if another user has taken the name
	default:
		err = os.MkdirAll(s.dir, 0o777)
	}
	if err == nil {
		err = s.openRoot()
	}
	if err == nil {
		s.open.Close()
		err = s.takeLock()
	}
	return err == nil, s.failure(s.state, err)
}

// isAt reports whether a path leads to a file.
func isAt(path string, file fs.FileInfo) bool {
	found, err := os.Stat(path)
	return err == nil && os.SameFile(found, file)
}

// close removes the folder if it is temporary, and the state if there is nothing to go on from.
func (s *store) close(keepState bool) {
	s.open.Close()
	s.lock.Close()
	_ = s.root().RemoveAll(s.state + "/drafts")
	if !keepState && len(s.published.items) == 0 {
		_ = s.root().RemoveAll(s.state)
		_ = s.root().Remove(stateFolder)
	}
	s.root().Close()
	if s.temporary {
		os.RemoveAll(s.dir)
	}
}

// remembers reports whether an earlier run left a broadcast to go on from.
func (s *store) remembers() bool {
	_, err := s.root().Stat(s.state + "/broadcast")
	return err == nil
}

// own returns the path of a file in the state folder. No broadcast has a say in its name, so it
// is spared the root's check of each element, which costs more than a small file does.
func (s *store) own(name string) string { return filepath.Join(s.dir, filepath.FromSlash(name)) }

func (s *store) failure(name string, err error) error {
	if err == nil {
		return nil
	}
	return air.CannotWrite(s.own(name), err)
}

// inFolder calls f, and again if it failed for want of the folder of a name.
func (s *store) inFolder(name string, f func() error) error {
	err := f()
	if errors.Is(err, fs.ErrNotExist) {
		if err = s.root().MkdirAll(path.Dir(name), 0o777); err == nil {
			err = f()
		}
	}
	return err
}

// create opens a file of the state, and makes it and its folder if need be.
func (s *store) create(name string) (f *os.File, err error) {
	if err := s.fault(); err != nil {
		return nil, err
	}
	err = s.inFolder(name, func() error {
		// O_NONBLOCK means nothing to a regular file, but spares four calls that set and clear it.
		f, err = os.OpenFile(s.own(name), os.O_RDWR|os.O_CREATE|syscall.O_NONBLOCK, 0o666)
		return err
	})
	return f, err
}

// writeAt writes to a file of the state, which it keeps open.
func (s *store) writeAt(name string, b []byte, offset int64) error {
	if err := s.fault(); err != nil {
		return s.failure(name, err)
	}
	f, err := s.open.Get(name)
	if err == nil {
		_, err = f.WriteAt(b, offset)
	}
	return s.failure(name, err)
}

// discard removes a file of the state, if it is there.
func (s *store) discard(name string) {
	s.open.Forget(name)
	_ = os.Remove(s.own(name))
}

// put writes a file of the state whose reader can tell if it is cut short.
func (s *store) put(name string, b []byte) error {
	if err := s.fault(); err != nil {
		return s.failure(name, err)
	}
	return s.failure(name, s.inFolder(name, func() error { return os.WriteFile(s.own(name), b, 0o666) }))
}

// save replaces a small file of the state whole.
func (s *store) save(name string, b []byte) error {
	draft := s.state + "/draft"
	if err := s.put(draft, b); err != nil {
		return err
	}
	return s.moveOwn(draft, name)
}

// moveOwn moves a file within the state. If that fails, the file is removed.
func (s *store) moveOwn(from, to string) error {
	s.open.Forget(to)
	err := s.inFolder(to, func() error { return os.Rename(s.own(from), s.own(to)) })
	if err != nil {
		s.discard(from)
	}
	return s.failure(to, err)
}

// moveByRoot moves a file to a name, by no link that leads out of the folder.
func (s *store) moveByRoot(from, name string) error {
	return s.inFolder(name, func() error { return s.root().Rename(from, name) })
}

// copy writes out a regular file of a length, and returns its stamp from before it was read.
func (s *store) copy(ctx context.Context, w io.Writer, name string, length int64) (air.Stamp, error) {
	info, err := s.root().Lstat(name)
	if err != nil {
		return air.Stamp{}, err
	}
	if !info.Mode().IsRegular() || info.Size() != length {
		return air.Stamp{}, errChecksum
	}
	f, err := s.root().Open(name)
	if err != nil {
		return air.Stamp{}, err
	}
	defer f.Close()
	defer context.AfterFunc(ctx, func() { f.Close() })()
	_, err = io.CopyN(w, f, length)
	return air.StampOf(info), err
}

// list returns the names in a folder, in order.
func (s *store) list(folder string) (names []string) {
	entries, _ := fs.ReadDir(s.root().FS(), folder) // one that is not there is empty
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}
