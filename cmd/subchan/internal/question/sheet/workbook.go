package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Limits on a workbook, since a small archive can unpack to any size.
const (
	maxUnpacked = 128 << 20

	// maxCells counts the empty cells before the last of each row too.
	maxCells = 20_000_000
)

// ReadWorkbook is Read for an .xlsx file. It reads the first visible sheet that has a
// header with two headings or, if none has, with one.
func ReadWorkbook(data []byte, isHeading func(string) bool, maxRows int) (s *Sheet, err error) {
	defer func() {
		if recover() != nil { // the library trusts the numbers in a file
			s, err = nil, errDamaged
		}
	}()
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	s = &Sheet{}
	best := 0
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		switch header, headings := findHeader(book.rows(name), isHeading, false); {
		case best >= 2 && headings >= 2:
			s.Others = append(s.Others, name)
		case headings > best:
			s.Name, s.Header, best = name, header, headings
		}
	}
	switch {
	case book.err != nil:
		return nil, book.err
	case best == 0:
		return nil, ErrNoHeader
	}
	return s, s.collect(book.rows(s.Name), maxRows)
}

var errDamaged = errors.New("it is no .xlsx workbook, or is damaged; save the sheet as .xlsx or as CSV")

type workbook struct {
	*excelize.File
	cells int   // read so far
	err   error // the first that any sheet gave
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	var size uint64
	for _, f := range archive.File {
		if size += min(f.UncompressedSize64, maxUnpacked+1); size > maxUnpacked {
			return nil, fmt.Errorf("it unpacks to more than the limit of %d MiB; save the sheet as CSV", maxUnpacked>>20)
		}
	}
	// With equal limits, nothing is unpacked to disk.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil || file.SheetCount == 0 {
		return nil, errDamaged
	}
	return &workbook{File: file}, nil
}

// rows yields the rows of a sheet that hold anything. It reads the sheet twice at once,
// for the cells as they are stored and as they are shown.
func (w *workbook) rows(name string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		stored, storedErr := w.Rows(name)
		shown, shownErr := w.Rows(name)
		if storedErr != nil || shownErr != nil {
			return // it is a chart
		}
		defer stored.Close()
		defer shown.Close()
		for number := 1; w.err == nil && stored.Next() && shown.Next(); number++ {
			if row := w.row(number, stored, shown); len(row.Cells) > 0 && !yield(row, nil) {
				return
			}
		}
		if stored.Error() != nil {
			w.err = errDamaged
		}
		if w.err != nil {
			yield(Row{}, w.err)
		}
	}
}

func (w *workbook) row(number int, stored, shown *excelize.Rows) Row {
	values, valuesErr := stored.Columns(excelize.Options{RawCellValue: true})
	cells, cellsErr := shown.Columns()
	if w.cells += 1 + len(values); w.cells > maxCells {
		w.err = &Error{number, fmt.Sprintf("there are more cells than the limit of %d", maxCells)}
	} else if valuesErr != nil || cellsErr != nil {
		w.err = errDamaged
	}
	for i, value := range values {
		values[i] = cellText(value, Row{Cells: cells}.Cell(i))
	}
	return newRow(number, values)
}

var (
	shownNumber = regexp.MustCompile(`^([\d,]*\.?\d+)(E[+-]\d+)? ?(%|[\pL/]*)$`)
	shownTime   = regexp.MustCompile(`^\d+(:\d+){1,2}(\.\d+)?( [AP]M)?$`)
)

// cellText returns what a cell shows, but with the digits that its format rounds away.
func cellText(stored, shown string) string {
	value, err := strconv.ParseFloat(stored, 64)
	shown = strings.TrimSpace(shown)
	if err != nil || !(value >= 0 && value < 1e18) || stored == shown && !doubtful.MatchString(shown) {
		return shown
	}
	if shownTime.MatchString(shown) && value < 1e4 { // which is stored in days
		t := time.Duration(value * 24 * float64(time.Hour)).Round(time.Microsecond)
		return fmt.Sprintf("%d:%02d:%09.6f", t/time.Hour, t%time.Hour/time.Minute, (t % time.Minute).Seconds())
	}
	m := shownNumber.FindStringSubmatch(shown)
	if m == nil {
		return shown
	}
	if m[3] == "%" {
		value *= 100
	}
	if rounded, _ := strconv.ParseFloat(strings.ReplaceAll(m[1], ",", ""), 64); m[2] == "" && math.Abs(rounded-value) > 1 {
		return shown // the format does more than round
	}
	// A spreadsheet keeps 15 digits, and the rest are those of binary fractions.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64)
	text := strconv.FormatFloat(value, 'f', -1, 64)
	if doubtful.MatchString(text) {
		text += "0" // so that its point cannot pass for a mark between thousands
	}
	return strings.TrimSpace(text + " " + m[3])
}
