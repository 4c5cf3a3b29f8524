package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func isKey(cell string) bool { return cell == "name" || cell == "every" }

// A shownAs is a number and its format.
type shownAs struct {
	value  float64
	format string
}

// workbookOf has a cover, a hidden list, the cells under "every" from row 4 on, and another list.
func workbookOf(t testing.TB, cells ...any) []byte {
	book := excelize.NewFile()
	defer book.Close()
	errs := []error{book.SetCellValue("Sheet1", "A1", "name")}
	for _, name := range []string{"Old", "Items", "Spare"} {
		_, err := book.NewSheet(name)
		errs = append(errs, err, book.SetCellValue(name, "A1", "A title"), book.SetSheetRow(name, "B3", &[]string{"every", "name"}))
	}
	for i, cell := range cells {
		at, _ := excelize.CoordinatesToCellName(2, 4+i)
		if n, ok := cell.(shownAs); ok {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &n.format})
			errs, cell = append(errs, err, book.SetCellStyle("Items", at, at, style)), n.value
		}
		errs = append(errs, book.SetCellValue("Items", at, cell))
	}
	errs = append(errs, book.SetSheetVisible("Old", false))
	data, err := book.WriteToBuffer()
	if err := errors.Join(append(errs, err)...); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestAWorkbooksCellsMeanWhatTheyShow(t *testing.T) {
	for cell, want := range map[any]string{
		" two\nlines ": "two lines", "007": "007", 1316: "1316", 1.125: "1.1250", 0.30000000000000004: "0.3", 1e-7: "0.0000001",
		shownAs{1234567, "#,##0"}: "1234567", shownAs{0.46, "0.0"}: "0.46", shownAs{25e5, "0.00E+00"}: "2500000",
		shownAs{0.335, "0%"}: "33.5 %", shownAs{12.5, `0 "ms"`}: "12.5 ms", shownAs{4e6, `0.0,,"Mbps"`}: "4.0Mbps",
		shownAs{1.5 / 24, "h:mm"}: "1:30:00.000000", shownAs{90.5 / 86400, "mm:ss.0"}: "0:01:30.500000", shownAs{1.25, "[h]:mm:ss"}: "30:00:00.000000",
		shownAs{46023, "d-mmm"}: "1-Jan",
	} {
		s, err := ReadWorkbook(workbookOf(t, nil, cell), isKey, 10)
		if err != nil {
			t.Fatal(err)
		}
		if s.Name != "Items" || !slices.Equal(s.Others, []string{"Spare"}) || len(s.Rows) != 1 || s.Rows[0].Number != 5 || s.Rows[0].Cell(1) != want {
			t.Errorf("%v gives %+v; want %q in row 5 of Items", cell, s, want)
		}
	}
}

func TestAWorkbookHasLimits(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/sharedStrings.xml", Method: zip.Deflate, UncompressedSize64: maxUnpacked + 1})
	if err := errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	whole := workbookOf(t, 1, 2, 3)
	for want, data := range map[string][]byte{
		"limit of 128 MiB": bomb.Bytes(), "is damaged": whole[:len(whole)/2], "row 6: there are more rows than the limit of 2": whole,
	} {
		if _, err := ReadWorkbook(data, isKey, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}
