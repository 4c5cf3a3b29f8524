package render

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render/latextest"
)

// alphabet has every character that LaTeX has a glyph for, and some that it has none for.
func alphabet() []rune {
	all := append(slices.Sorted(maps.Keys(commands)), []rune("éñçőíÅŠ番Ж😀ð")...)
	for r := ' '; r <= '~'; r++ {
		all = append(all, r)
	}
	return all
}

func TestNoCharacterIsWiderThanItIsMeasured(t *testing.T) {
	var body strings.Builder
	for _, r := range alphabet() {
		text := "1" + strings.Repeat(string(r), 10) + "1"
		for _, size := range []typeSize{tinyType, smallType, normalType} {
			width := size.width(text)
			fmt.Fprintf(&body, "{\\fontsize{%d}{12}\\selectfont\\setbox0\\hbox to %dpt{%s\\hfil}\\setbox0\\hbox to %dpt{\\textbf{%[3]s}\\hfil}}\n",
				size.points, width, latex(text), size.weigh(Cell{Marked: true}, width))
		}
	}
	latextest.Compile(t, body.String()+latexProse("a--b $5 ≤ α 番"), func(t *testing.T, text string) {
		if !strings.Contains(text, "a--b $5 ≤ α [U+756A]") {
			t.Errorf("got %s", text)
		}
	})
}

func TestAnyTableFitsAPaperAndKeepsItsRows(t *testing.T) {
	random, letters := rand.New(rand.NewPCG(1, 2)), alphabet()
	text := func(most int) string {
		runes := make([]rune, 1+random.IntN(most))
		for i := range runes {
			runes[i] = letters[random.IntN(len(letters))]
		}
		return string(runes)
	}
	var (
		body strings.Builder
		rows int
	)
	for i := range 16 {
		d := &Document{Answer: text(150)}
		table := d.Table("row")
		table.Notes = []string{text(100)}
		for range random.IntN(9) {
			table.Titles = append(table.Titles, text(12))
		}
		for range 1 + random.IntN(6)*random.IntN(15) {
			rows++
			row := []any{fmt.Sprint("row", rows, "x")}
			for range table.Titles[1:] {
				row = append(row, Cell{Text: text(1 + random.IntN(4)*random.IntN(9)), Words: i%3 == 0, Marked: random.IntN(9) == 0})
			}
			table.Row(row...)
		}
		if err := d.WriteLaTeX(&body, LaTeXStyle{IsBare: i%2 == 0}); err != nil {
			t.Fatal(err)
		}
		body.WriteString("\\clearpage\n")
	}
	latextest.Compile(t, body.String(), func(t *testing.T, text string) {
		for row := range rows {
			if !strings.Contains(text, fmt.Sprint("row", row+1, "x")) {
				t.Fatalf("row %d is lost", row+1)
			}
		}
	})
}
