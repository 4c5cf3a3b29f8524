//go:build unix

package host

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/sdk"
)

// patience is how long a test waits for what must happen. It is never used up
// by a test that passes, so it can be long enough for the busiest machine.
const patience = time.Minute

// TestMain lets the test binary play the other processes: "BINARY as ROLE ARG".
func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != "as" {
		_ = flag.Set("test.parallel", "8") // these tests mostly wait
		os.Exit(m.Run())
	}
	switch role, arg := os.Args[2], os.Args[3]; role {
	case "fake":
		sdk.Serve(fake{})
		if arg != "" {
			_ = os.WriteFile(arg, nil, 0o600)
		}
	case "rogue":
		serveRogue(arg)
	case "deaf":
		listenOnly(arg)
	case "host":
		playHost(arg)
	case "canned":
		sdk.Serve(new(canned))
	case "echo":
		serveEcho(arg)
	}
	syscall.Exit(0) // under the race detector, os.Exit(0) sleeps for a second
}

// listenOnly gives a handshake for a socket of its own, and never answers on it.
func listenOnly(handshake string) {
	network, address := "unix", filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "socket")
	if strings.Contains(handshake, "|tcp|") {
		network, address = "tcp", "127.0.0.1:0"
	}
	listener, err := net.Listen(network, address)
	if err != nil {
		panic(err)
	}
	defer listener.Close()
	fmt.Println(strings.Replace(handshake, "ADDRESS", listener.Addr().String(), 1))
	hang()
}

func self(role, arg string) Program {
	path, _ := os.Executable()
	return Program{Path: path, Args: []string{"as", role, arg}}
}

func shell(script string) Program { return Program{Path: "/bin/sh", Args: []string{"-c", script}} }

func start(t testing.TB, program Program) *Plugin {
	t.Helper()
	p, err := Start(context.WithoutCancel(t.Context()), program, patience)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	p.grace = patience / 2 // short of the call timeout, which would take its place
	return p
}

func act(what string) strategy.Request {
	return strategy.Request{
		Windows: window.Harmonic(9), Channels: 1, Policy: policy.FixedDelay, Options: strategy.Options{"act": what},
	}
}

func note(t *testing.T, p *Plugin, req strategy.Request) string {
	t.Helper()
	proposal, err := p.Propose(t.Context(), req)
	if err != nil {
		t.Fatal(err)
	}
	return proposal.Note
}

// wantFailure checks that err is a failure of bounded length with these words.
func wantFailure(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) || len(err.Error()) > 10<<10 {
		t.Fatalf("got %.500v; want a short failure with %q", err, words)
	}
	for _, w := range words {
		if !strings.Contains(err.Error(), w) {
			t.Errorf("%q is missing from: %v", w, err)
		}
	}
}

// traces are all that a plugin which has forked could leave behind.
type traces struct {
	plugin, guard, child int
	socketDir            string
}

func readTraces(t *testing.T, text string) (tr traces) {
	t.Helper()
	if _, err := fmt.Sscan(text, &tr.plugin, &tr.guard, &tr.child, &tr.socketDir); err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return tr
}

func (tr traces) wantGone(t *testing.T) {
	t.Helper()
	eventually(t, "the plugin ends", func() bool { return dead(tr.plugin) })
	eventually(t, "the guard ends", func() bool { return dead(tr.guard) })
	eventually(t, "the child ends", func() bool { return dead(tr.child) })
	eventually(t, "the socket goes", func() bool {
		_, err := os.Stat(tr.socketDir)
		return errors.Is(err, fs.ErrNotExist)
	})
}

// dead counts a zombie as dead, since in a container nothing may reap orphans.
func dead(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return syscall.Kill(pid, 0) != nil || strings.Contains(string(stat), ") Z ")
}

// cancelOnce cancels a context when something has happened, or else when patience runs out.
func cancelOnce(cancel context.CancelFunc, happened func() bool) {
	go func() {
		defer cancel()
		for deadline := time.Now().Add(patience); !happened() && time.Now().Before(deadline); {
			time.Sleep(10 * time.Millisecond)
		}
	}()
}

func (p *Plugin) isHanging() bool {
	return strings.Contains(p.process.output.after(errClosed).Error(), hanging)
}

func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}
