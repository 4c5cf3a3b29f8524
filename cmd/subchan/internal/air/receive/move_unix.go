//go:build unix

package receive

import (
	"path"
	"strings"

	"golang.org/x/sys/unix"
)

// moveOut moves a file of the state to a name in the folder. The root would check each element of
// both paths, which costs more than a small file does. So the usual name, of a file in an item's
// folder that is no link, goes a shorter way.
func (s *store) moveOut(from, name string) error {
	item, base, _ := strings.Cut(name, "/")
	if base != path.Base(name) {
		return s.moveByRoot(from, name)
	}
	_ = unix.Mkdir(s.own(item), 0o777) // it may be there
	folder, err := unix.Open(s.own(item), unix.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
	if err != nil {
		return s.moveByRoot(from, name)
	}
	defer unix.Close(folder)
	return unix.Renameat(unix.AT_FDCWD, s.own(from), folder, base)
}
