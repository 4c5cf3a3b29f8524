package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"golang.org/x/net/html/charset"
)

// maxUnpacked limits a workbook, since a small archive can unpack to any size.
const maxUnpacked = 128 << 20

// An archive holds the parts of a workbook, by their paths in lower case.
//
// The parts are read here and not by excelize, which takes a damaged sheet for a shorter one,
// and tells neither the format of a cell nor whether its formula has a result.
type archive struct {
	parts   map[string]*zip.File
	checked map[*zip.File]bool // those whose checksums have been found right
}

var errNoWorkbook = errors.New("it is no .xlsx workbook, or is damaged; save the sheet as .xlsx or as CSV")

func openArchive(data []byte) (archive, error) {
	a := archive{parts: map[string]*zip.File{}, checked: map[*zip.File]bool{}}
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return a, errNoWorkbook
	}
	var size uint64
	for _, f := range r.File {
		size += min(f.UncompressedSize64, maxUnpacked+1)
		if size > maxUnpacked {
			return a, fmt.Errorf("it unpacks to more than the limit of %d MiB; save the sheet as CSV", maxUnpacked>>20)
		}
		a.parts[partKey(f.Name)] = f
	}
	return a, nil
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// A damage is why some part of a workbook cannot be read.
type damage struct{ cause error }

func (d damage) Error() string {
	cause := d.cause.Error()
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](d.cause)
	switch {
	case errors.Is(d.cause, zip.ErrChecksum):
		cause = "its checksum is wrong"
	case errors.Is(d.cause, io.EOF), errors.Is(d.cause, io.ErrUnexpectedEOF), isSyntax && strings.Contains(syntax.Msg, "EOF"):
		cause = "it is cut short"
	case isSyntax:
		cause = "its XML is not well formed"
	}
	return fmt.Sprintf("is damaged: %.100s; get another copy of the workbook", cause)
}

// read has a function read as much of a part as it needs, and then checks the part's checksum.
// An error of the function's own type *Error is returned as it is.
func (a archive) read(name string, read func(*xml.Decoder) error) error {
	f := a.parts[partKey(name)]
	if f == nil {
		return damage{errors.New("it is missing from the archive")}
	}
	r, err := f.Open()
	if err != nil {
		return damage{err}
	}
	defer r.Close()
	d := xml.NewDecoder(r)
	d.CharsetReader = charset.NewReaderLabel
	err = read(d)
	if _, isOwn := errors.AsType[*Error](err); isOwn {
		return err
	}
	_, rest := io.Copy(io.Discard, r)
	if err := cmp.Or(rest, err); err != nil {
		return damage{err}
	}
	a.checked[f] = true
	return nil
}

// decode reads a small part into a value.
func (a archive) decode(name string, value any) error {
	if err := a.read(name, func(d *xml.Decoder) error { return d.Decode(value) }); err != nil {
		return fmt.Errorf("its part %.60q %w", name, err)
	}
	return nil
}

// checkRest checks the checksums of the parts that have not been read.
func (a archive) checkRest() error {
	for _, name := range slices.Sorted(maps.Keys(a.parts)) {
		if a.checked[a.parts[name]] {
			continue
		}
		if err := a.read(name, func(*xml.Decoder) error { return nil }); err != nil {
			return fmt.Errorf("its part %.60q %w", a.parts[name].Name, err)
		}
	}
	return nil
}

// A link leads from one part to another, whose role is the last word of its type.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

// linksFrom returns a part's links, with the paths of their targets. The archive's own are those of "".
func (a archive) linksFrom(name string) (links, error) {
	var list struct {
		Links links `xml:"Relationship"`
	}
	dir, base := path.Split(name)
	err := a.decode(dir+"_rels/"+base+".rels", &list)
	for i, l := range list.Links {
		if !path.IsAbs(l.Target) {
			list.Links[i].Target = path.Join(dir, l.Target)
		}
	}
	return list.Links, err
}

func (l link) role() string { return path.Base(l.Type) }

// to returns the path of the first part with a role, or "".
func (all links) to(role string) string {
	for _, l := range all {
		if l.role() == role {
			return l.Target
		}
	}
	return ""
}
