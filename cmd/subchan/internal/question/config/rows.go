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
	s, err := c.parseSheet(file)
	if err != nil {
		c.faults.add(place{source: file.Name}, "%v", err)
		return none
	}
	r := sheetReader{Config: c, Sheet: s, name: file.Name, guessed: file.IsLegacy() && c.codePage == nil}
	if !r.readHeader() {
		return none
	}
	r.readUnits()
	r.describeColumns()
	r.readNumbers()
	r.dropNotes()
	r.refuseTotals()
	r.dropContinuations()
	r.checkDLC()
	if len(s.Rows) == 0 {
		c.faults.add(place{source: file.Name}, "%v", errNoItems(s))
	}
	return func(yield func(entry) bool) {
		for _, row := range s.Rows {
			if !yield(r.entry(row)) {
				return
			}
		}
	}
}

func errNoItems(s *sheet.Sheet) error {
	return fmt.Errorf("no item follows the header in row %d", s.Header.Number)
}

// parseSheet finds the header and the rows of a list.
func (c *Config) parseSheet(file input.File) (s *sheet.Sheet, err error) {
	query := sheet.Query{Rank: c.rankHeader, Sheet: c.sheetName, MaxRows: media.MaxItems}
	switch {
	case file.Workbook != nil:
		s, err = sheet.ReadWorkbook(file.Workbook, query)
	case c.sheetName != "":
		return nil, fmt.Errorf("this is no workbook, so it has no sheet %.60q", c.sheetName)
	default:
		s, err = sheet.ReadText(file.Text, query)
	}
	switch {
	case errors.Is(err, sheet.ErrNoHeader):
		return nil, fmt.Errorf("%w; a list needs headings from %s, or else --items-column KEY=HEADING to name its own", err, strings.Join(itemKeyNames(), ", "))
	case err != nil:
		return nil, err
	case len(s.Rows) == 0:
		return nil, errNoItems(s)
	}
	if len(s.Others) > 0 {
		c.notice("%s has several sheets of items; %.60q is read, and not %.200s; --items-sheet picks another", file.Name, s.Name, strings.Join(s.Others, ", "))
	}
	if c.codePage != nil && !file.IsLegacy() {
		c.notice("%s is in Unicode, so %s plays no part", file.Name, c.nameOf(ItemsEncoding))
	}
	return s, nil
}

type sheetReader struct {
	*Config
	*sheet.Sheet
	name    string
	numbers sheet.Numbers

	columns columns
	indexOf map[string]int // each key's column, and those of a message's ID and signals
	unused  listing        // the other headings

	// isForeign says that the list was not written for subchan, since some value has a heading
	// that is not its key. Any other heading may then have another sense than it has here.
	isForeign bool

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

// readNumbers learns how the list writes its numbers.
func (r *sheetReader) readNumbers() {
	var numeric []int
	for _, col := range r.columns {
		if col.key.set != nil {
			numeric = append(numeric, col.index)
		}
	}
	r.numbers = r.Numbers(numeric)
}

// cell returns the text that a row has for a key, or "" if it has none or that says nothing.
func (r *sheetReader) cell(row sheet.Row, key string) string {
	if i, ok := r.indexOf[key]; ok && !isBlank(row.Cell(i)) {
		return row.Cell(i)
	}
	return ""
}

// has reports whether a row has a text for any of some keys.
func (r *sheetReader) has(row sheet.Row, keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return r.cell(row, key) != "" })
}

// read returns the column's cell in a row: a quantity with all its digits, or a text as it is shown.
func (col column) read(row sheet.Row) (string, error) {
	if col.key.set == nil {
		return row.Shown(col.index)
	}
	text, err := row.Value(col.index)
	return narrow(text), err
}

func (r *sheetReader) entry(row sheet.Row) entry {
	e := entry{at: r.at(row, column{index: -1}), cells: make([]cell, 0, len(r.columns))}
	if i := r.strayCell(row); i >= 0 {
		r.faults.add(r.at(row, column{index: i}), "%.40q is under no heading; a cell that holds the separator needs quotes around it", row.Cells[i])
		return entry{at: e.at, faulty: true}
	}
	if i, ok := r.indexOf[idColumn]; ok {
		e.id, _ = row.Shown(i) // which only tells two names apart
	}
	for _, col := range r.columns {
		at := r.at(row, col)
		if r.isRemark(row, col) {
			continue
		}
		text, err := r.text(row, col, at)
		if err != nil {
			e.faulty = true
			text = ""
			if errors.Is(err, errNoUnit) {
				at = r.at(r.Header, col)
			}
			r.faults.add(at, "%v", err)
		}
		e.cells = append(e.cells, cell{col.key.reading(text), word{text, at}})
	}
	return e
}

// strayCell returns the column of a cell that a separator seems to have split off, or -1.
func (r *sheetReader) strayCell(row sheet.Row) int {
	first := r.columns[0].index
	if r.isForeign { // whose empty headings may be parts of merged ones
		first = len(r.Header.Cells)
	}
	for i := first; i < len(row.Cells) && !r.IsWorkbook(); i++ {
		if row.Cells[i] != "" && r.Header.Cell(i) == "" {
			return i
		}
	}
	return -1
}

