//go:build linux || darwin || freebsd

package receive

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// freeSpace returns the bytes that can still be written in a folder, if that is known.
func freeSpace(dir string) (int64, bool) {
	var s unix.Statfs_t
	err := unix.Statfs(dir, &s)
	return int64(s.Bavail) * int64(s.Bsize), err == nil && s.Blocks > 0 //nolint:unconvert // the types differ by system
}

// tryLock locks a file until it is closed, unless another receiver has. A file system that
// has no locks lets every receiver in.
func tryLock(f *os.File) bool {
	return !errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
