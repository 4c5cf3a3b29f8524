package config

import (
	"regexp"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
	"github.com/subchan/subchan/core/media"
)

var (
	totals = strings.Fields("total totals grandtotal sum summe gesamt totale totaal somme suma итого 合计 合計")

	// noteLabel matches the start of a note such as "Source: the maker".
	noteLabel = regexp.MustCompile(`^\pL[\pL ]{1,20}[:：]( |$)`)
)

// firstCell returns the first cell of a row that holds anything, and how many do.
func firstCell(row sheet.Row) (text string, filled int) {
	for _, cell := range slices.Backward(row.Cells) {
		if cell != "" {
			text = cell
			filled++
		}
	}
	return text, filled
}

// dropNotes passes over the notes under the list. They begin after a blank row, or with a label.
func (r *sheetReader) dropNotes() {
	end := len(r.Rows)
	for i := end - 1; i > 0 && r.mayBeNote(r.Rows[i]); i-- {
		text, _ := firstCell(r.Rows[i])
		if r.Rows[i].Number > r.Rows[i-1].Number+1 || noteLabel.MatchString(text) || slices.Contains(totals, letters(text)) {
			end = i
		}
	}
	notes := listing{most: rowsNamed}
	for _, row := range r.Rows[end:] {
		text, _ := firstCell(row)
		notes.add("%.40q (row %d)", text, row.Number)
	}
	if notes.count > 0 {
		r.notice("%s has text under the list, which is passed over: %v", r.name, notes)
	}
	r.Rows = r.Rows[:end]
}

// mayBeNote reports whether a row is a lone cell, a labelled note or a total, and is no item.
func (r *sheetReader) mayBeNote(row sheet.Row) bool {
	text, filled := firstCell(row)
	isLabelled := noteLabel.MatchString(text)
	if filled > 1 && !isLabelled && !slices.Contains(totals, letters(text)) {
		return false
	}
	return !slices.ContainsFunc(r.columns, func(col column) bool {
		cell, err := col.read(row)
		switch name := col.key.name; {
		case err != nil:
			return true
		case isBlank(cell):
			return false
		case name == "playlist" || name == "file" || name == "folder":
			return !isLabelled || cell != text
		case col.key.set == nil:
			return false
		}
		cell, err = r.number(row, col, cell)
		isValue := err == nil && col.key.reading(cell).set(&media.Item{}, cell) == nil
		return isValue && (filled == 1 || col.key.saysHowOften())
	})
}

// refuseTotals keeps a last row of sums from passing for an item.
func (r *sheetReader) refuseTotals() {
	last := r.Rows[len(r.Rows)-1]
	if text, _ := firstCell(last); len(r.Rows) > 1 && slices.Contains(totals, letters(text)) {
		r.faults.add(r.at(last, column{index: -1}), "this looks like a row of totals; delete it or, if it is an item, move it up")
		r.Rows = r.Rows[:len(r.Rows)-1]
	}
}

// dropContinuations passes over the rows that only add to the item above them, as the rows of a
// message's signals do.
func (r *sheetReader) dropContinuations() {
	var (
		kept    = r.Rows[:0]
		above   sheet.Row
		dropped = listing{most: rowsNamed}
	)
	for _, row := range r.Rows {
		if r.continues(row, above) {
			dropped.add("row %d", row.Number)
		} else {
			kept = append(kept, row)
			above = row
		}
	}
	r.Rows = kept
	if dropped.count > 0 {
		r.notice("%s has rows that only continue the one above, which are passed over: %v", r.name, dropped)
	}
}

// continues reports whether a row says nothing new of the item above. A row that repeats that
// item's cells may be a second item like it, unless it has the same ID or lists a signal.
func (r *sheetReader) continues(row, above sheet.Row) bool {
	isEmpty := true
	repeats := false
	for _, col := range r.columns {
		text := row.Cell(col.index)
		if isBlank(text) {
			continue
		}
		if text != above.Cell(col.index) {
			return false
		}
		if _, err := col.read(row); err != nil {
			return false
		}
		isEmpty = false
		repeats = repeats || !row.IsMerged(col.index)
	}
	id := r.cell(row, idColumn)
	switch {
	case isEmpty:
		return true
	case id != "" && id != r.cell(above, idColumn):
		return false
	case !repeats: // all that it has is merged into it
		return r.has(row, "name", signalColumn, idColumn) || !r.has(row, "size", "file", "folder", "duration", "playlist")
	}
	return r.has(above, "name") && r.has(row, idColumn, signalColumn)
}
