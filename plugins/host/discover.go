package host

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// Prefix starts the file name of a plugin. The rest is the name of its strategy,
// followed on Windows by ".exe".
const Prefix = wire.Prefix

// Discover returns the plugins in the given folders, sorted by name, and starts
// none of them. It skips a folder that is missing or is "", and looks nowhere
// else. Two files with one name are an error; one file reached twice is not.
func Discover(dirs ...string) ([]Program, error) {
	var programs []Program
	files := map[string]fs.FileInfo{}
	for _, dir := range dirs {
		if dir == "" {
			continue
		}
		entries, err := os.ReadDir(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("cannot read the plugin folder %s: %w", dir, bare(err))
		}
		for _, entry := range entries {
			name, ok := strategyName(entry.Name(), runtime.GOOS)
			if !ok {
				continue
			}
			path := filepath.Join(dir, entry.Name())
			file, err := os.Stat(path) // unlike the entry, this follows links
			if err != nil || !executable(file) {
				continue
			}
			if earlier, ok := files[name]; !ok {
				files[name] = file
				programs = append(programs, Program{Name: name, Path: path})
			} else if !os.SameFile(earlier, file) {
				i := slices.IndexFunc(programs, func(p Program) bool { return p.Name == name })
				return nil, fmt.Errorf("two plugins are named %s: %s and %s; remove one", name, programs[i].Path, path)
			}
		}
	}
	slices.SortFunc(programs, func(a, b Program) int { return cmp.Compare(a.Name, b.Name) })
	return programs, nil
}

// strategyName returns the strategy that a file's name promises. Sources and
// backups, such as NAME.go and NAME~, promise none.
func strategyName(file, goos string) (name string, ok bool) {
	if goos == "windows" {
		file, ok = strings.CutSuffix(strings.ToLower(file), ".exe")
		if !ok {
			return "", false
		}
	}
	name, ok = strings.CutPrefix(file, Prefix)
	return name, ok && strategy.Description{Name: name}.Validate() == nil
}
