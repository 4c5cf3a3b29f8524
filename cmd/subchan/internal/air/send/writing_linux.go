package send

import (
	"errors"

	"golang.org/x/sys/unix"
)

// isBeingWritten reports whether some process has a file open for writing, which is when
// Linux refuses a read lease. It tells only the file's owner, or one with CAP_LEASE.
func isBeingWritten(path string) bool {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(fd) // which ends the lease
	var disk unix.Statfs_t
	if unix.Fstatfs(fd, &disk) != nil || isRemote(uint32(disk.Type)) {
		return false
	}
	_, err = unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_RDLCK)
	return errors.Is(err, unix.EAGAIN)
}

// isRemote reports whether a kind of file system refuses leases for reasons of its own.
func isRemote(kind uint32) bool {
	return kind == unix.NFS_SUPER_MAGIC || kind == unix.CIFS_SUPER_MAGIC || kind == unix.SMB2_SUPER_MAGIC
}
