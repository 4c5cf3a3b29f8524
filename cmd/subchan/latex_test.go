package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render/latextest"
)

func TestTheCommandsTablesFitAPaper(t *testing.T) {
	t.Parallel()
	var body strings.Builder
	for _, command := range []string{
		"analyze -m 100 --caption Splits --label tab:splits",
		"compare -m 1 -c 1..7 --classics -s fdpb:label=α≤1",
		"compare -m 1 -c 1..7 --classics -s fdpb --tabular",
		"compare -m 9 -c 2 --depth 1..3 --free --effort low",
		"compare --suite pinwheel -s fdpb:subchannels=1..3 -s fast --over subchannels",
		"plan ../../configs/tables.yaml -s fdpb",
		"verify -m 9 --tree (1-9)",
	} {
		body.Write(subchan(t, append(strings.Fields(command), "--format", "latex")...))
		body.WriteString("\n")
	}
	if want := "\\caption{Splits}\n\\label{tab:splits}\n"; strings.Count(body.String(), want) != 1 {
		t.Errorf("no table has %s", want)
	}
	latextest.Compile(t, body.String(), func(t *testing.T, text string) {
		// At m = 100, no fewer than 100 pages fit with any number of subchannels.
		for s := 1; s <= 100; s++ {
			if !regexp.MustCompile(fmt.Sprintf(`(^|\s)%d +1\d\d +\d`, s)).MatchString(text) {
				t.Fatalf("the row of %d subchannels is lost in\n%s", s, text)
			}
		}
		if !regexp.MustCompile(`α ?≤ ?1`).MatchString(text) {
			t.Error("the label is lost")
		}
	})
}
