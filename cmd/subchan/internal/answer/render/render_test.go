package render

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/core/digits"
)

func TestUnits(t *testing.T) {
	for got, want := range map[string]string{
		Time(7200): "2h", Time(5400): "1h30m", Time(3605): "1h00m05s", Time(544.54): "9m05s", Time(59.96): "1m", Time(3599.7): "1h",
		Time(54.77): "54.8s", Time(33): "33s", Time(0.31): "310ms", Time(0.99999): "1s", Time(2.5e-5): "25µs",
		Time(1e-7): "100ns", Time(9.9996e-7): "1µs", Time(2.5e-10): "0.25ns", Time(0): "0s",
		Time(86399.6): "1d", Time(129600): "1d12h", Time(7 * 86400): "7d", Time(88200): "1d00h30m", Time(1e9): "11570d",
		Rate(18e6): "18 Mbit/s", Rate(30080): "30.08 kbit/s", Rate(16085561): "16.09 Mbit/s", Rate(999.96): "1 kbit/s", Rate(0.5): "0.5 bit/s",
		Size(1316): "1316 B", Size(16384): "16.4 kB", Size(1.4249e9): "1.42 GB", Size(999_999): "1 MB", Size(0): "0 B",
		Percent(0): "0%", Percent(1): "100%", Percent(0.2812): "28.1%", Percent(0.0023): "0.23%", Percent(0.99996): "99.996%", Percent(-0.405): "-40.5%",
		PercentUp(0.05234): "5.3%", PercentUp(0.001234): "0.13%", PercentUp(0.38): "38%",
		Spans([]int{1, 3, 4, 5}): "1, 3-5", digits.Count(1, "page"): "1 page", Huge(big.NewInt(180)): "180", Huge(big.NewInt(1234e15)): "1.2e18",
	} {
		if got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}

func TestTextFitsEightyColumns(t *testing.T) {
	d := &Document{Answer: "The answer"}
	d.Line("%s", strings.Repeat("word ", 17))
	table := d.Table("name", strings.Repeat("a", 40), strings.Repeat("b", 40), "empty")
	table.Row(Words("x"), Cell{Text: "12", Marked: true}, 3)
	table.DropEmpty()
	want := `The answer
word word word word word word word word word word word word word word word word
  word

name  aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa
x                                           12*

name  bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb
x                                            3
`
	var got strings.Builder
	if err := d.WriteText(&got, false); err != nil || got.String() != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, &got, want)
	}
}

func TestAFlagStaysWithItsNumber(t *testing.T) {
	if got := strings.Join(Wrap("It would do: --preload 90s", 24), "|"); got != "It would do:|  --preload 90s" {
		t.Errorf("the lines are %q", got)
	}
}

func TestTextFitsANarrowTerminal(t *testing.T) {
	d := &Document{Answer: "The answer, which is long", Width: 24}
	table := d.Table("strategy", "longest wait", "note")
	table.Row(Words("recursive:max_depth=3"), Cell{Text: "53.7s", Marked: true}, Words("ran out of time"))
	d.Drawing([]string{"├─ pages 1-3, every 9 slots"})
	want := `The answer, which is
  long

                longest
strategy           wait
recursive:        53.7s*
max_depth=3

strategy     note
recursive:   ran out of
max_depth=3  time

├─ pages 1-3, every 9
│    slots
`
	var got strings.Builder
	if err := d.WriteText(&got, false); err != nil || got.String() != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, &got, want)
	}
}

func TestTablesFitAnyWidthAndKeepTheirWords(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var words []string
		text := func(most int) string {
			for range 1 + r.IntN(most) {
				words = append(words, fmt.Sprint(len(words), strings.Repeat("番", r.IntN(4)), ";"))
			}
			return words[len(words)-1] + " " + strings.Join(words[max(0, len(words)-most):len(words)-1], " ")
		}
		d := &Document{Width: 30 + r.IntN(70)}
		table := d.Table()
		for range 1 + r.IntN(9) {
			table.Titles = append(table.Titles, text(3))
		}
		for range 3 {
			var row []any
			for range table.Titles {
				row = append(row, Cell{Text: text(1 + r.IntN(8)), Words: r.IntN(2) == 0, Marked: r.IntN(9) == 0})
			}
			table.Row(row...)
		}
		lines := table.lines(d.Width)
		all := strings.Join(lines, "\n")
		if slices.ContainsFunc(lines, func(line string) bool { return uniseg.StringWidth(strings.TrimRight(line, " ")) > d.Width }) ||
			slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(all, word) }) {
			t.Fatalf("at %d columns:\n%s", d.Width, all)
		}
	}
}

