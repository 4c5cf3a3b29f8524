//go:build unix && !linux

package host

import "syscall"

// dieWithParent does nothing without Linux's parent-death signal. The guard and
// the plugin's own watch on its parent remain.
func dieWithParent(*syscall.SysProcAttr) {}
