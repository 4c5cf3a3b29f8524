package report

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// gapsShown is the most runs of pages that the table of gaps lists.
const gapsShown = 12

// A Verdict is a plan and what the evaluator found in it.
type Verdict struct {
	Plan   *plan.Plan
	Report *evaluate.Report
	Paging *content.Paging

	// renumbered is the report under the other numbering of listed windows, if that
	// gives the other verdict.
	renumbered *evaluate.Report
}

// Judge evaluates a plan.
func Judge(p *plan.Plan) (Verdict, error) {
	report, err := p.Evaluate()
	if err != nil {
		return Verdict{}, err
	}
	paging, err := p.Paging()
	return Verdict{Plan: p, Report: report, Paging: paging}, err
}

// Renumber also judges listed windows the other way: sorted if the plan keeps their
// order, and else as they were typed, which is nil if that is the same.
func (v *Verdict) Renumber(typed []int64) error {
	other := *v.Plan
	other.Channels, other.Listed, other.KeepOrder = slices.Clone(other.Channels), typed, true
	if v.Plan.KeepOrder {
		other.Listed, other.KeepOrder = slices.Sorted(slices.Values(v.Plan.Listed)), false
	} else if typed == nil {
		return nil
	}
	report, err := other.Evaluate()
	if err == nil && report.Valid() != v.Report.Valid() {
		v.renumbered = report
	}
	return err
}

// answer returns the verdict in one sentence.
func (v Verdict) answer() string {
	p, valid := v.Plan, v.Report.Valid()
	this, other := "with the windows sorted", "with the pages numbered as typed (--keep-order)"
	if p.KeepOrder {
		this, other = "with the pages numbered as typed", "with the windows sorted"
	}
	switch {
	case v.renumbered != nil && valid:
		return fmt.Sprintf("Valid %s, but invalid %s: %s", this, other, v.renumbered.Faults[0].Message)
	case v.renumbered != nil:
		return fmt.Sprintf("Invalid %s, but valid %s", this, other)
	case !valid && v.Report.Faults[0].Page == 0 && exceedsStorage(p):
		return "Invalid: a receiver may run out of storage"
	case !valid && len(p.Listed) == 0 && v.Paging.IsSingle():
		return "Invalid: some viewers would stall"
	case !valid:
		return "Invalid: some deadlines would be missed"
	case !v.Paging.IsSingle():
		return fmt.Sprintf("Valid: %s on %s, each within its deadline", countItems(p), sizing.Rate(p.Bandwidth))
	}
	return fmt.Sprintf("Valid: %s on %s, each within its window", render.Count(p.Pages, "page"), render.Count(len(p.Channels), "channel"))
}

// Fault returns the first thing that is wrong, or "".
func (v Verdict) Fault() string {
	if v.Report.Valid() {
		return ""
	}
	return v.Report.Faults[0].Message
}

// Document returns the verdict, and the figures behind it.
func (v Verdict) Document() *render.Document {
	p, r, s := v.Plan, v.Report, setupOf(v.Plan)
	d := &render.Document{Answer: v.answer()}
	for _, f := range r.Faults {
		d.Line("%s", f.Message)
	}
	if r.FaultCount > int64(len(r.Faults)) {
		d.Line("Counting each page, there are %d faults in all.", r.FaultCount)
	}
	if r.Valid() {
		if floor(p, s) != "" { // which is set beside the plan's wait
			d.Line("%s.", headline(p, s))
		}
		describe(d, p, s)
		d.Line("The broadcast repeats after %s slots.", render.Huge(r.Cycle()))
	}
	if !v.Paging.IsSingle() {
		items(d, p)
		return d
	}
	if policies := v.policies(); policies != nil {
		t := d.Table("policy", "longest wait", "mean wait")
		for _, start := range policies {
			longest, mean := start.Wait(p.FirstWindow)
			t.Row(render.Words(string(start)), slots(p, longest), slots(p, mean))
		}
	}
	channels(d, p, s, func(i int) (string, any) { return "cycle", render.Huge(r.Channels[i].Cycle()) })

	t := d.Table("pages", "channel", "longest gap", "first page's window")
	for _, g := range r.Gaps[:min(len(r.Gaps), gapsShown)] {
		t.Row(render.Words(render.Span(g.First, g.Last)), g.Channel, g.Slots, render.OrDash(v.window(g.First)))
	}
	if len(r.Gaps) > gapsShown {
		d.Line("--format csv lists all %d runs of pages.", len(r.Gaps))
	}
	return d
}

// policies returns those under which a single title's layouts can be used.
func (v Verdict) policies() []policy.Policy {
	switch {
	case !v.Report.Valid() || !v.Paging.IsSingle():
		return nil
	case v.Plan.Unsynchronized || !v.Plan.AllowsFixedStart():
		return []policy.Policy{policy.FixedDelay}
	}
	return policy.All()
}

// window returns a page's window, or nil if there is no such page.
func (v Verdict) window(page int64) any {
	if page > v.Paging.Windows.Len() {
		return nil
	}
	return v.Paging.Window(page)
}
