package input

import (
	"fmt"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// A CodePage is an encoding that nothing in a file marks.
type CodePage encoding.Encoding

// Western is the code page of Windows in western Europe and the Americas.
var Western CodePage = charmap.Windows1252

// CodePageNamed returns the code page with one of the web's names or of IANA's.
func CodePageNamed(name string) (CodePage, error) {
	if page, err := htmlindex.Get(name); err == nil {
		return page, nil
	}
	if page, _ := ianaindex.IANA.Encoding(name); page != nil {
		return page, nil
	}
	return nil, fmt.Errorf("%.40q is not a known code page, such as windows-1251, iso-8859-2, cp850, macintosh or shift_jis", name)
}

// IsLegacy reports whether the file was saved in no encoding of Unicode.
func (f File) IsLegacy() bool { return f.legacy != nil }

// Recode reads a legacy file's Text again, in the given code page.
func (f *File) Recode(page CodePage) error { return f.decodeAs(page, f.legacy) }
