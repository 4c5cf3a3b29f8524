package flute

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"
)

var sampleTable = Table{
	PageSize: 1408, Heading: &Heading{Name: "A", Title: true, Items: 1, Objects: 2, Due: time.Second},
	Objects: []Object{{TOI: 1, Name: "a/b", Length: 9, Repair: 2}, {TOI: 2, Name: "c", Start: time.Second, Length: 2000, Repair: 3}},
}

func TestATableOutOfRangeIsRefused(t *testing.T) {
	text := string(sampleTable.AppendXML(nil, 0))
	if _, err := ParseTable([]byte(text)); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{`"a/b"`, `"%2e%2e/b"`}, {`"a/b"`, `"%zz"`}, {`"a/b"`, `"/b"`}, {`"a/b"`, `"file:///b"`},
		{`Length="9"`, `Length="-9"`}, {`Length="9"`, `Length="9223372036854775807"`}, {`Length="9"`, `Length="0"`},
		{`Length="1408"`, `Length="0"`}, {`TOI="1"`, `TOI="0"`}, {`TOI="2"`, `TOI="1"`},
		{`MD5="AAAA`, `MD5="`}, {`"0 1000"`, `"0"`}, {`"0 1000"`, `"0 -1"`}, {`"0 1000"`, `"0 99999999999999"`},
		{`"2 3"`, `"2 65000"`}, {`Objects="2"`, `Objects="1"`}, {`Objects="2"`, `Objects="4294967296"`},
		{`Wait="1000"`, `Wait="-1"`}, {"</FDT-Instance>", ""},
	} {
		if _, err := ParseTable([]byte(strings.ReplaceAll(text, c[0], c[1]))); !errors.Is(err, ErrMalformed) {
			t.Errorf("with %s for %s: %v", c[1], c[0], err)
		}
	}
	if _, err := ParseTable([]byte(strings.Replace(text, "Starts", "Other", 1))); !errors.Is(err, ErrForeign) {
		t.Errorf("another sender's table: %v", err)
	}
}

func TestOptionalAttributesAreSentWhereTheyFit(t *testing.T) {
	table := sampleTable
	table.Heading = &Heading{Title: true, Items: 1, Objects: 2, Leave: time.Second, Lookahead: time.Minute, Opening: 1, OpeningDue: time.Hour}
	full := table.AppendFullXML(nil, 0)
	if got, err := ParseTable(full); err != nil || *got.Heading != *table.Heading || strings.Count(string(full), "Content-Length") != 2 {
		t.Errorf("%s reads back as %+v, %v", full, got.Heading, err)
	}
	for table.PageSize = minPageSize; table.PageSize < 999; table.PageSize++ {
		if size := int64(len(table.AppendFullXML(nil, 0))); table.Fit(table.Objects) == 2 && tableHeader+size > table.PageSize {
			t.Fatalf("a table of %d bytes is sent in a page of %d", size, table.PageSize)
		}
	}
}

func TestReservedBitsAreIgnored(t *testing.T) {
	want := Packet{TSI: 2, TOI: 3, Data: []byte("source")}
	b := append(want.AppendHeader(nil), want.Data...)
	b[0], b[1] = b[0]|3, b[1]|0xc
	if got, err := ParsePacket(b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzParseTable(f *testing.F) {
	f.Add(sampleTable.AppendXML(nil, 0))
	f.Fuzz(func(t *testing.T, text []byte) {
		table, err := ParseTable(text)
		if err != nil {
			return
		}
		for _, o := range table.Objects {
			if strings.Contains("/"+o.Name, "/.") || strings.Contains("/"+o.Name+"/", "//") || strings.ContainsAny(o.Name, `\:`) {
				t.Errorf("%q is let through", o.Name)
			}
		}
		if again, err := ParseTable(table.AppendXML(nil, 0)); err != nil || !reflect.DeepEqual(again, table) {
			t.Errorf("%+v reads back as %+v, %v", table, again, err)
		}
	})
}

func FuzzParsePacket(f *testing.F) {
	tuning := Tuning{Tuners: 2, Channels: 5, Channel: 3, Stay: 99, Slot: 7}
	for _, p := range []Packet{
		{Sequence: 1, TSI: 2, TOI: 3, Block: 4, Symbol: 5, Data: []byte("source")},
		{TOI: 1, Repair: true, Tuning: tuning, Data: []byte("repair")},
		{TableID: TableIDs - 1, Tuning: tuning, Data: []byte("table")},
		{Beacon: true, Tuning: tuning},
		{TOI: 1 << 31, Length: 9000, SymbolLength: 8, Data: []byte("unlisted")},
	} {
		b := append(p.AppendHeader(nil), p.Data...)
		if got, err := ParsePacket(b); err != nil || !reflect.DeepEqual(got, p) {
			f.Errorf("%+v reads back as %+v, %v", p, got, err)
		}
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		p, err := ParsePacket(b)
		if err != nil {
			return
		}
		if again, err := ParsePacket(append(p.AppendHeader(nil), p.Data...)); err != nil || !reflect.DeepEqual(again, p) {
			t.Errorf("%+v reads back as %+v, %v", p, again, err)
		}
	})
}
