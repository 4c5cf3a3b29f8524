package render

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A Format is a way to write a result.
type Format string

// The formats.
const (
	Text Format = "table"
	JSON Format = "json"
	CSV  Format = "csv"
	HTML Format = "html"
)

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
	r := &csvRecords{w: csv.NewWriter(w), fields: make([]string, len(columns))}
	_ = r.w.Write(columns) // an error stays, for the next call to return
	return r
}

type csvRecords struct {
	w      *csv.Writer
	fields []string
}

func (r *csvRecords) Write(values ...any) error {
	for i, v := range values {
		r.fields[i] = plain(v)
		if _, isText := v.(string); isText && IsFormula(r.fields[i]) {
			r.fields[i] = "'" + r.fields[i]
		}
	}
	return r.w.Write(r.fields)
}

func (r *csvRecords) Close() error {
	r.w.Flush()
	return r.w.Error()
}

// IsFormula reports whether a spreadsheet would take text for a formula.
func IsFormula(text string) bool { return strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 }

func plain(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case string:
		return Clean(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return decimal(v)
	}
	return fmt.Sprint(v)
}
