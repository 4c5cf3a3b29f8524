package air

import "io/fs"

// A Stamp is what can be told of a file without reading it. It differs once the file has
// been written to or replaced. Where the system keeps the time of an inode's last change,
// that holds even if the size and the time of modification were put back.
type Stamp struct {
	Size     int64 `json:"size"`
	Modified int64 `json:"modified"`

	inode   uint64
	changed int64
}

// StampOf returns a file's stamp.
func StampOf(info fs.FileInfo) Stamp {
	s := Stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}
	s.inode, s.changed = inodeOf(info)
	return s
}

// Lasting returns the part of a stamp that is worth storing. The rest may change when a disk is
// mounted again or its files are copied.
func (s Stamp) Lasting() Stamp { return Stamp{Size: s.Size, Modified: s.Modified} }

// Matches reports whether a stamp is the same as an earlier one, which may have been stored.
func (s Stamp) Matches(earlier Stamp) bool { return s == earlier || s.Lasting() == earlier }
