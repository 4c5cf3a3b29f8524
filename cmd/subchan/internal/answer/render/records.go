package render

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/subchan/subchan/core/digits"
)

// A Format is a way to write a result.
type Format string

// The formats.
const (
	Text Format = "table"
	JSON Format = "json"
	CSV  Format = "csv"
	HTML Format = "html"

	Markdown Format = "markdown"
	LaTeX    Format = "latex"
)

// FormatOf returns the format that a file's extension, in lower case, stands for.
func FormatOf(extension string) Format {
	switch extension {
	case "md":
		return Markdown
	case "tex":
		return LaTeX
	case "htm":
		return HTML
	}
	return Format(extension)
}

// Records streams rows for programs to read. A value is a string, a bool, a
// number, or nil where there is none.
type Records interface {
	Write(values ...any) error
	Close() error
}

// NewRecords returns records with the given columns: CSV with a header, or a JSON
// object whose "rows" holds one object per row.
func NewRecords(w io.Writer, format Format, columns ...string) Records {
	if format == JSON {
		return &jsonRecords{w: w, columns: columns}
	}
	r := &csvRecords{w: w, last: make([]csvText, len(columns))}
	r.line = []byte(strings.Join(columns, ",") + "\n")
	return r
}

// csvRecords writes what encoding/csv would, but makes no string of a number and does not
// scan a column's text again while it repeats. Those took most of a long comparison's time.
type csvRecords struct {
	w    io.Writer
	line []byte // holds the header, until the first record takes it along
	last []csvText
}

// A csvText is some text, and the field that stands for it.
type csvText struct{ text, field string }

func (r *csvRecords) Write(values ...any) error {
	line := r.line
	for i, v := range values {
		switch v := v.(type) {
		case nil:
		case string:
			if r.last[i].text != v {
				r.last[i] = csvText{v, csvField(v)}
			}
			line = append(line, r.last[i].field...)
		case int64:
			line = strconv.AppendInt(line, v, 10)
		case float64:
			line = strconv.AppendFloat(line, v, 'f', -1, 64)
		default:
			line = append(line, plain(v)...)
		}
		line = append(line, ',')
	}
	line[len(line)-1], r.line = '\n', line[:0]
	_, err := r.w.Write(line)
	return err
}

func csvField(text string) string {
	text = Clean(text)
	if IsFormula(text) {
		text = "'" + text
	}
	if strings.ContainsAny(text, `,"`) || strings.TrimLeftFunc(text, unicode.IsSpace) != text {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func (r *csvRecords) Close() error {
	_, err := r.w.Write(r.line)
	return err
}

// ReadBack returns text as it reads back from a CSV file, which a spreadsheet may have saved again.
func ReadBack(text string) string {
	return strings.TrimPrefix(strings.Join(strings.Fields(Clean(text)), " "), "'")
}

// IsFormula reports whether a spreadsheet would take text for a formula.
func IsFormula(text string) bool { return strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 }

func plain(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case string:
		return Clean(v)
	case bool:
		return strconv.FormatBool(v)
	case int:
		return strconv.Itoa(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return digits.Decimal(v)
	}
	return fmt.Sprint(v)
}
