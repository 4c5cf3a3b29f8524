package render

import (
	"math"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
)

// A ruler measures a table's text in some unit.
type ruler struct {
	width func(string) int

	// bold is the share by which a marked cell is wider, and star is the width that the mark adds to
	// its column.
	bold float64
	star int

	// gap lies between two columns. snug is how narrow a column of words may be made before its
	// table is split, and narrowest how narrow any may be made.
	gap, snug, narrowest int
}

// terminal measures in characters.
var terminal = ruler{width: uniseg.StringWidth, star: 1, gap: len(gutter), snug: 24, narrowest: 2}

// A column is one of a table's columns, with the widths that it can take.
type column struct {
	Index int
	Words bool

	// full is the width at which nothing wraps, and tight that at which only the title and long
	// cells do. least is the smallest width that breaks no word.
	full, tight, least int

	width int
}

func (r ruler) measure(t *Table, index int) column {
	c := column{Index: index, Words: t.isWords(index)}
	title := Clean(t.Titles[index])
	c.full = r.width(title)
	c.least = r.longestWord(title)
	for _, row := range t.Rows {
		text := Clean(row[index].Text)
		width := r.weigh(row[index], r.width(text))
		c.full = max(c.full, width)
		c.least = max(c.least, r.weigh(row[index], r.longestWord(text)))
		if c.Words {
			width = min(width, r.snug)
		}
		c.tight = max(c.tight, width)
	}
	c.tight = max(c.tight, c.least)
	if t.isMarked(index) {
		c.full += r.star
		c.tight += r.star
		c.least += r.star
	}
	return c
}

// weigh returns the width of some text in a cell's weight of type.
func (r ruler) weigh(cell Cell, width int) int {
	if !cell.Marked {
		return width
	}
	return width + int(math.Ceil(r.bold*float64(width)))
}

func (t *Table) isMarked(column int) bool {
	return t.has(column, func(c Cell) bool { return c.Marked })
}

func (r ruler) longestWord(text string) (width int) {
	for word := range strings.FieldsSeq(text) {
		width = max(width, r.width(word))
	}
	return width
}

// fit returns the table in pieces that are no wider than width, each with the first
// column. A table that is too wide wraps its titles and long cells, and then goes on
// in another piece.
func (r ruler) fit(t *Table, width int) [][]column {
	columns := r.measureAll(t)
	return r.split(width, columns[:1], columns[1:])
}

func (r ruler) measureAll(t *Table) []column {
	columns := make([]column, len(t.Titles))
	for i := range columns {
		columns[i] = r.measure(t, i)
	}
	return columns
}

// split deals columns into pieces, each of which begins with the repeated ones.
func (r ruler) split(width int, repeated, columns []column) [][]column {
	pieces := [][]column{slices.Clone(repeated)}
	for _, c := range columns {
		last := pieces[len(pieces)-1]
		if len(last) > len(repeated) && r.tightWidth(last)+r.gap+c.tight > width {
			pieces = append(pieces, slices.Clone(repeated))
		}
		pieces[len(pieces)-1] = append(pieces[len(pieces)-1], c)
	}
	for _, piece := range pieces {
		r.share(piece, width-r.gap*(len(piece)-1))
	}
	return pieces
}

func (r ruler) tightWidth(columns []column) int {
	width := r.gap * (len(columns) - 1)
	for _, c := range columns {
		width += c.tight
	}
	return width
}

// share sets the widths of some columns. While they are too wide it narrows the widest: first to its
// tight width, and then to its least width if that makes them fit.
func (r ruler) share(columns []column, room int) {
	excess := -room
	least := 0
	for i, c := range columns {
		columns[i].width = min(c.full, max(room, 1))
		excess += columns[i].width
		least += c.least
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
	narrow(func(column) int { return r.narrowest })
}
