package sheet

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

// eachWithin visits the children of the element that has just begun, and reads past its end.
// visit must do the same for each child.
func eachWithin(d *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := d.Token()
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := visit(t); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// eachWithinRoot is eachWithin for the root of a document.
func eachWithinRoot(d *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := d.Token()
		if err != nil {
			return err
		}
		if _, isRoot := token.(xml.StartElement); isRoot {
			return eachWithin(d, visit)
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// characters returns the text of the element that has just begun.
func characters(d *xml.Decoder) (string, error) {
	var text strings.Builder
	for {
		token, err := d.Token()
		switch t := token.(type) {
		case xml.CharData:
			text.Write(t)
		case xml.StartElement:
			err = d.Skip()
		case xml.EndElement:
			return text.String(), nil
		}
		if err != nil {
			return "", err
		}
	}
}

// richText joins the runs of a text, without the guides to its pronunciation.
func richText(d *xml.Decoder) (string, error) {
	var (
		text  strings.Builder
		inRun bool
		visit func(xml.StartElement) error
	)
	visit = func(e xml.StartElement) error {
		switch {
		case e.Name.Local == "t":
			run, err := characters(d)
			text.WriteString(run)
			return err
		case e.Name.Local == "r" && !inRun:
			inRun = true
			err := eachWithin(d, visit)
			inRun = false
			return err
		}
		return d.Skip()
	}
	err := eachWithin(d, visit)
	return unescape(text.String()), err
}

// escaped matches a character that XML cannot hold, as a workbook writes it.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		n, _ := strconv.ParseUint(code[2:6], 16, 16) // it is four hexadecimal digits
		return string(rune(n))
	})
}
