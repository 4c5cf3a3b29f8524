// Package sheet reads a table from CSV or from a workbook, as spreadsheets and people save
// it: with any usual separator, with empty rows, and with anything at all above its header.
package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// A Row has a spreadsheet's number for it, and its cells up to the last that is not
// empty. Each run of spaces or line ends in a cell is one space.
type Row struct {
	Number int
	Cells  []string
}

func newRow(number int, cells []string) Row {
	for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
		cells = cells[:len(cells)-1]
	}
	row := Row{number, make([]string, len(cells))}
	for i, cell := range cells {
		row.Cells[i] = strings.Join(strings.Fields(cell), " ")
	}
	return row
}

// Cell returns the cell in a column, counted from 0.
func (r Row) Cell(column int) string {
	if column < len(r.Cells) {
		return r.Cells[column]
	}
	return ""
}

// A Sheet is a header and the rows below it that hold anything.
type Sheet struct {
	Header Row
	Rows   []Row

	// In a workbook the sheet has a Name, and Others are the later sheets with a header.
	Name   string
	Others []string

	separator rune
}

// An Error is a fault in one row.
type Error struct {
	Row     int
	Problem string
}

func (e *Error) Error() string { return fmt.Sprintf("row %d: %s", e.Row, e.Problem) }

// ErrNoHeader says that no row has a heading.
var ErrNoHeader = errors.New("no row is a header")

const (
	// headerRows is how many rows with text may come before the header, and with it.
	headerRows = 200

	// maxLine keeps a line of nothing but separators from filling the memory.
	maxLine = 1 << 20
)

// separatorLine is how a file tells Excel its separator. Excel shows no row for it.
var separatorLine = regexp.MustCompile(`(?i)\A"?sep=([^"\n\x00\x{fffd}])"?[,;\t ]*\n`)

// Read reads a sheet of at most maxRows rows. Its header is the first row with two
// cells that isHeading knows or, if there is no such row, with one.
func Read(text []byte, isHeading func(string) bool, maxRows int) (*Sheet, error) {
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	separators := []rune(",;\t|:~^ ")
	if m := separatorLine.FindSubmatch(text); m != nil {
		text, separators = text[len(m[0]):], slices.Concat(bytes.Runes(m[1]), separators)
	}
	number := 0
	for line := range bytes.Lines(text) {
		if number++; len(line) > maxLine {
			return nil, &Error{number, fmt.Sprintf("it is over the limit of %d bytes", maxLine)}
		}
	}
	var (
		s    Sheet
		best int
	)
	for _, separator := range separators {
		if header, headings := findHeader(rows(text, separator), isHeading, separator == ' '); headings > best {
			s.Header, s.separator, best = header, separator, headings
		}
	}
	if best == 0 {
		return nil, ErrNoHeader
	}
	return &s, s.collect(rows(text, s.separator), maxRows)
}

// collect keeps the rows that follow the header.
func (s *Sheet) collect(rows iter.Seq2[Row, error], maxRows int) error {
	for row, err := range rows {
		switch {
		case err != nil:
			return err
		case row.Number <= s.Header.Number, slices.Equal(row.Cells, s.Header.Cells), isComment(row):
		case len(s.Rows) == maxRows:
			return &Error{row.Number, fmt.Sprintf("there are more rows than the limit of %d", maxRows)}
		default:
			s.Rows = append(s.Rows, row)
		}
	}
	return nil
}

// findHeader returns the header among rows, and how many headings it has. Where the
// cells are words, all must be headings, or a title might pass for the header.
func findHeader(rows iter.Seq2[Row, error], isHeading func(string) bool, words bool) (header Row, most int) {
	seen := 0
	for row, err := range rows {
		if err != nil {
			break // the separator is another, or collect will meet this again
		}
		headings := 0
		for _, cell := range row.Cells {
			if isHeading(cell) {
				headings++
			}
		}
		if headings > most && (!words || headings == len(row.Cells)) {
			header, most = row, headings
		}
		if seen++; most >= 2 || seen == headerRows {
			break
		}
	}
	return header, most
}

// isComment reports whether a row is a remark after "#", or Markdown's fence or rule.
func isComment(r Row) bool {
	return len(r.Cells) == 1 && (strings.HasPrefix(r.Cells[0], "#") || strings.HasPrefix(r.Cells[0], "```")) ||
		!slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.Trim(cell, "-=+:") != "" })
}

// rows yields the rows of text that hold anything.
func rows(text []byte, separator rune) iter.Seq2[Row, error] {
	reader := func(text []byte, lenient bool) *csv.Reader {
		r := csv.NewReader(bytes.NewReader(text))
		r.Comma, r.FieldsPerRecord, r.ReuseRecord = separator, -1, true
		r.LazyQuotes, r.TrimLeadingSpace = lenient, separator != '\t'
		return r
	}
	return func(yield func(Row, error) bool) {
		r, inCells := reader(text, true), 0 // line ends that start no row
		for {
			start := r.InputOffset()
			record, err := r.Read()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Row{}, err)
				}
				return
			}
			line, _ := r.FieldPos(0)
			row, before := newRow(line-inCells, record), inCells
			for _, cell := range record {
				inCells += strings.Count(cell, "\n")
			}
			// A stray quote is harmless, unless it has swallowed the rows that follow.
			if inCells > before {
				if _, err := reader(text[start:r.InputOffset()], false).Read(); err != nil {
					yield(Row{}, &Error{row.Number, `a quote (") opens a cell here, and none closes it`})
					return
				}
			}
			if len(row.Cells) > 0 && !yield(row, nil) {
				return
			}
		}
	}
}

// ColumnName returns a spreadsheet's letters for a column, counted from 0.
func ColumnName(column int) string {
	const letters = 26
	name := string(rune('A' + column%letters))
	if column >= letters {
		return ColumnName(column/letters-1) + name
	}
	return name
}
