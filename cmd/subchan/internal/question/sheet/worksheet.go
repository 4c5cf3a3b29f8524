package sheet

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// maxCells limits a sheet. It counts the empty cells before the last of each row too.
const maxCells = 20_000_000

// A worksheet is the rows of a workbook's sheet that hold anything, or the first of them.
type worksheet struct {
	tab
	rows    []Row
	merges  []merge
	isWhole bool
	cells   int
}

// A merge is some cells of one column that are shown as one.
type merge struct{ column, top, bottom int }

// A sheetReader reads the XML of one sheet.
type sheetReader struct {
	*worksheet
	*xml.Decoder
	book     *workbook
	mostRows int
	number   int // of the last row

	scratch Row
}

var errEnoughRows = errors.New("enough rows have been read")

// readSheet reads so many rows of a sheet, or all of it if that is 0.
func (w *workbook) readSheet(t tab, mostRows int) (*worksheet, error) {
	s := &worksheet{tab: t}
	err := w.read(t.part, func(d *xml.Decoder) error {
		r := sheetReader{worksheet: s, Decoder: d, book: w, mostRows: mostRows}
		err := eachWithinRoot(d, r.readList)
		if errors.Is(err, errEnoughRows) {
			return nil
		}
		s.isWhole = true
		return err
	})
	if _, isDamage := errors.AsType[damage](err); isDamage {
		return nil, fmt.Errorf("the sheet %.60q %w", t.name, err)
	}
	return s, err
}

func (r *sheetReader) readList(e xml.StartElement) error {
	switch e.Name.Local {
	case "sheetData":
		return eachWithin(r.Decoder, r.readRow)
	case "mergeCells":
		return eachWithin(r.Decoder, r.readMerge)
	}
	return r.Skip()
}

func (r *sheetReader) readRow(e xml.StartElement) error {
	if e.Name.Local != "row" {
		return r.Skip()
	}
	number := r.number + 1
	if stated := attribute(e, "r"); stated != "" {
		number, _ = strconv.Atoi(stated) // 0 is out of order
	}
	if number <= r.number {
		return fmt.Errorf("the row after row %d is out of order", r.number)
	}
	r.number = number
	row := &r.scratch
	row.Cells = row.Cells[:0]
	row.details = row.details[:0]
	column := -1
	err := eachWithin(r.Decoder, func(e xml.StartElement) (err error) {
		if e.Name.Local != "c" {
			return r.Skip()
		}
		column++
		if name := attribute(e, "r"); name != "" {
			if column, _, err = cellAt(name); err != nil {
				return err
			}
		}
		text, d, err := r.readCell(e)
		if text != "" {
			row.set(column, text, d)
		}
		return err
	})
	if err != nil || len(row.Cells) == 0 {
		return err
	}
	r.rows = append(r.rows, Row{Number: number, Cells: slices.Clone(row.Cells), details: slices.Clone(row.details)})
	if len(r.rows) == r.mostRows {
		return errEnoughRows
	}
	return r.count(number, len(row.Cells))
}

// count holds the sheet to maxCells.
func (s *worksheet) count(row, cells int) error {
	s.cells += cells
	if s.cells > maxCells {
		return &Error{row, fmt.Sprintf("there are more cells than the limit of %d", maxCells)}
	}
	return nil
}

// cellAt returns the column, counted from 0, and the row of a cell such as B7.
func cellAt(name string) (column, row int, err error) {
	if column, row, err = excelize.CellNameToCoordinates(name); err != nil {
		return 0, 0, fmt.Errorf("%.20q names no cell", name)
	}
	return column - 1, row, nil
}

