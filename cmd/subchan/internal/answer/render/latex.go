package render

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// latexWidth is about the characters of small type that fit across an article.
const latexWidth = 72

// WriteLaTeX writes the document's tables as floats, for a paper to \input. They need no
// package. Each has its heading as its caption, or else the answer, and its marked cells
// are bold. The prose around them becomes comments.
func (d *Document) WriteLaTeX(w io.Writer) error {
	var out strings.Builder
	comment := func(lines ...string) {
		for _, line := range lines {
			out.WriteString("% " + Clean(line) + "\n")
		}
	}
	comment(d.Answer)
	var heading string
	for _, b := range d.blocks {
		switch {
		case b.Heading != "":
			heading = inBold.Replace(b.Heading)
		case b.Table != nil:
			b.Table.latex(&out, cmp.Or(heading, d.Answer))
			heading = ""
		case b.Command != "":
			comment(gutter + b.Command)
		}
		comment(b.Lines...)
		comment(b.Drawing...)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// latex writes a table that is too wide in pieces, one below the other.
func (t *Table) latex(out *strings.Builder, caption string) {
	fmt.Fprintf(out, "\\begin{table}[htbp]\n\\centering\\small\n\\caption{%s}\n", latex(caption))
	for _, piece := range t.fit(latexWidth) {
		var alignments, titles []string
		for _, c := range piece {
			alignment := "r"
			if c.Words {
				alignment = "l"
			}
			alignments, titles = append(alignments, alignment), append(titles, c.latex(t.Titles[c.Index], alignment, "b"))
		}
		fmt.Fprintf(out, "\\smallskip\n\\begin{tabular}{%s}\n\\hline\n%s \\\\\n\\hline\n", strings.Join(alignments, ""), strings.Join(titles, " & "))
		for _, row := range t.Rows {
			cells := make([]string, len(piece))
			for i, c := range piece {
				if cells[i] = c.latex(row[c.Index].Text, alignments[i], "t"); row[c.Index].Marked {
					cells[i] = `\textbf{` + cells[i] + "}"
				}
			}
			out.WriteString(strings.Join(cells, " & ") + " \\\\\n")
		}
		out.WriteString("\\hline\n\\end{tabular}\\par\n")
	}
	for _, note := range t.Notes {
		fmt.Fprintf(out, "\\smallskip{\\footnotesize %s\\par}\n", latex(note))
	}
	out.WriteString("\\end{table}\n")
}

// latex returns a cell, on several lines if it is wider than its column. anchor is the
// line that is level with its neighbours: "t" for the top one, or "b".
func (c column) latex(text, alignment, anchor string) string {
	lines := hang("", "", text, c.width)
	for i, line := range lines {
		lines[i] = latex(line)
	}
	if len(lines) < 2 {
		return strings.Join(lines, "")
	}
	return fmt.Sprintf(`\begin{tabular}[%s]{@{}%s@{}}%s\end{tabular}`, anchor, alignment, strings.Join(lines, `\\`))
}

var (
	// A bracket or a star would be read as part of the \\ before it, and hyphens or
	// quotes in a row as one character.
	latexMarks = strings.NewReplacer(
		`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
		"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
		"[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-{}", "`", `\textasciigrave{}`, `"`, `\texttt{"}`,
		"µ", `$\mu$`, "√", `$\surd$`, "†", `$^\dagger$`)

	negative = regexp.MustCompile(`^-(\d)`)
)

func latex(text string) string {
	return negative.ReplaceAllString(latexMarks.Replace(Clean(text)), `$$-$$$1`)
}
