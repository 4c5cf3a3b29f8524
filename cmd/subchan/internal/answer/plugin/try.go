package plugin

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/request"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// How much of a long request or answer is shown.
const (
	windowsShown = 12
	treeShown    = 2000 // bytes
	lateShown    = 100  // runs of pages
)

// A Call is one request to a strategy, and what came of it.
type Call struct {
	Name    string
	Request strategy.Request

	Proposal strategy.Proposal

	// Err is the strategy's own, or says why its trees cannot be judged. Otherwise there
	// is a Report.
	Err    error
	Report *evaluate.Report
}

// Judge evaluates the proposal, if there is one.
func (c *Call) Judge() {
	if c.Err == nil {
		c.Report, c.Err = evaluate.Layouts(c.Proposal.Trees, c.Request.Windows, evaluate.Receiver{Unsynchronized: c.Request.Unsynchronized})
	}
}

// IsDeclined reports whether the strategy had nothing to offer.
func (c *Call) IsDeclined() bool {
	_, declined := errors.AsType[*strategy.Declined](c.Err)
	return declined
}

// Asked returns the request.
func (c *Call) Asked() *render.Document {
	r := c.Request
	pages := "as many pages as fit"
	if r.Windows.IsFinite() {
		pages = "up to " + digits.Count(r.Windows.Len(), "page")
	}
	d := &render.Document{Answer: fmt.Sprintf("Asking %s for %s on %s", c.Name, pages, digits.Count(r.Channels, "channel"))}
	d.Line("windows: %s", listed(r.Windows))
	settings := []string{"policy: " + string(r.Policy), "effort: " + r.Effort.String()}
	if r.Unsynchronized {
		settings = append(settings, "the channels share no clock")
	}
	for _, name := range slices.Sorted(maps.Keys(r.Options)) {
		settings = append(settings, name+"="+r.Options[name])
	}
	d.Line("%s", strings.Join(settings, "; "))
	return d
}

// listed returns the first few runs of windows, and the last window if there is one.
func listed(windows window.Sequence) string {
	var terms []string
	for run := range windows.Runs() {
		if len(terms) == windowsShown {
			terms = append(terms, "...")
			if windows.IsFinite() {
				terms = append(terms, fmt.Sprint(windows.At(windows.Len())))
			}
			break
		}
		term := fmt.Sprint(run.Window)
		if run.Pages > 1 {
			term += fmt.Sprintf(" (%d pages)", run.Pages)
		}
		terms = append(terms, term)
	}
	return strings.Join(terms, ", ")
}

// Verdict returns what came of the call, in one line.
func (c *Call) Verdict() string {
	switch cause, _, _ := strings.Cut(fmt.Sprint(c.Err), "\n"); {
	case c.IsDeclined():
		return c.Name + " declined: " + cause
	case c.Err != nil:
		return c.Name + " failed: " + cause
	case !c.Report.Valid():
		return "Invalid: " + c.Report.Faults[0].Message
	}
	return fmt.Sprintf("Valid: %s on %s; no schedule on %s holds more than %d", digits.Count(c.Report.Pages, "page"),
		digits.Count(len(c.Proposal.Trees), "channel"), digits.Count(c.Request.Channels, "channel"), c.Request.Windows.PageBound(c.Request.Channels))
}

// Answered returns the verdict, the trees as they came, and what is wrong with them.
func (c *Call) Answered() *render.Document {
	d := &render.Document{Answer: c.Verdict()}
	if _, trace, ok := strings.Cut(fmt.Sprint(c.Err), "\n"); ok {
		d.Drawing(strings.Split(trace, "\n"))
	}
	if c.Report != nil && c.Report.Valid() {
		d.Line("%s of the bandwidth is wasted.", render.Percent(c.Report.Waste))
	}
	if c.Proposal.Proven {
		d.Line("It claims that no layout which it can make holds more pages.")
	}
	if c.Proposal.Note != "" {
		d.Line("Its note: %s", c.Proposal.Note)
	}
	for i, tree := range c.Proposal.Trees {
		text := tree.String()
		if len(text) > treeShown {
			text = fmt.Sprintf("%s ... (%d characters in all)", text[:treeShown], len(text))
		}
		d.Line("channel %d: %s", i+1, text)
	}
	if c.Report != nil {
		c.faults(d)
	}
	return d
}

// faults adds a table of the late pages, and a line for each fault of another kind.
func (c *Call) faults(d *render.Document) {
	for i, f := range c.Report.Faults {
		if i > 0 && f.Window == 0 {
			d.Line("Also, %s.", f.Message)
		}
	}
	var late []evaluate.Gap
	windows := c.Request.Windows
	for _, g := range c.Report.Gaps {
		// Windows never decrease, so the late pages are the first ones.
		g.Last = min(g.Last, windows.Below(g.Slots))
		if g.First <= g.Last {
			late = append(late, g)
		}
	}
	if late == nil {
		return
	}
	t := d.Table("late pages", "channel", "sent every", "needed every")
	for _, g := range late[:min(len(late), lateShown)] {
		t.Row(render.Words(render.Span(g.First, g.Last)), g.Channel, g.Slots, render.Span(windows.At(g.First), windows.At(g.Last)))
	}
	if len(late) > lateShown {
		t.Notes = []string{fmt.Sprintf("These are the first %d of %d runs of late pages.", lateShown, len(late))}
	}
}

// NextChannel says what a strategy of one channel would be asked after this call, if anything.
func (c *Call) NextChannel() string {
	if c.Err != nil || !c.Report.Valid() || c.Report.Pages == c.Request.Windows.Len() {
		return ""
	}
	rest := c.Request.Windows.Drop(c.Report.Pages)
	text := fmt.Sprintf("Channel 2 is asked as a new problem: its page 1 is page %d, with window %d.", c.Report.Pages+1, rest.First())
	if flags, ok := request.WindowFlags(rest); ok {
		text += " To try that, give " + strings.Join(flags, " ") + "."
	}
	return text
}

// Plan returns the trees as a plan of the request's windows, for drawing.
func (c *Call) Plan() (*plan.Plan, error) {
	r := c.Request
	p := &plan.Plan{FirstWindow: r.Windows.First(), Unsynchronized: r.Unsynchronized}
	if !r.Windows.IsHarmonic() {
		if c.Report.Pages > window.MaxListed {
			return nil, fmt.Errorf("with these windows at most %d pages can be drawn", window.MaxListed)
		}
		p.Listed = r.Windows.Take(max(1, c.Report.Pages)).Slice()
	}
	for _, tree := range c.Proposal.Trees {
		p.Channels = append(p.Channels, plan.Channel{Tree: tree})
	}
	_, err := p.Evaluate()
	return p, err
}
