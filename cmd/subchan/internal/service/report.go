package service

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/sizing"
)

// A Report is a service as people read it.
type Report struct {
	*Plan

	// Old, if it is set, is the plan that this one follows, at the time Now.
	Old *Plan
	Now time.Time
}

// Answer returns the service in one sentence.
func (p *Plan) Answer() string {
	var titles int
	for _, it := range p.Items {
		if it.IsTitle() {
			titles++
		}
	}
	link := " on " + sizing.Rate(p.Bandwidth)
	what := render.Count(titles, "title")
	if files := len(p.Items) - titles; titles == 0 {
		return "A service of " + render.Count(files, "file") + link
	} else if files > 0 {
		what += " and " + render.Count(files, "file")
	}
	answer := fmt.Sprintf("A service of %s%s: viewers wait %s", what, link, sizing.Above(p.MeanWaitSeconds))
	if titles > 1 {
		answer += " on average, and " + sizing.Above(p.MaxWaitSeconds) + " at most"
	}
	return answer
}

// A change is what becomes of one item.
type change struct {
	*Item
	what string
}

func (r Report) changes() (changes []change) {
	for i := range r.Items {
		c := change{Item: &r.Items[i]}
		switch {
		case r.Old == nil:
		case r.Old.has(*c.Item):
			c.what = "kept"
		case r.Old.find(c.Name) != nil:
			c.what = "replaced"
		default:
			c.what = "added"
		}
		changes = append(changes, c)
	}
	for i := 0; r.Old != nil && i < len(r.Old.Items); i++ {
		if it := &r.Old.Items[i]; r.find(it.Name) == nil {
			changes = append(changes, change{it, "removed"})
		}
	}
	return changes
}

// Changes says in sentences what is kept, added, replaced and removed, and when.
func (r Report) Changes() (lines []string) {
	if r.Old == nil {
		return nil
	}
	after := func(t time.Time) string {
		if !t.After(r.Now) {
			return "at once"
		}
		return "after " + render.Time(t.Sub(r.Now).Round(time.Second).Seconds())
	}
	var kept int
	for _, c := range r.changes() {
		var end time.Time
		for _, it := range r.Leaving {
			if it.Name == c.Name {
				end = it.End
			}
		}
		start := after(c.Start)
		if c.Start.After(r.Now) {
			start += ", when its rate is free"
		}
		switch {
		case c.what == "kept":
			kept++
		case c.what == "added":
			lines = append(lines, fmt.Sprintf("Added: %q starts %s.", c.Name, start))
		case c.what == "replaced":
			lines = append(lines, fmt.Sprintf("Replaced: the new %q starts %s. The old one ends %s.", c.Name, start, after(end)))
		case end.IsZero():
			lines = append(lines, fmt.Sprintf("Removed: %q ends at once.", c.Name))
		default:
			lines = append(lines, fmt.Sprintf("Removed: %q takes no new viewers, and ends %s.", c.Name, after(end)))
		}
	}
	if lines != nil {
		lines = append(lines, "These times count from when the sender takes up the plan.")
	}
	return append([]string{fmt.Sprintf("Kept as they were: %d of %s.", kept, render.Count(len(r.Old.Items), "item"))}, lines...)
}

// Document returns the answer, the changes, and a row for each item.
func (r Report) Document() *render.Document {
	d := &render.Document{Answer: r.Answer()}
	d.Line("Link: the items take %s and the directory %s. %s is free for later items.",
		render.Rate(float64(rateOf(r.Items))), render.Rate(float64(r.DirectoryRate)), render.Rate(float64(max(0, r.Free()))))
	if slices.ContainsFunc(r.Items, func(it Item) bool { return it.Preload > 0 }) {
		d.Line("Waits are for a receiver that holds the preloaded openings. Each has %s for another item's packet to pass.", sizing.Above(r.jitter().Seconds()))
	}
	if r.ReceiverBandwidth > 0 {
		d.Line("Receiver: at most %s, for one title, the files and the directory.", sizing.Rate(r.ReceiverBandwidth))
	}
	for _, line := range r.Changes() {
		d.Line("%s", line)
	}
	t := d.Table("item", "change", "wait", "every", "room", "rate", "groups")
	for _, c := range r.changes() {
		wait, every, room := sizing.Above(c.MaxWaitSeconds), "", ""
		if !c.IsTitle() {
			wait, every, room = "", render.Time(c.Every.Seconds()), render.Size(float64(c.Room()))
		}
		t.Row(render.Words(c.Name), render.Words(c.what), wait, every, room, render.Rate(float64(c.Bandwidth)), render.Span(c.Group, c.Group+c.Groups()-1))
	}
	t.DropEmpty()
	return d
}

// WriteJSON writes the plan file.
func (r Report) WriteJSON(w io.Writer) error { return render.WriteJSON(w, r.Plan) }

// WriteCSV writes a row for each item.
func (r Report) WriteCSV(w io.Writer) error {
	records := render.NewRecords(w, render.CSV, "name", "title", "change", "max_wait_seconds", "bandwidth_bps", "session", "group", "groups")
	for _, c := range r.changes() {
		if err := records.Write(c.Name, c.IsTitle(), c.what, c.MaxWaitSeconds, c.Bandwidth, int64(c.Session), c.Group, c.Groups()); err != nil {
			return err
		}
	}
	return records.Close()
}

// A Verdict is a service and what is wrong with it.
type Verdict struct {
	Report
	Faults []string
}

// Fault returns the first thing that is wrong, or "".
func (v Verdict) Fault() string {
	if len(v.Faults) == 0 {
		return ""
	}
	return v.Faults[0]
}

// Document leads with whether the service is valid.
func (v Verdict) Document() *render.Document {
	if len(v.Faults) == 0 {
		d := v.Report.Document()
		d.Answer = "Valid. " + d.Answer
		return d
	}
	d := &render.Document{Answer: "Invalid: some deadlines would be missed"}
	for _, fault := range v.Faults {
		d.Line("%s.", render.Capital(fault))
	}
	return d
}

// WriteJSON writes the verdict and the main figures.
func (v Verdict) WriteJSON(w io.Writer) error {
	return render.WriteJSON(w, map[string]any{
		"valid": len(v.Faults) == 0, "faults": append([]string{}, v.Faults...), "bandwidth_bps": v.Bandwidth,
		"max_wait_seconds": v.MaxWaitSeconds, "mean_wait_seconds": v.MeanWaitSeconds,
	})
}
