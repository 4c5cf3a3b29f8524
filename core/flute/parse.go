package flute

import (
	"crypto/md5"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/core/internal/filename"
	"github.com/subchan/subchan/core/media"
)

// maxMillis is the longest time that a table may state.
const maxMillis = int64(media.MaxDuration / time.Millisecond)

type instance struct {
	XMLName    xml.Name `xml:"FDT-Instance"`
	Item       string   `xml:",attr"`
	Items      int64    `xml:",attr"`
	Objects    int64    `xml:",attr"`
	Wait       int64    `xml:",attr"`
	Every      int64    `xml:",attr"`
	Leave      int64    `xml:",attr"`
	Lookahead  int64    `xml:",attr"`
	Opening    int64    `xml:",attr"`
	OpeningDue int64    `xml:",attr"`
	Starts     string   `xml:",attr"`
	Repair     string   `xml:",attr"`
	Files      []entry  `xml:"File"`
}

type entry struct {
	TOI      uint32 `xml:",attr"`
	Location string `xml:"Content-Location,attr"`
	Length   int64  `xml:"Transfer-Length,attr"`
	MD5      string `xml:"Content-MD5,attr"`
	PageSize int64  `xml:"FEC-OTI-Encoding-Symbol-Length,attr"`
}

// ParseTable reads what AppendXML writes, from anyone. Every name in the table is a
// safe relative path, and every number is one that Pack could have made. Pages is 0,
// since the copies are not stated. An error wraps ErrMalformed or ErrForeign.
func ParseTable(text []byte) (Table, error) {
	var in instance
	if err := xml.Unmarshal(text, &in); err != nil {
		return Table{}, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if in.XMLName.Space != namespace || in.Starts == "" {
		return Table{}, ErrForeign
	}
	t, err := in.table()
	if err != nil {
		return Table{}, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return t, nil
}

func (in instance) table() (Table, error) {
	starts, err := numbers("Starts", in.Starts, len(in.Files))
	if err != nil {
		return Table{}, err
	}
	repairs := make([]int64, len(in.Files))
	if in.Repair != "" {
		if repairs, err = numbers("Repair", in.Repair, len(in.Files)); err != nil {
			return Table{}, err
		}
	}
	t := Table{PageSize: in.Files[0].PageSize}
	if err := (Profile{PageSize: t.PageSize}).Validate(); err != nil {
		return Table{}, err
	}
	var start int64
	for i, f := range in.Files {
		start += starts[i]
		if start > maxMillis || f.PageSize != t.PageSize ||
			f.TOI == 0 || f.TOI > MaxObjects || f.TOI != in.Files[0].TOI+uint32(i) {
			return Table{}, fmt.Errorf("entry %d is out of range or out of order", i+1)
		}
		o, err := f.object(time.Duration(start)*time.Millisecond, repairs[i])
		if err != nil {
			return Table{}, err
		}
		t.Objects = append(t.Objects, o)
	}
	if in.Items == 0 {
		return t, nil
	}
	if in.Items < 0 || in.Items > MaxObjects || in.Objects < int64(len(in.Files)) || in.Objects > MaxObjects ||
		min(in.Wait, in.Every) != 0 || max(in.Wait, in.Every, in.Leave, in.Lookahead, in.OpeningDue) > maxMillis ||
		min(in.Leave, in.Lookahead, in.Opening, in.OpeningDue) < 0 || in.Opening > in.Objects {
		return Table{}, fmt.Errorf("the heading of item %q is out of range", in.Item)
	}
	t.Heading = &Heading{
		Name: in.Item, Title: in.Every == 0, Items: in.Items, Objects: in.Objects,
		Due: time.Duration(in.Wait+in.Every) * time.Millisecond, Leave: time.Duration(in.Leave) * time.Millisecond,
		Lookahead: time.Duration(in.Lookahead) * time.Millisecond, Opening: in.Opening, OpeningDue: time.Duration(in.OpeningDue) * time.Millisecond,
	}
	return t, nil
}

func (f entry) object(start time.Duration, repair int64) (Object, error) {
	name, err := url.PathUnescape(f.Location)
	if err != nil {
		return Object{}, err
	}
	o := Object{TOI: f.TOI, Name: name, Start: start, Length: f.Length, Repair: repair}
	if err := o.measure(f.PageSize); err != nil {
		return Object{}, err
	}
	sum, err := base64.StdEncoding.DecodeString(f.MD5)
	if err != nil || len(sum) != md5.Size {
		return Object{}, fmt.Errorf("%q has no checksum", name)
	}
	copy(o.MD5[:], sum)
	if repair > 0 {
		b := RepairBlocks(o.Source, f.PageSize)
		if b.Count == 0 || repair%b.Count != 0 || repair > MostRepair(o.Source, f.PageSize) {
			return Object{}, fmt.Errorf("%q cannot have %d repair symbols", name, repair)
		}
	}
	return o, nil
}

// numbers reads a list that has one number for each of the table's files.
func numbers(name, list string, files int) ([]int64, error) {
	fields := strings.Fields(list)
	if len(fields) != files || files == 0 {
		return nil, fmt.Errorf("%s has %d numbers for %d files", name, len(fields), files)
	}
	values := make([]int64, files)
	for i, field := range fields {
		v, err := strconv.ParseUint(field, 10, 48)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		values[i] = int64(v)
	}
	return values, nil
}

// Folder returns the name of the folder in which a receiver can safely put the objects
// of an item that has a session of its own.
func Folder(item string) string {
	return filename.Safe(strings.ToValidUTF8(item[:min(len(item), filename.MaxBytes)], ""))
}
