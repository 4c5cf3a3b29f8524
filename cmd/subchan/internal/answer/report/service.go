package report

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// serviceView shows a service.
type serviceView struct {
	*plan.Plan

	// old, if it is set, is the plan that this one follows, at the time now.
	old *plan.Plan
	now time.Time
}

func (v serviceView) answer() string {
	titles := countTitles(v.Plan)
	files := len(v.Items) - titles
	what := digits.Count(titles, "title")
	if titles == 0 {
		return fmt.Sprintf("A service of %s on %s", digits.Count(files, "file"), sizing.Rate(v.Bandwidth))
	}
	if files > 0 {
		what += " and " + digits.Count(files, "file")
	}
	answer := fmt.Sprintf("A service of %s on %s: viewers wait %s", what, sizing.Rate(v.Bandwidth), sizing.Above(v.MeanWaitSeconds))
	if titles > 1 {
		answer += " on average, and " + sizing.Above(v.MaxWaitSeconds) + " at most"
	}
	return answer
}

// floor says what no broadcast of the items can beat, if that is known.
func (v serviceView) floor() string {
	if v.FloorWaitSeconds < time.Microsecond.Seconds() {
		return ""
	}
	return fmt.Sprintf("No broadcast of these items on %s%s beats %s, even with no headers, file tables or repair.",
		sizing.Rate(v.Bandwidth), meetsDeadlines(v.Plan), leastWait(v.Plan, "wait"))
}

func (v serviceView) Headline() []string {
	return slices.Concat([]string{v.answer()}, v.changeLines(), v.Notes)
}

func (v serviceView) Document() *render.Document {
	d := &render.Document{Answer: v.answer()}
	if floor := v.floor(); floor != "" {
		d.Line("%s", floor)
	}
	d.Line("Link: the items take %s and the directory %s. %s is free for later items.",
		render.Rate(float64(v.Bandwidth-v.DirectoryRate-v.Free())), render.Rate(float64(v.DirectoryRate)), render.Rate(float64(max(0, v.Free()))))
	d.Line("The directory's period is at most %s.", sizing.Above(v.DirectoryPeriod().Seconds()))
	if isPreloaded(v.Plan) {
		d.Line("Waits are for a receiver that holds the preloaded openings. Each includes %s, for which another item's packet may hold up the link.", sizing.Above(v.Jitter().Seconds()))
	}
	if v.ReceiverBandwidth > 0 {
		d.Line("Receiver: at most %s, for one title, the files and the directory.", sizing.Rate(v.ReceiverBandwidth))
	}
	for _, line := range slices.Concat(v.changeLines(), v.Notes) {
		d.Line("%s", line)
	}
	t := d.Table("item", "change", "wait", "every", "room", "rate", "on group")
	for _, c := range v.changes() {
		wait, every, room := sizing.Above(c.MaxWaitSeconds), "", ""
		if !c.IsTitle() {
			wait = ""
			every = render.Time(c.Every.Seconds())
			room = render.Size(float64(c.Room()))
		}
		groups := "no. " + render.Span(c.Group, c.Group+c.Groups()-1)
		t.Row(render.Words(c.Name), render.Words(string(c.kind)), wait, every, room, render.Rate(float64(c.Bandwidth)), groups)
	}
	t.DropEmpty()
	return d
}

// WriteCSV writes a row for each item.
func (v serviceView) WriteCSV(w io.Writer) error {
	records := render.NewRecords(w, render.CSV, "name", "title", "change", "max_wait_seconds", "bandwidth_bps", "session", "group", "groups")
	for _, c := range v.changes() {
		if err := records.Write(c.Name, c.IsTitle(), string(c.kind), c.MaxWaitSeconds, c.Bandwidth, int64(c.Session), c.Group, c.Groups()); err != nil {
			return err
		}
	}
	return records.Close()
}

// Detail adds each item's own report, since that is what the details are of.
func (v serviceView) Detail(d *render.Document, detail Detail) {
	detail.Standings = false
	if !detail.Explain && detail.Trees == nil {
		return
	}
	for _, it := range v.Items[:min(len(v.Items), itemsListed)] {
		own := newSessionView(it.Plan)
		d.Heading("The plan of %q", it.Name)
		d.Line("%s.", headline(own.Plan, own.setup))
		describe(d, own.Plan, own.setup)
		own.Detail(d, detail)
	}
	if len(v.Items) > itemsListed {
		d.Line("Those are the first %d of %d items; verify --item NAME shows any of them.", itemsListed, len(v.Items))
	}
}
