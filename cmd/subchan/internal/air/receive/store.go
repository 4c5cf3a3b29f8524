package receive

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
)

const (
	// DefaultQuota is the most disk that a receiver takes unless it is told otherwise.
	DefaultQuota = 32e9

	// stateFolder is hidden, so no broadcast can name it.
	stateFolder = ".subchan"

	// maxOpenFiles keeps a film's unfinished segments open. Beyond it, they are reopened.
	maxOpenFiles = 1 << 12
)

// A store is the receiver's folder. What has been delivered is there under its own name.
// All else is in a state folder, in a form that is good whenever the process is killed:
//
//	broadcast               the session or the directory that is followed
//	published/HASH          the version of an item that is in the folder, and its files
//	sessions/ID/TOI.table   a file table, by its first entry
//	sessions/ID/TOI.part    an object's symbols, in the order that they came
//	sessions/ID/TOI         a whole object that is not, or not yet, to be seen in the folder
//	sessions/ID/TOI.viewing how far the title that begins there has been played
//
// Names have slashes, and are relative to the folder.
type store struct {
	*os.Root
	temporary bool
	state     string
	lock      *os.File

	open map[string]*os.File
	room int

	used, quota int64
	published   map[string]*publication // by item
}

// openStore takes the first state folder that no other receiver is using.
func openStore(dir string, quota int64) (s *store, err error) {
	s = &store{temporary: dir == "", open: map[string]*os.File{}, room: maxOpenFiles, quota: quota}
	if s.temporary {
		dir, err = os.MkdirTemp("", "subchan-")
	} else {
		err = os.MkdirAll(dir, 0o777)
	}
	if err == nil {
		s.Root, err = os.OpenRoot(dir)
	}
	for n := 1; err == nil && s.lock == nil; n++ {
		s.state = fmt.Sprint(stateFolder, "/", n)
		if s.lock, err = s.create(s.state + "/lock"); err == nil && !tryLock(s.lock) {
			s.lock, err = nil, s.lock.Close()
		}
	}
	if err != nil {
		return nil, air.CannotWrite("in "+cmp.Or(dir, os.TempDir()), err)
	}
	s.readPublications()
	return s, nil
}

// settleQuota gives the quota its default, once it is known what is already held.
func (s *store) settleQuota() {
	if s.quota == 0 {
		s.quota = DefaultQuota
		if free, known := freeSpace(s.Name()); known {
			s.quota = min(s.quota, s.used+free/2)
		}
	}
}

// close removes the folder if it is temporary, and the state if there is nothing to go on from.
func (s *store) close(keepState bool) {
	s.closeFiles(0)
	s.lock.Close()
	if !keepState && len(s.published) == 0 {
		_ = s.RemoveAll(s.state)
		_ = s.Remove(stateFolder)
	}
	if s.Close(); s.temporary {
		os.RemoveAll(s.Name())
	}
}

// remembers reports whether an earlier run left a broadcast to go on from.
func (s *store) remembers() bool {
	_, err := s.Stat(s.state + "/broadcast")
	return err == nil
}

// own returns the path of a file in the state folder. No broadcast has a say in its name, so it
// is spared the root's check of each element, which costs more than a small file does.
func (s *store) own(name string) string { return filepath.Join(s.Name(), filepath.FromSlash(name)) }

func (s *store) failure(name string, err error) error {
	if err == nil {
		return nil
	}
	return air.CannotWrite(s.own(name), err)
}

// create opens a file of the state, and makes it and its folder if need be.
func (s *store) create(name string) (*os.File, error) {
	f, err := os.OpenFile(s.own(name), os.O_RDWR|os.O_CREATE, 0o666)
	if errors.Is(err, fs.ErrNotExist) && s.MkdirAll(path.Dir(name), 0o777) == nil {
		f, err = os.OpenFile(s.own(name), os.O_RDWR|os.O_CREATE, 0o666)
	}
	return f, err
}

// writeAt writes to a file that it keeps open.
func (s *store) writeAt(name string, b []byte, offset int64) (err error) {
	f := s.open[name]
	for f == nil {
		s.closeFiles(s.room - 1)
		if f, err = s.create(name); err == nil {
			s.open[name] = f
		} else if s.room = len(s.open) / 2; s.room == 0 { // else the system may allow no more
			return s.failure(name, err)
		}
	}
	_, err = f.WriteAt(b, offset)
	return s.failure(name, err)
}

