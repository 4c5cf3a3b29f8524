package config

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// outcome returns a list's items and then its notices, or else its faults.
func outcome(t *testing.T, name, text string, args ...string) string {
	c, err := loadFile(t, name, text, args...)
	if err != nil {
		return err.Error()
	}
	var items []string
	for _, it := range c.Items {
		switch {
		case it.IsTitle():
			items = append(items, fmt.Sprint(it.Name, " ", it.Duration))
		case it.HasPeriod():
			items = append(items, fmt.Sprint(it.Name, " ", it.Size, " ", it.Every))
		default:
			items = append(items, fmt.Sprint(it.Name, " ", it.Size, " x", it.Weight))
		}
	}
	return "[" + strings.Join(items, ", ") + "]\n" + strings.Join(c.Notices, "\n")
}

// A listCase is a list, flags with "|" between them, and texts that its outcome must hold.
type listCase struct {
	text, flags string
	wants       []string
}

func checkLists(t *testing.T, name string, cases []listCase) {
	t.Helper()
	enterFolder(t)
	for _, c := range cases {
		got := outcome(t, name, c.text, strings.FieldsFunc(c.flags, func(r rune) bool { return r == '|' })...)
		for _, want := range c.wants {
			if !strings.Contains(got, want) {
				t.Errorf("%.100q with %q gives\n%s\nwant %s", c.text, c.flags, got, want)
			}
		}
	}
}

func wants(texts ...string) []string { return texts }

const matrix = `Chassis bus,,,,,
Msg Name,Msg ID,Send Type,Msg Cycle Time (ms),Msg Length (Byte),Signal Name
Brakes,0x20,Cycle,10,8,
,,,,,Pressure
Horn,0x21,Event,,1,
,,,,,Pressed
Lamps,0x22,Event,0,2,
State,0x30,Cycle,500,4,
State,0x31,Cycle,500,4,
Wake,0x10,Event,On request,0,
`

func TestAMessageMatrixIsReadAsItIs(t *testing.T) {
	const three = `3 items%s: "Horn" in row 5, "Lamps" in row 7 and "Wake" in row 10`
	checkLists(t, "a.csv", []listCase{
		{matrix, "", wants(fmt.Sprintf(three, ""), "--periodic-only")},
		{matrix, "--periodic-only", wants(
			"[Brakes 8 10ms, State 4 500ms, State (0x31) 4 500ms]", fmt.Sprintf(three, " with no period"),
			`"Msg Name" as name, "Msg Cycle Time (ms)" as every (ms) and "Msg Length (Byte)" as size (Byte)`, "passed over: row 4 and row 6", `row 9 is "State (0x31)"`,
		)},
		{"name,size,every\na,1,1s\nb,1,#REF!", "--periodic-only", wants(`"#REF!" is not a time`)},
		{"name,duration,bitrate,size,weight\na,1h,1M,,\nb,,,5,2\nc,,,5,", "--periodic-only", wants("[a 1h0m0s, b 5 x2]")},
	})
}

func TestTheUsualHeadingsAreRecognised(t *testing.T) {
	var cases []listCase
	for _, text := range []string{
		"Frame Name,Cycle Time [ms],DLC,Signal Length [Bit]\na,100,8,3",
		"Message,Period,Length\na,100ms,8",
		"\"Msg Name\n报文名称\",\"Msg Cycle Time (ms)\n报文周期时间\",\"Msg Length (Byte)\n报文长度\"\na,100,8",
		"报文名称,周期（ms）,报文长度\na,100,8",
		"name,size （bytes）,every （ms）\na,８,１００",
		"Botschaft;Zykluszeit in ms;Länge\na;100;8",
		"message_name,period_us,payload_bits\na,100000,64",
		"MsgName,GenMsgCycleTimeMs,DataLength\na,100,8",
		"Packet,Frequency,Bytes,Priority,Source,Duration (us)\na,10,8,3,ECU,130",
		"Name,Transmission Rate,Data Length\na,100 ms,8",
		"Name,Size,Rate (ms),Priority\na,8,100,3",
		"Label,Update Interval,Size\na,10 Hz,8",
		"Message,Start Bit,Length,DLC,Cycle (ms)\na,0,3,8,100",
		"PGN,Parameter Group Label,Transmission Rate,PG Data Length\n61444,a,100 ms,8",
		"Message,Length,Cycle\n,[bytes],[ms]\na,8,100",
		"Title:,Bus,Period:,May\nname,size,every\na,8,100ms",
	} {
		cases = append(cases, listCase{text, "", wants("[a 8 100ms]")})
	}
	checkLists(t, "a.csv", append(cases, []listCase{
		{"Title,Length,Bitrate\na,1h,1M", "", wants("[a 1h0m0s]", `"Title" as name and "Length" as duration`)},
		{"name,duration,bitrate,Data Length,Frame Rate\na,1h,1M,TS,25", "", wants("[a 1h0m0s]", `no part: "Data Length" and "Frame Rate"`)},
		{"name,size,weight,Update frequency\na,8,2,24h", "", wants("[a 8 x2]")},
		{"name,size,every\na,8,1/3 s", "", wants("[a 8 333.333333ms]")},
	}...))
}

