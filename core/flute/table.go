package flute

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/media"
)

const (
	namespace = "urn:IETF:metadata:2005:FLUTE:FDT"

	// TableIDs is the number of FDT instance IDs.
	TableIDs = 1 << 20
)

// AppendXML appends the table as an FDT instance, which expires at a time in NTP
// seconds. Every byte here is repeated some 70 times as often as a byte of the media,
// so the attributes that FLUTE lacks are lists on the instance, not one on each file.
func (t Table) AppendXML(b []byte, expires uint32) []byte { return t.appendXML(b, expires, false) }

// AppendFullXML is AppendXML with the standard attributes that only some receivers
// need, if the table's packet has room for them.
func (t Table) AppendFullXML(b []byte, expires uint32) []byte {
	if full := t.appendXML(b, expires, true); tableHeader+int64(len(full)-len(b)) <= t.PageSize {
		return full
	}
	return t.AppendXML(b, expires)
}

// Fit returns how many of the objects the table could list in one packet.
func (t Table) Fit(objects []Object) int {
	n, _ := t.fit(objects, slices.ContainsFunc(objects, func(o Object) bool { return o.Repair > 0 }))
	return n
}

func (t Table) appendXML(b []byte, expires uint32, full bool) []byte {
	b = append(b, `<?xml version="1.0"?><FDT-Instance xmlns="`+namespace+`"`...)
	b = appendNumber(b, "Expires", int64(expires))
	b = appendNumber(b, "FEC-OTI-Maximum-Source-Block-Length", maxSourceBlock)
	if full {
		b = appendNumber(b, "FEC-OTI-FEC-Encoding-ID", compactNoCode)
		b = appendNumber(b, "FEC-OTI-Encoding-Symbol-Length", t.PageSize)
	}
	if h := t.Heading; h != nil {
		b = appendText(b, "Item", h.Name)
		b = appendNumber(b, "Items", h.Items)
		b = appendNumber(b, "Objects", h.Objects)
		if h.Title {
			b = appendNumber(b, "Wait", millis(h.Due))
		} else {
			b = appendNumber(b, "Every", millis(h.Due))
		}
		b = appendUnlessZero(b, "Leave", millis(h.Leave))
		b = appendUnlessZero(b, "Lookahead", millis(h.Lookahead))
		b = appendUnlessZero(b, "Opening", h.Opening)
		b = appendUnlessZero(b, "OpeningDue", millis(h.OpeningDue))
	}
	var starts, repairs []int64
	var last, repair int64
	for _, o := range t.Objects {
		starts = append(starts, millis(o.Start)-last)
		repairs = append(repairs, o.Repair)
		last = millis(o.Start)
		repair += o.Repair
	}
	b = appendNumber(b, "Starts", starts...)
	if repair > 0 {
		b = appendNumber(b, "Repair", repairs...)
	}
	b = append(b, '>')
	for _, o := range t.Objects {
		b = t.appendEntry(b, o)
		if full {
			b = append(appendNumber(bytes.TrimSuffix(b, []byte("/>")), "Content-Length", o.Length), "/>"...)
		}
	}
	return append(b, "</FDT-Instance>"...)
}

// appendEntry states only one of an object's two lengths, which are equal. GPAC reads
// no other than this one, and both would push a film's eighth entry out of its table.
func (t Table) appendEntry(b []byte, o Object) []byte {
	b = appendNumber(append(b, "<File"...), "TOI", int64(o.TOI))
	b = appendText(b, "Content-Location", (&url.URL{Path: o.Name}).EscapedPath())
	b = appendNumber(b, "Transfer-Length", o.Length)
	b = base64.StdEncoding.AppendEncode(append(b, ` Content-MD5="`...), o.MD5[:])
	b = appendNumber(append(b, '"'), "FEC-OTI-Encoding-Symbol-Length", t.PageSize)
	return append(b, "/>"...)
}

// fit returns how many of the objects the table can list in one packet, whatever the
// sender fills in. If it is none, need is the page size that the first would take.
func (t Table) fit(objects []Object, repaired bool) (n int, need int64) {
	if t.Heading != nil {
		widest := *t.Heading
		widest.Due = media.MaxDuration
		t.Heading = &widest
	}
	t.Objects = objects[:1]
	b := t.AppendXML(make([]byte, 0, mtu), math.MaxUint32)
	if repaired && objects[0].Repair == 0 {
		b = appendNumber(b, "Repair", 0) // a later object may need the list
	}
	need = tableHeader + int64(len(b))
	for size := need; size <= t.PageSize; size += int64(len(b)) {
		n++
		if n == len(objects) {
			break
		}
		o := objects[n]
		b = t.appendEntry(b[:0], o)
		b = strconv.AppendInt(append(b, ' '), millis(o.Start)-millis(objects[n-1].Start), 10)
		if repaired {
			b = strconv.AppendInt(append(b, ' '), o.Repair, 10)
		}
	}
	return n, need
}

// millis rounds up, so that a receiver never takes a deadline for earlier than it is.
func millis(d time.Duration) int64 { return arith.CeilDiv(int64(d), int64(time.Millisecond)) }

func appendNumber(b []byte, name string, values ...int64) []byte {
	b = append(append(append(b, ' '), name...), `="`...)
	for i, v := range values {
		if i > 0 {
			b = append(b, ' ')
		}
		b = strconv.AppendInt(b, v, 10)
	}
	return append(b, '"')
}

func appendUnlessZero(b []byte, name string, value int64) []byte {
	if value == 0 {
		return b
	}
	return appendNumber(b, name, value)
}

func appendText(b []byte, name, text string) []byte {
	b = append(append(append(b, ' '), name...), `="`...)
	if !strings.ContainsFunc(text, func(r rune) bool { return r < '(' || r == '<' || r > '~' }) {
		return append(append(b, text...), '"')
	}
	w := bytes.NewBuffer(b)
	_ = xml.EscapeText(w, []byte(text)) // a buffer takes every write
	return append(w.Bytes(), '"')
}
