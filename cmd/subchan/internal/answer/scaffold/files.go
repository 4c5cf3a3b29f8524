package scaffold

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

type file struct {
	name string // with slashes
	text []byte
	mode fs.FileMode
}

// checkVacant refuses a folder that holds anything that the plugin would overwrite
// or be built with. Other files, such as .git, may be there.
func (p *Plugin) checkVacant(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file; choose another --dir", dir)
	}
	entries, _ := os.ReadDir(dir) // a folder that is missing is made; writing reports the rest
	for _, entry := range entries {
		name := entry.Name()
		rival, _ := filepath.Match(p.rivals, name) // the pattern is well formed
		if rival || slices.ContainsFunc(p.files, func(f file) bool { return strings.HasPrefix(f.name+"/", name+"/") }) {
			return fmt.Errorf("%s already exists; choose another --dir", filepath.Join(dir, name))
		}
	}
	return nil
}

// writeAll makes dir and writes the files in it, or else removes what it made.
func writeAll(dir string, files []file) (err error) {
	var made []string
	defer func() {
		if err != nil {
			for _, path := range slices.Backward(made) {
				os.Remove(path)
			}
		}
	}()
	for _, f := range files {
		path := filepath.Join(dir, filepath.FromSlash(f.name))
		made = append(made, missingFolders(filepath.Dir(path))...)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, f.mode)
		if err != nil {
			return err
		}
		made = append(made, out.Name())
		_, err = out.Write(f.text)
		if err := errors.Join(err, out.Close()); err != nil {
			return err
		}
	}
	return nil
}

// missingFolders returns those of dir and its ancestors that do not exist, the
// outermost first.
func missingFolders(dir string) []string {
	if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return nil
	}
	return append(missingFolders(filepath.Dir(dir)), dir)
}
