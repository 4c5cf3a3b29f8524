package flute

import (
	"strconv"
	"strings"

	"github.com/subchan/subchan/core/internal/filename"
	"github.com/subchan/subchan/core/media"
)

// maxFolder keeps an item's folder short, since every entry repeats it.
const maxFolder = 48

// folders returns the prefix for the names of each item's objects. A lone item needs
// none. Otherwise it is the item's name, made safe and distinct, whatever the case.
func folders(items []media.Item) []string {
	prefixes := make([]string, len(items))
	if len(items) == 1 {
		return prefixes
	}
	taken := make(map[string]bool, len(items))
	for i, it := range items {
		name := filename.Safe(strings.ToValidUTF8(it.Name[:min(len(it.Name), maxFolder)], ""))
		for taken[strings.ToLower(name)] {
			name += "-" + strconv.Itoa(i+1)
		}
		taken[strings.ToLower(name)] = true
		prefixes[i] = name + "/"
	}
	return prefixes
}
