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
	line    []byte
}

const jsonOpening = `{"rows": [`

func (r *jsonRecords) Write(values ...any) error {
	line := append(r.line[:0], ',')
	if !r.started {
		line, r.started = append(line[:0], jsonOpening...), true
	}
	separator := "\n  {"
	for i, v := range values {
		line = fmt.Appendf(line, `%s"%s": `, separator, r.columns[i])
		separator = ", "
		if _, isText := v.(string); isText || v == nil {
			text, _ := marshal(v, "") // neither can fail
			line = append(line, bytes.TrimSpace(text)...)
		} else {
			line = append(line, plain(v)...)
		}
	}
	r.line = append(line, '}')
	_, err := r.w.Write(r.line)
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
