package sheet

import (
	"errors"

	"github.com/xuri/excelize/v2"
)

// A display shows numbers as a spreadsheet does. It has excelize format them, in the one cell
// of a workbook that it makes when it is first needed.
type display struct {
	from1904 bool // whether dates count from that year

	book   *excelize.File
	styles map[*format]int
}

// show returns a value as a spreadsheet shows it in the format.
func (f *format) show(value float64) (text string) {
	text = decimal(value, storedDigits, 0)
	if f.id == 0 && f.code == "" {
		return text
	}
	defer func() { _ = recover() }() // excelize trusts the format, and the plain number will do
	if shown, err := f.display.show(f, value); err == nil {
		return tidy(shown)
	}
	return text
}

func (d *display) show(f *format, value float64) (string, error) {
	const sheet, cell = "Sheet1", "A1"
	if d.book == nil {
		d.book = excelize.NewFile()
		d.styles = map[*format]int{}
		if err := d.book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &d.from1904}); err != nil {
			return "", err
		}
	}
	if _, known := d.styles[f]; !known {
		style := excelize.Style{NumFmt: f.id}
		if f.code != builtInFormats[f.id] {
			style = excelize.Style{CustomNumFmt: &f.code}
		}
		id, err := d.book.NewStyle(&style)
		if err != nil {
			return "", err
		}
		d.styles[f] = id
	}
	if err := errors.Join(d.book.SetCellFloat(sheet, cell, value, -1, 64), d.book.SetCellStyle(sheet, cell, cell, d.styles[f])); err != nil {
		return "", err
	}
	return d.book.GetCellValue(sheet, cell)
}
