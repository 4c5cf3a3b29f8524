//go:build unix

package host

import (
	"os/exec"
	"syscall"
)

// guardScript waits for its standard input to close, which happens only if the
// host dies, and then clears up in the host's place.
const guardScript = `trap '' HUP INT TERM; read -r _; rm -rf -- "$1"; kill -s KILL 0`

// startGroup starts cmd in a new process group, which its children inherit and
// which Ctrl-C at the terminal does not reach. Cancelling cmd kills the group.
// So does release, which must be called once cmd has been waited for.
//
// A host that gets SIGKILL can do nothing more, and the parent-death signal does
// not reach grandchildren. So the group is led by a guard, a shell that sleeps.
// The guard also keeps the group's number from being used again before release.
// On a system with no shell, cmd leads the group itself.
func startGroup(cmd *exec.Cmd, socketDir string) (release func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)

	leader := cmd
	if guard, err := startGuard(socketDir); err == nil {
		leader = guard
		cmd.SysProcAttr.Pgid = guard.Process.Pid
	}
	kill := func() {
		if leader.Process != nil {
			_ = syscall.Kill(-leader.Process.Pid, syscall.SIGKILL) // fails only if none is left
		}
	}
	cmd.Cancel = func() error {
		kill()
		return cmd.Process.Kill() // in case it has left the group
	}
	release = func() {
		if kill(); leader != cmd {
			_ = leader.Wait() // reports the kill
		}
	}
	if err := cmd.Start(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

func startGuard(socketDir string) (*exec.Cmd, error) {
	guard := exec.Command("/bin/sh", "-c", guardScript, "guard", socketDir)
	guard.Env = []string{"PATH=/usr/bin:/bin"}
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := guard.StdinPipe(); err != nil { // guard holds it open until Wait
		return nil, err
	}
	return guard, guard.Start()
}
