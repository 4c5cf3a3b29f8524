package render

import (
	"io"
	"strings"

	"github.com/rivo/uniseg"
)

const (
	lineWidth = 80
	gutter    = "  "
)

// WriteText writes the document to fit 80 columns. With styled, it sets the answer
// and the headings in bold.
func (d *Document) WriteText(w io.Writer, styled bool) error {
	var out strings.Builder
	write := func(lines []string, bold bool) {
		for _, line := range lines {
			if line = strings.TrimRight(line, " "); bold && styled {
				line = "\x1b[1m" + line + "\x1b[0m"
			}
			out.WriteString(line + "\n")
		}
	}
	write(wrap(d.Answer), true)
	for i, b := range d.blocks {
		// A heading holds on to what follows it, and the answer to its first lines.
		if b.Chart == nil && (i == 0 && b.Lines == nil || i > 0 && d.blocks[i-1].Heading == "") {
			out.WriteString("\n")
		}
		write(wrap(b.Heading), true)
		for _, line := range b.Lines {
			write(wrap(line), false)
		}
		for _, line := range b.Drawing {
			write([]string{Clean(line)}, false)
		}
		if b.Table != nil {
			write(b.Table.lines(), false)
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// wrap breaks text between words, and indents the lines that continue it.
func wrap(text string) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		word = Clean(word)
		switch last := len(lines) - 1; {
		case last < 0:
			lines = []string{word}
		case uniseg.StringWidth(lines[last]+" "+word) > lineWidth:
			lines = append(lines, gutter+word)
		default:
			lines[last] += " " + word
		}
	}
	return lines
}

// lines lays the table out. One that is too wide goes on below, with its first
// column repeated.
func (t *Table) lines() []string {
	names := t.column(0)
	var done []string
	lines := append([]string(nil), names...)
	for i := 1; i < len(t.Titles); i++ {
		cells := t.column(i)
		if lines[0] != names[0] && uniseg.StringWidth(lines[0]+gutter+cells[0]) > lineWidth {
			done = append(append(done, lines...), "")
			copy(lines, names)
		}
		for row, cell := range cells {
			lines[row] += gutter + cell
		}
	}
	return append(done, lines...)
}

// column returns a column's title and cells, all of one width.
func (t *Table) column(column int) []string {
	unmarked := ""
	if t.has(column, func(c Cell) bool { return c.Marked }) {
		unmarked = " "
	}
	cells := []string{Clean(t.Titles[column]) + unmarked}
	for _, row := range t.Rows {
		if c := row[column]; c.Marked {
			cells = append(cells, Clean(c.Text)+"*")
		} else {
			cells = append(cells, Clean(c.Text)+unmarked)
		}
	}
	width, left := 0, t.IsWords(column)
	for _, cell := range cells {
		width = max(width, uniseg.StringWidth(cell))
	}
	for i, cell := range cells {
		if padding := strings.Repeat(" ", width-uniseg.StringWidth(cell)); left {
			cells[i] = cell + padding
		} else {
			cells[i] = padding + cell
		}
	}
	return cells
}
