// Package filename says which names a receiver can write on any common file system.
package filename

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// MaxBytes bounds one element of a path, and maxDepth the number of elements.
	MaxBytes = 255
	maxDepth = 32

	// WellKnown is the one hidden name that is safe.
	WellKnown = ".well-known"
)

// Safe turns text into the name of a file that is not hidden, and that holds nothing which a
// common file system or a terminal gives a meaning to.
func Safe(text string) string {
	name := strings.Map(func(r rune) rune {
		if r == utf8.RuneError || unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, text)
	name = strings.Trim(name, ". ")
	if name == "" {
		return "_"
	}
	return name
}

// IsSafePath reports whether a path is made of safe names. Such a path stays in the folder that
// it is joined to.
func IsSafePath(path string) bool {
	for name := range strings.SplitSeq(path, "/") {
		if len(name) > MaxBytes || name != Safe(name) && name != WellKnown {
			return false
		}
	}
	return strings.Count(path, "/") < maxDepth
}
