package sheet

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
)

// ReadWorkbook is ReadText for an .xlsx file. Unless the query names a sheet, it reads the first
// visible one whose header has the highest rank. It refuses a workbook with any damaged part.
func ReadWorkbook(data []byte, q Query) (*Sheet, error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	chosen, others, err := book.choose(q)
	if err != nil {
		return nil, err
	}
	if !chosen.isWhole {
		if chosen, err = book.readSheet(chosen.tab, 0); err != nil {
			return nil, err
		}
	}
	if err := book.checkRest(); err != nil {
		return nil, err
	}
	s := &Sheet{Name: chosen.name, Others: others}
	if err := chosen.fillMerged(); err != nil {
		return nil, err
	}
	s.Header, _ = findHeader(chosen.all, q, false)
	chosen.endMergesAt(s.Header.Number)
	return s, s.collect(chosen.all, q.MaxRows)
}

// A workbook is an archive, and what its sheets have in common.
type workbook struct {
	archive
	tabs    []tab
	texts   []string  // which cells refer to by number
	formats []*format // by a cell's style
	general *format

	// isUncalculated says that the program which wrote it left its formulas to a spreadsheet.
	isUncalculated bool
}

// A tab is a sheet that has not been read.
type tab struct {
	name, part string
	isHidden   bool
}

func openWorkbook(data []byte) (*workbook, error) {
	a, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	roots, err := a.linksFrom("")
	main := roots.to("officeDocument")
	if err != nil || !strings.HasSuffix(main, ".xml") {
		return nil, errNoWorkbook
	}
	var index struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := a.decode(main, &index); err != nil {
		return nil, err
	}
	if len(index.Sheets) == 0 {
		return nil, errNoWorkbook
	}
	parts, err := a.linksFrom(main)
	if err != nil {
		return nil, err
	}
	book := &workbook{archive: a, isUncalculated: index.Calculation.OnLoad}
	byID := map[string]link{}
	for _, l := range parts {
		byID[l.ID] = l
	}
	for _, s := range index.Sheets {
		if l, known := byID[s.Link]; !known || l.role() == "worksheet" { // and not a chart
			book.tabs = append(book.tabs, tab{name: s.Name, part: l.Target, isHidden: s.State != "" && s.State != "visible"})
		}
	}
	if err := book.readFormats(parts.to("styles"), &display{from1904: index.Properties.From1904}); err != nil {
		return nil, err
	}
	return book, book.readTexts(parts.to("sharedStrings"))
}

func (w *workbook) readFormats(part string, d *display) error {
	w.general = parseFormat(0, "", d)
	if part == "" {
		return nil
	}
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Defined []numberFormat `xml:"numFmts>numFmt"`
		Used    []numberFormat `xml:"cellXfs>xf"`
	}
	if err := w.decode(part, &styles); err != nil {
		return err
	}
	const longest = 255 // in Excel
	byID := map[int]*format{}
	for _, f := range styles.Defined {
		byID[f.ID] = parseFormat(f.ID, fmt.Sprintf("%.*s", longest, f.Code), d)
	}
	for _, f := range styles.Used {
		if byID[f.ID] == nil {
			byID[f.ID] = parseFormat(f.ID, builtInFormats[f.ID], d)
		}
		w.formats = append(w.formats, byID[f.ID])
	}
	return nil
}

func (w *workbook) readTexts(part string) error {
	if w.parts[partKey(part)] == nil { // which is damage only if some cell refers to a text
		return nil
	}
	err := w.read(part, func(d *xml.Decoder) error {
		return eachWithinRoot(d, func(e xml.StartElement) error {
			if e.Name.Local != "si" {
				return d.Skip()
			}
			text, err := richText(d)
			w.texts = append(w.texts, tidy(text))
			return err
		})
	})
	if err != nil {
		return fmt.Errorf("its part %.60q %w", part, err)
	}
	return nil
}

// choose returns the sheet to read, and the names of the others that hold a list too. It reads
// the top of every sheet, so that damage to one cannot make it choose another.
func (w *workbook) choose(q Query) (chosen *worksheet, others []string, err error) {
	named, err := w.named(q.Sheet)
	if err != nil {
		return nil, nil, err
	}
	var best Rank
	for i, t := range w.tabs {
		isCandidate := i == named || named < 0 && !t.isHidden
		rows := headerRows
		if isCandidate && len(w.tabs) == 1 || i == named {
			rows = 0
		}
		s, err := w.readSheet(t, rows)
		if err != nil {
			return nil, nil, err
		}
		if !isCandidate {
			continue
		}
		_, rank := findHeader(s.all, q, false)
		if rank >= Complete {
			others = append(others, t.name)
		}
		if rank > best {
			chosen, best = s, rank
		}
	}
	if chosen == nil {
		return nil, nil, ErrNoHeader
	}
	return chosen, slices.DeleteFunc(others, func(name string) bool { return name == chosen.name }), nil
}

// named returns the index of the sheet with a name, or -1 if the name is empty.
func (w *workbook) named(name string) (int, error) {
	if name == "" {
		return -1, nil
	}
	var names []string
	for i, t := range w.tabs {
		if strings.EqualFold(tidy(t.name), tidy(name)) {
			return i, nil
		}
		names = append(names, fmt.Sprintf("%.60q", t.name))
	}
	return 0, fmt.Errorf("it has no sheet %.60q; choose from %.600s", name, strings.Join(names, ", "))
}
