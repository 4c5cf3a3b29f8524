package compare

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/sizing"
)

// A column is one thing that can be said of each cell of a row, and of its bound.
type column struct {
	title string
	value func(row *Row, contender int) any

	// These are nil where there is nothing to say.
	bound, floor func(*Row) string
}

// ofPlans returns a column that is empty for a cell with no plan.
func ofPlans(title string, value func(*Row, Cell) string) column {
	return column{title: title, value: func(row *Row, i int) any {
		if row.Cells[i].Pages == 0 {
			return ""
		}
		return value(row, row.Cells[i])
	}}
}

// figures returns the column of the measure, in which the best stand out.
func (s *Summary) figures() column {
	m := s.measure
	c := column{title: m.name, bound: (*Row).ShownBound, value: func(row *Row, i int) any {
		cell := row.Cells[i]
		text := row.Shown(&cell)
		if s.isOnlyFound(row, i) {
			text = s.foundMark() + text
		}
		return render.Cell{Text: text, Marked: slices.Contains(row.Winners(), i)}
	}}
	if s.showsFloor() {
		c.floor = func(row *Row) string {
			if row.Floor == 0 {
				return ""
			}
			return row.formatBound(row.Floor)
		}
	}
	return c
}

// details returns the columns that tell plans apart in other ways.
func (s *Summary) details() (columns []column) {
	number := func(title string, of func(Cell) int64) {
		columns = append(columns, ofPlans(title, func(_ *Row, c Cell) string { return fmt.Sprint(of(c)) }))
	}
	switch row := s.lastRow(); {
	case row.PlacesList():
		columns = append(columns, column{title: "verdict", value: func(row *Row, i int) any { return string(row.Cells[i].Verdict) }})
	case s.measure == leastLink:
		if row.setup.Rate() > 0 {
			number("channels", func(c Cell) int64 { return int64(c.Channels) })
		}
		columns = append(columns, ofPlans(rateUsed.name, func(_ *Row, c Cell) string { return render.Rate(c.UsedRate) }))
	case s.measure != longestWait || !row.setup.IsSingle():
	case row.FirstWindow == 0:
		number("first window", func(c Cell) int64 { return c.FirstWindow })
	case row.setup.Slot() == nil:
		number("pages", func(c Cell) int64 { return c.Pages })
	}
	if s.mixesPolicies() {
		columns = append(columns, ofPlans("mean wait", func(row *Row, c Cell) string {
			if c.MeanWait > 0 {
				return row.Format(c.MeanWait)
			}
			_, slots := c.Policy.Wait(c.FirstWindow)
			return digits.Count(slots, "slot")
		}))
	}
	return columns
}

// trees returns the columns that describe a plan's layouts.
func (s *Summary) trees() []column {
	return []column{
		ofPlans("depth", func(_ *Row, c Cell) string { return c.ShownDepth() }),
		ofPlans("waste", func(_ *Row, c Cell) string { return render.Percent(c.Waste) }),
		ofPlans("buffer", func(_ *Row, c Cell) string { return c.Buffer() }),
	}
}

// steps returns the column of each level's change from the one above it.
func (s *Summary) steps() column {
	title := "level adds"
	if s.measure.isCost {
		title = "change"
	}
	return column{title: title, value: func(row *Row, i int) any {
		if r := s.named[i]; r.hasAbove() {
			return row.Cells[i].Against(row.Cells[r.above])
		}
		return ""
	}}
}

func againstFlat() column {
	return ofPlans("against flat", func(row *Row, c Cell) string { return c.Against(row.Flat) })
}

func (s *Summary) nearness() column {
	return ofPlans(s.lastRow().nearnessTitle(), func(row *Row, c Cell) string {
		if row.Bound == 0 {
			return ""
		}
		return s.measure.nearness(c.Figure / row.Goal())
	})
}

// addBounds ends a table with the bound and the floor, under the columns that have them.
// Each column's row is at the same index.
func addBounds(t *render.Table, columns []column, row func(int) *Row) {
	bounds := []any{render.Words("bound")}
	floors := []any{render.Words("floor")}
	for i, c := range columns {
		bounds = append(bounds, "")
		floors = append(floors, "")
		if c.bound != nil {
			bounds[i+1] = c.bound(row(i))
		}
		if c.floor != nil {
			floors[i+1] = c.floor(row(i))
		}
	}
	for _, line := range [][]any{bounds, floors} {
		if slices.ContainsFunc(line[1:], func(v any) bool { return v != "" }) {
			t.Row(line...)
		}
	}
}

func newTable(d *render.Document, first string, columns []column) *render.Table {
	titles := []string{first}
	for _, c := range columns {
		titles = append(titles, c.title)
	}
	return d.Table(titles...)
}

