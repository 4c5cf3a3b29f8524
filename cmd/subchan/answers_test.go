package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var allAnswers = flag.Bool("all-answers", false, "also ask the recorded questions that take long")

// An answer is what a question got. The link is in bits per second if those are known, and else
// in channels. Pages count only where the most were asked for.
type answer struct {
	status            int
	link, wait, pages float64
}

// isWorseThan allows for the searches' own tolerance. Where the link is the unknown, a
// narrower one may bring a longer wait.
func (a answer) isWorseThan(old answer) bool {
	const tolerance = 1.003
	if a.status != 0 || old.status != 0 {
		return a.status > old.status
	}
	return a.link > tolerance*old.link || a.link >= old.link && a.wait > tolerance*old.wait || tolerance*a.pages < old.pages
}

func TestNoAnswerIsWorseThanTheRecordedOne(t *testing.T) {
	text, err := os.ReadFile("testdata/answers.tsv")
	if err != nil {
		t.Fatal(err)
	}
	mostSeconds := 0.5
	if testing.Short() {
		mostSeconds = 0.02
	}
	for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n") {
		if strings.HasPrefix(line, "#") {
			continue
		}
		var (
			old     answer
			seconds float64
		)
		if _, err := fmt.Sscan(line, &old.status, &old.link, &old.wait, &old.pages, &seconds); err != nil {
			t.Fatal(err)
		}
		if seconds > mostSeconds && !*allAnswers {
			continue
		}
		config := line[strings.LastIndex(line, "\t")+1:]
		t.Run(fmt.Sprint("line", i+1), func(t *testing.T) {
			t.Parallel()
			if got := ask(t, config); got.isWorseThan(old) {
				t.Errorf("%s\ngot %+v, but once %+v", config, got, old)
			}
		})
	}
}

func ask(t *testing.T, config string) answer {
	cmd := exec.CommandContext(t.Context(), "subchan", "plan", "-", "--format", "json")
	cmd.Dir = filepath.Join(root, "configs")
	cmd.Stdin = strings.NewReader(config)
	out, err := cmd.Output()
	a := answer{status: statusOf(err)}
	if a.status != 0 {
		return a
	}
	var p struct {
		Question  string
		Pages     float64
		Channels  []struct{}
		Spare     int     `json:"spare_channels"`
		Bandwidth float64 `json:"bandwidth_bps"`
		Wait      float64 `json:"mean_wait_seconds"`
	}
	if err := json.Unmarshal(out, &p); err != nil {
		t.Fatal(err)
	}
	a.link, a.wait = p.Bandwidth, p.Wait
	if a.link == 0 {
		a.link = float64(len(p.Channels) + p.Spare)
	}
	if p.Question == "most-pages" {
		a.pages = p.Pages
	}
	return a
}
