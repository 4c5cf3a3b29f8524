package flute

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/subchan/subchan/core/media"
)

const (
	// maxName and maxDepth bound a path's elements, in bytes and in number.
	maxName  = 255
	maxDepth = 32

	// maxFolder keeps an item's folder short, since every entry repeats it.
	maxFolder = 48
)

// folders returns the prefix for the names of each item's objects. A lone item needs
// none. Otherwise it is the item's name, made safe and distinct, whatever the case.
func folders(items []media.Item) []string {
	prefixes := make([]string, len(items))
	if len(items) == 1 {
		return prefixes
	}
	taken := make(map[string]bool, len(items))
	for i, it := range items {
		name := safeName(strings.ToValidUTF8(it.Name[:min(len(it.Name), maxFolder)], ""))
		for taken[strings.ToLower(name)] {
			name += "-" + strconv.Itoa(i+1)
		}
		taken[strings.ToLower(name)] = true
		prefixes[i] = name + "/"
	}
	return prefixes
}

// safeName turns text into the name of a file that is not hidden, and that holds
// nothing which a common file system or a terminal gives a meaning to.
func safeName(text string) string {
	name := strings.Map(func(r rune) rune {
		if r == utf8.RuneError || unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, text)
	if name = strings.Trim(name, ". "); name == "" {
		return "_"
	}
	return name
}

// safePath reports whether a path is made of safe names. Such a path stays in the
// folder that it is joined to.
func safePath(path string) bool {
	for name := range strings.SplitSeq(path, "/") {
		if len(name) > maxName || name != safeName(name) && name != media.WellKnown {
			return false
		}
	}
	return strings.Count(path, "/") < maxDepth
}
