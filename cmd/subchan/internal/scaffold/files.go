package scaffold

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

type file struct {
	name string
	text []byte
}

// checkVacant refuses a folder that already holds Go code, which the plugin
// would overwrite or be compiled with. Other files, such as .git, may be there.
func checkVacant(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file; choose another --dir", dir)
	}
	entries, _ := os.ReadDir(dir) // a folder that is missing is made; writing reports the rest
	for _, entry := range entries {
		if name := entry.Name(); name == "go.mod" || name == "go.sum" || filepath.Ext(name) == ".go" {
			return fmt.Errorf("%s already exists; choose another --dir", filepath.Join(dir, name))
		}
	}
	return nil
}

// writeAll makes dir and writes the files in it, or else removes what it made.
func writeAll(dir string, files []file) (err error) {
	made := missingFolders(dir)
	defer func() {
		if err != nil {
			for _, path := range slices.Backward(made) {
				os.Remove(path)
			}
		}
	}()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, f := range files {
		out, err := os.OpenFile(filepath.Join(dir, f.name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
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
