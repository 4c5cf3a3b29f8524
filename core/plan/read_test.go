package plan_test

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
)

func encode(p *plan.Plan) []byte { return coretest.Must(json.Marshal(p)) }

// file returns a plan file for Fig. 1 with more fields, each ending in a comma.
func file(fields string) string {
	return `{"format": 1, ` + fields + ` "first_window": 9, "channels": [{"tree": "` + coretest.Figure1 + `"}]}`
}

// samples returns plans that between them use every part of the file.
func samples(t testing.TB) (plans []*plan.Plan) {
	planner := among(flat, eightPages, stub("liar", coretest.Always("2")))
	planner.Reference = sqrt
	for _, goal := range []plan.Goal{
		{FirstWindow: 2, Channels: 2, Video: twoHours, Unsynchronized: true},
		{Video: pagesOfASecond(40), Channels: 4, Tuners: 2},
		{Video: varying, Channels: 2},
		{Windows: []int64{2, 4, 4}, Channels: 3},
	} {
		plans = append(plans, coretest.Must(planner.Plan(t.Context(), goal)))
	}
	return plans
}

func TestRoundTrip(t *testing.T) {
	for _, p := range samples(t) {
		read := coretest.Must(plan.Parse("plan", encode(p)))
		coretest.WantError(t, coretest.Must(read.Evaluate()).Err(), "")
		if got, want := encode(read), encode(p); !bytes.Equal(got, want) {
			t.Errorf("wrote %s\nread  %s", want, got)
		}
	}
}

func TestParseForgives(t *testing.T) {
	want := encode(coretest.Must(plan.Parse("plan", []byte(file("")))))
	for _, text := range []string{
		"---\r\n" + file("") + "\r\n",
		file(`"Policy": "FIXED_DELAY", "colour": {"of": ["the", 1]}, "reference": null,`),
		strings.Replace(file(""), `"first_window": 9`, `"First-Window": " 0_09"`, 1),
		strings.Replace(file(""), `9`, `9.0`, 1),
	} {
		if p, err := plan.Parse("plan", []byte(text)); err != nil || !bytes.Equal(encode(p), want) {
			t.Errorf("%s gives %+v, %v", text, p, err)
		}
	}
}

// badFiles maps plan files to their errors.
var badFiles = map[string]string{
	" \n":                             "plan: the file is empty",
	"{}":                              "this is not a plan file",
	"[1]":                             "plan:1:1: the plan must be an object",
	"{\n  \"format\": 1,\n}":          "plan:3:1: this is not one valid JSON document",
	file("") + "{}":                   "not one valid JSON document",
	`{"channels": 5, "format": 5}`:    "has format 5, and this version of subchan reads up to format 4",
	`{"format": 1}`:                   "the plan has no channels",
	`{"format": 1, "channels": [{}]}`: `plan:1:28: this channel has no "tree"`,
	`{"format":1,"channels":[{"tree":"(1"}]}`:                `plan:1:33: tree: character 1: this "(" is never closed`,
	`{"format":1,"channels":[{"tree":"1"}]}`:                 "first_window is 0",
	file(`"FIRST-WINDOW": 9,`):                               `the key "first_window" is given twice`,
	file(`"tuners": 1.5,`):                                   "plan:1:25: tuners must be a whole number",
	file(`"tuners": -1,`):                                    "tuners cannot be negative",
	file(`"waste": "NaN",`):                                  "waste must be a number",
	file(`"unsynchronized": 2,`):                             "must be true or false",
	file(`"notes": [[]],`):                                   "an item of notes must be text",
	file(`"windows": 9,`):                                    "windows must be a list",
	file(`"windows": [8],`):                                  "first_window is 9 but windows begins with 8",
	file(`"windows": [9, 8],`):                               "windows must not decrease",
	file(`"policy": "soon",`):                                `unknown policy "soon"`,
	file(`"spare_channels": 1000,`):                          "the limit is 1000 in all",
	file(`"video_pages": 1000000000000,`):                    "video_pages is 1000000000000",
	file(`"policy": "fixed-start", "unsynchronized": true,`): "needs synchronized channels",
	file(`"video": {"page_size": 1, "channel_rate": 8, "parts": [{"length": 10000000000000}]},`): "a list has from 1 to 1000000000000",
	file(`"items": [{"size": 1, "every_ns": 1}],`):                                               "the size or the duration of a page is not known",
	file(`"items": [{"size": 1}],`):                                                              "item 1: every is missing",
	file(`"items": [{"duration_ns": 1, "bitrate": 1}],`):                                         "item 1: first_window is 0",
	file(`"transport": "flute",`):                                                                "a transport needs items",
	file(`"spare": "sell",`):                                                                     "it must be idle or fill",
	file(`"receiver_bandwidth_bps": 1,`):                                                         "needs channels of a known rate",
	file(`"video": {"page_size": 9, "channel_rate": 8}, "items": [{"name": "a", "size": 1, "every_ns": 1}],`): `"a" is needed sooner than any slot`,
}

func TestParseRefuses(t *testing.T) {
	for text, want := range badFiles {
		_, err := plan.Parse("plan", []byte(text))
		coretest.WantError(t, err, want)
	}
}

func TestEditedFilesAreJudgedByTheirTrees(t *testing.T) {
	for fields, want := range map[string]string{
		`"pages": 99, "page_bound": 1, "max_wait_seconds": 1, "waste": 7,`: "",
		`"video_pages": 13,`: "page 13 is never sent",
		`"video_pages": 12, "video": {"duration_ns": 14, "page_duration_ns": 1},`: "pages 13-14 are never sent",
	} {
		p := coretest.Must(plan.Parse("plan", []byte(file(fields))))
		coretest.WantError(t, coretest.Must(p.Evaluate()).Err(), want)
		if p.Pages != 12 || p.PageBound < 13 || p.MaxWaitSeconds == 1 || p.Waste > 1 {
			t.Errorf("%s leaves %+v", fields, p.Figures)
		}
	}
}

// FuzzParse also holds the replay to the evaluator: no viewer of a valid plan stalls.
func FuzzParse(f *testing.F) {
	for _, p := range samples(f) {
		f.Add(encode(p))
	}
	for text := range badFiles {
		f.Add([]byte(text))
	}
	f.Add([]byte(file(`"video": {"page_size": 1, "channel_rate": 8000000000, "parts": [{"length": 12, "duration_ns": 99999999999999}]},`)))
	for _, name := range []string{"outage", "preload", "storage"} {
		f.Add(coretest.Must(os.ReadFile("../../cmd/subchan/testdata/format3/" + name + ".json")))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := plan.Parse("plan", text)
		if err != nil {
			return
		}
		report, err := p.Evaluate()
		if err != nil {
			return
		}
		if _, err := plan.Parse("again", encode(p)); err != nil {
			t.Fatal(err)
		}
		const quick = 100_000
		if windows := coretest.Must(p.Windows()); windows.IsFinite() && max(windows.Len(), windows.At(windows.Len())) > quick || p.FirstWindow+p.Pages > quick {
			return
		}
		result, err := simulate.Run(t.Context(), p, simulate.Options{Viewers: 3})
		if report.Valid() && (err != nil || result.Stalled > 0) {
			t.Fatalf("the plan is valid, but its replay gives %+v, %v", result, err)
		}
	})
}
