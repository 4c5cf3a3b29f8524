package output

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// holds checks that path has the given text, and that its folder has so many files.
func holds(t *testing.T, path, want string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err != nil || string(got) != want || len(entries) != files {
		t.Errorf("%s holds %.20q, %v, among %v; want %q", path, got, err, entries, want)
	}
}

func writes(text string, then error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, then)
	}
}

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plan.json")
	if err := errors.Join(Check(path), Write(t.Context(), path, nil, writes("old", nil))); err != nil {
		t.Fatal(err)
	}
	holds(t, path, "old", 1)

	long := strings.Repeat("new", 1<<16)
	if err := Write(t.Context(), path, nil, writes(long, io.ErrUnexpectedEOF)); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
	holds(t, path, "old", 1)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, path, nil, writes("new", nil)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	holds(t, path, "old", 1)
}

func TestALinkIsFollowed(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Skip("cannot make a link:", err)
	}
	if err := Write(t.Context(), link, nil, writes("new", nil)); err != nil {
		t.Fatal(err)
	}
	holds(t, target, "new", 2)
}

func TestALinkToNothingIsFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(
		os.MkdirAll("real/deep", 0o700), os.Symlink("real/deep", "short"),
		os.Symlink("short/second", "first"), os.Symlink("../target", "real/deep/second"), os.Symlink("loop", "loop"),
	); err != nil {
		t.Skip("cannot make a link:", err)
	}
	if err := errors.Join(Check("first"), Write(t.Context(), "first", nil, writes("new", nil))); err != nil {
		t.Fatal(err)
	}
	holds(t, "real/target", "new", 2)
	holds(t, "first", "new", 4)
	if !Collide("first", "short/../target") || Collide("first", "target") {
		t.Error("the link is not told from another file")
	}
	if err := Check("loop"); err == nil || !strings.Contains(err.Error(), "loop") {
		t.Errorf("a loop: got %v", err)
	}
}

func TestEveryLegalNameCanBeWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 255))
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Skip("the name is not legal here:", err)
	}
	before, _ := os.Stat(path)
	if err := errors.Join(Check(path), Write(t.Context(), path, nil, writes("new", nil))); err != nil {
		t.Fatal(err)
	}
	holds(t, path, "new", 1)
	if after, _ := os.Stat(path); after.Mode() != before.Mode() {
		t.Errorf("the mode was %v, and is %v", before.Mode(), after.Mode())
	}
	if Check(path+"n") == nil {
		t.Error("a name that is too long passed the check")
	}
}

func TestFailuresNameTheFile(t *testing.T) {
	paths := []string{filepath.Join(t.TempDir(), "missing", "plan.json"), t.TempDir()}
	if isSpecial("/dev/full") {
		paths = append(paths, "/dev/full")
	}
	for _, path := range paths {
		err := Write(t.Context(), path, nil, writes("text", nil))
		if _, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
