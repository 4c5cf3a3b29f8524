package shell

import (
	"runtime"
	"testing"
)

func TestPath(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("these are the quotes of a POSIX shell")
	}
	for path, want := range map[string]string{"a/b-c": "a/b-c", "-x": "./-x", "my idea": "'my idea'", "it's $x": `'it'\''s $x'`} {
		if got := Path(path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}
