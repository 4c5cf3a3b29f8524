package layout_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// spellings maps texts to how String writes their trees.
var spellings = map[string]string{
	coretest.Figure1:                   coretest.Figure1,
	"((1,2,3),(4-5, 6 7)\r\n\t(8-12))": coretest.Figure1,
	"(1 (2 _))":                        "(1 (2 _))",
	"(1 2 1 3)":                        "(1 2 1 3)",
	" 1-9 ":                            "(1-9)",
	"(((010)))":                        "(10)",
	"((1)(2))":                         "(1-2)",
	"_":                                "(_)",
}

// mistakes maps texts to their errors.
var mistakes = map[string]string{
	" ":                      "character 1: the tree is empty",
	"((1 2) (3":              `character 8: this "(" is never closed`,
	"(1 2))":                 `character 6: this ")" closes nothing`,
	"(1 2) (3 4)":            "character 7: text follows the tree",
	"(1 ())":                 "character 4: these parentheses are empty",
	"(0 1)":                  "character 2: pages count from 1",
	"(1 7-4)":                "character 4: the run 7-4 goes backwards",
	"(1 2-":                  "character 6: the text ends where a page number should be",
	"(1 -2)":                 "character 4: found '-' where a page number should be",
	"(1.5)":                  "character 3: found '.' where a space or a parenthesis should be",
	"(1–3)":                  "character 3: found '–'",
	"(1_000)":                "character 3: found '_'",
	"(1000000000001)":        "page numbers end at 1000000000000",
	strings.Repeat("(", 999): "character 201: parentheses nest more than 200 deep",
}

func TestSpellings(t *testing.T) {
	for text, want := range spellings {
		var tree layout.Tree
		if err := tree.UnmarshalText([]byte(text)); err != nil || string(coretest.Must(tree.MarshalText())) != want {
			t.Errorf("%q gives %v, %v; want %s", text, tree, err, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range mistakes {
		_, err := layout.Parse(text)
		coretest.WantError(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	for _, seeds := range []map[string]string{spellings, mistakes} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Add("(1-999999 (1-999998 (1-999997)))")
	f.Add("(1-1000000000000 1-1000000000000)")
	f.Fuzz(func(t *testing.T, text string) {
		tree, err := layout.Parse(text)
		if err != nil {
			return
		}
		again, err := layout.Parse(tree.String())
		if err != nil || !slices.Equal(slices.Collect(again.Runs()), slices.Collect(tree.Runs())) {
			t.Fatalf("%v reads back as %v, %v", tree, again, err)
		}
		report, err := evaluate.Layouts([]layout.Tree{tree}, window.Harmonic(9), evaluate.Receiver{})
		if err != nil {
			return
		}
		if cycle := report.Cycle(); cycle.BitLen() < 60 {
			for slot := range int64(20) {
				if tree.PageAt(slot) != tree.PageAt(slot+cycle.Int64()) {
					t.Fatalf("%v does not repeat after %v slots", tree, cycle)
				}
			}
		}
	})
}
