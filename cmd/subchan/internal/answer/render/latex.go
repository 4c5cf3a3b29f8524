package render

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/wrap"
)

// The measures of LaTeX's article class.
const (
	// These are in points: the text of one column on a page, and one of two columns.
	pageWidth   = 345
	columnWidth = 229

	// pageLines is the most lines of a float or a bare tabular, with room to spare.
	pageLines = 42

	// floatsHeld is how many floats LaTeX is sure to have room for until it places them.
	floatsHeld = 16
)

// A LaTeXStyle says how a document's tables are set.
type LaTeXStyle struct {
	// Caption replaces that of the first table, and Label is its key. Later tables have the
	// key with "-2" and so on.
	Caption, Label string

	// IsBare leaves out the floats.
	IsBare bool
}

var labelKey = regexp.MustCompile(`^[A-Za-z0-9:._/+-]*$`)

// CheckLabel refuses a key that LaTeX might not take as it is.
func CheckLabel(key string) error {
	if !labelKey.MatchString(key) {
		return fmt.Errorf("%.60q may have only letters from A to Z, digits and :._/+-", key)
	}
	return nil
}

// WriteLaTeX writes the document's tables, for a paper of one or two columns to \input. They need
// no package. Each has its heading as its caption, or else the answer, and its marked cells are
// bold. The prose around them becomes comments.
func (d *Document) WriteLaTeX(w io.Writer, style LaTeXStyle) error {
	out := &latexWriter{style: style}
	out.comment(d.Answer)
	var heading string
	for _, b := range d.blocks {
		switch {
		case b.Heading != "":
			heading = inBold.Replace(b.Heading)
		case b.Table != nil && style.IsBare:
			out.bare(b.Table, heading)
			heading = ""
		case b.Table != nil:
			out.floats(b.Table, cmp.Or(heading, d.Answer))
			heading = ""
		case b.Command != "":
			out.comment(gutter + b.Command)
		}
		out.comment(b.Lines...)
		out.comment(b.Drawing...)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

type latexWriter struct {
	strings.Builder
	style LaTeXStyle

	// These count what has been written.
	tables, floatCount int
}

func (w *latexWriter) comment(lines ...string) {
	for _, line := range lines {
		w.WriteString("% " + Clean(line) + "\n")
	}
}

// floats writes a table as one float or, if it is longer than a page, as several. One that is
// too wide for a column spans two.
func (w *latexWriter) floats(t *Table, caption string) {
	w.tables++
	label := w.style.Label
	if w.tables == 1 {
		caption = cmp.Or(w.style.Caption, caption)
	} else if label != "" {
		label += fmt.Sprint("-", w.tables)
	}
	size, width := roomFor(t)
	environment := "table"
	if width > columnWidth {
		environment = "table*"
	}
	room := pageLines
	for _, text := range append([]string{caption}, t.Notes...) {
		room -= len(wrap.Lines(text, width, normalType.width))
	}
	room = max(room, pageLines/4)
	for i, page := range paginate(size.tabulars(t, width, room), room) {
		fmt.Fprintf(w, "\\begin{%s}[htbp]\n\\centering\n", environment)
		switch {
		case i > 0:
			w.WriteString("\\tablename~\\thetable, continued\\par\n")
		case label != "":
			fmt.Fprintf(w, "\\caption{%s}\n\\label{%s}\n", latexProse(caption), label)
		default:
			fmt.Fprintf(w, "\\caption{%s}\n", latexProse(caption))
		}
		fmt.Fprintf(w, "\\fontsize{%d}{11}\\selectfont\\setlength{\\tabcolsep}{%dpt}\n", size.points, size.gap/2)
		for _, tab := range page {
			w.WriteString("\\smallskip\n" + tab.text + "\\par\n")
		}
		for _, note := range t.Notes {
			fmt.Fprintf(w, "\\smallskip %s\\par\n", latexProse(note))
		}
		fmt.Fprintf(w, "\\end{%s}\n", environment)
		w.floatCount++
		if w.floatCount%floatsHeld == 0 {
			w.WriteString("\\clearpage\n")
		}
	}
}

// roomFor returns the size of a float's type and its width: the first in which a table is whole.
func roomFor(t *Table) (typeSize, int) {
	for _, width := range []int{columnWidth, pageWidth} {
		for _, size := range []typeSize{smallType, tinyType} {
			if size.fitsWhole(t, width) {
				return size, width
			}
		}
	}
	return tinyType, pageWidth
}

// bare writes a table with no float. If it is too wide for one of two columns, it comes in two
// forms, of which LaTeX picks the one that fits.
func (w *latexWriter) bare(t *Table, heading string) {
	w.tables++
	if w.tables > 1 {
		w.WriteString("\\par\\medskip\n")
	}
	if heading != "" {
		w.comment(heading)
	}
	form := func(width int) string {
		var texts []string
		for _, tab := range normalType.tabulars(t, width, pageLines) {
			texts = append(texts, "\\noindent"+tab.text)
		}
		return strings.Join(texts, "\\par\\medskip\\filbreak\n") + "%\n"
	}
	if narrow := form(columnWidth); normalType.fitsWhole(t, columnWidth) {
		w.WriteString(narrow)
	} else {
		fmt.Fprintf(w, "\\ifdim\\linewidth<%dpt\n%s\\else\n%s\\fi\n", pageWidth, narrow, form(pageWidth))
	}
	w.comment(t.Notes...)
}

// A tabular is some of a table's rows and columns, under their titles.
type tabular struct {
	text  string
	lines int
}

// paginate deals tabulars into pages of so many lines.
func paginate(all []tabular, room int) (pages [][]tabular) {
	var left int
	for _, tab := range all {
		if pages == nil || tab.lines > left {
			pages = append(pages, nil)
			left = room
		}
		pages[len(pages)-1] = append(pages[len(pages)-1], tab)
		left -= tab.lines
	}
	return pages
}

// fitsWhole reports whether a table fits a width in one piece, wrapping only titles and long cells.
func (r ruler) fitsWhole(t *Table, width int) bool { return r.tightWidth(r.measureAll(t)) <= width }

// tabulars cuts a table into parts of at most a width, and of about so many lines at most.
func (r ruler) tabulars(t *Table, width, room int) (all []tabular) {
	titles := make([]Cell, len(t.Titles))
	for i, title := range t.Titles {
		titles[i].Text = title
	}
	for _, piece := range r.fit(t, width) {
		var alignments strings.Builder
		for _, c := range piece {
			alignments.WriteString(c.alignment())
		}
		head := r.latexRow(piece, titles, "b")
		head.text = fmt.Sprintf("\\begin{tabular}{@{}%s@{}}\n\\hline\n%s\\hline\n", &alignments, head.text)
		head.lines++ // for the rules, and the space above
		rows := make([]tabular, len(t.Rows))
		for i, row := range t.Rows {
			rows[i] = r.latexRow(piece, row, "t")
		}
		for _, part := range paginate(rows, room-head.lines) {
			tab := head
			for _, row := range part {
				tab.text += row.text
				tab.lines += row.lines
			}
			tab.text += "\\hline\n\\end{tabular}"
			all = append(all, tab)
		}
	}
	return all
}

func (c column) alignment() string {
	if c.Words {
		return "l"
	}
	return "r"
}

// latexRow returns a row whose cells take several lines if they are wider than their columns.
// anchor is the line that is level in all: "t" for the top one, or "b".
func (r ruler) latexRow(columns []column, row []Cell, anchor string) tabular {
	cells := make([]string, len(columns))
	height := 1
	for i, c := range columns {
		cell := row[c.Index]
		lines := wrap.Lines(Clean(cell.Text), c.width, func(text string) int { return r.weigh(cell, r.width(text)) })
		height = max(height, len(lines))
		for j, line := range lines {
			lines[j] = latex(line)
		}
		cells[i] = strings.Join(lines, `\\`)
		if len(lines) > 1 {
			cells[i] = fmt.Sprintf(`\begin{tabular}[%s]{@{}%s@{}}%s\end{tabular}`, anchor, c.alignment(), cells[i])
		}
		if cell.Marked {
			cells[i] = `\textbf{` + cells[i] + "}"
		}
	}
	return tabular{strings.Join(cells, " & ") + " \\\\\n", height}
}
