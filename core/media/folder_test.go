package media_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
)

func TestReadFolder(t *testing.T) {
	top := t.TempDir()
	dir := filepath.Join(top, "site")
	write(t, top, map[string]string{
		"private": "x", "site/index.html": "12345", "site/css/main.css": "123", "site/css/empty": "", "site/.git/HEAD": "x", "site/.well-known/a": "1",
	})
	for name, target := range map[string]string{
		"home.html": "index.html", "style": "css", "out": "../private", "css/up": "../..", "css/loop": "..", "lost": "nowhere",
	} {
		if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
			t.Skip(err)
		}
	}
	it, leftOut, err := media.ReadFolder(dir)
	if want := []media.Extent{
		{File: ".well-known/a", Length: 1}, {File: "css/empty"}, {File: "css/main.css", Length: 3}, {File: "home.html", Length: 5},
		{File: "index.html", Length: 5}, {File: "style/empty"}, {File: "style/main.css", Length: 3},
	}; err != nil || !slices.Equal(it.Files, want) || it.Size != 17 {
		t.Fatalf("it has %v of %d bytes, %v\nwant %v", it.Files, it.Size, err, want)
	}
	if want := []string{
		dir + ` has hidden files, which are left out: ".git"`,
		dir + ` has links that lead out of it, which are left out: "css/up", "out", "style/up"`,
		dir + ` has links that lead nowhere or in a circle, which are left out: "css/loop", "lost", "style/loop"`,
	}; !slices.Equal(leftOut, want) {
		t.Errorf("it says %q\nwant %q", leftOut, want)
	}

	it.Every = time.Second
	if err := it.Validate(); err != nil {
		t.Error(err)
	}
	for _, name := range []string{"../private", "/private", "index.html", ""} {
		it.Files[0].File = name
		coretest.WantError(t, it.Validate(), "a path of its own in the folder")
	}
}

func TestANameThatAReceiverCannotBeGivenIsLeftOut(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, map[string]string{"good.txt": "123"})
	bad := []string{"Why?.txt", "caf\xe9.txt", "dot.", "new\nline"}
	for _, name := range bad {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("x"), 0o600); err != nil {
			t.Skip(err)
		}
	}
	it, leftOut, err := media.ReadFolder(dir)
	want := dir + ` has names that a receiver cannot be given, which are left out: "Why?.txt", "caf\xe9.txt", "dot." and 1 more`
	if err != nil || len(it.Files) != 1 || it.Size != 3 || !slices.Equal(leftOut, []string{want}) {
		t.Errorf("it has %v of %d bytes, and says %q, %v", it.Files, it.Size, leftOut, err)
	}
	if _, misnamed, err := media.ListFolder(dir); err != nil || !slices.Equal(misnamed, bad) {
		t.Errorf("the misnamed are %q, %v", misnamed, err)
	}
}
