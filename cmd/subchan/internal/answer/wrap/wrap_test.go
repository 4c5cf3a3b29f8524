package wrap

import (
	"strings"
	"testing"

	"github.com/rivo/uniseg"
)

func TestLines(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "",
		"a line that goes on":      "a line that|goes on",
		"by recursive:max_depth=3": "by|recursive:|max_depth=3",
		"abcdefghijklmnop q":       "abcdefghijkl|mnop q",
		"番組表番組表番組表":                "番組表番組表|番組表",
	} {
		if got := strings.Join(Lines(text, 12, uniseg.StringWidth), "|"); got != want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
	if got := Lines("番組", 0, uniseg.StringWidth); len(got) != 2 {
		t.Errorf("with no room, got %q", got)
	}
}
