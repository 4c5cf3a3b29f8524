//go:build !(linux || darwin || freebsd)

package air

import "io/fs"

func inodeOf(fs.FileInfo) (number uint64, changed int64) { return 0, 0 }
