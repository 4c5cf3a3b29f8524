package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/subchan/subchan/core/media"
)

// loadFile writes a file in the folder "in", beside a playlist and a table, and
// loads it as a command's argument.
func loadFile(t testing.TB, name, text string, args ...string) (*Config, error) {
	t.Helper()
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	AddFlags(flags, Items, ItemsEncoding, ItemsSheet, ItemsColumns, PeriodicOnly, File, Playlist, Duration, Audio, Bandwidth)
	path := filepath.Join("in", name)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := Load(t.Context(), Sources{Path: path, Flags: flags})
	if err != nil {
		return nil, err
	}
	return c, c.Err()
}

const onePart = "#EXTM3U\n#EXTINF:2,\nfilm/a.ts\n#EXT-X-ENDLIST\n"

func enterFolder(t testing.TB) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("in/film", 0o700); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"film/index.m3u8": strings.Replace(onePart, "film/", "", 1), "film/a.ts": "12345", "guide.xml": "<tv/>\n", "empty": "",
	} {
		if err := os.WriteFile(filepath.Join("in", name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

const itemsCSV = `name,duration,bitrate,playlist,max_wait,weight,size,file,every,min_gap
,,,film/index.m3u8,,0.5,,,,
Café,30min,2.5Mbps,,10s,,,,,
,,,,,,,guide.xml,1.5s,
Clock,,,,,,1316,,1s,25ms
`

func TestItemsReadTheSameHoweverTheyAreSaved(t *testing.T) {
	enterFolder(t)
	want := []media.Item{
		{Name: "film", Weight: 0.5, Dir: filepath.Join("in", "film"), Parts: []media.Part{{Extent: media.Extent{File: "a.ts", Length: 5}, Duration: 2 * time.Second}}},
		{Name: "Café", Duration: 30 * time.Minute, Bitrate: 2_500_000, MaxWait: 10 * time.Second},
		{Name: "guide.xml", Size: 6, File: "guide.xml", Dir: "in", Every: 1500 * time.Millisecond},
		{Name: "Clock", Size: 1316, Every: time.Second, MinGap: 25 * time.Millisecond},
	}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(itemsCSV) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(swap(",", "\t", "\n", "\r\n"))
	for name, text := range map[string]string{
		"plain.csv":    itemsCSV,
		"unicode.tsv":  utf16,
		"german.csv":   "Sendeplan, Mai;;\n;;\n" + swap(",", ";", "0.5", "0,5", "2.5", "2,5", "1.5s", "1,500 s", "1316", "1.316", "é", "\xe9", "/", `\`),
		"capitals.csv": "\ufeff" + swap("name", "NAME", "max_wait", "Max Wait", "min_gap", "minGap", "\n", ",\n\n", "0.5", "1/2"),
		"units.csv": swap("duration", "Duration (min)", "30min", "30", "bitrate", "bitrate_kbps", "2.5Mbps", `"2,500"`,
			"min_gap", "Min gap in ms", "25ms", "25", "1.5s,", "1.5s,0"),
		"unit row.csv": swap("min_gap\n", "min_gap\n,,bit/s,,,-,,,,[ms]\n", "2.5Mbps", "2.50E+06", "25ms", "25"),
		"notes.csv":    swap("min_gap\n", "min_gap,Notes,x-size\n", "25ms", "25ms,\"two\nlines\",9", "10s,", "10s,-"),
		"file.yaml":    "items: plain.csv",
		"list.yaml": `x-often: &often {every: 1s}
items:
  - {playlist: film/index.m3u8, weight: 50%}
  - {Name: Café, duration: PT30M, bitrate: 2500k, max-wait: 10s, x-note: any}
  - file: guide.xml
    every: 1.5s
  - {name: Clock, size: 1316, <<: *often, min_gap: 25ms}`,
	} {
		if _, err := loadFile(t, "plain.csv", itemsCSV); err != nil {
			t.Fatal(err)
		}
		c, err := loadFile(t, name, text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if c.Items[0].Playlists = nil; !reflect.DeepEqual(c.Items, want) {
			t.Errorf("%s gives %+v\nwant %+v", name, c.Items, want)
		}
		for _, file := range []string{name, "film/index.m3u8", "film/a.ts", "guide.xml"} {
			if !slices.Contains(c.Inputs, filepath.Join("in", file)) {
				t.Errorf("%s: %s is not among the inputs %q", name, file, c.Inputs)
			}
		}
	}
}

// workbookOf returns a workbook with some rows, which finish may change further.
func workbookOf(t testing.TB, rows [][]any, finish func(*excelize.File) error) string {
	book := excelize.NewFile()
	defer book.Close()
	var errs []error
	for i, row := range rows {
		errs = append(errs, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	if finish != nil {
		errs = append(errs, finish(book))
	}
	data, err := book.WriteToBuffer()
	if err := errors.Join(append(errs, err)...); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestItemsCanComeFromAWorkbook(t *testing.T) {
	enterFolder(t)
	data := workbookOf(t, [][]any{nil, {"Name", "Size (kB)", "every/s"}, {"Café", 1.316, 0.125}}, nil)
	if c, err := loadFile(t, "a.xlsx", data); err != nil || !reflect.DeepEqual(c.Items, []media.Item{{Name: "Café", Size: 1316, Every: 125 * time.Millisecond}}) {
		t.Errorf("it gives %+v, %v", c.Items, err)
	}
}

func TestHeadingsGiveUnits(t *testing.T) {
	enterFolder(t)
	timed := media.Item{Name: "item 1", Size: 2, Every: 125 * time.Microsecond}
	rated := timed
	rated.Rate = media.Frequency{Count: 8000, Seconds: 1}
	for text, want := range map[string]media.Item{
		"size/bits,every/us\n16,125":     timed,
		"Size / B,Every / (µs)\n2,125":   timed,
		"size (bits),rate (Hz)\n12,8000": rated,
		"size_bit;rate/kHz\n16;8,0":      rated,
		"size,rate\nbytes,1/s\n2,8000":   rated,
		"size,rate in Hz\n2,16000/2":     rated,
	} {
		if c, err := loadFile(t, "a.csv", text); err != nil || !reflect.DeepEqual(c.Items, []media.Item{want}) {
			t.Errorf("%q gives %+v, %v", text, c.Items, err)
		}
	}
}

func TestAColumnInAnotherSensePlaysNoPart(t *testing.T) {
	enterFolder(t)
	c, err := loadFile(t, "a.csv", "name,folder,size,every,rate,section\na,Drama,188,1s,1504 bit/s,4\nb,Drama,188,1s,,News\n")
	if err != nil || !reflect.DeepEqual(c.Items[0], media.Item{Name: "a", Size: 188, Every: time.Second}) || len(c.Notices) != 3 {
		t.Errorf("it gives %+v, %q, %v", c.Items, c.Notices, err)
	}
}

func TestACodePageIsNeverGuessedSilently(t *testing.T) {
	enterFolder(t)
	const text = "name;size;every\n\xcc\xe8\xf0;188;1s\n"
	if c, err := loadFile(t, "a.csv", text); err != nil || len(c.Notices) != 1 || !strings.Contains(c.Notices[0], `row 2, column A (name) is read as "Ìèð"`) {
		t.Errorf("got %+v, %v", c, err)
	}
	if c, err := loadFile(t, "a.csv", text, "--items-encoding=cp1251"); err != nil || c.Items[0].Name != "Мир" || len(c.Notices) > 0 {
		t.Errorf("got %+v, %v", c, err)
	}
	if c, err := loadFile(t, "a.csv", "Caf\xe9\nsize;every\n188;1s\n"); err != nil || len(c.Notices) > 0 {
		t.Errorf("where the code page does not matter: %+v, %v", c, err)
	}
}

func TestDefaultNamesAreDistinct(t *testing.T) {
	enterFolder(t)
	c, err := loadFile(t, "a.csv", "name,file,size,every\n,guide.xml,,1s\n,guide.xml,,2s\n,,1,1s\nitem 3,,1,1s\n")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, it := range c.Items {
		names = append(names, it.Name)
	}
	if want := []string{"guide.xml", "guide.xml (2)", "item 3 (3)", "item 3"}; !slices.Equal(names, want) {
		t.Errorf("got %q; want %q", names, want)
	}
}

func TestAnItemsFaultNamesItsPlace(t *testing.T) {
	enterFolder(t)
	for text, want := range map[string]string{
		"size,every\n\n188,5":                  `a.csv: row 3, column B (every): "5" has no unit`,
		"size,every\n188,":                     "a.csv: no item says how often it is sent; give a period, a rate or a weight to the one in row 2",
		"name,size\na,188":                     "a.csv: row 1: no heading is known to give how often each item is sent",
		"size;every\n188;1,500 s":              `a.csv: row 2, column B (every): "1,500 s" is ambiguous`,
		"size,every\n188,1,5 s":                `a.csv: row 2, column C: "5 s" is under no heading`,
		"size (kb),every\n2,1s":                `a.csv: row 2, column A (size): "2 kb" is ambiguous`,
		"size,every,min_gp\n1,1s,1ms":          `a.csv: row 1, column C: unknown heading "min_gp"; did you mean "min_gap"?`,
		"size,every,min gap ticks\n1,1s,1":     `a.csv: row 1, column C: unknown heading "min gap ticks"; did you mean "min_gap"?`,
		"size,every,Size\n1,1s,2":              "a.csv: row 1, column C (size): duplicate heading; column A has it too",
		"name,size,every\n\x1b[2J,1,1s":        "a.csv: row 2, column A (name): the name \"\\x1b[2J\" has a control character",
		"name,size,every\na,1,1s\nTotal:,1,1s": "a.csv: row 3: this looks like a row of totals",
		"size,every\n":                         "a.csv: no item follows the header in row 1",
		"a,188,1s\n":                           "a.csv: no row is a header",
		"PK\x03\x04":                           "a.csv: it is no .xlsx workbook",
		"\xd0\xcf\x11\xe0":                     "a.csv: cannot read the list of items: it is an .xls workbook",
		"size,rate (rpm)\n1,60":                `a.csv: row 2, column B (rate): "60 rpm" is not a rate`,

		"items: [{name: a, size: 1, rate: 1}, {name: a, size: 1, rate: 1}]": `the name "a" is also on line 1`,

		"items: []":                                         "a.yaml:1:8: items is an empty list",
		"items: {size: 1}":                                  "a.yaml:1:8: items must be a list",
		"items: [{name: a}]":                                "a.yaml:1:9: a title needs",
		"items: [{duration: 1h}]":                           "a.yaml:1:9: bitrate is missing",
		"items: [{size: 1, evry: 1s}]":                      `a.yaml:1:19: unknown key "evry" in an item; did you mean "every"?`,
		"items: [{size: 1, every: 1s, channels: 2}]":        "a.yaml:1:30: channels is for the whole link",
		"items: [{size: 0, every: 1s}]":                     `a.yaml:1:16: size: "0" is too small`,
		"items: [{size: 1, every: 1s, min_gap: 1s}]":        "a.yaml:1:39: min_gap must be less than every",
		"items: [{size: 1, every: 1s, weight: 2}]":          "a.yaml:1:38: a table or a file is sent every so often, or else",
		"items: [{size: 1, every: 1s, audio: fr}]":          "a.yaml:1:37: audio chooses among a playlist's tracks",
		"items: [{file: guide.xml, size: 1, every: 1s}]":    "has 6 bytes, but size says 1",
		"items: [{size: 1, every: 1s, rate: 1}]":            "a.yaml:1:36: rate and every both say",
		"items: [{size: 1, every: 1s, section: 1}]":         "there is no min_gap",
		"items: [{folder: gone, every: 1s}]":                "a.yaml:1:18: cannot read",
		"items: [{folder: empty, every: 1s}]":               "is not a folder",
		"items: [{folder: film, file: empty, every: 1s}]":   "a file or a folder; keep one",
		"items: [{folder: film, size: 1, every: 1s}]":       "do not add up",
		"items: [{file: gone, every: 1s}]":                  "a.yaml:1:16: cannot read",
		"items: [{file: film, every: 1s}]":                  "is not a file",
		"items: [{file: empty, every: 1s}]":                 "is empty",
		"items: [{playlist: '-'}]":                          "a.yaml:1:20: ./-: cannot read the playlist",
		"items: [{playlist: film/index.m3u8, bitrate: 1M}]": "a.yaml:1:46: the playlist gives the bitrate",
		"items: a.csv\nvideo: {duration: 1h}":               "a.yaml:2:9: video.duration is for a single video, but there are items",
	} {
		name := "a.csv"
		if strings.HasPrefix(text, "items:") {
			name = "a.yaml"
		}
		if _, err := loadFile(t, name, text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q gives %v\nwant only %s", text, err, want)
		}
	}
}

func TestAPlaylistCanStandForTheConfig(t *testing.T) {
	enterFolder(t)
	for _, name := range []string{"talk.M3U8", "talk.txt"} {
		c, err := loadFile(t, name, onePart)
		if err != nil || !c.Has(Playlist) || c.Video.Name != "talk" || c.Video.Dir != "in" || len(c.Video.Parts) != 1 || len(c.Video.Playlists) != 1 {
			t.Errorf("%s gives %+v, %v", name, c, err)
		}
	}
	if _, err := loadFile(t, "talk.m3u8", onePart, "--playlist=other.m3u8"); err == nil || !strings.Contains(err.Error(), "keep one") {
		t.Errorf("with a second playlist: %v", err)
	}
}

// Whatever is taken is sound, and whatever is not has a place.
func FuzzItems(f *testing.F) {
	for _, seed := range []string{"name;Size (kB);every_ms\na;1,5;1.000\n", "duration\tbitrate\tweight\n1:00:00\t4M\t1/3", "size,every\n\xe9"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if headings := letters(strings.ReplaceAll(text, "\x00", "")); strings.Contains(headings, "file") || strings.Contains(headings, "folder") || strings.Contains(headings, "playlist") {
			t.Skip("it would read a file that the fuzzer picks")
		}
		flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
		AddFlags(flags, Items)
		_ = flags.Set("items", "-") // any text will do
		c, err := Load(t.Context(), Sources{Flags: flags, Stdin: strings.NewReader(text)})
		if err != nil {
			t.Fatal(err)
		}
		if err := c.Err(); err != nil {
			if !strings.Contains(err.Error(), "standard input") {
				t.Errorf("%q gives an error with no place: %v", text, err)
			}
			return
		}
		for _, it := range c.Items {
			if err := it.Validate(); err != nil || it.Name == "" {
				t.Errorf("%q gives %+v: %v", text, it, err)
			}
		}
	})
}

// Ten times the items must take about ten times the time and the memory.
func BenchmarkReadItems(b *testing.B) {
	enterFolder(b)
	film := "#EXTM3U\n" + strings.Repeat("#EXTINF:2,\nfilm/a.ts\n#EXTINF:2,\nguide.xml\n", 1800) + "#EXT-X-ENDLIST\n"
	if _, err := loadFile(b, "2h.m3u8", film); err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct {
		name, head, row string
		most            int
	}{
		{"tables.csv", "name;size;every\n", "t%d;188;%[1]d,5 s\n", 100_000},
		{"signals.csv", "Msg Name,Msg ID,Cycle Time (ms),DLC,Signal Name\n", "m,%d,%[1]d.5,8,\n,,,,speed\n", 100_000},
		{"tables.yaml", "items:\n", "- {name: t%d, size: 188, every: %[1]d.5s}\n", 100_000},
		{"playlists.csv", "name,playlist\n", "t%d,2h.m3u8\n", 100},
	} {
		for _, n := range []int{c.most / 10, c.most} {
			text := []byte(c.head)
			for i := range n {
				text = fmt.Appendf(text, c.row, i)
			}
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if got, err := loadFile(b, c.name, string(text)); err != nil || len(got.Items) != n {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkReadWorkbook(b *testing.B) {
	enterFolder(b)
	for _, n := range []int{10_000, 100_000} {
		rows := [][]any{{"name", "size", "every (ms)"}}
		for i := range n {
			rows = append(rows, []any{fmt.Sprint("t", i), 188, float64(i) + 0.5})
		}
		data := workbookOf(b, rows, nil)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if got, err := loadFile(b, "tables.xlsx", data); err != nil || len(got.Items) != n {
					b.Fatal(err)
				}
			}
		})
	}
}
