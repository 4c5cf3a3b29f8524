package air

import "io/fs"

// A Stamp is what can be told of a file without reading it. It differs once the file has
// been written to or replaced. Where the system keeps the time of an inode's last change,
// that holds even if the size and the time of modification were put back.
type Stamp struct {
	Size, Modified int64

	inode   uint64
	changed int64
}

// StampOf returns a file's stamp.
func StampOf(info fs.FileInfo) Stamp {
	s := Stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}
	s.inode, s.changed = inodeOf(info)
	return s
}