// closeFiles closes all but n, at random, since they are visited in cycles.
func (s *store) closeFiles(n int) {
	for name := range s.open {
		if len(s.open) <= n {
			break
		}
		s.closeFile(name)
	}
}

func (s *store) closeFile(name string) {
	if f := s.open[name]; f != nil {
		f.Close()
		delete(s.open, name)
	}
}

// discard removes a file of the state, if it is there.
func (s *store) discard(name string) {
	s.closeFile(name)
	_ = os.Remove(s.own(name))
}

// put writes a file of the state whose reader can tell if it is cut short.
func (s *store) put(name string, b []byte) error {
	defer s.closeFile(name)
	err := s.writeAt(name, b, 0)
	if err == nil {
		err = s.failure(name, s.open[name].Truncate(int64(len(b))))
	}
	return err
}

// save replaces a small file whole.
func (s *store) save(name string, b []byte) error {
	draft := s.state + "/draft"
	err := s.WriteFile(draft, b, 0o666)
	if err == nil {
		return s.move(draft, name)
	}
	return s.failure(name, err)
}

func (s *store) move(from, to string) error {
	err := s.Rename(from, to)
	if errors.Is(err, fs.ErrNotExist) {
		if err = s.MkdirAll(path.Dir(to), 0o777); err == nil {
			err = s.Rename(from, to)
		}
	}
	return s.failure(to, err)
}

// list returns the names in a folder, in order.
func (s *store) list(folder string) (names []string) {
	entries, _ := fs.ReadDir(s.FS(), folder) // one that is not there is empty
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

// A publication is the files of an item that are in the folder. Its record has a line for
// each field, and then one for each file.
type publication struct {
	version string
	signer  string // the key that vouched for it, if any did
	files   map[string]bool
	size    int64 // of its record
}

// publicationKey is what a publication is filed under. An item's name may be any text.
func publicationKey(item string) string { return service.Version(item)[:32] }

func (s *store) publication(item string) *publication { return s.published[publicationKey(item)] }

func (s *store) readPublications() {
	s.published = map[string]*publication{}
	for _, key := range s.list(s.state + "/published") {
		text, _ := s.ReadFile(s.state + "/published/" + key)
		if lines := strings.Split(string(text), "\n"); len(lines) > 2 {
			p := &publication{version: lines[0], signer: lines[1], files: map[string]bool{}, size: int64(len(text) - len(lines[len(lines)-1]))}
			for _, name := range lines[2 : len(lines)-1] {
				p.files[name] = true
			}
			s.published[key] = p
		}
	}
}

// publish gives some files of one version of an item their names, to which moves maps their
// present ones. The files of any other version go. Each name is recorded before it is used,
// so a receiver that is killed leaves none that the next does not know of.
func (s *store) publish(item, version, signer string, moves map[string]string) error {
	key := publicationKey(item)
	p, record := s.published[key], s.state+"/published/"+key
	var lines strings.Builder
	if p == nil || p.version != version || p.signer != signer {
		if p != nil {
			for _, name := range moves {
				delete(p.files, name) // it is replaced, and so is never missing
			}
		}
		s.withdraw(item)
		p = &publication{version: version, signer: signer, files: map[string]bool{}}
		s.published[key] = p
		lines.WriteString(version + "\n" + signer + "\n")
	}
	for _, name := range moves {
		if !p.files[name] {
			p.files[name] = true
			lines.WriteString(name + "\n")
		}
	}
	err := s.writeAt(record, []byte(lines.String()), p.size)
	p.size += int64(lines.Len())
	for from, name := range moves {
		if err == nil && from != name {
			err = s.move(from, name)
		}
	}
	return err
}

// withdraw removes an item's files, and the folders that this empties.
func (s *store) withdraw(item string) {
	key := publicationKey(item)
	p := s.published[key]
	if p == nil {
		return
	}
	delete(s.published, key)
	for name := range p.files {
		if s.isPublished(name) { // another item has since taken the name
			continue
		}
		for name != "." && s.Remove(name) == nil {
			name = path.Dir(name)
		}
	}
	s.discard(s.state + "/published/" + key)
}

func (s *store) isPublished(name string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s.published)), func(p *publication) bool { return p.files[name] })
}
