package input

import (
	"errors"
	"fmt"
	"os"
	"testing"
)

func TestAFileIsKnownByAnyName(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(
		os.WriteFile("segment", nil, 0o600), os.WriteFile("other", nil, 0o600),
		os.Link("segment", "hard"), os.Symlink("segment", "soft"), os.Symlink(".", "folder"),
	); err != nil {
		t.Skip("cannot make a link:", err)
	}
	for _, name := range []string{"segment", "hard", "soft", "folder/segment"} {
		if !Among(name, "", "missing", "other", "segment") || !Among("segment", name) || Among(name, "other", "missing") {
			t.Errorf("%s is not told from another file", name)
		}
	}
	if Among("missing", "missing") || Among(os.DevNull, os.DevNull) {
		t.Error("what is no regular file cannot be replaced")
	}
}

// BenchmarkAmong is the worst case: the output exists, and no two inputs are alike.
func BenchmarkAmong(b *testing.B) {
	b.Chdir(b.TempDir())
	if err := os.WriteFile("plan.json", nil, 0o600); err != nil {
		b.Fatal(err)
	}
	segments := make([]string, 400_000)
	for i := range segments {
		segments[i] = fmt.Sprintf("segment%d.ts", i)
	}
	for b.Loop() {
		if Among("plan.json", segments...) {
			b.Fatal("it is not")
		}
	}
}
