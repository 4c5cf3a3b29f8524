//go:build unix

package host

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestStartFaults(t *testing.T) {
	t.Parallel()
	renamed := self("fake", "")
	renamed.Name = "other"
	for name, c := range map[string]struct {
		program Program
		want    []string
	}{
		"crash":         {shell("echo no licence >&2; exit 3"), []string{"ended before its handshake (exit status 3)\n  | no licence"}},
		"child stays":   {shell("sleep 300 & exit 4"), []string{"ended before its handshake (exit status 4)"}},
		"chatter":       {shell("echo hello; sleep 300"), []string{`it printed "hello" in place of its handshake`}},
		"half a line":   {shell("printf hello"), []string{`it printed "hello"`}},
		"endless line":  {shell("while :; do printf xxxxxxxx; done"), []string{`it printed "xxxx`}},
		"other version": {self("deaf", "1|2|unix|ADDRESS|grpc"), []string{"speaks version 2", "speaks version 1"}},
		"net/rpc":       {self("deaf", "1|1|unix|ADDRESS"), []string{"does not offer gRPC"}},
		"plain TCP":     {self("deaf", "1|1|tcp|ADDRESS|grpc"), []string{"must offer a Unix socket"}},
		"certificate":   {self("deaf", "1|1|unix|ADDRESS|grpc|"+strings.Repeat("A", 80)), []string{"no certificate"}},
		"no socket":     {self("deaf", "1|1|unix|ADDRESS.missing|grpc"), []string{"cannot be reached"}},
		"bad name":      {self("rogue", "Bad Name"), []string{`its description is wrong: the name "Bad Name"`}},
		"other name":    {renamed, []string{`calls itself "fake" and not "other"; rename its file to subchan-strategy-fake`}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := Start(t.Context(), c.program, patience)
			wantFailure(t, err, c.want...)
		})
	}
}

func TestStartTimesOut(t *testing.T) {
	t.Parallel()
	for name, program := range map[string]Program{
		"no handshake":   shell("sleep 300"),
		"flood":          shell("while :; do echo flood >&2; done"),
		"no gRPC":        self("deaf", "1|1|unix|ADDRESS|grpc"),
		"no description": self("rogue", "mute"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := Start(t.Context(), program, time.Millisecond)
			wantFailure(t, err, "it did not start within 2s")
		})
	}
}

func TestStartIsCancelled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	mark := filepath.Join(t.TempDir(), "started")
	cancelOnce(cancel, func() bool {
		_, err := os.Stat(mark)
		return err == nil
	})
	if _, err := Start(ctx, shell(": >'"+mark+"'; sleep 300"), patience); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestHandshakeOverTCP(t *testing.T) {
	for line, sound := range map[string]bool{
		"1|1|tcp|127.0.0.1:10000|grpc|CERT\r": true,
		"1|1|tcp|127.0.0.1:10000|grpc|":       false,
		"1|1|tcp|0.0.0.0:10000|grpc|CERT":     false,
		"1|1|unix|socket|grpc|CERT":           false,
	} {
		if err := checkHandshake(line, true); (err == nil) != sound {
			t.Errorf("%q: %v", line, err)
		}
	}
}

func writeFile(t *testing.T, path, text string, mode os.FileMode) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), mode); err != nil {
		t.Fatal(err)
	}
	return path
}

// The tests below are not parallel. They change the state of the process, or run
// a file that they wrote, which another test's fork could still hold open.

func TestUnrunnableFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "plain", "#!/bin/sh\n", 0o644)
	writeFile(t, "prose", "not a program\n", 0o755)
	writeFile(t, "orphan", "#!./no-such-interpreter\n", 0o755)
	for path, want := range map[string]string{
		"sh":     "cannot run sh: no such file", // although it is in $PATH
		".":      "is not a file",
		"plain":  "chmod +x",
		"prose":  "exec format error",
		"orphan": "interpreter or loader",
	} {
		_, err := Start(t.Context(), Program{Path: path}, patience)
		wantFailure(t, err, want)
	}
}

func TestChecksum(t *testing.T) {
	dir := t.TempDir()
	const script = "#!/bin/sh\n: >\"$0.ran\"\nexec \"$@\"\n"
	sum := fmt.Sprintf("%x", sha256.Sum256([]byte(script)))
	inner := self("fake", "")
	program := Program{
		Name: "fake", Path: writeFile(t, filepath.Join(dir, "plugin"), script, 0o755),
		Args: append([]string{inner.Path}, inner.Args...), SHA256: strings.Repeat("0", 64),
	}
	_, err := Start(t.Context(), program, patience)
	wantFailure(t, err, sum)
	if _, ran := os.Stat(program.Path + ".ran"); !errors.Is(err, ErrChecksum) || ran == nil {
		t.Errorf("got %v, and the mark of a run: %v", err, ran == nil)
	}
	program.SHA256 = strings.ToUpper(sum)
	start(t, program)
	start(t, program) // a pin holds for more than one launch
}

func TestEnvironmentIsFiltered(t *testing.T) {
	t.Setenv("TZ", "UTC")
	t.Setenv("SECRET", "not for plugins")
	t.Setenv("SUBCHAN_PLUGIN_COOKIE", "stale")
	if got := note(t, start(t, self("fake", "")), act("environment")); got != "UTC," {
		t.Errorf("the plugin saw %q", got)
	}
}

func TestStandardInputIsNotShared(t *testing.T) {
	input, err := os.Open(writeFile(t, filepath.Join(t.TempDir(), "input"), "the user's config", 0o600))
	if err != nil {
		t.Fatal(err)
	}
	defer input.Close()
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = input
	if got := note(t, start(t, self("fake", "")), act("read")); got != `"" <nil>` {
		t.Errorf("the plugin read %s", got)
	}
}

func TestAwkwardTemporaryFolders(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{strings.Repeat("long", 30), "|", "missing"} {
		dir := filepath.Join(root, name)
		if name != "missing" {
			if err := os.Mkdir(dir, 0o700); err != nil {
				t.Fatal(err)
			}
		}
		t.Setenv("TMPDIR", dir)
		socketDir := readTraces(t, note(t, start(t, self("fake", "")), act("fork"))).socketDir
		if info, err := os.Stat(socketDir); err != nil || info.Mode().Perm() != 0o700 {
			t.Errorf("TMPDIR=%s: %s is not private: %v, %v", dir, socketDir, info, err)
		}
	}
}
