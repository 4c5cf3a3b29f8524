package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// A shownAs is a value and its format.
type shownAs struct {
	value  any
	format string
}

const (
	day       = 24 * 60 * 60.0
	itemsPart = "xl/worksheets/sheet3.xml"
)

// workbookOf has a cover, a hidden list, the cells under "size" from row 4 on, and another list.
func workbookOf(t testing.TB, cells ...any) []byte {
	book := excelize.NewFile()
	defer book.Close()
	errs := []error{book.SetCellValue("Sheet1", "A1", "name")}
	for _, name := range []string{"Old", "Items", "Spare"} {
		_, err := book.NewSheet(name)
		errs = append(errs, err, book.SetCellValue(name, "A1", "A title"), book.SetSheetRow(name, "B3", &[]string{"size", "name"}))
	}
	for i, cell := range cells {
		at, _ := excelize.CoordinatesToCellName(2, 4+i)
		if n, ok := cell.(shownAs); ok {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &n.format})
			errs = append(errs, err, book.SetCellStyle("Items", at, at, style))
			cell = n.value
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

// edited returns a workbook in which a function has changed one part, or its checksum.
func edited(t testing.TB, data []byte, part string, edit func(text string, sum *uint32) string) []byte {
	from, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	to := zip.NewWriter(&out)
	for _, f := range from.File {
		r, err := f.Open()
		if err != nil {
			t.Fatal(err)
		}
		text, readErr := io.ReadAll(r)
		var sum uint32
		if f.Name == part {
			text = []byte(edit(string(text), &sum))
		}
		size := uint64(len(text))
		w, err := to.CreateRaw(&zip.FileHeader{Name: f.Name, CRC32: cmp.Or(sum, crc32.ChecksumIEEE(text)), CompressedSize64: size, UncompressedSize64: size})
		if err := errors.Join(err, readErr); err != nil {
			t.Fatal(err)
		}
		if _, err := w.Write(text); err != nil {
			t.Fatal(err)
		}
	}
	if err := to.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func replacing(old, with string) func(string, *uint32) string {
	return func(text string, _ *uint32) string { return strings.Replace(text, old, with, 1) }
}

func mustRead(t *testing.T, data []byte) *Sheet {
	t.Helper()
	s, err := ReadWorkbook(data, query(100))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// checkCells reads each cell with a method of Row. What it gives or its error must end as wanted.
func checkCells(t *testing.T, read func(Row, int) (string, error), wants map[any]string) {
	t.Helper()
	var cells []any
	for cell := range wants {
		cells = append(cells, cell)
	}
	s := mustRead(t, workbookOf(t, cells...))
	if s.Name != "Items" || !slices.Equal(s.Others, []string{"Spare"}) || len(s.Rows) != len(cells) {
		t.Fatalf("it gives %+v", s)
	}
	for i, cell := range cells {
		got, err := read(s.Rows[i], 1)
		if err != nil && strings.Contains(err.Error(), fmt.Sprintf("cell B%d ", 4+i)) && strings.Contains(err.Error(), "in doubt") {
			got = inDoubt
		}
		if got != wants[cell] {
			t.Errorf("%v gives %q, %v; want %q", cell, got, err, wants[cell])
		}
	}
}

const inDoubt = "in doubt"

func TestANumberMeansItsExactValueInTheUnitThatItShows(t *testing.T) {
	const bySize = `[<1000]0" B";[<1000000]0.0," kB";0.0,," MB"`
	checkCells(t, Row.Value, map[any]string{
		" two\nlines ": "two lines", "007": "007", 1316: "1316", 1.125: "1.125", 0.30000000000000004: "0.3", 1e-7: "0.0000001", true: "TRUE",
		shownAs{1234567, "#,##0"}: "1234567", shownAs{0.46, "0.0"}: "0.46", shownAs{25e5, "0.00E+00"}: "2500000",
		shownAs{0.5, "# ?/?"}: "0.5", shownAs{0.335, "0%"}: "33.5 %", shownAs{25, `0"%"`}: "25 %", shownAs{12345, `#\ ##0`}: "12345",
		shownAs{12.5, `0 "ms"`}: "12.5 ms", shownAs{12.5, `[Red]0\ \m\s_)`}: "12.5 ms", shownAs{12.5, `General" ms"`}: "12.5 ms",
		shownAs{"100", `@" ms"`}: "100 ms", shownAs{3, `0" bit/s; net"`}: "3 bit/s; net", shownAs{8, "@"}: "8",
		shownAs{4, `0" kB"`}: "4 kB", shownAs{1499, `#,##0," kB"`}: "1.499 kB", shownAs{4049e3, `0.0,,"Mbps"`}: "4.049 Mbps",
		shownAs{999, bySize}: "999 B", shownAs{1499, bySize}: "1.499 kB", shownAs{2500001, bySize}: "2.500001 MB",
		shownAs{0, `0" ms";;0" s"`}: "0 s", shownAs{-2, `0" ms";(0)`}: "-2",

		shownAs{1.5 / 24, "h:mm"}: "5400 s", shownAs{90.5 / day, "mm:ss.0"}: "90.5 s", shownAs{1.25, "[h]:mm:ss"}: "108000 s",
		shownAs{5430.5 / day, `[m] "min"`}: "5430.5 s", shownAs{1.5 / 24, `[h].0" h"`}: "5400 s", shownAs{90 / day, `mm:ss" min"`}: "90 s",
		shownAs{1.5, `d"d "h"h"`}: "129600 s", shownAs{1.5 / 24, `[$-F400]h:mm:ss\ AM/PM`}: "5400 s",

		shownAs{1499, "#,##0,"}: inDoubt, shownAs{2048, `0," KiB"`}: inDoubt, shownAs{46023, "d-mmm"}: inDoubt, shownAs{90, "mm:ss"}: inDoubt,
		shownAs{130, `0":"00`}: inDoubt, shownAs{4, `0"000"`}: inDoubt, shownAs{1.0 / 24, `[h]" min"`}: inDoubt, shownAs{5, "0 ms"}: inDoubt,
		shownAs{5, ";;;"}: inDoubt, shownAs{5, `"ms "0`}: inDoubt,
	})
}

func TestANameMeansWhatIsShown(t *testing.T) {
	checkCells(t, Row.Shown, map[any]string{
		shownAs{7, "000"}: "007", shownAs{1.1, "0.00"}: "1.10", 1.125: "1.125", shownAs{46023, "d-mmm"}: "1-Jan", shownAs{12, `"Msg "0`}: "Msg 12",
	})
}

func TestAFormulaGivesItsSavedResult(t *testing.T) {
	plain := workbookOf(t, 7)
	uncalculated := edited(t, plain, "xl/workbook.xml", replacing("<calcPr ", `<calcPr fullCalcOnLoad="1" `))
	const unsaved = "cell B4 has a formula with no saved result"
	for _, c := range []struct {
		book       []byte
		cell, want string
	}{
		{plain, `><f>1+1</f><v>2</v>`, "2"},
		{plain, `><f>1-1</f><v>0</v>`, "0"},
		{plain, ` t="str"><f>"2"&amp;"s"</f><v>2s</v>`, "2s"},
		{plain, `><f>1+1</f>`, unsaved},
		{plain, `><f>1+1</f><v/>`, unsaved},
		{plain, ` t="str"><f>1+1</f>`, unsaved},
		{uncalculated, `><f>1+1</f><v>0</v>`, unsaved},
		{plain, ` t="e"><f>A0</f><v>#REF!</v>`, `cell B4 holds the error "#REF!"`},
		{plain, ` t="inlineStr"><is><r><t>2</t></r><r><t>_x0073_</t></r><rPh><t>x</t></rPh></is>`, "2s"},
	} {
		got, err := mustRead(t, edited(t, c.book, itemsPart, replacing("><v>7</v>", c.cell))).Rows[0].Value(1)
		if err != nil {
			got, _, _ = strings.Cut(err.Error(), ";")
		}
		if got != c.want {
			t.Errorf("%s gives %q; want %q", c.cell, got, c.want)
		}
	}
	if s := mustRead(t, edited(t, plain, itemsPart, replacing("><v>7</v>", ` t="str"><f>""</f><v></v>`))); len(s.Rows) > 0 {
		t.Errorf("an empty result gives %v", s.Rows)
	}
}

func TestAMergedCellAppliesToAllItsRows(t *testing.T) {
	const merges = `<row r="5"><c r="C5"><v>1</v></c></row><row r="6"><c r="C6"><v>2</v></c></row></sheetData>` +
		`<mergeCells><mergeCell ref="B4:B5"/><mergeCell ref="C3:C4"/><mergeCell ref="A1:A3"/></mergeCells>`
	s := mustRead(t, edited(t, workbookOf(t, 7), itemsPart, replacing("</sheetData>", merges)))
	got := fmt.Sprintf("%q %q %q %q", s.Header.Cells, s.Rows[0].Cells, s.Rows[1].Cells, s.Rows[2].Cells)
	if want := `["A title" "size" "name"] ["" "7" ""] ["" "7" "1"] ["" "" "2"]`; got != want || s.Rows[0].IsMerged(1) || !s.Rows[1].IsMerged(1) {
		t.Errorf("got %s; want %s", got, want)
	}
}

func TestASheetIsChosenByItsHeaderOrItsName(t *testing.T) {
	const long = "A name that is longer than Excel allows"
	data := edited(t, workbookOf(t, 7), "xl/workbook.xml", replacing(`"Items"`, `"`+long+`"`))
	for name, want := range map[string]string{"": long, "spare": "Spare", "Old": "Old", "New": `it has no sheet "New"; choose from "Sheet1", "Old", "A name`} {
		q := query(10)
		q.Sheet = name
		s, err := ReadWorkbook(data, q)
		if err == nil && s.Name != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %+v, %v; want %s", name, s, err, want)
		}
	}
}

func TestADamagedWorkbookIsRefused(t *testing.T) {
	whole := workbookOf(t, 1, 2, "3")
	cutAt := func(mark string) func(string, *uint32) string {
		return func(text string, _ *uint32) string {
			before, _, _ := strings.Cut(text, mark)
			return before
		}
	}
	wrongSum := func(text string, sum *uint32) string {
		*sum = 1
		return text
	}
	for _, c := range []struct {
		part string
		edit func(string, *uint32) string
		want string
	}{
		{itemsPart, cutAt(`<row r="6"`), `the sheet "Items" is damaged: it is cut short`},
		{itemsPart, cutAt("</worksheet>"), `the sheet "Items" is damaged: it is cut short`},
		{itemsPart, cutAt("<"), `the sheet "Items" is damaged: it is cut short`},
		{itemsPart, replacing("<v>2</v>", "<v>2</w>"), `the sheet "Items" is damaged: its XML is not well formed`},
		{itemsPart, replacing(`<row r="6"`, `<row r="2"`), `the sheet "Items" is damaged: the row after row 5 is out of order`},
		{itemsPart, replacing(`"B5"><v>2`, `"B5" t="s"><v>99`), `the sheet "Items" is damaged: a cell refers to a text`},
		{itemsPart, wrongSum, `the sheet "Items" is damaged: its checksum is wrong`},
		{"xl/worksheets/sheet4.xml", cutAt("</sheetData>"), `the sheet "Spare" is damaged`},
		{"xl/_rels/workbook.xml.rels", replacing("sheet3.xml", "gone.xml"), `the sheet "Items" is damaged: it is missing`},
		{"xl/sharedStrings.xml", cutAt("</sst>"), `sharedStrings.xml" is damaged`},
		{"xl/styles.xml", cutAt("<cellXfs"), `styles.xml" is damaged`},
		{"docProps/app.xml", wrongSum, `app.xml" is damaged`},
	} {
		if _, err := ReadWorkbook(edited(t, whole, c.part, c.edit), query(10)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want %s", err, c.want)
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
		if _, err := ReadWorkbook(data, query(2)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

// Whatever a sheet holds, its rows ascend and each cell can be shown.
func FuzzWorksheet(f *testing.F) {
	f.Add(`<row r="9"><c r="B9" s="1"><f/><v>1.5</v></c></row></sheetData><mergeCells><mergeCell ref="B4:B9"/></mergeCells>`, `[<1]0.0,"k";[h]:mm`)
	f.Fuzz(func(t *testing.T, rows, code string) {
		if text, _ := parseFormat(164, code, &display{}).quantity(1.5); !strings.ContainsAny(text, "0123456789") {
			t.Errorf("the format %q gives %q", code, text)
		}
		s, err := ReadWorkbook(edited(t, workbookOf(t, shownAs{7, "000"}), itemsPart, replacing("</sheetData>", rows)), query(100))
		if err != nil {
			return
		}
		last := s.Header.Number
		for _, row := range s.Rows {
			if _, err := row.Shown(1); row.Number <= last || err != nil && !strings.HasPrefix(err.Error(), "cell B") {
				t.Fatalf("%q gives %v, %v", rows, s.Rows, err)
			}
			last = row.Number
		}
	})
}
