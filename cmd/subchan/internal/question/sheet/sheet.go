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

// A Query says what to read.
type Query struct {
	// Rank says how likely some cells are to be the header, and how many of them are headings.
	Rank func(cells []string) (_ Rank, headings int)

	// Sheet, unless it is empty, names a workbook's sheet.
	Sheet string

	MaxRows int
}

// A Rank says how likely a row is to be the header. At 0 the row has no heading.
type Rank int

const (
	// Complete is the rank of a header that has all that a list needs.
	Complete Rank = 100

	// Certain is that of a header which no other row can beat.
	Certain Rank = Complete + 1
)

// A Sheet is a header and the rows below it that hold anything.
type Sheet struct {
	Header Row
	Rows   []Row

	// In a workbook the sheet has a Name, and Others are the other sheets with a complete header.
	Name   string
	Others []string

	separator rune
}

// IsWorkbook reports whether the sheet is from a workbook.
func (s *Sheet) IsWorkbook() bool { return s.separator == 0 }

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

// Read is ReadText for a sheet whose header is the first row with two cells that isHeading knows
// or, if there is no such row, with one.
func Read(text []byte, isHeading func(string) bool, maxRows int) (*Sheet, error) {
	return ReadText(text, Query{Rank: byCount(isHeading), MaxRows: maxRows})
}

func byCount(isHeading func(string) bool) func([]string) (Rank, int) {
	return func(cells []string) (_ Rank, headings int) {
		for _, cell := range cells {
			if isHeading(cell) {
				headings++
			}
		}
		if headings >= 2 {
			return Certain, headings
		}
		return Rank(headings), headings
	}
}

// ReadText reads the text of a sheet. Its header is the first row of the highest rank.
func ReadText(text []byte, q Query) (*Sheet, error) {
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	separators := []rune(",;\t|:~^ ")
	if m := separatorLine.FindSubmatch(text); m != nil {
		text = text[len(m[0]):]
		separators = slices.Concat(bytes.Runes(m[1]), separators)
	}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if len(line) > maxLine {
			return nil, &Error{number, fmt.Sprintf("it is over the limit of %d bytes", maxLine)}
		}
	}
	var (
		s    Sheet
		best Rank
		most int // headings
	)
	for _, separator := range separators {
		header, rank := findHeader(rows(text, separator), q, separator == ' ')
		if _, headings := q.Rank(header.Cells); rank > best || rank == best && headings > most {
			s.Header = header
			s.separator = separator
			best, most = rank, headings
		}
		if best == Certain {
			break
		}
	}
	if best == 0 {
		return nil, ErrNoHeader
	}
	return &s, s.collect(rows(text, s.separator), q.MaxRows)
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

// findHeader returns the header among rows, and its rank. Where the cells are words, all must
// be headings, or a title might pass for the header.
func findHeader(rows iter.Seq2[Row, error], q Query, words bool) (header Row, best Rank) {
	seen := 0
	for row, err := range rows {
		if err != nil {
			break // the separator is another, or collect will meet this again
		}
		if rank, headings := q.Rank(row.Cells); rank > best && (!words || headings == len(row.Cells)) {
			header, best = row, rank
		}
		seen++
		if best == Certain || seen == headerRows {
			break
		}
	}
	return header, best
}

// isComment reports whether a row is a remark after "#", or Markdown's fence or rule.
func isComment(r Row) bool {
	if r.IsUnknown(len(r.Cells) - 1) {
		return false
	}
	return len(r.Cells) == 1 && (strings.HasPrefix(r.Cells[0], "#") || strings.HasPrefix(r.Cells[0], "```")) ||
		!slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.Trim(cell, "-=+:") != "" })
}

// rows yields the rows of text that hold anything.
func rows(text []byte, separator rune) iter.Seq2[Row, error] {
	reader := func(text []byte, lenient bool) *csv.Reader {
		r := csv.NewReader(bytes.NewReader(text))
		r.Comma = separator
		r.FieldsPerRecord = -1
		r.ReuseRecord = true
		r.LazyQuotes = lenient
		r.TrimLeadingSpace = separator != '\t'
		return r
	}
	return func(yield func(Row, error) bool) {
		r := reader(text, true)
		inCells := 0 // line ends that start no row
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
			row := newRow(line-inCells, record)
			before := inCells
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
