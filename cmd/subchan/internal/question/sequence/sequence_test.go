package sequence

import (
	"fmt"
	"strings"
	"testing"
)

// slots returns the first eight of each channel, with 0 for an idle one.
func slots(s *Schedule) string {
	var text strings.Builder
	for _, tree := range s.Trees {
		for slot := range int64(8) {
			fmt.Fprint(&text, tree.PageAt(slot))
		}
		text.WriteString(" ")
	}
	return strings.TrimSpace(text.String())
}

func TestEveryWayToWriteACycle(t *testing.T) {
	for _, c := range []struct {
		text       string // with "/" between channels
		pages      int
		want, note string
	}{
		{"ABAC", 3, "12131213", "from A"},
		{"(a, b, a, c, ...)", 3, "12131213", "from A"},
		{"XYXZ", 3, "12131213", "X is page 1"},
		{"ACAC", 3, "13131313", "from A"},
		{"AB-A", 2, "12011201", "from A"},
		{"0 1 0 2", 3, "12131213", "from 0"},
		{"[0,1,0,2]", 0, "12131213", "from 0"},
		{"0102", 3, "12131213", "each digit"},
		{"1 2 1 3", 3, "12131213", ""},
		{"⟨1;2;1;3…⟩", 3, "12131213", ""},
		{"1, 2, 1, 3.", 3, "12131213", ""},
		{"(1 2 1 3).", 3, "12131213", ""},
		{"1 2 1 .", 2, "12101210", ""},
		{"ABA.", 2, "12101210", "dot at the end"},
		{"(ABAC)*", 3, "12131213", "from A"},
		{"(1, 2, 1, 3)^ω", 3, "12131213", ""},
		{`[1 2 1 3]^{\infty}`, 3, "12131213", ""},
		{"1213", 3, "12131213", "each digit"},
		{"1 2", 3, "12121212", "from 1"},
		{"1 2 1 0", 2, "12101210", "0 as an idle slot"},
		{"1 _ 2 ∅", 2, "10201020", ""},
		{"S₁ S_2 S1 S3", 3, "12131213", ""},
		{"0/1 2", 3, "11111111 23232323", "from 0"},
		{"1/23/4567", 0, "11111111 23232323 45674567", "each digit"},
		{"1/12", 12, "11111111 1212121212121212", ""},
		{"1 12", 3, "112112112112", "from 1"},
	} {
		s, err := Read(strings.Split(c.text, "/"), c.pages)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
		} else if notes := strings.Join(s.Notes, " "); slots(s) != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %s, %q; want %s, %q", c.text, slots(s), notes, c.want, c.note)
		}
	}
}

func TestWhatIsUnclearIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"": "no page", "_ _": "no page", "A 1": "mixes", "A1 B2": "mixes", "AaB": "capital", "(1 (2 3))": "--tree",
		"1-3": "range", "1.5 2": "range", "1 2 ?": `'?'`, "1 99999999999999999999": "too large",
	} {
		if _, err := Read([]string{text}, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("(0, 1, _, 2, ...)", 3)
	f.Add("XY-Z", 3)
	f.Fuzz(func(t *testing.T, text string, pages int) {
		if s, err := Read([]string{text}, max(0, pages)); err == nil && s.Trees[0].Degree() > int64(20*len(text)) {
			t.Errorf("%q has %d slots", text, s.Trees[0].Degree())
		}
	})
}
