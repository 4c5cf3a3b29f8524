package media

import (
	"cmp"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// PartName returns the name that a part is sent under, given its index among its
// item's parts. It is short, since a file table repeats it.
func PartName(index int, p Part) string {
	return strconv.Itoa(index) + cmp.Or(p.Extension, path.Ext(p.File))
}

var plainExtension = regexp.MustCompile(`^(\.[\w-]{1,16})?$`)

// extension returns the one that tells a player what a file or a URI holds. It is safe
// in a URI and in any file system.
func extension(name string) string {
	bare, _, _ := strings.Cut(name, "?")
	if ext := cmp.Or(path.Ext(bare), path.Ext(name)); plainExtension.MatchString(ext) {
		return ext
	}
	return ".bin"
}

// partOf returns a part of no duration that can be sent under its PartName.
func partOf(e Extent) Part {
	if ext := extension(e.File); ext != path.Ext(e.File) {
		return Part{Extent: e, Extension: ext}
	}
	return Part{Extent: e}
}
