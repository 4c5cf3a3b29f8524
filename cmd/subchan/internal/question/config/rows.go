package config

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
	"github.com/subchan/subchan/core/media"
)

// readSheet returns the entries of a CSV file or a workbook.
func (c *Config) readSheet(ctx context.Context, path string, stdin io.Reader) iter.Seq[entry] {
	none := slices.Values([]entry(nil))
	file, at, err := c.open(ctx, Items, input.Items, path, stdin)
	if err == nil && file.IsLegacy() {
		err = file.Recode(cmp.Or(c.codePage, input.Western))
	}
	if err != nil {
		c.faults.add(at, "%v", err)
		return none
	}
	read, data := sheet.Read, file.Text
	if file.Workbook != nil {
		read, data = sheet.ReadWorkbook, file.Workbook
	}
	s, err := read(data, func(heading string) bool { return columnHeaded(heading).key != nil }, media.MaxItems)
	switch {
	case errors.Is(err, sheet.ErrNoHeader):
		err = fmt.Errorf("%w; a list of items needs one, with headings from %s", err, strings.Join(itemKeyNames(), ", "))
	case err == nil && len(s.Rows) == 0:
		err = fmt.Errorf("no item follows the header in row %d", s.Header.Number)
	}
	if err != nil {
		c.faults.add(place{source: file.Name}, "%v", err)
		return none
	}
	if len(s.Others) > 0 {
		c.Notices = append(c.Notices, fmt.Sprintf("%s has several sheets of items; %.40q is read, and not %.200s", file.Name, s.Name, strings.Join(s.Others, ", ")))
	}
	r := sheetReader{Config: c, Sheet: s, name: file.Name, guessed: file.IsLegacy() && c.codePage == nil}
	if !r.readHeader() {
		return none
	}
	r.readUnits()
	r.refuseTotals()
	return func(yield func(entry) bool) {
		for _, row := range s.Rows {
			if !yield(r.entry(row)) {
				return
			}
		}
	}
}

type sheetReader struct {
	*Config
	*sheet.Sheet
	name    string
	columns []column
	numbers sheet.Numbers

	// guessed says that the code page is a guess, of which the user has yet to hear.
	guessed bool

	// passedOver has the keys that the user has been told play no part in some row.
	passedOver []string
}

func (r *sheetReader) at(row sheet.Row, col column) place {
	at := place{source: r.name, line: row.Number, column: col.index + 1, inSheet: true}
	if col.key != nil {
		at.heading = col.key.name
	}
	return at
}

// readHeader finds the columns, and reports whether they are sound. Lists have
// columns for other uses, so an unknown one is a fault only if it looks like a slip.
func (r *sheetReader) readHeader() bool {
	var (
		before, absent   = len(r.faults), itemKeyNames()
		unknown, numeric []int
		unused           []string
	)
	for i, heading := range r.Header.Cells {
		col := columnHeaded(heading)
		col.index = i
		switch first := slices.IndexFunc(r.columns, func(other column) bool { return other.key == col.key }); {
		case heading == "" || strings.HasPrefix(fold(heading), "x_"):
		case col.key == nil:
			unknown = append(unknown, i)
		case first >= 0:
			r.faults.add(r.at(r.Header, col), "duplicate heading; column %s has it too", sheet.ColumnName(r.columns[first].index))
		default:
			r.columns, absent = append(r.columns, col), slices.DeleteFunc(absent, func(name string) bool { return name == col.key.name })
			if col.key.set != nil {
				numeric = append(numeric, i)
			}
		}
	}
	for _, i := range unknown {
		heading := r.Header.Cells[i]
		if near := nearHeading(heading, absent); near != "" {
			r.faults.add(r.at(r.Header, column{index: i}), `unknown heading %.40q; did you mean %q? To leave a column out, put "x-" before its heading`, heading, near)
		} else if unused = append(unused, fmt.Sprintf("%.40q", heading)); len(unused) > faultsShown {
			unused[faultsShown], unused = "and more", unused[:faultsShown+1]
		}
	}
	if len(unused) > 0 {
		r.Notices = append(r.Notices, fmt.Sprintf("%s has columns that play no part: %s", r.name, strings.Join(unused, ", ")))
	}
	r.numbers = r.Numbers(numeric)
	return len(r.faults) == before
}

// readUnits takes the first row for the columns' units, if it has nothing else.
func (r *sheetReader) readUnits() {
	columns := slices.Clone(r.columns)
	for i, col := range columns {
		if unit := strings.Trim(r.Rows[0].Cell(col.index), "()[]"); col.key.takes(unit) {
			columns[i].unit = unit
		} else if !isBlank(unit) {
			return
		}
	}
	if len(r.Rows) > 1 && slices.ContainsFunc(columns, func(col column) bool { return r.Rows[0].Cell(col.index) != "" }) {
		r.columns, r.Rows = columns, r.Rows[1:]
	}
}

