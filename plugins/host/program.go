package host

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/subchan/subchan/core/strategy"
)

// ErrChecksum is wrapped by the error for a program that is not the one pinned.
var ErrChecksum = errors.New("the sha256 is not the pinned one")

// A Program is an executable that serves a strategy.
type Program struct {
	// Name, unless it is empty, is what the strategy must call itself.
	Name string

	// Path names the file. It is never looked up in $PATH.
	Path string
	Args []string

	// SHA256, unless it is empty, is the sum that the file must have, in
	// hexadecimal.
	SHA256 string

	// Trusted says that the strategy is known to heed a deadline, so that if it is
	// late, the machine is busy. Only the call timeout then stops it.
	Trusted bool

	// Env holds variables, each as NAME=VALUE, beyond the few that every plugin inherits.
	Env []string

	// Output, if it is set, gets all that the plugin prints, as it comes and from two
	// goroutines at once. Errors then do not quote the last lines.
	Output io.Writer

	// Input, if it is set, is the plugin's standard input, as a debugger needs.
	Input *os.File

	// Ask, if it is set, gives the answers of other strategies to a plugin that asks for
	// them. spec is a name, perhaps with options, and the request has none of its own.
	Ask func(ctx context.Context, spec string, req strategy.Request) (strategy.Proposal, error)
}

// locate checks the program's file without running it, and returns its absolute
// path.
func (p Program) locate() (string, error) {
	info, err := os.Stat(p.Path)
	switch {
	case err != nil:
		return "", fmt.Errorf("cannot run %s: %w", p.Path, bare(err))
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("%s is not a file; name the plugin's executable", p.Path)
	case filepath.Ext(p.Path) == ".go" && !executable(info):
		return "", fmt.Errorf(`%s is Go source; run "go build" in its folder, and name the program that this makes`, p.Path)
	case !executable(info):
		return "", fmt.Errorf("%s is not executable; try chmod +x", p.Path)
	}
	if p.SHA256 != "" {
		sum, err := checksum(p.Path)
		if err != nil {
			return "", fmt.Errorf("cannot check the sha256 of %s: %w", p.Path, bare(err))
		}
		if !strings.EqualFold(sum, p.SHA256) {
			return "", fmt.Errorf("%w: %s has %s", ErrChecksum, p.Path, sum)
		}
	}
	return filepath.Abs(p.Path)
}

func executable(info fs.FileInfo) bool {
	return info.Mode().IsRegular() && (runtime.GOOS == "windows" || info.Mode()&0o111 != 0)
}

func checksum(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// bare strips the system call and the path from an error.
func bare(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
