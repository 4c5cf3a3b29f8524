//go:build !windows

package output

import (
	"path/filepath"

	"github.com/google/renameio/v2"
)

func newPendingFile(path string) (pendingFile, error) {
	return renameio.NewPendingFile(path,
		renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(0o666), renameio.WithExistingPermissions())
}