var totals = strings.Fields("total totals grandtotal sum summe gesamt totale totaal somme suma итого 合计 合計")

// refuseTotals keeps a last row of sums from passing for an item.
func (r *sheetReader) refuseTotals() {
	last := r.Rows[len(r.Rows)-1]
	if i := slices.IndexFunc(last.Cells, func(cell string) bool { return cell != "" }); len(r.Rows) > 1 && slices.Contains(totals, letters(last.Cells[i])) {
		r.faults.add(r.at(last, column{index: -1}), "this looks like a row of totals; delete it or, if it is an item, move it up")
		r.Rows = r.Rows[:len(r.Rows)-1]
	}
}

func (r *sheetReader) entry(row sheet.Row) entry {
	e := entry{at: r.at(row, column{index: -1})}
	for i := r.columns[0].index; i < len(row.Cells); i++ {
		if row.Cells[i] != "" && r.Header.Cell(i) == "" {
			r.faults.add(r.at(row, column{index: i}), "%.40q is under no heading; a cell that holds the separator needs quotes around it", row.Cells[i])
			return entry{at: e.at, faulty: true}
		}
	}
	for _, col := range r.columns {
		at := r.at(row, col)
		if r.isRemark(row, col) {
			continue
		}
		text, err := r.text(col, row.Cell(col.index), at)
		if err != nil {
			e.faulty, text = true, ""
			r.faults.add(at, "%v", err)
		}
		e.cells = append(e.cells, cell{col.key, word{text, at}})
	}
	return e
}

// isRemark reports whether a cell is there for some other use. Lists often have a folder,
// a rate or a section in another sense, so those count only where a row has need of them.
func (r *sheetReader) isRemark(row sheet.Row, col column) bool {
	has := func(keys ...string) bool {
		return slices.ContainsFunc(r.columns, func(c column) bool { return slices.Contains(keys, c.key.name) && !isBlank(row.Cell(c.index)) })
	}
	var why string
	switch name, text := col.key.name, row.Cell(col.index); {
	case isBlank(text):
	case name == "folder" && has("size", "file", "duration", "playlist"):
		why = "the row says what the item holds"
	case name == "rate" && has("every", "duration", "playlist"):
		why = "the row has every, or is a title"
	case name == "section" && !has("min_gap"):
		why = "the row has no min_gap"
	case name == "section" && !unicode.IsDigit(rune(text[0])):
		why = "it is not a size"
	case name == "preload" && !strings.ContainsFunc(text, unicode.IsDigit):
		why = "it is not a time"
	}
	if why != "" && !slices.Contains(r.passedOver, col.key.name) {
		r.passedOver = append(r.passedOver, col.key.name)
		r.Notices = append(r.Notices, fmt.Sprintf("%v plays no part, since %s; the same goes for any row like it", r.at(row, col), why))
	}
	return why != ""
}

var (
	bareNumber = regexp.MustCompile(`^[\d._]+(/\d+)?$`)

	// wholeUnit matches a count of bytes or bits, which has no fraction.
	wholeUnit = regexp.MustCompile(`(?i)^[\d.,]+ ?(b|bytes?|bits?|bps|bits?/s)?$`)
)

// isBlank reports whether a cell is empty, or has only a dash to say so.
func isBlank(text string) bool { return slices.Contains([]string{"", "-", "–", "—"}, text) }

// text returns a cell's text as a config would have it.
func (r *sheetReader) text(col column, text string, at place) (string, error) {
	switch {
	case strings.ContainsRune(text, utf8.RuneError):
		return "", fmt.Errorf("%.40q has bytes that are no letters in its encoding; save the file as UTF-8, or give --items-encoding", text)
	case r.guessed && utf8.RuneCountInString(text) < len(text):
		r.guessed = false
		r.Notices = append(r.Notices, fmt.Sprintf("%v is read as %.40q, in the code page windows-1252; "+
			"if that is wrong, give --items-encoding, or save the file as UTF-8", at, text))
	}
	if isBlank(text) {
		return "", nil
	}
	if col.key.set == nil {
		return text, nil
	}
	unitAdded := func(text string) string {
		if col.unit != "" && bareNumber.MatchString(text) {
			return text + " " + col.unit
		}
		return text
	}
	counts := slices.Contains([]string{"size", "max_size", "section", "bitrate"}, col.key.name)
	whole := counts && strings.ContainsAny(text, ".,") && wholeUnit.MatchString(unitAdded(strings.ReplaceAll(text, ",", ".")))
	text, err := r.numbers.Plain(text, whole)
	return unitAdded(text), err
}
