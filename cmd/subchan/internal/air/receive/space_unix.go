//go:build linux || darwin || freebsd

package receive

import "golang.org/x/sys/unix"

// freeSpace returns the bytes that can still be written in a folder, if that is known.
func freeSpace(dir string) (int64, bool) {
	var s unix.Statfs_t
	err := unix.Statfs(dir, &s)
	return int64(s.Bavail) * int64(s.Bsize), err == nil && s.Blocks > 0 //nolint:unconvert // the types differ by system
}
