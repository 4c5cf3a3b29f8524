// Package render writes results: a Document for people, as text, HTML, Markdown
// or LaTeX, and Records for programs, as CSV or JSON. Whatever text it is given
// stays text.
package render

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
)

// A Document is a result as people read it. It leads with the answer.
type Document struct {
	Answer string

	// Width is the columns that text must fit, or 0 for 80.
	Width int

	blocks []block
}

// A block is one part of a document. Just one of its fields is set.
type block struct {
	Heading string
	Fold    string
	Lines   []string // each wrapped on its own
	Drawing []string // the lines of a tree
	Command string
	Table   *Table
	Chart   *chart.Chart
}

// Heading starts a section.
func (d *Document) Heading(format string, args ...any) {
	d.blocks = append(d.blocks, block{Heading: fmt.Sprintf(format, args...)})
}

// Fold puts all that follows under a summary, which a reader of HTML can open.
func (d *Document) Fold(summary string) { d.blocks = append(d.blocks, block{Fold: summary}) }

// Line adds a sentence or two, on a line of their own.
func (d *Document) Line(format string, args ...any) {
	if n := len(d.blocks); n == 0 || d.blocks[n-1].Lines == nil {
		d.blocks = append(d.blocks, block{})
	}
	last := &d.blocks[len(d.blocks)-1]
	last.Lines = append(last.Lines, fmt.Sprintf(format, args...))
}

// Preface puts some lines right under the answer, before any that are there.
func (d *Document) Preface(lines ...string) {
	if len(d.blocks) > 0 && d.blocks[0].Lines != nil {
		d.blocks[0].Lines = slices.Concat(lines, d.blocks[0].Lines)
	} else if len(lines) > 0 {
		d.blocks = slices.Insert(d.blocks, 0, block{Lines: lines})
	}
}

// Drawing adds lines that keep their indent, and the branches drawn in it.
func (d *Document) Drawing(lines []string) { d.blocks = append(d.blocks, block{Drawing: lines}) }

// Command adds a command for the reader to copy, which is never wrapped.
func (d *Document) Command(text string) { d.blocks = append(d.blocks, block{Command: text}) }

// Chart adds a chart, which only HTML shows.
func (d *Document) Chart(c chart.Chart) { d.blocks = append(d.blocks, block{Chart: &c}) }

// Lead puts a chart right under the answer.
func (d *Document) Lead(c chart.Chart) { d.blocks = slices.Insert(d.blocks, 0, block{Chart: &c}) }

// Table adds a table with the given column titles, and returns it to be filled.
func (d *Document) Table(titles ...string) *Table {
	t := &Table{Titles: titles}
	d.blocks = append(d.blocks, block{Table: t})
	return t
}

// A Table is rows of cells. Its first column names the rows.
type Table struct {
	Titles []string
	Rows   [][]Cell

	// Notes explain marks in the cells, and so go wherever the table goes.
	Notes []string
}

// A Cell is one value in a table.
type Cell struct {
	Text string

	// Words marks a cell whose column is aligned to the left.
	Words bool

	// Marked makes the cell stand out, as a winner does.
	Marked bool
}

// Words returns a cell of text, as opposed to a figure.
func Words(text string) Cell { return Cell{Text: text, Words: true} }

// Row adds a row. A value that is no Cell is a figure, printed as by fmt.Sprint.
func (t *Table) Row(values ...any) {
	row := make([]Cell, len(t.Titles))
	for i, v := range values {
		var isCell bool
		row[i], isCell = v.(Cell)
		if !isCell {
			row[i].Text = fmt.Sprint(v)
		}
	}
	t.Rows = append(t.Rows, row)
}

// has reports whether any cell in a column is as described.
func (t *Table) has(column int, is func(Cell) bool) bool {
	for _, row := range t.Rows {
		if is(row[column]) {
			return true
		}
	}
	return false
}

// isWords reports whether a column is aligned to the left.
func (t *Table) isWords(column int) bool { return t.has(column, func(c Cell) bool { return c.Words }) }

// DropEmpty removes the columns that have nothing in any row.
func (t *Table) DropEmpty() {
	for column := len(t.Titles) - 1; column > 0; column-- {
		if t.has(column, func(c Cell) bool { return c.Text != "" }) {
			continue
		}
		t.Titles = slices.Delete(t.Titles, column, column+1)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, column, column+1)
		}
	}
}
