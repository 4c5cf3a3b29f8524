package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
)

type jsonRecords struct {
	w       io.Writer
	columns []string
	started bool
	line    bytes.Buffer
}

const jsonOpening = `{"rows": [`

func (r *jsonRecords) Write(values ...any) error {
	separator := ",\n  {"
	if !r.started {
		separator = jsonOpening + "\n  {"
		r.started = true
	}
	r.line.Reset()
	for i, v := range values {
		text := plain(v)
		if _, isText := v.(string); isText || v == nil {
			quoted, _ := marshal(v, "") // neither can fail
			text = string(bytes.TrimSpace(quoted))
		}
		fmt.Fprintf(&r.line, `%s"%s": %s`, separator, r.columns[i], text)
		separator = ", "
	}
	r.line.WriteByte('}')
	_, err := r.line.WriteTo(r.w)
	return err
}

func (r *jsonRecords) Close() error {
	end := "\n]}\n"
	if !r.started {
		end = jsonOpening + end
	}
	_, err := io.WriteString(r.w, end)
	return err
}

// WriteJSON writes one value as an indented document.
func WriteJSON(w io.Writer, v any) error {
	text, err := marshal(v, "  ")
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}

// marshal is encoding/json, which also escapes the control characters outside ASCII.
func marshal(v any, indent string) ([]byte, error) {
	var raw, safe bytes.Buffer
	encoder := json.NewEncoder(&raw)
	encoder.SetIndent("", indent)
	err := encoder.Encode(v)
	for _, r := range raw.String() {
		if r != '\n' && steers(r) {
			safe.WriteString(escape(r))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.Bytes(), err
}
