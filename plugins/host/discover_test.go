//go:build unix

package host

import (
	"errors"
	"os"
	"reflect"
	"testing"
)

func TestDiscover(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PATH", "one")
	if err := errors.Join(
		os.MkdirAll("one/"+Prefix+"folder", 0o755), os.Mkdir("two", 0o755), os.Mkdir("clash", 0o755),
		os.Symlink("../one/"+Prefix+"z", "two/"+Prefix+"z"), os.Symlink("nowhere", "two/"+Prefix+"dangling"),
	); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{
		"one/" + Prefix + "z", "two/" + Prefix + "a", "clash/" + Prefix + "a",
		Prefix + "here", "one/" + Prefix + "z.go", "one/" + Prefix + "z~", "one/" + Prefix, "one/other",
	} {
		writeFile(t, path, "", 0o755)
	}
	writeFile(t, "one/"+Prefix+"plain", "", 0o644)

	want := []Program{{Name: "a", Path: "two/" + Prefix + "a"}, {Name: "z", Path: "one/" + Prefix + "z"}}
	if got, err := Discover("", "one", "missing", "two", "./one"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if got, err := Discover(); err != nil || got != nil {
		t.Errorf("with no folders: got %v, %v", got, err)
	}
	_, err := Discover("two", "clash")
	wantFailure(t, err, "two plugins are named a", "two/"+Prefix+"a", "clash/"+Prefix+"a")
	_, err = Discover("one/other")
	wantFailure(t, err, "cannot read the plugin folder one/other")
}

func TestNamesOnWindows(t *testing.T) {
	for file, want := range map[string]bool{
		Prefix + "fast.exe": true, "Subchan-Strategy-Fast.EXE": true, Prefix + "fast": false, Prefix + "fast.go": false,
	} {
		if name, ok := strategyName(file, "windows"); ok != want || ok && name != "fast" {
			t.Errorf("%s: got %q, %v", file, name, ok)
		}
	}
}
