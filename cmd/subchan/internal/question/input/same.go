package input

import (
	"bytes"
	"io"
	"io/fs"
	"os"
)

// Among reports whether path leads to the same regular file as one of the others,
// by whatever name or link. Stdin stands for the file on standard input. If there
// is a file at path, that costs one stat for each of the others, and if not, none.
func Among(path string, others ...string) bool {
	file, err := os.Stat(path)
	if err != nil || !file.Mode().IsRegular() {
		return false
	}
	for i, name := range others {
		if i > 0 && name == others[i-1] {
			continue // as the byte ranges of one file are
		}
		if other, err := stat(name); err == nil && os.SameFile(file, other) {
			return true
		}
	}
	return false
}

func stat(path string) (fs.FileInfo, error) {
	if path == Stdin {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

// IsPlaylist reports whether there is an HLS playlist at path.
func IsPlaylist(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, headSize))
	head = bytes.ReplaceAll(head, []byte{0}, nil) // which UTF-16 puts between the letters
	return bytes.HasPrefix(bytes.TrimLeft(head, "\ufeff\xff\xfe \t\r\n"), []byte("#EXTM3U"))
}
