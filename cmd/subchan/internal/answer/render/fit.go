package render

import (
	"slices"
	"strings"

	"github.com/rivo/uniseg"
)

// snug is how narrow a column of words may be made before its table is split.
const snug = 24

// A column is one of a table's columns, with the widths that it can take.
type column struct {
	Index int
	Words bool

	// It wraps nothing at full, and only its title and long cells at tight. It
	// breaks no word at least.
	full, tight, least int

	width int
}

func (t *Table) measure(index int) column {
	c := column{Index: index, Words: t.isWords(index)}
	title := Clean(t.Titles[index])
	c.full, c.least = uniseg.StringWidth(title), longestWord(title)
	for _, row := range t.Rows {
		text := Clean(row[index].Text)
		width := uniseg.StringWidth(text)
		if c.full, c.least = max(c.full, width), max(c.least, longestWord(text)); c.Words {
			width = min(width, snug)
		}
		c.tight = max(c.tight, width)
	}
	c.tight = max(c.tight, c.least)
	if t.isMarked(index) {
		c.full, c.tight, c.least = c.full+1, c.tight+1, c.least+1
	}
	return c
}

func (t *Table) isMarked(column int) bool {
	return t.has(column, func(c Cell) bool { return c.Marked })
}

func longestWord(text string) (width int) {
	for word := range strings.FieldsSeq(text) {
		width = max(width, uniseg.StringWidth(word))
	}
	return width
}

// fit returns the table in pieces that are no wider than width, each with the first
// column. A table that is too wide wraps its titles and long cells, and then goes on
// in another piece.
func (t *Table) fit(width int) [][]column {
	columns := t.measureAll()
	return split(width, columns[:1], columns[1:])
}

func (t *Table) measureAll() []column {
	columns := make([]column, len(t.Titles))
	for i := range columns {
		columns[i] = t.measure(i)
	}
	return columns
}

// split deals columns into pieces, each of which begins with the repeated ones.
func split(width int, repeated, columns []column) [][]column {
	pieces := [][]column{slices.Clone(repeated)}
	for _, c := range columns {
		last := pieces[len(pieces)-1]
		if len(last) > len(repeated) && tightWidth(last)+len(gutter)+c.tight > width {
			pieces = append(pieces, slices.Clone(repeated))
		}
		pieces[len(pieces)-1] = append(pieces[len(pieces)-1], c)
	}
	for _, piece := range pieces {
		share(piece, width-len(gutter)*(len(piece)-1))
	}
	return pieces
}

func tightWidth(columns []column) int {
	width := len(gutter) * (len(columns) - 1)
	for _, c := range columns {
		width += c.tight
	}
	return width
}

// share sets the widths of some columns. While they are too wide it narrows the
// widest, first as far as tight, and then as far as least if that will do.
func share(columns []column, room int) {
	excess, least := -room, 0
	for i, c := range columns {
		columns[i].width = min(c.full, max(room, 1))
		excess, least = excess+columns[i].width, least+c.least
	}
	narrow := func(limit func(column) int) {
		for ; excess > 0; excess-- {
			var widest *column
			for i, c := range columns {
				if c.width > limit(c) && (widest == nil || c.width > widest.width) {
					widest = &columns[i]
				}
			}
			if widest == nil {
				return
			}
			widest.width--
		}
	}
	narrow(func(c column) int { return c.tight })
	if least <= room {
		narrow(func(c column) int { return c.least })
	}
	narrow(func(column) int { return 2 }) // a character and a star
}
