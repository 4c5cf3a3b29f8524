package report

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// longestScan is the most slots that are listed unless the user asks for more.
const longestScan = 10_000_000

// SlotsToFill returns how many slots give about so many lines of a schedule's table,
// which leaves out the idle slots of items.
func (v Verdict) SlotsToFill(lines int64) int64 {
	if len(v.Plan.Items) == 0 {
		return lines
	}
	return int64(min(math.Ceil(float64(lines)/v.Report.Used), longestScan))
}

// Schedule streams what each channel sends in some slots. A page that comes from files
// has one row for each stretch of a file that it is made of, and a page of whole items
// one for each of those.
func (v Verdict) Schedule(w io.Writer, format render.Format, from, count int64) error {
	p, paging := v.Plan, v.Paging
	slotWidth, pageWidth := len(fmt.Sprint(from+count-1)), len(fmt.Sprint(p.Pages))
	columns, widths := []string{"slot", "channel", "page"}, []int{slotWidth, 0, pageWidth}
	named := len(p.Items) > 0
	itemWidth, fileWidth, offsetWidth := scheduleWidths(paging)
	if named {
		columns = append(columns, "time", "item", "item_page")
		widths = append(widths, len(render.Fixed(paging.Seconds(float64(from+count)), timePlaces)), -itemWidth, pageWidth)
	}
	if sizeWidth := len(fmt.Sprint(paging.PageBytes())); p.Whole {
		columns = append(columns, "page_offset", "size")
		widths = append(widths, sizeWidth, sizeWidth)
	}
	if fileWidth > 0 {
		columns = append(columns, "file", "offset", "length")
		widths = append(widths, -fileWidth, offsetWidth, offsetWidth)
	}
	records := render.NewColumns(w, columns, widths)
	if format != render.Text {
		records = render.NewRecords(w, format, columns...)
	} else if !named && fileWidth == 0 {
		return scheduleGrid(w, p, from, count, slotWidth, pageWidth)
	}

	indexes, sharers, row := map[int]media.Index{}, paging.Sharers(), make([]any, 0, len(columns))
	write := func(row []any, item int, itemPage int64) error {
		if named && itemPage > 0 {
			row = append(row, p.Items[item].Name, itemPage)
		}
		if p.Whole && itemPage > 0 {
			row = append(row, p.Items[item].PageOffset, p.Items[item].Size)
		}
		if _, known := indexes[item]; !known && fileWidth > 0 {
			indexes[item] = paging.Index(item)
		}
		return writeExtents(records, row, len(columns), indexes[item].Page(itemPage))
	}
	for slot := from; slot < from+count; slot++ {
		for i, c := range p.Channels {
			page := c.Tree.PageAt(slot)
			if page == 0 && named && format == render.Text {
				continue
			}
			row = append(row[:0], slot, int64(i+1), render.OrNil(page))
			if named {
				row = append(row, v.startOf(slot, format))
			}
			first, itemPage := paging.Locate(page)
			items := sharers[page]
			if items == nil {
				items = []int{first}
			} else {
				itemPage = 1 // each copy is the whole item
			}
			for _, item := range items {
				if err := write(row, item, itemPage); err != nil {
					return err
				}
			}
		}
	}
	return records.Close()
}

// timePlaces is the decimal places of the seconds in a schedule's table.
const timePlaces = 6

// startOf returns the seconds to a slot's start.
func (v Verdict) startOf(slot int64, format render.Format) any {
	seconds := v.Paging.Seconds(float64(slot))
	if format == render.Text {
		return render.Fixed(seconds, timePlaces)
	}
	return seconds
}

// scheduleWidths returns those of the longest item name, file name and offset. The last
// two are 0 if no page is plain bytes of a file.
func scheduleWidths(paging *content.Paging) (item, file, offset int) {
	var end int64
	for _, it := range paging.Items {
		item = max(item, len(it.Name))
		for _, e := range it.Extents() {
			file = max(file, len(e.File))
			end = max(end, e.Length)
		}
		for _, part := range it.Parts {
			file = max(file, len(part.File), 1)
			end = max(end, part.Offset+part.Length)
		}
	}
	if paging.HasFileTables() {
		return item, 0, 0
	}
	return item, file, len(fmt.Sprint(end))
}

// writeExtents writes a row once for each extent, or else once, with so many columns.
func writeExtents(records render.Records, row []any, columns int, extents []media.Extent) error {
	if len(extents) == 0 {
		return records.Write(append(row, make([]any, columns-len(row))...)...)
	}
	for _, e := range extents {
		if render.IsFormula(e.File) {
			e.File = "./" + e.File // the same file, and no formula
		}
		if err := records.Write(append(row, e.File, e.Offset, e.Length)...); err != nil {
			return err
		}
	}
	return nil
}

// scheduleGrid gives each slot a line, and each channel a column.
func scheduleGrid(w io.Writer, p *plan.Plan, from, count int64, slotWidth, pageWidth int) error {
	titles := []string{"slot"}
	for i := range p.Channels {
		titles = append(titles, fmt.Sprint("ch", i+1))
	}
	records := render.NewColumns(w, titles, append([]int{slotWidth}, slices.Repeat([]int{pageWidth}, len(p.Channels))...))
	row := make([]any, len(titles))
	for slot := from; slot < from+count; slot++ {
		row[0] = slot
		for i, c := range p.Channels {
			row[i+1] = render.OrNil(c.Tree.PageAt(slot))
		}
		if err := records.Write(row...); err != nil {
			return err
		}
	}
	return records.Close()
}
