package media

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/internal/hls"
)

// A base is where a playlist's URIs lead from.
type base struct {
	// root is the folder of the playlist that a player opens first. sub is the way
	// from there, with slashes, and is empty for that playlist itself.
	root, sub string
}

// name returns the path from the root of a file that is named from b.
func (b base) name(file string) string {
	if b.sub == "" || filepath.IsAbs(filepath.FromSlash(file)) {
		return file
	}
	return path.Join(b.sub, file)
}

// pathFrom returns where to open a file that is named, with slashes, from a folder.
func pathFrom(dir, name string) string {
	name = filepath.FromSlash(name)
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}

// stat returns the whole of the file behind a URI, which errors call a noun. Encoders
// differ on whether they escape names, and downloaders on whether they keep a query in
// one, so the name as written is tried first.
func (b base) stat(noun, uri string) (Extent, error) {
	if hls.IsURL(uri) {
		return Extent{}, fmt.Errorf("the %s %.200q is a URL; download the video and use local paths", noun, uri)
	}
	bare, _, _ := strings.Cut(uri, "?")
	names := []string{uri, bare}
	if u, err := url.Parse(bare); err == nil && u.Path != "" {
		names = append(names, u.Path)
	}
	for _, name := range slices.Compact(append(names, strings.ReplaceAll(bare, `\`, "/"))) {
		switch info, err := os.Stat(pathFrom(b.root, b.name(name))); {
		case errors.Is(err, fs.ErrNotExist), err != nil && name != bare: // a query can be too long for a name
		case err != nil:
			return Extent{}, err
		case !info.Mode().IsRegular():
			return Extent{}, fmt.Errorf("the %s %.200q is not a file", noun, uri)
		default:
			return Extent{File: b.name(name), Length: info.Size()}, nil
		}
	}
	if name := hls.Undefined(bare); name != "" {
		return Extent{}, fmt.Errorf("the variable %.40s in %.200q has no value; define it with #EXT-X-DEFINE, or plan the master playlist that does", name, uri)
	}
	return Extent{}, fmt.Errorf("the %s %.200q is missing from %q", noun, uri, pathFrom(b.root, b.sub))
}

// realPath returns an absolute path with no links in it.
func realPath(name string) (string, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(name)
}

// contains reports whether a real path is that of a folder, or is in it.
func contains(dir, name string) bool {
	relative, err := filepath.Rel(dir, name)
	return err == nil && filepath.IsLocal(relative)
}

// outside returns the real paths of those files that are not in a folder, whether their
// names lead out of it or links do.
func outside(dir string, files []string) (found []string) {
	root, _ := realPath(dir) // if it is gone, nothing is in it
	parents := map[string]string{}
	for _, file := range slices.Compact(slices.Sorted(slices.Values(files))) {
		parent := filepath.Dir(file)
		if parents[parent] == "" {
			parents[parent], _ = realPath(parent)
		}
		resolved := filepath.Join(parents[parent], filepath.Base(file))
		if info, err := os.Lstat(file); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			resolved, _ = realPath(file)
		}
		if !contains(root, resolved) {
			found = append(found, resolved)
		}
	}
	return found
}
