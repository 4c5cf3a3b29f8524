package host

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"time"
)

const (
	// drainWait is how long output is still read after the plugin has exited,
	// if a child of it keeps the pipes open.
	drainWait = 500 * time.Millisecond

	// killWait bounds the wait for a killed process, which may be stuck in the
	// kernel.
	killWait = 3 * time.Second
)

// A process is a plugin's program, with all that it starts and prints.
type process struct {
	cmd       *exec.Cmd
	output    output
	socketDir string

	// kill may be called at any time, even before start, and does not wait. It closes killed.
	kill   context.CancelFunc
	killed <-chan struct{}

	// exited is nil before start. It is closed once the program has ended, its
	// children are killed and its socket is removed.
	exited chan struct{}
}

func newProcess(path string, program Program) *process {
	ctx, kill := context.WithCancel(context.Background())
	p := &process{cmd: exec.CommandContext(ctx, path, program.Args...), kill: kill, killed: ctx.Done()}
	p.cmd.Env = append(inheritedEnv(), program.Env...)
	p.output.live = program.Output
	if program.Input != nil {
		p.cmd.Stdin = program.Input
	}
	return p
}

// start runs the program, and returns the first line of its standard output. It takes
// over the folder of the socket.
func (p *process) start(env []string, socketDir string) (string, error) {
	stdout := newFirstLine(p.output.stream(&p.output.stdout))
	p.cmd.Stdout = stdout
	p.cmd.Stderr = p.output.stream(&p.output.stderr)
	p.cmd.Env = append(p.cmd.Env, env...)
	p.socketDir = socketDir
	p.cmd.WaitDelay = drainWait
	p.exited = make(chan struct{})

	var err error
	go func() {
		defer close(p.exited)
		defer os.RemoveAll(socketDir)
		err = p.run(socketDir)
	}()
	select {
	case <-stdout.complete:
		return string(stdout.line), nil
	case <-p.exited:
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("cannot run %s: the interpreter or loader that it names is missing", p.cmd.Path)
	case err != nil:
		return "", fmt.Errorf("cannot run %s: %w", p.cmd.Path, bare(err))
	case len(stdout.line) > 0:
		return string(stdout.line), nil
	}
	return "", fmt.Errorf("it ended before its handshake (%v)", p.cmd.ProcessState)
}

// run returns once the program has ended, with an error if it never started.
func (p *process) run(socketDir string) error {
	// Linux sends the parent-death signal when the thread that started a child
	// ends, so no other goroutine may get the chance to end this one.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	release, err := startGroup(p.cmd, socketDir)
	if err != nil {
		return err
	}
	defer release()
	_ = p.cmd.Wait() // ProcessState tells how it ended
	return nil
}

// stop kills the process, and waits until nothing is left of it.
func (p *process) stop() {
	p.kill()
	if p.exited == nil {
		return
	}
	select {
	case <-p.exited:
	case <-time.After(killWait):
	}
}

// exitError is the fault of a process that has exited unasked.
func (p *process) exitError() error { return fmt.Errorf("it crashed (%v)", p.cmd.ProcessState) }