func TestWhatAHeadingLeavesInDoubtIsNotGuessed(t *testing.T) {
	checkLists(t, "a.csv", []listCase{
		{"Message,Cycle Time,DLC\na,100,8\nb,20,8", "", wants("row 1, column B (every): this column has no unit", "'every=B (ms)'")},
		{"Message,Cycle Time,DLC\na,100,8", "--items-column=every=B (ms)", wants("[a 8 100ms]")},
		{"Message,Cycle Time,DLC\na,100,8", "--items-column=every=cycle time (ms)", wants("[a 8 100ms]")},
		{"Message,Tx Rate,DLC\na,100,8", "", wants("this column has no unit")},
		{"Message,Period,Length (words)\na,1s,8", "", wants(`"8 words" is not a size`)},
		{"Message,Period,Length,Length\na,1s,8,2", "", wants("both this column and column D could hold size")},
		{"Message,Period,Length,Length\na,1s,8,2", "--items-column=size=D", wants("[a 2 1s]")},
		{"Message,Cycle (ms),DLC\na,10/100,8", "", wants(`"10/100 ms" may be a fraction, or two periods`)},
		{"Message,Period (s),DLC\na,1/4,8", "", wants("[a 8 250ms]")},
		{"Message,Frequency,DLC\na,25/2,8", "", wants("[a 8 80ms]")},
		{"Message,Cycle (ms),DLC\na,-1,8", "", wants(`"-1 ms"`)},
		{"Message,Cycle (ms),Signal Name,Length\na,100,x,12", "", wants("--items-column size=HEADING")},
		{"Message,Period,DLC\na,1s,15", "", wants("CAN FD's code")},
		{"Message,Period,DLC\na,1s,12\nb,1s,64", "", wants("[a 12 1s, b 64 1s]")},
		{"Frame Name,Cycle Time [ms],Signal Length [Bit]\na,100,3", "", wants("--items-column size=HEADING")},
		{"Wat,Hoe vaak [ms],Omvang,size\na,100,8,L", "--items-column=name=wat|--items-column=every=Hoe vaak|--items-column=size=Omvang", wants("[a 8 100ms]")},
		{"name,size,every\na,8,1s", "--items-column=every=Takt", wants(`no heading "Takt"; row 1 has "name", "size" and "every"`)},
		{"name,size,every\na,8,1s", "--items-column=period=Takt", wants(`did you mean "every"?`)},
		{"name,size,every\na,8,1s", "--items-sheet=CAN", wants(`this is no workbook, so it has no sheet "CAN"`)},
	})
}

func TestOnlyRowsWithNoItemOfTheirOwnArePassedOver(t *testing.T) {
	checkLists(t, "a.csv", []listCase{
		{"name,size,every,signal\na,8,1s,x\na,8,1s,y\na,,,z\nb,8,1s,x", "", wants("[a 8 1s, b 8 1s]", "passed over: row 3 and row 4")},
		{"name,size,every,id,signal\na,8,1s,1,x\na,8,1s,1,y\na,8,1s,2,x", "", wants("[a 8 1s, a (2) 8 1s]")},
		{"name,size,every,node\na,8,1s,x\na,8,1s,y\na (2),8,1s,z", "", wants("[a 8 1s, a (2) (2) 8 1s, a (2) 8 1s]")},
		{"size,every,signal\n8,1s,x\n8,1s,y", "", wants("[item 1 8 1s, item 2 8 1s]")},
		{"name,size,every\na,8,1s\n\nSource: the maker\nRevision 3", "", wants("[a 8 1s]", `"Source: the maker" (row 4) and "Revision 3" (row 5)`)},
		{"size,every\n8,1s\n\nSource: Acme, May 2024, page 3", "", wants("[item 1 8 1s]")},
		{"file,every\nguide.xml,1s\n\nSource: the maker", "", wants("[guide.xml 6 1s]")},
		{"name,size,every\na,8,1s\nTotal,8,", "", wants("[a 8 1s]", `"Total" (row 3)`)},
		{"name,size,every\na,8,1s\n\nNews: early,4,1s", "", wants("[a 8 1s, News: early 4 1s]")},
		{"name,size,every\na,8,1s\n\nb,4,", "", wants(`"b" in row 4`, "--periodic-only")},
	})
}

