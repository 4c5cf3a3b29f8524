package sheet

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func isKey(cell string) bool { return cell == "name" || cell == "size" }

func query(maxRows int) Query { return Query{Rank: byCount(isKey), MaxRows: maxRows} }

func read(text string) (*Sheet, error) { return Read([]byte(text), isKey, 3) }

func TestRowsKeepTheirSpreadsheetsNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"name,size\na,1\n":                                 "1 [{2 [a 1]}]",
		"name\tx\tsize\ra b\t\t1":                          "1 [{2 [a b  1]}]",
		"sep=#\r\nname#size\r\na,b#1\r\n":                  "1 [{2 [a,b 1]}]",
		"name, and size;;\n\n;;\nname;size;\n;;\na;1,5;\n": "4 [{6 [a 1,5]}]",
		"name;Ours\nname;size\n\"a\n\nb\";1\n\nc;2":        "2 [{3 [a b 1]} {5 [c 2]}]",
		"name, size\n# a remark\n12\" disc, \"1,5\"":       `1 [{3 [12" disc 1,5]}]`,
		"| name | size |\n|---|---|\n| a | 1 |":            "1 [{3 [ a 1]}]",
		"name   size\na      1\nname   size\n\"b c\"  2":   "1 [{2 [a 1]} {4 [b c 2]}]",
		"a name and a size\nname\na b":                     "2 [{3 [a b]}]",
		"name,size\na,1\nb,\"2\nc,3\n":                     `row 3: a quote (") opens a cell here, and none closes it`,
		"name,size\na\nb\nc\nd":                            "row 5: there are more rows than the limit of 3",
		"name,size\n" + strings.Repeat(",", maxLine+1):     "row 2: it is over the limit of 1048576 bytes",
		"a,1\n": "no row is a header",
	} {
		s, err := read(text)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.ReplaceAll(fmt.Sprint(s.Header.Number, " ", s.Rows), " []}", "}")
		}
		if got != want {
			t.Errorf("%.60q gives %s; want %s", text, got, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	const ambiguous = ""
	for _, c := range []struct {
		separator, elsewhere, cell string
		whole                      bool
		want                       string
	}{
		{";", "1", "1,5 s", false, "1.5 s"},
		{",", "1", "0,025s", false, "0.025s"},
		{";", "1", "1.5", false, "1.5"},
		{";", "1", "0:00:10,500", false, "0:00:10.500"},
		{";", "1", "1h 30min", false, "1h 30min"},
		{";", "1", "1.234,5", false, "1234.5"},
		{",", "1", "1,234.5", false, "1234.5"},
		{";", "1", "4 000 000 bps", false, "4000000 bps"},
		{";", "1", "1'316.5", false, "1316.5"},
		{";", "1", "1,250E+06", false, "1250000"},
		{",", "1", "1,2,3", false, "1,2,3"},

		{",", "1", "1.500", false, "1.500"},
		{",", "1", "1,500", false, ambiguous},
		{";", "1", "1,500", false, ambiguous},
		{";", "1", "1.500", false, ambiguous},
		{";", "0,5", "1,500", false, "1.500"},
		{";", "0,5", "1.500", false, "1500"},
		{",", "0.5", "1,500", false, "1500"},
		{";", "0.5", "1.500", false, "1.500"},
		{";", "0.5", "1,500", false, ambiguous},
		{",", "0,5", "1.500", false, ambiguous},
		{";", "1,000,000", "1,500", false, "1500"},

		{";", "1", "1,316", true, "1316"},
		{",", "1", "1.316", true, "1316"},
		{",", "1", "64,000", true, "64000"},
		{";", "1", "64.000", true, "64000"},
		{";", "1", "64,000", true, ambiguous},
	} {
		s, err := read("name" + c.separator + "size\na" + c.separator + `"` + c.elsewhere + `"`)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := s.Numbers([]int{1}).Plain(c.cell, c.whole); (err != nil) != (c.want == ambiguous) || err == nil && got != c.want {
			t.Errorf("%+v gives %q, %v", c, got, err)
		}
	}
}

func TestColumnName(t *testing.T) {
	for column, want := range map[int]string{0: "A", 25: "Z", 26: "AA", 701: "ZZ", 16383: "XFD"} {
		if got := ColumnName(column); got != want {
			t.Errorf("column %d is %s; want %s", column, got, want)
		}
	}
}

// Rows ascend, and rewriting a number keeps its digits.
func FuzzSheet(f *testing.F) {
	for _, seed := range []string{"name,size\na,\"1,5\"", "sep=;\nname;size\n\"a\nb\";1.234,5", "name\tsize\n\"", "name size\n1 000"} {
		f.Add(seed)
	}
	digits := func(text string) []byte {
		return slices.DeleteFunc([]byte(text), func(b byte) bool { return b < '0' || b > '9' })
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := read(text)
		if err != nil {
			return
		}
		last, numbers := s.Header.Number, s.Numbers([]int{0, 1})
		for _, row := range s.Rows {
			if row.Number <= last || len(row.Cells) == 0 {
				t.Fatalf("%q gives %v", text, s.Rows)
			}
			last = row.Number
			if plain, err := numbers.Plain(row.Cell(1), false); err == nil && !scientific.MatchString(row.Cell(1)) && !slices.Equal(digits(plain), digits(row.Cell(1))) {
				t.Errorf("%q becomes %q", row.Cell(1), plain)
			}
		}
	})
}
