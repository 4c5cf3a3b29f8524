package sheet

import (
	"errors"
	"fmt"
	"strings"
)

// A Row has a spreadsheet's number for it, and its cells up to the last that is not
// empty. Each run of spaces or line ends in a cell is one space.
type Row struct {
	Number int

	// Cells has a workbook's number with all its digits, and with the unit that it shows.
	Cells []string

	details []detail // of a workbook's cells
}

// A detail is what a workbook stores of a cell, besides its text.
type detail struct {
	kind   kind
	merged bool // into a cell above it, whose contents it has

	value  float64
	format *format
}

type kind uint8

const (
	textCell kind = iota
	numberCell
	unclearNumber  // its format leaves its unit in doubt
	unsavedFormula // it has no saved result
	failedFormula  // its result is an error, such as #REF!
)

func newRow(number int, cells []string) Row {
	for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
		cells = cells[:len(cells)-1]
	}
	row := Row{Number: number, Cells: make([]string, len(cells))}
	for i, cell := range cells {
		row.Cells[i] = tidy(cell)
	}
	return row
}

func tidy(text string) string {
	isPlain := !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' })
	if isPlain {
		return text
	}
	return strings.Join(strings.Fields(text), " ")
}

// set gives a workbook's row a cell.
func (r *Row) set(column int, text string, d detail) {
	if more := column + 1 - len(r.Cells); more > 0 {
		r.Cells = append(r.Cells, make([]string, more)...)
		r.details = append(r.details, make([]detail, more)...)
	}
	r.Cells[column] = text
	r.details[column] = d
}

// Cell returns the cell in a column, counted from 0. It is empty if there is no such column.
func (r Row) Cell(column int) string {
	if 0 <= column && column < len(r.Cells) {
		return r.Cells[column]
	}
	return ""
}

func (r Row) detail(column int) detail {
	if 0 <= column && column < len(r.details) {
		return r.details[column]
	}
	return detail{}
}

// IsNumber reports whether a workbook stores a cell as a number. Its point is then a decimal one.
func (r Row) IsNumber(column int) bool { return r.detail(column).kind == numberCell }

// IsMerged reports whether a cell has its contents from a row above, with which it is merged.
func (r Row) IsMerged(column int) bool { return r.detail(column).merged }

// IsUnknown reports whether a cell has a formula that gives no result.
func (r Row) IsUnknown(column int) bool { return r.fault(column) != nil }

// Value returns a cell that is to be read as a quantity, or says why its value is not known.
func (r Row) Value(column int) (string, error) {
	if d := r.detail(column); d.kind == unclearNumber {
		return "", fmt.Errorf("cell %s holds %s but shows %.40q, so its format %.60q leaves the unit in doubt; type the value with its unit",
			r.cellName(column), r.Cells[column], d.format.show(d.value), d.format.code)
	}
	return r.Cell(column), r.fault(column)
}

// Shown returns a cell as a spreadsheet shows it, or says why that is not known.
func (r Row) Shown(column int) (string, error) {
	if d := r.detail(column); d.kind == numberCell || d.kind == unclearNumber {
		return d.format.show(d.value), nil
	}
	return r.Cell(column), r.fault(column)
}

func (r Row) fault(column int) error {
	switch r.detail(column).kind {
	case unsavedFormula:
		return errors.New("cell " + r.cellName(column) + " has a formula with no saved result; open the workbook in a spreadsheet, and save it")
	case failedFormula:
		return fmt.Errorf("cell %s holds the error %.20q", r.cellName(column), r.Cells[column])
	}
	return nil
}

func (r Row) cellName(column int) string { return fmt.Sprint(ColumnName(column), r.Number) }

// ColumnName returns a spreadsheet's letters for a column, counted from 0.
func ColumnName(column int) string {
	const letters = 26
	name := string(rune('A' + column%letters))
	if column >= letters {
		return ColumnName(column/letters-1) + name
	}
	return name
}
