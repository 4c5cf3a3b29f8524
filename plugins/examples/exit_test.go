package examples_test

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/subchan/subchan/plugins/internal/wire"
)

// testExits checks that a plugin ends of its own accord. A shell plays the host,
// since the real one would kill a plugin that did not.
func testExits(t *testing.T, program string) {
	if runtime.GOOS == "windows" {
		return // which has no such shell, and where an orphan keeps its parent's number
	}
	t.Run("exits with its parent", func(t *testing.T) {
		parent, _, stdout := launch(t, program)
		killErr := parent.Kill()
		if _, err := io.ReadAll(stdout); err != nil {
			t.Errorf("it still holds its standard output: %v", errors.Join(killErr, err))
		}
	})
	t.Run("exits when asked", func(t *testing.T) {
		_, socket, stdout := launch(t, program)
		conn, err := grpc.NewClient("unix:"+socket, grpc.WithTransportCredentials(insecure.NewCredentials()))
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		// The exit may overtake the reply, so an error here is no failure in itself.
		callErr := conn.Invoke(t.Context(), "/plugin.GRPCController/Shutdown", &emptypb.Empty{}, &emptypb.Empty{})
		if _, err := io.ReadAll(stdout); err != nil {
			t.Errorf("it still holds its standard output: %v", errors.Join(callErr, err))
		}
	})
}

// launch runs a plugin under a shell, and reads its handshake.
func launch(t *testing.T, program string) (parent *os.Process, socket string, stdout io.Reader) {
	t.Helper()
	dir, err := os.MkdirTemp("/tmp", "subchan") //nolint:usetesting // t.TempDir can be too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })

	shell := exec.CommandContext(t.Context(), "/bin/sh", "-c", `"$0"; exit`, program)
	shell.Env = append(os.Environ(), wire.Handshake.MagicCookieKey+"="+wire.Handshake.MagicCookieValue, "PLUGIN_UNIX_SOCKET_DIR="+dir)
	shell.Stdout = w
	if err := errors.Join(shell.Start(), w.Close(), r.SetDeadline(time.Now().Add(time.Minute))); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = shell.Wait() })
	line, err := bufio.NewReader(r).ReadString('\n')
	fields := strings.Split(line, "|")
	if len(fields) < 5 {
		t.Fatalf("got %q, %v; want a handshake", line, err)
	}
	return shell.Process, fields[3], r
}
