package report

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

const markup = "<b>news"

var (
	title = media.Item{Name: markup, Duration: 5 * time.Minute, Bitrate: 100_000}
	guide = media.Item{Name: "guide", Size: 20_000, Every: 10 * time.Second}
)

// kinds has a question for each kind of plan, and how its report begins.
var kinds = map[string]sizing.Question{
	"13 pages at first window 9": {Pages: sizing.Pages{FirstWindow: 9}, Link: sizing.Link{Channels: 1}},
	"A 5m video":                 {Video: title, Link: sizing.Link{Bandwidth: 500_000, Transport: content.FLUTE}},
	"1 title and 1 table":        {Items: []media.Item{title, guide}, Link: sizing.Link{Bandwidth: 500_000}},
	"A service of 1 title":       {Items: []media.Item{title, guide}, Link: sizing.Link{Bandwidth: 500_000}, Service: &sizing.Service{}},
}

func planFor(t *testing.T, q sizing.Question) *plan.Plan {
	t.Helper()
	planner := strategies.PlannerFor(q)
	planner.Effort = strategy.Low
	p, err := planner.Answer(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func text(t *testing.T, d *render.Document) string {
	t.Helper()
	var out strings.Builder
	if err := d.WriteText(&out, false); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEveryKindOfPlanHasEveryView(t *testing.T) {
	for answer, q := range kinds {
		p := planFor(t, q)
		view := Of(p, nil, time.Time{})

		d := view.Document()
		view.Detail(d, Detail{Standings: true, Explain: true})
		report := text(t, d)
		if !strings.HasPrefix(report, answer) || !strings.HasPrefix(view.Headline()[0], answer) {
			t.Errorf("the report does not begin with %q:\n%s", answer, report)
		}
		for line := range strings.Lines(report) {
			if utf8.RuneCountInString(line) > 81 {
				t.Errorf("%s: a line is too long: %s", answer, line)
			}
		}

		var table bytes.Buffer
		if err := view.WriteCSV(&table); err != nil {
			t.Fatal(err)
		}
		want := len(q.Items)
		if want == 0 {
			want = len(p.Channels)
		}
		if rows, err := csv.NewReader(&table).ReadAll(); err != nil || len(rows) != 1+want {
			t.Errorf("%s: the CSV has %d rows, want a header and %d: %v", answer, len(rows), want, err)
		}

		page, err := view.Page()
		if err != nil {
			t.Fatal(err)
		}
		var html strings.Builder
		if err := page.WriteHTML(&html); err != nil || !strings.Contains(html.String(), "<svg") || strings.Contains(html.String(), markup) {
			t.Errorf("%s: the page has no picture, or has a name as markup: %v", answer, err)
		}
	}
}

func TestAVerdictSaysWhatKindOfFaultItFound(t *testing.T) {
	for want, edit := range map[string]func(*plan.Plan){
		"Valid: 13 pages on 1 channel":                                          func(*plan.Plan) {},
		"Invalid: some viewers would stall":                                     func(p *plan.Plan) { p.FirstWindow = 2 },
		"Invalid: the layouts hold, but the plan states figures that are false": func(p *plan.Plan) { p.Channels[0].Depth += 3 },
	} {
		p := planFor(t, kinds["13 pages at first window 9"])
		edit(p)
		v, err := Judge(p)
		if err != nil {
			t.Fatal(err)
		}
		if got := text(t, v.Document()); !strings.HasPrefix(got, want) {
			t.Errorf("the verdict does not begin with %q:\n%s", want, got)
		}
	}
}
