//go:build unix

package host

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
)

// playHost uses a plugin as subchan does. It prints the plugin's traces, then
// asks it for one act.
func playHost(what string) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	p, err := Start(ctx, self("fake", ""), patience)
	if err != nil {
		panic(err)
	}
	defer p.Close()
	forked, _ := p.Propose(ctx, act("fork"))
	fmt.Println(forked.Note)
	if what == "suspend the host" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 0)
		defer cancel()
		p.callTimeout = p.grace
	}
	_, err = p.Propose(ctx, act(what))
	fmt.Print(err)
}

// startHost returns a running host, its plugin's traces and its further output.
func startHost(t *testing.T, what string) (*exec.Cmd, traces, io.Reader) {
	t.Helper()
	program := self("host", what)
	host := exec.CommandContext(t.Context(), program.Path, program.Args...)
	stdout, err := host.StdoutPipe()
	host.Stderr = host.Stdout // so that any log of go-plugin fails the test
	if err := errors.Join(err, host.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = host.Wait() })
	output := bufio.NewReader(stdout)
	line, _ := output.ReadString('\n')
	return host, readTraces(t, line), output
}

func TestNothingOutlivesTheHost(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		act    string
		signal syscall.Signal
		want   string
	}{
		"normal end": {"", 0, "<nil>"},
		"suspended":  {"suspend the host", 0, "<nil>"},
		"SIGINT":     {"spin", syscall.SIGINT, "context canceled"},
		"SIGTERM":    {"spin", syscall.SIGTERM, "context canceled"},
		"SIGKILL":    {"spin", syscall.SIGKILL, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host, left, output := startHost(t, c.act)
			if err := host.Process.Signal(c.signal); err != nil && c.signal != 0 {
				t.Fatal(err)
			}
			if got, _ := io.ReadAll(output); string(got) != c.want {
				t.Errorf("the call gave %q, want %q", got, c.want)
			}
			left.wantGone(t)
		})
	}
}

func TestParentDeathSignal(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has it")
	}
	host, left, _ := startHost(t, "hang")
	defer os.RemoveAll(left.socketDir)
	defer kill(left.child)

	// With the guard dead and the plugin frozen, only the kernel can act.
	kill(left.guard)
	if err := errors.Join(syscall.Kill(left.plugin, syscall.SIGSTOP), host.Process.Kill()); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the plugin ends", func() bool { return dead(left.plugin) })
}

func kill(pid int) { _ = syscall.Kill(pid, syscall.SIGKILL) }

func TestCancellingTheRunKillsTheGroup(t *testing.T) {
	t.Parallel()
	run, cancel := context.WithCancel(t.Context())
	defer cancel()
	p, err := Start(run, self("fake", ""), patience)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	p.grace = patience
	left := readTraces(t, note(t, p, act("fork")))

	// A context that has expired can no longer tell of a cancellation.
	expired, release := context.WithTimeout(run, 0)
	defer release()
	cancelOnce(cancel, p.isHanging)
	if _, err := p.Propose(expired, act("say so and hang")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
	left.wantGone(t)
}

func TestCrashLeavesNoChild(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	left := readTraces(t, note(t, p, act("fork")))
	_, err := p.Propose(t.Context(), act("exit"))
	wantFailure(t, err, "it crashed (exit status 7)")
	left.wantGone(t)
}

func TestCloseLetsAPluginExit(t *testing.T) {
	t.Parallel()
	mark := filepath.Join(t.TempDir(), "served")
	p := start(t, self("fake", mark))
	p.exitWait = patience
	p.Close()
	p.Close()
	if _, err := os.Stat(mark); err != nil {
		t.Errorf("Serve did not return: %v", err)
	}
	_, err := p.Propose(t.Context(), act(""))
	wantFailure(t, err, "closed")
}

func TestCloseKillsAPluginThatDoesNotListen(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	left := readTraces(t, note(t, p, act("fork")))
	if err := syscall.Kill(left.plugin, syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	p.exitWait = tick
	p.Close()
	left.wantGone(t)
}

func TestCloseDoesNotWaitForAChildThatLeftTheGroup(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	left := readTraces(t, note(t, p, act("escape")))
	p.Close()
	if dead(left.child) {
		t.Error("Close returned only once the child had let go of the pipes")
	}
	kill(left.child)
	left.wantGone(t)
}