func TestAWorkbooksRowsAreReadAsTheyLook(t *testing.T) {
	styled := func(book *excelize.File, cell, format string) error {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		return errors.Join(err, book.SetCellStyle("Sheet1", cell, cell, style))
	}
	formats := workbookOf(t, [][]any{{"name", "size", "every (s)", "weight"}, {7, 1499, 1.0 / 3}, {1.1, 4, nil, 0.5}}, func(book *excelize.File) error {
		return errors.Join(styled(book, "A2", "000"), styled(book, "A3", "0.00"), styled(book, "B2", `#,##0," kB"`), styled(book, "B3", `0" kB"`), styled(book, "D3", "# ?/?"))
	})
	rows := [][]any{{"name", "size", "every", "signal", "min_gap", "notes"}, {"a", 8, "1s", "x"}, {nil, nil, nil, "y"}, {"b", 4}}
	merge := func(book *excelize.File) error {
		return errors.Join(book.MergeCell("Sheet1", "A2", "A3"), book.MergeCell("Sheet1", "B2", "B3"), book.MergeCell("Sheet1", "C2", "C4"))
	}
	formulaIn := func(cell string) string {
		return workbookOf(t, rows, func(book *excelize.File) error {
			return errors.Join(merge(book), book.SetCellFormula("Sheet1", cell, "B2"))
		})
	}
	checkLists(t, "a.xlsx", []listCase{
		{formats, "", wants("[007 1499 333.333333ms, 1.10 4000 x0.5]")},
		{workbookOf(t, rows, merge), "", wants("[a 8 1s, b 4 1s]")},
		{workbookOf(t, [][]any{{"Message", "DLC", "Timing"}, {nil, nil, "Period (ms)"}, {"a", 8, 100}}, func(book *excelize.File) error {
			return errors.Join(book.MergeCell("Sheet1", "A1", "A2"), book.MergeCell("Sheet1", "B1", "B2"))
		}), "", wants("[a 8 100ms]")},
		{formulaIn("F2"), "", wants("[a 8 1s, b 4 1s]")},
		{formulaIn("G1"), "", wants("[a 8 1s, b 4 1s]", "column G plays no part, since its heading cannot be read: cell G1 has a formula")},
		{formulaIn("E2"), "", wants("cell E2 has a formula with no saved result")},
		{formulaIn("C9"), "--periodic-only", wants("cell C9 has a formula with no saved result")},
	})
}

func TestAConfigSaysHowToReadItsList(t *testing.T) {
	enterFolder(t)
	_ = outcome(t, "a.csv", "Wat,Takt,DLC\na,100,8\nb,,8")
	for text, want := range map[string]string{
		"items: a.csv\nperiodic_only: true\nitems_columns: {name: Wat, every: Takt (ms)}": "[a 8 100ms]",
		"items: [{name: a, size: 1, every: 1s}, {size: 1}]\nperiodic_only: true":          "1 item with no period: the one on line 1",
		"items: [{size: 1, every: 1s}]\nitems_sheet: CAN":                                 "a.yaml:2:1: items_sheet is for a list of items in a file of its own",
		"video: {duration: 1h}\nperiodic_only: true":                                      "a.yaml:2:1: periodic_only is for a list of items",
		"video: {duration: 1h}\nitems_encoding: cp850":                                    "items_encoding plays no part",
	} {
		if got := outcome(t, "a.yaml", text); !strings.Contains(got, want) {
			t.Errorf("%q gives %s; want %s", text, got, want)
		}
	}
	if got := outcome(t, "a.csv", "name,size,every\na,8,1s", "--file=in/guide.xml", "--file=in/film", "--bandwidth=1M"); !strings.HasPrefix(got, "[a 8 1s, guide.xml 6 x1, film ") {
		t.Errorf("with --file: %s", got)
	}
}