// isRemark reports whether a cell is there for some other use. Lists often have a folder,
// a rate or a section in another sense, so those count only where a row has need of them.
func (r *sheetReader) isRemark(row sheet.Row, col column) bool {
	has := func(keys ...string) bool { return r.has(row, keys...) }
	hasPeriod := func(key string) bool { return !isNoPeriod(narrow(r.cell(row, key))) }
	isMessage := r.isForeign && has("size")
	var why string
	switch name, text := col.key.name, row.Cell(col.index); {
	case isBlank(text):
	case name == "folder" && has("size", "file", "duration", "playlist"):
		why = "the row says what the item holds"
	case name == "rate" && (hasPeriod("every") || has("duration", "playlist") && !isMessage):
		why = "the row has a period, or is a title"
	case name == "section" && !has("min_gap"):
		why = "the row has no min_gap"
	case name == "section" && !unicode.IsDigit(rune(text[0])) && !row.IsUnknown(col.index):
		why = "it is not a size"
	case name == "preload" && !hasDigit(text) && !row.IsUnknown(col.index):
		why = "it is not a time"
	case !r.isForeign || col.isChosen:
	case (name == "duration" || name == "bitrate") && isMessage:
		why = "the row has a size, and so is no title"
	case name == "weight" && (hasPeriod("every") || hasPeriod("rate")):
		why = "the row has a period"
	}
	if why != "" && !slices.Contains(r.passedOver, col.key.name) {
		r.passedOver = append(r.passedOver, col.key.name)
		r.notice("%v plays no part, since %s; the same goes for any row like it", r.at(row, col), why)
	}
	return why != ""
}

var (
	bareNumber = regexp.MustCompile(`^-?[\d._]+(/\d+)?$`)

	// wholeUnit matches a count of bytes or bits, which has no fraction.
	wholeUnit = regexp.MustCompile(`(?i)^[\d.,]+ ?(b|bytes?|bits?|bps|bits?/s)?$`)
)

// isBlank reports whether a cell is empty, or has only a dash to say so.
func isBlank(text string) bool { return slices.Contains([]string{"", "-", "–", "—"}, text) }

func hasDigit(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }

// isNoPeriod reports whether a cell under every or rate says that the item has no period: by
// being empty, by a zero, or by a word such as "Event". An error such as #REF! does not say that.
func isNoPeriod(text string) bool {
	return !strings.ContainsAny(text, "123456789") && !strings.HasPrefix(text, "#")
}

// text returns a cell's text as a config would have it.
func (r *sheetReader) text(row sheet.Row, col column, at place) (string, error) {
	text, err := col.read(row)
	switch {
	case err != nil:
		return "", err
	case strings.ContainsRune(text, utf8.RuneError):
		return "", fmt.Errorf("%.40q has bytes that are no letters in its encoding; save the file as UTF-8, or give --items-encoding", text)
	case r.guessed && utf8.RuneCountInString(text) < len(text):
		r.guessed = false
		r.notice("%v is read as %.40q, in the code page windows-1252; if that is wrong, give --items-encoding, or save the file as UTF-8", at, text)
	}
	switch {
	case isBlank(text), col.key.isTiming() && isNoPeriod(text):
		return "", nil
	case col.key.set == nil:
		return text, nil
	}
	return r.number(row, col, text)
}

// number gives a cell's quantity a decimal point, and its column's unit if it has none.
func (r *sheetReader) number(row sheet.Row, col column, text string) (_ string, err error) {
	if !row.IsNumber(col.index) {
		counts := slices.Contains([]string{"size", "max_size", "section", "bitrate"}, col.key.name)
		whole := counts && strings.ContainsAny(text, ".,") && wholeUnit.MatchString(col.withUnit(strings.ReplaceAll(text, ",", ".")))
		text, err = r.numbers.Plain(text, whole)
	}
	lacksUnit := col.unit == "" && col.key.isTiming() && (col.isAlias || col.isChosen && !col.key.hasDefaultUnit())
	if err == nil && lacksUnit && bareNumber.MatchString(text) {
		choice := fmt.Sprintf("every=%s (ms)", sheet.ColumnName(col.index))
		return "", fmt.Errorf("%w; give it one, as in --items-column '%s'", errNoUnit, choice)
	}
	text = col.withUnit(text)
	if r.isForeign && twoPeriods.MatchString(text) && col.key.reading(text).name == "every" {
		return "", fmt.Errorf("%.40q may be a fraction, or two periods; write the one period that must be met", text)
	}
	return text, err
}

// twoPeriods matches "10/100", as a matrix gives a message's fast and normal cycles, but not "1/3".
var twoPeriods = regexp.MustCompile(`^(?:[2-9]|\d[\d.]+) ?/ ?\d`)

// errNoUnit is said once for a whole column.
var errNoUnit = errors.New("this column has no unit")

func (col column) withUnit(text string) string {
	if col.unit != "" && bareNumber.MatchString(text) {
		return text + " " + col.unit
	}
	return text
}
