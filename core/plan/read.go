package plan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
)

// Parse reads the UTF-8 text of a plan file. It forgives letter case, "-" for "_"
// in keys and quoted numbers, and passes over keys that it does not know. Errors
// begin with name and, where one is at fault, the line and column.
//
// The plan's figures are as the file states them until Judge is called.
func Parse(name string, text []byte) (*Plan, error) {
	text = blankDocumentMarker(text)
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", name)
	}
	// The format comes first, since a newer one may give the rest another shape.
	var head struct {
		Format int `json:"format"`
	}
	if err := decode(text, &head, new([]string)); err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	switch {
	case head.Format < 1:
		return nil, fmt.Errorf(`%s: this is not a plan file, for it has no "format"; write one with "subchan plan --format json"`, name)
	case head.Format > Format4:
		return nil, fmt.Errorf("%s: this plan file has format %d, and this version of subchan reads up to format %d; upgrade subchan", name, head.Format, Format4)
	}

	p := new(Plan)
	if err := decode(text, p, &p.Unknown); err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	p.upgrade()
	if err := p.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return p, nil
}

// check reports what would keep a parsed plan from being judged.
func (p *Plan) check() error {
	if err := p.validate(); err != nil {
		return err
	}
	if !p.Service {
		_, err := p.Windows()
		return err
	}
	for it := range p.All() {
		if err := it.Plan.check(); err != nil {
			return fmt.Errorf("the plan of item %q: %w", it.Name, err)
		}
	}
	return nil
}

// blankDocumentMarker turns a leading "---", which YAML tools add, into spaces.
func blankDocumentMarker(text []byte) []byte {
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("---")) {
		return text
	}
	return bytes.Replace(text, []byte("---"), []byte("   "), 1)
}

// decode fills target from the one JSON value in text, and lists the keys that
// target has no field for.
func decode(text []byte, target any, unknown *[]string) error {
	d := decoder{text: text, zeros: map[[2]string]bool{}, unknown: unknown, fields: map[reflect.Type]map[string][]int{}, Decoder: json.NewDecoder(bytes.NewReader(text))}
	d.UseNumber()
	if !json.Valid(text) {
		// Decoding all at once tells where the fault is; reading tokens does not.
		err := json.Unmarshal(text, new(json.RawMessage))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return d.errorAt(syntax.Offset-1, "this is not one valid JSON document: %v", err)
		}
	}
	return d.value(reflect.ValueOf(target).Elem(), "the plan")
}
