package host

import "syscall"

// dieWithParent has the kernel kill the plugin if the host dies.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
