package media

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/internal/filename"
)

// maxEntries is the most files and folders in a folder.
const maxEntries = 500_000

// WellKnown is the one hidden name that is carried, for web sites publish it (RFC 8615).
const WellKnown = filename.WellKnown

// ReadFolder returns an item with the Dir, Files and Size of all that is in a folder, at
// any depth. It follows a link only to something else in the folder. It passes over hidden
// files, devices, pipes, and names that a receiver cannot be given. leftOut says in sentences
// what it passed over.
func ReadFolder(dir string) (it Item, leftOut []string, err error) {
	r, err := readFolder(dir)
	if err != nil {
		return Item{}, nil, err
	}
	for _, why := range []string{skipHidden, skipOutward, skipBroken, skipSpecial, skipMisnamed} {
		if names := r.skipped[why]; names != nil {
			leftOut = append(leftOut, fmt.Sprintf("%s has %s, which are left out: %s", dir, why, some(names)))
		}
	}
	return r.item, leftOut, nil
}

// ListFolder returns the same item as ReadFolder, and the paths that were passed over only
// because a receiver cannot be given their names.
func ListFolder(dir string) (it Item, misnamed []string, err error) {
	r, err := readFolder(dir)
	if err != nil {
		return Item{}, nil, err
	}
	return r.item, r.skipped[skipMisnamed], nil
}

func readFolder(dir string) (*folderReader, error) {
	root, err := realPath(dir)
	if err != nil {
		return nil, err
	}
	r := &folderReader{item: Item{Dir: dir}, root: root, skipped: map[string][]string{}}
	return r, r.read("", []string{root})
}

// The reasons to pass over a name.
const (
	skipHidden   = "hidden files"
	skipOutward  = "links that lead out of it"
	skipBroken   = "links that lead nowhere or in a circle"
	skipSpecial  = "devices, pipes or sockets"
	skipMisnamed = "names that a receiver cannot be given"
)

type folderReader struct {
	item    Item
	root    string // a real path
	entries int
	skipped map[string][]string // by reason
}

// read adds what is in the folder of a name. trail has the real path of each folder on
// the way to it, and its own last.
func (r *folderReader) read(name string, trail []string) error {
	dir := trail[len(trail)-1]
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	r.entries += len(entries)
	if r.entries > maxEntries {
		return fmt.Errorf("it holds more than the limit of %d files and folders", maxEntries)
	}
	for _, entry := range entries {
		child := path.Join(name, entry.Name())
		switch target, info, why, err := r.resolve(dir, entry); {
		case err != nil:
			return err
		case why != "":
			r.skipped[why] = append(r.skipped[why], child)
		case !filename.IsSafePath(child):
			r.skipped[skipMisnamed] = append(r.skipped[skipMisnamed], child)
		case info.IsDir() && slices.ContainsFunc(trail, func(above string) bool { return contains(target, above) }):
			r.skipped[skipBroken] = append(r.skipped[skipBroken], child)
		case info.IsDir():
			if err := r.read(child, append(trail, target)); err != nil {
				return err
			}
		default:
			r.item.Files = append(r.item.Files, Extent{File: child, Length: info.Size()})
			r.item.Size = min(r.item.Size+min(info.Size(), MaxBytes), MaxBytes+1)
		}
	}
	return nil
}

// resolve returns the real path of a file or a folder in dir, or else why it is passed over.
func (r *folderReader) resolve(dir string, entry fs.DirEntry) (target string, info fs.FileInfo, why string, err error) {
	if strings.HasPrefix(entry.Name(), ".") && entry.Name() != WellKnown {
		return "", nil, skipHidden, nil
	}
	target = filepath.Join(dir, entry.Name())
	if entry.Type()&fs.ModeSymlink != 0 {
		target, _ = filepath.EvalSymlinks(target)
		if target == "" {
			return "", nil, skipBroken, nil
		} else if !contains(r.root, target) {
			return "", nil, skipOutward, nil
		}
	}
	if info, err = os.Stat(target); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		why = skipSpecial
	}
	return target, info, why, err
}

// checkFolder checks that Files are whole, distinct, within Dir, and as large as Size.
func (it Item) checkFolder() error {
	if it.File != "" {
		return badItem("folder", "an item is a file or a folder; keep one")
	}
	left := it.Size
	seen := make(map[string]bool, len(it.Files))
	for _, f := range it.Files {
		if !fs.ValidPath(f.File) || seen[f.File] || f.Offset != 0 || f.Length < 0 {
			return badItem("folder", "%.200q is not a whole file with a path of its own in the folder", f.File)
		}
		seen[f.File] = true
		left = max(left-f.Length, -1)
	}
	if left != 0 {
		return badItem("size", "the folder's files do not add up to the size of %d bytes; leave size out", it.Size)
	}
	return nil
}

// some quotes the first few names, and counts the rest.
func some(names []string) string {
	const most = 3
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.200q", name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
