package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// gapsShown is the most runs of pages that the table of gaps lists.
const gapsShown = 12

// A Verdict is a plan and what the judge found in it.
type Verdict struct {
	Plan *plan.Plan
	*plan.Verdict

	// renumbered is the report under the other numbering of listed windows, if that
	// gives the other verdict.
	renumbered *evaluate.Report
}

// Judge judges a plan.
func Judge(p *plan.Plan) (Verdict, error) {
	v, err := p.Judge()
	return Verdict{Plan: p, Verdict: v}, err
}

// View returns that of the plan.
func (v Verdict) View() View { return Of(v.Plan, nil, time.Time{}) }

// Picture returns the plan's chart, under its fault if it has one.
func (v Verdict) Picture() (chart.Chart, error) {
	if v.Fault() != "" && !v.Plan.Service {
		return PictureUnder("Invalid: "+v.Fault(), v.Plan)
	}
	c, err := v.View().Picture()
	if v.Fault() != "" {
		c.Title = render.Clean("Invalid: " + v.Fault())
	}
	return c, err
}

// Renumber also judges listed windows the other way: sorted if the plan keeps their
// order, and else as they were typed, which is nil if that is the same.
func (v *Verdict) Renumber(typed []int64) error {
	other := *v.Plan
	other.Channels = slices.Clone(other.Channels)
	other.Listed, other.KeepOrder = typed, true
	if v.Plan.KeepOrder {
		other.Listed = slices.Sorted(slices.Values(v.Plan.Listed))
		other.KeepOrder = false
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
	case valid && len(v.False) > 0:
		return "Invalid: the layouts hold, but the plan states figures that are false"
	case !valid && v.Report.Faults[0].Page == 0 && len(v.Broken) > 0:
		return fmt.Sprintf("Invalid: the plan does not keep to its %s", v.Broken[0])
	case p.Service && !valid:
		return "Invalid: the items' plans do not do what the service states"
	case !valid && !slices.ContainsFunc(v.Report.Faults, func(f evaluate.Fault) bool { return f.Page <= v.Paging.Windows.Len() }):
		return "Invalid: the layouts send pages that do not exist"
	case !valid && len(p.Listed) == 0 && v.Paging.IsSingle():
		return "Invalid: some viewers would stall"
	case !valid:
		return "Invalid: some deadlines would be missed"
	case !v.Paging.IsSingle():
		return fmt.Sprintf("Valid: %s on %s, each within its deadline", countItems(p), sizing.Rate(p.Bandwidth))
	}
	return fmt.Sprintf("Valid: %s on %s, each within its window", digits.Count(p.Pages, "page"), digits.Count(len(p.Channels), "channel"))
}

// Document returns the verdict, and the figures behind it.
func (v Verdict) Document() *render.Document {
	if v.Plan.Service && v.Fault() == "" {
		d := v.View().Document()
		d.Answer = "Valid. " + d.Answer
		v.findings(d)
		return d
	}
	d := &render.Document{Answer: v.answer()}
	v.findings(d)
	if !v.Plan.Service {
		v.figures(d)
	}
	return d
}

// findings adds the faults, the false figures and the claims.
func (v Verdict) findings(d *render.Document) {
	for _, f := range v.Report.Faults {
		d.Line("%s", f.Message)
	}
	if r := v.Report; r.FaultCount > int64(len(r.Faults)) {
		d.Line("Counting each page, there are %d faults in all.", r.FaultCount)
	}
	if !v.Report.Valid() { // so its figures were bound to change
		return
	}
	for _, f := range v.False {
		d.Line("%s", f)
	}
	if len(v.False) > 0 {
		d.Line("--save FILE writes the plan with the figures that were found.")
	}
	if len(v.Claims) > 0 {
		d.Line("%s", claimed(v.Claims))
	}
}

// claimed says which proofs a plan states on its strategies' word.
func claimed(claims []plan.Figure) string {
	var (
		what     []string
		channels []int
	)
	for _, c := range claims {
		switch {
		case c.Item != "":
			what = append(what, fmt.Sprintf("the plan of %.60q", c.Item))
		case c.Channel > 0:
			channels = append(channels, c.Channel)
		default:
			what = append(what, "its answer")
		}
	}
	if len(channels) == 1 {
		what = append(what, "channel "+render.Spans(channels))
	} else if channels != nil {
		what = append(what, "channels "+render.Spans(channels))
	}
	return fmt.Sprintf("The plan calls %s proven. That is the strategies' claim, which cannot be checked from the trees.", strings.Join(slices.Compact(what), " and "))
}

// figures adds what was worked out of a plan whose items share its channels.
func (v Verdict) figures(d *render.Document) {
	p, r, s := v.Plan, v.Report, setupOf(v.Plan)
	if r.Valid() {
		if floor(p, s) != "" { // which is set beside the plan's wait
			d.Line("%s.", headline(p, s))
		}
		describe(d, p, s)
		d.Line("The broadcast repeats after %s slots.", render.Huge(r.Cycle()))
	}
	if !v.Paging.IsSingle() {
		items(d, p, s)
		return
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