const hostile = "=1+1\x1b[2J\u009b\u202e<script>&\"\n"

func TestTextStaysText(t *testing.T) {
	picture := chart.Chart{Title: Clean(hostile), Panels: []chart.Panel{{Bars: []chart.Bar{{Name: Clean(hostile), Caption: Clean(hostile)}}}}}
	picture.Draw = func(s *chart.Sheet) { s.Tip(chart.Box{}, hostile) }
	d := &Document{Answer: hostile}
	d.Heading("%s", hostile)
	d.Line("%s", hostile)
	d.Drawing([]string{hostile})
	d.Table(hostile).Row(hostile)
	d.Chart(picture)
	records := func(r Records) error { return errors.Join(r.Write(hostile), r.Close()) }

	outputs := map[string]string{}
	for name, write := range map[string]func(io.Writer) error{
		"text":     func(w io.Writer) error { return d.WriteText(w, false) },
		"html":     d.WriteHTML,
		"markdown": d.WriteMarkdown,
		"latex":    func(w io.Writer) error { return d.WriteLaTeX(w, LaTeXStyle{}) },
		"svg":      func(w io.Writer) error { return picture.Write(w, chart.SVG) },
		"csv":      func(w io.Writer) error { return records(NewRecords(w, CSV, "name")) },
		"rows":     func(w io.Writer) error { return records(NewRecords(w, JSON, "name")) },
		"json":     func(w io.Writer) error { return WriteJSON(w, hostile) },
		"columns":  func(w io.Writer) error { return records(NewColumns(w, []string{"name"}, []int{0})) },
	} {
		var out strings.Builder
		if err := write(&out); err != nil {
			t.Fatal(name, err)
		}
		if outputs[name] = out.String(); strings.ContainsAny(out.String(), "\x1b\u009b\u202e") || !strings.Contains(out.String(), "script") {
			t.Errorf("%s: %q", name, &out)
		}
	}
	if strings.Contains(outputs["html"]+outputs["svg"], "<script") || xml.Unmarshal([]byte(outputs["svg"]), new(struct{})) != nil {
		t.Error("markup got through")
	}
	if !strings.HasPrefix(outputs["csv"], "name\n\"'=1+1") {
		t.Errorf("a formula got through: %q", outputs["csv"])
	}
	var parsed struct{ Rows []struct{ Name string } }
	if err := json.Unmarshal([]byte(outputs["rows"]), &parsed); err != nil || parsed.Rows[0].Name != hostile {
		t.Errorf("JSON changed the text: %v, %v", parsed, err)
	}
}

func TestTablesForAPaper(t *testing.T) {
	d := &Document{Answer: "a_b leads by 5%"}
	d.Heading("Pages%s", BestIsMarked)
	table := d.Table("strategy", "gain")
	table.Row(Words(`[a_b|c] & \x{$#^~<--`), Cell{Text: "-5%", Marked: true})
	table.Notes = []string{"† 3µs"}
	d.Line("1. not a list")
	var markdown, latex strings.Builder
	if err := errors.Join(d.WriteMarkdown(&markdown), d.WriteLaTeX(&latex, LaTeXStyle{})); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| :-- | --: |\n" + `| \[a\_b\|c\] \& \\x{\$\#^\~\<-- | **-5%** |`, "\n† 3µs\n", `1\. not a list`} {
		if !strings.Contains(markdown.String(), want) {
			t.Errorf("no %s in\n%s", want, &markdown)
		}
	}
	for _, want := range []string{
		`\caption{Pages (the best in bold)}`, `\begin{tabular}{@{}lr@{}}`, `$^\dagger$ 3$\mu$s`, "\n% 1. not a list\n",
		`{[}a\_b\textbar{}c{]} \& \textbackslash{}x\{{\char36}\#\textasciicircum{}\textasciitilde{}\textless{}-{}-{} & \textbf{$-$5\%} \\`,
	} {
		if !strings.Contains(latex.String(), want) {
			t.Errorf("no %s in\n%s", want, &latex)
		}
	}
}

func TestCSVReadsBack(t *testing.T) {
	var out strings.Builder
	records, texts := NewRecords(&out, CSV, "text", "n", "x"), []string{"a", "a", "", ` b`, `c,"d"`, "é"}
	for _, text := range texts {
		_ = records.Write(text, int64(-3), 0.5) // Close reports any error
	}
	err := records.Close()
	read, readErr := csv.NewReader(strings.NewReader(out.String())).ReadAll()
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	for i, text := range texts {
		if !slices.Equal(read[i+1], []string{text, "-3", "0.5"}) {
			t.Errorf("%q reads back as %q", text, read[i+1])
		}
	}
}
