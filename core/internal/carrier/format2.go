package carrier

import (
	"encoding/xml"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/erasure"
	"github.com/subchan/subchan/core/window"
)

// A plan file of format 2 has no page map, so this file works out the one that it implies.
// It must never change. That is why it repeats what FLUTE and package flute do today, and
// shares none of their numbers.

// The bytes that a file table took beside its numbers and names.
const (
	format2Table = 20 + len(`<?xml version="1.0"?><FDT-Instance xmlns="urn:IETF:metadata:2005:FLUTE:FDT" Expires="4294967295"`+
		` FEC-OTI-Maximum-Source-Block-Length="65536" Starts=""></FDT-Instance>`)
	format2Heading = len(` Item="" Items="" Objects="" Wait="360000000000"`) // and one more for "Every"
	format2Repair  = len(` Repair=""`)
	format2Entry   = len(`<File TOI="" Content-Location="" Transfer-Length="" Content-MD5="" FEC-OTI-Encoding-Symbol-Length=""/>`) + 24
)

// Format2Handover returns the handover of a plan of format 2.
func Format2Handover(profile flute.Profile, clock Clock) int64 {
	if !profile.Limited {
		return 0
	}
	return 2 + clock.SlotsOver(50*time.Millisecond)
}

// Format2Map returns the page map of an item in a plan of format 2. Its objects are all in
// one table, as flute.Profile.List gives them.
func Format2Map(profile flute.Profile, all flute.Table, d Delivery) (string, error) {
	objects := format2Repaired(profile, all.Objects)
	var tables [][]flute.Object
	for heading := all.Heading; len(objects) > 0; heading = nil {
		n := format2Fit(profile, heading, objects)
		if n == 0 {
			return "", fmt.Errorf("a page of %d bytes is too small for the file table's entry for %q", profile.PageSize, objects[0].Name)
		}
		tables = append(tables, objects[:n])
		objects = objects[n:]
	}
	copies := int64(1)
	for missed := float64(len(tables)) * profile.Loss; missed > 0.01*0.1; missed *= profile.Loss {
		copies++
	}
	first := d.Deadline - 1 - Format2Handover(profile, d.Clock)
	return pageMap(func(yield func(Run) bool) {
		for _, objects := range tables {
			var pages int64
			for _, o := range objects {
				pages += o.Source + o.Repair
			}
			gap := max(1, int64(float64(first+d.Clock.Slots(objects[0].Start))/(1+math.Sqrt(float64(pages)/float64(copies)))))
			yield(Run{Run: window.Run{Window: gap, Pages: copies}, IsTable: true})
			for _, o := range objects {
				yield(Run{Run: window.Run{Window: max(0, first+d.Clock.Slots(o.Start)-gap), Pages: o.Source + o.Repair}, Repair: o.Repair})
			}
		}
	}), nil
}

// format2Repaired returns objects with their repair pages.
func format2Repaired(profile flute.Profile, objects []flute.Object) []flute.Object {
	var all int64
	for _, o := range objects {
		all += flute.RepairBlocks(o.Source, profile.PageSize).Count
	}
	repaired, known := make([]flute.Object, len(objects)), map[int64]int64{}
	for i, o := range objects {
		if blocks := flute.RepairBlocks(o.Source, profile.PageSize); profile.Loss > 0 && blocks.Count > 0 {
			_, longest := blocks.Span(0)
			if _, ok := known[longest]; !ok {
				known[longest] = erasure.Repair(longest, profile.Loss, 0.01*0.9/float64(all))
			}
			o.Repair = known[longest] * blocks.Count
		}
		repaired[i] = o
	}
	return repaired
}

// format2Fit returns how many objects one table listed.
func format2Fit(profile flute.Profile, heading *flute.Heading, objects []flute.Object) int {
	digits := func(n int64) int { return len(strconv.FormatInt(n, 10)) }
	size := format2Table
	if profile.Loss > 0 {
		size += format2Repair - 1 // the first number of a list has no space before it
	}
	if h := heading; h != nil {
		size += format2Heading + format2NameLength(h.Name) + digits(h.Items) + digits(h.Objects)
		if !h.Title {
			size++
		}
	}
	size--
	var before int64
	for n, o := range objects {
		start := arith.CeilDiv(int64(o.Start), int64(time.Millisecond))
		size += format2Entry + digits(int64(o.TOI)) + format2NameLength((&url.URL{Path: o.Name}).EscapedPath()) +
			digits(o.Length) + digits(profile.PageSize) + 1 + digits(start-before)
		before = start
		if profile.Loss > 0 {
			size += 1 + digits(o.Repair)
		}
		if int64(size) > profile.PageSize {
			return n
		}
	}
	return len(objects)
}

func format2NameLength(name string) int {
	if !strings.ContainsFunc(name, func(r rune) bool { return r < '(' || r == '<' || r > '~' }) {
		return len(name)
	}
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(name)) // a builder takes every write
	return escaped.Len()
}