func (r *sheetReader) readCell(e xml.StartElement) (string, detail, error) {
	var (
		stored              string
		isFormula, hasValue bool
		storedAs            = attribute(e, "t")
	)
	err := eachWithin(r.Decoder, func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "v":
			hasValue = true
			stored, err = characters(r.Decoder)
			return err
		case "is":
			hasValue = true
			stored, err = richText(r.Decoder)
			return err
		case "f":
			isFormula = true
		}
		return r.Skip()
	})
	if err != nil {
		return "", detail{}, err
	}
	// Programs that do not calculate leave a formula's result out, or empty, or 0.
	if isFormula && (!hasValue || stored == "" && storedAs != "str" || stored == "0" && r.book.isUncalculated) {
		return "(formula)", detail{kind: unsavedFormula}, nil
	}
	f := r.book.general
	if style, err := strconv.Atoi(cmp.Or(attribute(e, "s"), "0")); err == nil && 0 <= style && style < len(r.book.formats) {
		f = r.book.formats[style]
	}
	return r.book.cell(tidy(stored), storedAs, f)
}

// dayZero matches what stands before and after a time of day, in a cell that is stored as a date.
var dayZero = regexp.MustCompile(`^(1899-12-3[01])?T|Z$`)

// cell returns the text and the detail of a cell, given what is stored and as what type.
func (w *workbook) cell(stored, storedAs string, f *format) (string, detail, error) {
	switch {
	case stored == "":
		return "", detail{}, nil
	case storedAs == "e":
		return stored, detail{kind: failedFormula}, nil
	case storedAs == "b":
		return strings.ToUpper(strconv.FormatBool(stored != "0")), detail{}, nil
	case storedAs == "d":
		return dayZero.ReplaceAllString(stored, ""), detail{}, nil
	case storedAs == "s":
		i, err := strconv.Atoi(stored)
		if err != nil || i < 0 || i >= len(w.texts) {
			return "", detail{}, errors.New("a cell refers to a text that the workbook lacks")
		}
		stored = w.texts[i]
	case storedAs == "" || storedAs == "n":
		value, err := strconv.ParseFloat(stored, 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			break
		}
		text, isClear := f.quantity(value)
		d := detail{kind: numberCell, value: value, format: f}
		if !isClear {
			d.kind = unclearNumber
		}
		return text, d, nil
	}
	if stored == "" || f.textBefore+f.textAfter == "" {
		return stored, detail{}, nil
	}
	return tidy(f.textBefore + stored + f.textAfter), detail{}, nil
}

func (r *sheetReader) readMerge(e xml.StartElement) error {
	first, last, isRange := strings.Cut(attribute(e, "ref"), ":")
	if isRange {
		column, top, firstErr := cellAt(first)
		_, bottom, lastErr := cellAt(last)
		if err := cmp.Or(firstErr, lastErr); err != nil {
			return err
		}
		r.merges = append(r.merges, merge{column, top, bottom})
	}
	return r.Skip()
}

// all yields the rows.
func (s *worksheet) all(yield func(Row, error) bool) {
	for _, row := range s.rows {
		if !yield(row, nil) {
			return
		}
	}
}

// search returns the index of the first row with at least some number.
func (s *worksheet) search(number int) int {
	i, _ := slices.BinarySearchFunc(s.rows, number, func(r Row, number int) int { return cmp.Compare(r.Number, number) })
	return i
}

// below returns the rows of a merge that come after some row.
func (s *worksheet) below(number int, m merge) []Row {
	first := s.search(number + 1)
	return s.rows[first:max(first, s.search(m.bottom+1))]
}

// fillMerged gives each row the cells that are merged down into it.
func (s *worksheet) fillMerged() error {
	s.merges = slices.DeleteFunc(s.merges, func(m merge) bool {
		i := s.search(m.top)
		return i == len(s.rows) || s.rows[i].Number != m.top || s.rows[i].Cell(m.column) == ""
	})
	for _, m := range s.merges {
		top := s.rows[s.search(m.top)]
		d := top.detail(m.column)
		d.merged = true
		rows := s.below(m.top, m)
		for i := range rows {
			if err := s.count(rows[i].Number, max(1, m.column+1-len(rows[i].Cells))); err != nil {
				return err
			}
			rows[i].set(m.column, top.Cell(m.column), d)
		}
	}
	return nil
}

// endMergesAt keeps the header, and what is above it, out of the rows that follow.
func (s *worksheet) endMergesAt(header int) {
	for _, m := range s.merges {
		rows := s.below(header, m)
		for i := 0; m.top <= header && i < len(rows); i++ {
			rows[i].set(m.column, "", detail{})
		}
	}
}
