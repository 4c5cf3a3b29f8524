package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
)

// readHeader finds the columns, and reports whether they are sound.
func (r *sheetReader) readHeader() bool {
	before := len(r.faults)
	chosen := r.chosenColumns()
	if len(r.faults) > before {
		return false
	}
	r.columns = columnsOf(r.Header.Cells, chosen)
	r.isForeign = slices.ContainsFunc(r.columns, func(col column) bool { return col.isChosen || col.isAlias && col.key.name != "name" })
	r.indexOf = map[string]int{}
	for _, col := range r.columns {
		r.checkColumn(col)
	}
	headings := parseHeadings(r.Header.Cells)
	for _, name := range []string{idColumn, signalColumn} {
		if col, ok := r.columns.likeliest(headings, name); ok {
			r.indexOf[name] = col.index
		}
	}
	r.checkUnknown()
	if len(r.faults) == before {
		r.checkComplete()
	}
	return len(r.faults) == before
}

func (r *sheetReader) chosenColumns() (chosen columns) {
	for _, choice := range r.columnChoices {
		col, ok := choice.find(r.Header.Cells)
		if !ok {
			col, ok = choice.findByLetter(r.Header.Cells)
		}
		if !ok {
			r.faults.add(r.given[ItemsColumns].at, "%s has no heading %.60q; row %d has %s", r.name, choice.heading, r.Header.Number, r.headings())
		}
		chosen = append(chosen, col)
	}
	return chosen
}

func (r *sheetReader) headings() string {
	all := listing{most: faultsShown}
	for _, heading := range r.Header.Cells {
		if heading != "" {
			all.add("%.40q", heading)
		}
	}
	return all.String()
}

// checkColumn notes where a column is, unless another holds its key too, or may.
func (r *sheetReader) checkColumn(col column) {
	name := col.key.name
	at := r.at(r.Header, col)
	if first, repeated := r.indexOf[name]; repeated {
		r.faults.add(at, "duplicate heading; column %s has it too", sheet.ColumnName(first))
		return
	}
	r.indexOf[name] = col.index
	if col.rival > 0 {
		r.faults.add(at, "both this column and column %s could hold %s; choose one by its letter, as in --items-column %[2]s=%s",
			sheet.ColumnName(col.rival), name, sheet.ColumnName(col.index))
	}
}

// checkUnknown looks at the headings that are not read. Lists have columns for other uses, so
// one is a fault only if it looks like a slip for a key.
func (r *sheetReader) checkUnknown() {
	keys := r.missedKeys()
	r.unused = listing{most: faultsShown}
	for i, heading := range r.Header.Cells {
		if heading == "" || isLeftOut(heading) || r.columns.isAt(i) {
			continue
		}
		if _, err := r.Header.Shown(i); err != nil {
			r.notice("%s: column %s plays no part, since its heading cannot be read: %v", r.name, sheet.ColumnName(i), err)
		} else if near := nearHeading(heading, keys); near != "" {
			r.faults.add(r.at(r.Header, column{index: i}), `unknown heading %.40q; did you mean %q? If so, rename it or give --items-column. `+
				`To leave a column out, put "x-" before its heading`, heading, near)
		} else {
			r.unused.add("%.40q", heading)
		}
	}
}

// missedKeys returns the keys that have no column, and that the list might have meant to give.
func (r *sheetReader) missedKeys() []string {
	keys := itemKeyNames()
	switch all := r.columns; {
	case r.isForeign:
		return nil
	case all.has("size") && all.has("min_gap") && all.has("every", "rate") && !all.has("duration", "playlist"):
		keys = []string{"max_size", "section"}
	case all.has("size") && all.has("every", "rate") && !all.has("duration", "playlist"):
		keys = []string{"max_size", "min_gap"}
	}
	return slices.DeleteFunc(keys, func(key string) bool { return r.columns.has(key) })
}

// checkComplete says once what every row of a list would lack.
func (r *sheetReader) checkComplete() {
	lacks := func(what, key string) {
		r.faults.add(r.at(r.Header, column{index: -1}), "no heading is known to give %s; name one with --items-column %s=HEADING, from %s", what, key, r.headings())
	}
	if r.columns.has("duration", "bitrate", "playlist") {
		return
	}
	if !r.columns.has("size", "file", "folder") {
		lacks("each item's size", "size")
	}
	if !r.columns.has("every", "rate", "weight") {
		lacks("how often each item is sent", "every")
	}
}

// readUnits takes the first row for the columns' units, if it has nothing else.
func (r *sheetReader) readUnits() {
	columns := slices.Clone(r.columns)
	for i, col := range columns {
		if unit := strings.Trim(r.Rows[0].Cell(col.index), "()[]"); col.key.takes(unit) {
			columns[i].unit = unit
		} else if !isBlank(unit) {
			return
		}
	}
	if len(r.Rows) > 1 && slices.ContainsFunc(columns, func(col column) bool { return r.Rows[0].Cell(col.index) != "" }) {
		r.columns = columns
		r.Rows = r.Rows[1:]
	}
}

// describeColumns says how each heading was taken that is not simply a key.
func (r *sheetReader) describeColumns() {
	taken := listing{most: len(r.columns)}
	for _, col := range r.columns {
		heading := r.Header.Cell(col.index)
		switch {
		case !col.isAlias && !col.isChosen:
		case col.unit == "":
			taken.add("%.60q as %s", heading, col.key.name)
		default:
			taken.add("%.60q as %s (%.20s)", heading, col.key.reading("1 "+col.unit).name, col.unit)
		}
	}
	if taken.count > 0 {
		r.notice("%s is read with %v", r.name, taken)
	}
	if r.unused.count > 0 {
		r.notice("%s has columns that play no part: %v", r.name, r.unused)
	}
}

// checkDLC refuses a column headed DLC whose numbers may be CAN FD's codes for lengths. Those
// from 9 to 15 stand for 12 to 64 bytes, so a column with a larger number has bytes.
func (r *sheetReader) checkDLC() {
	const lastPlain, lastCode = 8, 15
	i := slices.IndexFunc(r.columns, func(col column) bool { return (col.stem == "dlc" || col.stem == "datalengthcode") && col.unit == "" })
	if i < 0 {
		return
	}
	var (
		col     = r.columns[i]
		largest int
		where   sheet.Row
	)
	for _, row := range r.Rows {
		if n, err := strconv.Atoi(row.Cell(col.index)); err == nil && n > largest {
			largest, where = n, row
		}
	}
	if lastPlain < largest && largest <= lastCode {
		r.faults.add(r.at(where, col), "a DLC of %d may be so many bytes, or CAN FD's code for more; if the column has bytes, give --items-column size=%s",
			largest, sheet.ColumnName(col.index))
	}
}

// A listing names the first few of some things, and counts the rest.
type listing struct {
	most, count int
	names       []string
}

// rowsNamed is how many rows a message names.
const rowsNamed = 10

func (l *listing) add(format string, args ...any) {
	l.count++
	if l.count <= l.most {
		l.names = append(l.names, fmt.Sprintf(format, args...))
	}
}

func (l listing) String() string {
	names := l.names
	if more := l.count - len(names); more > 0 {
		names = append(slices.Clone(names), fmt.Sprint(more, " more"))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}
