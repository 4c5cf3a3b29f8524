// Package latextest compiles LaTeX for tests.
package latextest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

// trouble matches what LaTeX says of text that runs off its page, or is lost.
var trouble = regexp.MustCompile(`(?m)^(! |Overfull|Missing character|LaTeX Warning: (Float too large|Label .* multiply)).*(\n.*){0,2}`)

// Compile sets a body as a plain article of one column and of two, and calls check with the text
// of each. It fails on any overfull box. Without pdflatex it skips the test, unless CI is set.
func Compile(t *testing.T, body string, check func(t *testing.T, text string)) {
	for _, program := range []string{"pdflatex", "pdftotext"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "" {
			t.Skip(err)
		}
	}
	for _, columns := range []string{"onecolumn", "twocolumn"} {
		t.Run(columns, func(t *testing.T) {
			dir := t.TempDir()
			paper := `\documentclass[` + columns + "]{article}\n\\begin{document}\nText.\n\n" + body + "\\end{document}\n"
			if err := os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(paper), 0o600); err != nil {
				t.Fatal(err)
			}
			compile := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex")
			compile.Dir = dir
			_, compileErr := compile.Output()
			log, err := os.ReadFile(filepath.Join(dir, "paper.log"))
			if found := trouble.FindAll(log, 5); found != nil || err != nil || compileErr != nil {
				t.Fatalf("%v, %v\n%s", compileErr, err, found)
			}
			text, err := exec.CommandContext(t.Context(), "pdftotext", "-layout", filepath.Join(dir, "paper.pdf"), "-").Output()
			if err != nil {
				t.Fatal(err)
			}
			check(t, string(text))
		})
	}
}
