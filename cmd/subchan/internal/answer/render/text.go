package render

import (
	"cmp"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
	"golang.org/x/term"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/wrap"
)

const (
	usualWidth = 80
	gutter     = "  "
)

// Width returns the columns of the terminal that w is, or 80 if it is none.
func Width(w io.Writer) int {
	if f, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return usualWidth
}

// WriteText writes the document to fit its width. With styled, it sets the answer
// and the headings in bold.
func (d *Document) WriteText(w io.Writer, styled bool) error {
	width := cmp.Or(d.Width, usualWidth)
	var out strings.Builder
	write := func(lines []string, bold bool) {
		for _, line := range lines {
			line = strings.TrimRight(line, " ")
			if bold && styled {
				line = "\x1b[1m" + line + "\x1b[0m"
			}
			out.WriteString(line + "\n")
		}
	}
	write(Wrap(d.Answer, width), true)
	blocks := slices.DeleteFunc(slices.Clone(d.blocks), func(b block) bool { return b.Chart != nil })
	for i, b := range blocks {
		// A heading holds on to what follows it, the answer to its first lines, and a
		// command to the lines on both sides.
		isHeld := b.Command != "" || i > 0 && (blocks[i-1].Heading != "" || blocks[i-1].Command != "" && b.Lines != nil)
		if !isHeld && (i > 0 || b.Lines == nil) {
			out.WriteString("\n")
		}
		write(Wrap(b.Heading, width), true)
		for _, line := range b.Lines {
			write(Wrap(line, width), false)
		}
		for _, line := range b.Drawing {
			write(wrapBranch(line, width), false)
		}
		if b.Table != nil {
			write(b.Table.lines(width), false)
			for _, note := range b.Table.Notes {
				write(Wrap(note, width), false)
			}
		}
		if b.Command != "" {
			write([]string{gutter + Clean(b.Command)}, false)
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// Wrap breaks text between words, and indents the lines that continue it. A word
// that is longer than a line stays whole, since it may be a path to copy.
func Wrap(text string, width int) []string { return hang("", gutter, text, width) }

// hang starts the first line with one indent, and the others with another.
func hang(first, others, text string, width int) []string {
	var lines []string
	for _, word := range wordsOf(text) {
		switch last := len(lines) - 1; {
		case last < 0:
			lines = []string{first + word}
		case uniseg.StringWidth(lines[last]+" "+word) > width:
			lines = append(lines, others+word)
		default:
			lines[last] += " " + word
		}
	}
	return lines
}

// wordsOf returns the words of a text, made safe to show. A flag and a number after it count as
// one, so that they can be copied from one line.
func wordsOf(text string) (words []string) {
	followsFlag := false
	for word := range strings.FieldsSeq(text) {
		if followsFlag && '0' <= word[0] && word[0] <= '9' {
			words[len(words)-1] += " " + Clean(word)
		} else {
			words = append(words, Clean(word))
		}
		followsFlag = strings.HasPrefix(word, "--")
	}
	return words
}

// A branch is a line of a drawing: the indent, and what follows it.
type branch struct{ Stem, Text string }

func branchOf(line string) branch {
	line = Clean(line)
	text := strings.TrimLeft(line, " │├└─┆")
	return branch{line[:len(line)-len(text)], text}
}

var stemBelow = strings.NewReplacer("├", "│", "└", " ", "─", " ")

func wrapBranch(line string, width int) []string {
	b := branchOf(line)
	if uniseg.StringWidth(b.Stem+b.Text) <= width {
		return []string{b.Stem + b.Text}
	}
	return hang(b.Stem, stemBelow.Replace(b.Stem)+gutter, b.Text, width)
}

// lines lays the table out, with an empty line between its pieces.
func (t *Table) lines(width int) []string {
	titles := make([]Cell, len(t.Titles))
	marked := make([]bool, len(t.Titles))
	for i, title := range t.Titles {
		titles[i] = Cell{Text: title}
		marked[i] = t.isMarked(i)
	}
	var lines []string
	for i, piece := range terminal.fit(t, width) {
		if i > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, rowLines(piece, titles, marked, true)...)
		for _, row := range t.Rows {
			lines = append(lines, rowLines(piece, row, marked, false)...)
		}
	}
	return lines
}

// rowLines lays out one row. Its cells start on its first line, but titles end on
// its last.
func rowLines(columns []column, row []Cell, marked []bool, titles bool) []string {
	cells := make([][]string, len(columns))
	height := 1
	for i, c := range columns {
		cells[i] = c.lines(row[c.Index], marked[c.Index])
		height = max(height, len(cells[i]))
	}
	lines := make([]string, height)
	for i, c := range columns {
		blank := slices.Repeat([]string{strings.Repeat(" ", c.width)}, height-len(cells[i]))
		cell := slices.Concat(cells[i], blank)
		if titles {
			cell = slices.Concat(blank, cells[i])
		}
		for j, line := range cell {
			lines[j] += line + gutter
		}
	}
	return lines
}

// lines returns a cell at the column's width, which has room for a star if starred.
func (c column) lines(cell Cell, starred bool) []string {
	star := ""
	if starred {
		star = " "
	}
	lines := []string{Clean(cell.Text)}
	if room := c.width - len(star); uniseg.StringWidth(lines[0]) > room {
		lines = wrap.Lines(lines[0], room, uniseg.StringWidth)
	}
	for i, line := range lines {
		if cell.Marked && i == len(lines)-1 {
			star = "*"
		}
		line += star
		if padding := strings.Repeat(" ", max(0, c.width-uniseg.StringWidth(line))); c.Words {
			lines[i] = line + padding
		} else {
			lines[i] = padding + line
		}
	}
	return lines
}
