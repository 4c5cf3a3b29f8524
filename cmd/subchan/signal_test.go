//go:build unix

package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// eventually waits for a condition. The limit only keeps a failure from hanging.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("it never happened that", what)
		}
	}
}

func start(t *testing.T, cmd *exec.Cmd) *bytes.Buffer {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return &stderr
}

func files(dir string) []string {
	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	return paths
}

func TestASignalLeavesNoPluginAndNoSocket(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		tmp, err := os.MkdirTemp("/tmp", "") //nolint:usetesting // sockets go here only if the path is short
		if err != nil {
			t.Fatal(err)
		}
		defer os.RemoveAll(tmp)
		cmd := exec.CommandContext(t.Context(), "subchan", "plan", "-m", "9", "-s", "hang", "--plugin-dir", programDir(t), "-o", filepath.Join(tmp, "plan.json"))
		cmd.Env = append(os.Environ(), "TMPDIR="+tmp)
		stderr := start(t, cmd)
		var pid int
		eventually(t, "the plugin is called", func() bool {
			text, _ := os.ReadFile(filepath.Join(tmp, "hanging"))
			pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
			return pid > 0
		})
		if len(files(tmp)) != 3 {
			t.Fatalf("there is no folder for the socket among %v", files(tmp))
		}
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if status := statusOf(cmd.Wait()); status != 128+int(signal) || stderr.Len() > 0 || len(files(tmp)) != 2 {
			t.Errorf("%v: status %d, files %v\n%s", signal, status, files(tmp), stderr)
		}
		eventually(t, "the plugin is gone", func() bool { return syscall.Kill(pid, 0) != nil })
	}
}

const endlessSchedule = "schedule testdata/format1/plan.json --slots 1e18 --format csv"

func TestCtrlCLeavesNoPartialFile(t *testing.T) {
	dir := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "subchan", append(strings.Fields(endlessSchedule), "-o", filepath.Join(dir, "slots.csv"))...)
	start(t, cmd)
	eventually(t, "writing begins", func() bool {
		for _, path := range files(dir) {
			if info, err := os.Stat(path); err == nil && info.Size() > 0 {
				return true
			}
		}
		return false
	})
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if status := statusOf(cmd.Wait()); status != 130 || len(files(dir)) > 0 {
		t.Errorf("status %d, files %v", status, files(dir))
	}
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "subchan", strings.Fields(endlessSchedule)...)
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	stderr := start(t, cmd)
	if _, err := io.CopyN(io.Discard, pipe, 1<<17); err != nil {
		t.Fatal(err)
	}
	pipe.Close()
	if status := statusOf(cmd.Wait()); status != 3 || stderr.Len() > 0 {
		t.Errorf("status %d\n%s", status, stderr)
	}
}

func TestASignalEndsAnIdlePipeWithAReport(t *testing.T) {
	plan := filepath.Join(t.TempDir(), "plan.json")
	subchan(t, "plan", filepath.Join(root, "configs/broadcast.yaml"), "-s", "recursive", "-o", plan)
	pcap := subchan(t, "send", plan, "--to", "239.1.1.1:5004", "--for", "20s", "--pcap", "-")
	var report bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "subchan", "receive", "--from", "239.1.1.1:5004", "--pcap", "-")
	cmd.Stdout = &report
	pipe, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	start(t, cmd)
	if _, err := pipe.Write(pcap); err != nil { // which is more than a pipe holds
		t.Fatal(err)
	}
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if status := statusOf(cmd.Wait()); status != 128+int(syscall.SIGTERM) || !strings.Contains(report.String(), "had not come by the end") {
		t.Errorf("status %d, and the report %q", status, &report)
	}
}
