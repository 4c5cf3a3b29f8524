//go:build !(linux || darwin || freebsd || windows)

package receive

import "os"

func freeSpace(string) (int64, bool) { return 0, false }

func tryLock(*os.File) bool { return true }