// oneRow adds a line for each contender.
func (s *Summary) oneRow(d *render.Document) {
	columns := slices.Concat([]column{s.figures(), s.steps(), againstFlat(), s.nearness()}, s.details(), s.trees())
	t := newTable(d, "strategy", columns)
	t.Notes = s.tableNotes()
	for i, r := range s.named {
		line := []any{render.Words(r.name)}
		for _, c := range columns {
			line = append(line, c.value(s.lastRow(), i))
		}
		t.Row(line...)
	}
	addBounds(t, columns, func(int) *Row { return s.lastRow() })
	t.DropEmpty()
	if slices.Contains(t.Titles, "buffer") {
		d.Line("%s", BufferTerm)
	}
}

// sideBySide adds a line for each depth, with consecutive pages beside free placement.
func (s *Summary) sideBySide(d *render.Document) {
	kind := []column{s.figures(), s.steps(), s.nearness()}
	columns := slices.Concat(kind, kind)
	columns[0].title, columns[len(kind)].title = "consecutive", "free"
	var depths []int
	for _, r := range s.named {
		depths = append(depths, r.depth)
	}
	slices.Sort(depths)

	d.Heading("%s at each depth%s", render.Capital(s.measure.name), render.BestIsMarked)
	t := newTable(d, "depth", columns)
	t.Notes = s.tableNotes()
	for _, depth := range slices.Compact(depths) {
		line := []any{render.Words(fmt.Sprint(depth))}
		for j, c := range columns {
			if i := slices.IndexFunc(s.named, func(r namedContender) bool { return r.level == level{depth, j >= len(kind)} }); i >= 0 {
				line = append(line, c.value(s.lastRow(), i))
			} else {
				line = append(line, "")
			}
		}
		t.Row(line...)
	}
	addBounds(t, columns, func(int) *Row { return s.lastRow() })
	t.DropEmpty()
}

// fewRows adds a table for each column, with the rows side by side.
func (s *Summary) fewRows(d *render.Document) {
	t := s.grid(d, s.figures(), render.Capital(s.measure.name)+render.BestIsMarked)
	last := s.lastRow()
	t.Notes = s.tableNotes()
	if s.showsStaggered() {
		t.Row(s.across("staggered", func(row *Row) any { return row.Format(row.staggered()) })...)
	}
	if s.Question.Pages.Size == 0 && last.setup.PageSize > 0 {
		t.Row(s.across("page size", func(row *Row) any { return fmt.Sprint(row.setup.PageSize, " B") })...)
	}
	if s.has(namedContender.hasAbove) {
		s.grid(d, s.steps(), render.Capital(s.measure.name)+" against the level above")
	}
	if !s.has(namedContender.hasAbove) || s.has(namedContender.isOther) {
		s.grid(d, againstFlat(), render.Capital(s.measure.name)+" against flat")
	} else if last.Bound > 0 {
		s.grid(d, s.nearness(), render.Capital(s.measure.name)+" against the "+last.goalName())
	}
	for _, c := range s.details() {
		s.grid(d, c, render.Capital(c.title))
	}
}

// grid adds one column's values for every row. It leaves out contenders that have none.
func (s *Summary) grid(d *render.Document, c column, heading string) *render.Table {
	columns := slices.Repeat([]column{c}, len(s.Rows))
	for i := range s.Rows {
		columns[i].title = s.title(&s.Rows[i])
	}
	d.Heading("%s", heading)
	t := newTable(d, "strategy", columns)
	for i, r := range s.named {
		if line := s.across(r.name, func(row *Row) any { return c.value(row, i) }); slices.ContainsFunc(line[1:], func(v any) bool { return v != "" }) {
			t.Row(line...)
		}
	}
	addBounds(t, columns, func(i int) *Row { return &s.Rows[i] })
	return t
}

// across returns a line of a table that has a column for each row.
func (s *Summary) across(name string, value func(*Row) any) []any {
	line := []any{render.Words(name)}
	for i := range s.Rows {
		line = append(line, value(&s.Rows[i]))
	}
	return line
}

// items adds what each contender gives each item, if the items are few.
func (s *Summary) items(d *render.Document) {
	row := s.lastRow()
	titles := []string{"item", "deadline"}
	var waits [][]float64
	for i, c := range row.Cells {
		if len(c.Waits) > 1 {
			titles = append(titles, s.named[i].name)
			waits = append(waits, c.Waits)
		}
	}
	if waits == nil {
		return
	}
	d.Heading("Each title's wait, and the longest gap of each table or file")
	t := d.Table(titles...)
	for i, it := range s.Question.Items {
		line := []any{render.Words(it.Name), ""}
		if deadline := max(it.Every, it.MaxWait); deadline > 0 {
			line[1] = sizing.Above(deadline.Seconds())
		}
		for _, w := range waits {
			line = append(line, sizing.Above(w[i]))
		}
		t.Row(line...)
	}
	t.DropEmpty()
}
