package saved

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/suite"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
)

// sharedColumns depend on the other plans for a row's question.
var sharedColumns = []string{"flat_pages", "proof", "proven", "bound", "share_of_bound"}

// checkRows compares the folder's rows with those that were made again. Their order does not matter.
func (v *Verdict) checkRows(ctx context.Context) {
	table, err := v.readRows(ctx)
	if err != nil {
		v.fault(0, "", "%v", err)
		return
	}
	keyColumns := v.record.keyColumns()
	key := func(cell func(column string) string) (key string) {
		for _, column := range keyColumns {
			key += render.ReadBack(cell(column)) + "\n"
		}
		return key
	}
	unmatched := map[string][]sheet.Row{}
	for _, row := range table.Rows {
		k := key(func(column string) string { return table.cell(row, column) })
		unmatched[k] = append(unmatched[k], row)
	}
	columns := v.record.columns()
	matched := map[int]bool{}
	for _, want := range v.remade {
		k := key(func(column string) string { return text(want.values[slices.Index(columns, column)]) })
		if len(unmatched[k]) == 0 {
			v.fault(0, want.name, "its row is missing from %s", rowsFile)
			continue
		}
		row := unmatched[k][0]
		unmatched[k] = unmatched[k][1:]
		matched[row.Number] = true
		v.checkRow(table, row, columns, want)
	}
	for _, row := range table.Rows {
		if !matched[row.Number] {
			name := strings.TrimSuffix(table.cell(row, "strategy")+" on "+table.cell(row, "instance"), " on ")
			v.fault(row.Number, name, "it was added or changed, for the comparison has no such row")
		}
	}
}

func (v *Verdict) checkRow(table rowTable, row sheet.Row, columns []string, want remadeRow) {
	for _, fault := range want.faults {
		v.fault(row.Number, want.name, "%s", fault)
	}
	if want.faults != nil {
		return
	}
	for i, column := range columns {
		if !slices.Contains(table.Header.Cells, column) || want.isBesideFault && slices.Contains(sharedColumns, column) {
			continue
		}
		if stated := table.cell(row, column); !agrees(stated, want.values[i]) {
			v.fault(row.Number, want.name, "%s is stated as %s, but is %s", column, shown(stated), shown(text(want.values[i])))
		}
	}
}

// keyColumns returns those that tell the rows apart.
func (r *record) keyColumns() []string {
	if r.Suite != "" {
		return []string{"instance", "strategy"}
	}
	columns := []string{"strategy"}
	first := r.Questions[0].Question
	if slices.ContainsFunc(r.Questions, func(q question) bool { return q.Question.Pages.FirstWindow != first.Pages.FirstWindow }) {
		columns = append(columns, "first_window")
	}
	if slices.ContainsFunc(r.Questions, func(q question) bool { return q.Question.Link.Channels != first.Link.Channels }) {
		columns = append(columns, "channels")
	}
	return columns
}

type rowTable struct{ *sheet.Sheet }

func (t rowTable) cell(row sheet.Row, column string) string {
	if i := slices.Index(t.Header.Cells, column); i >= 0 {
		return row.Cell(i)
	}
	return ""
}

// readRows reads the rows, which must have each column that they were saved with, and have it once.
func (v *Verdict) readRows(ctx context.Context) (rowTable, error) {
	data, err := readText(ctx, input.Results, v.dir, rowsFile)
	if err != nil {
		return rowTable{}, err
	}
	columns := v.record.columns()
	table, err := sheet.Read(data, func(heading string) bool { return slices.Contains(columns, strings.ToLower(heading)) }, 2*mostRuns)
	if err != nil {
		return rowTable{}, fmt.Errorf("%s: %w", rowsFile, err)
	}
	headings := table.Header.Cells
	for i := range headings {
		headings[i] = strings.ToLower(headings[i])
		if !slices.Contains(columns, headings[i]) {
			v.Unchecked = append(v.Unchecked, headings[i])
		} else if slices.Contains(headings[:i], headings[i]) {
			return rowTable{}, fmt.Errorf("%s has the column %q twice", rowsFile, headings[i])
		}
	}
	for _, column := range v.record.Columns {
		if !slices.Contains(headings, column) {
			return rowTable{}, fmt.Errorf("%s has lost its column %.40q", rowsFile, column)
		}
	}
	return rowTable{table}, nil
}

// agrees reports whether a cell states a value, as a spreadsheet may have saved it again.
func agrees(stated string, value any) bool {
	switch value.(type) {
	case bool:
		return strings.EqualFold(stated, text(value))
	case int, int64, float64:
		want, _ := strconv.ParseFloat(text(value), 64) // which is a number
		got, ok := suite.ParseFigure(stated)
		return ok && (got == want || want != math.Trunc(want) && suite.Near(got, want))
	}
	return render.ReadBack(stated) == render.ReadBack(text(value))
}

func text(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

func shown(cell string) string {
	if cell == "" {
		return "empty"
	}
	return fmt.Sprintf("%.70s", cell)
}
