package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
)

// remarksShown is the most remarks under one contest.
const remarksShown = 12

// explain adds the contest between whole plans, and that for each channel in turn.
func (v sessionView) explain(d *render.Document) {
	p := v.Plan
	if len(p.Entries) > 0 {
		entries(d, p.Entries)
	}
	chain := p.Rounds
	if len(chain) == 0 && (len(p.Entries) == 0 || p.Entries[0].Winner) {
		for _, c := range p.Channels {
			chain = append(chain, c.Round)
		}
	}
	if len(chain) > 0 {
		rounds(d, chain)
	}
	if v.setup.HasMinGap() {
		d.Line("In these tables, all the pages of an item with a min_gap count as one page.")
	}
}

func entries(d *render.Document, all []plan.Entry) {
	d.Heading("Contest for the whole plan (* wins)")
	t := d.Table("entry", "pages")
	for i, e := range all {
		who := strings.Join(e.Strategies, ", ")
		name := who + ", channel by channel"
		switch {
		case e.Whole:
			name = who + ", all channels at once"
		case e.Runs != nil:
			name = "channels " + runs(e.Runs) + ", one run after another"
		case i == 0 && len(e.Strategies) > 1:
			name = "every strategy, channel by channel"
		}
		c := plan.Candidate{Pages: e.Pages, Note: e.Note, Declined: e.Declined, Error: e.Error}
		if t.Row(render.Words(name), score(c, e.Winner)); remark(c) != "" {
			d.Line("%s: %s", who, remark(c))
		}
	}
}

// runs names the channels of runs of some lengths, as in "1, 2-5".
func runs(lengths []int) string {
	var (
		spans []string
		done  int64
	)
	for _, n := range lengths {
		spans = append(spans, render.Span(done+1, done+int64(n)))
		done += int64(n)
	}
	return strings.Join(spans, ", ")
}

func rounds(d *render.Document, chain []plan.Round) {
	type said struct{ strategy, text string }
	var (
		strategies []string
		remarks    []said
		channels   = map[said][]int{}
	)
	for i, round := range chain {
		for _, c := range round.Candidates {
			if !slices.Contains(strategies, c.Strategy) {
				strategies = append(strategies, c.Strategy)
			}
			if s := (said{c.Strategy, remark(c)}); s.text != "" {
				if channels[s] = append(channels[s], i+1); len(channels[s]) == 1 {
					remarks = append(remarks, s)
				}
			}
		}
	}

	d.Heading("Contest for each channel, in pages (* wins)")
	t := d.Table(append([]string{"channel", "first window"}, strategies...)...)
	for i, round := range chain[:min(len(chain), channelsListed)] {
		row := append([]any{i + 1, round.FirstWindow}, slices.Repeat([]any{""}, len(strategies))...)
		for _, c := range round.Candidates {
			row[2+slices.Index(strategies, c.Strategy)] = score(c, c.Strategy == round.Strategy)
		}
		t.Row(row...)
	}
	if len(chain) > channelsListed {
		d.Line("The plan file has all %d channels.", len(chain))
	}
	for _, s := range remarks[:min(len(remarks), remarksShown)] {
		on := "channels"
		if len(channels[s]) == 1 {
			on = "channel"
		}
		d.Line("%s, %s %s: %s", s.strategy, on, render.Spans(channels[s]), s.text)
	}
	if more := len(remarks) - remarksShown; more > 0 {
		d.Line("The plan file has %s.", digits.Count(more, "more remark"))
	}
}

// remark returns what a candidate has to say. A failure is told on standard error.
func remark(c plan.Candidate) string {
	if c.Claimed {
		return strings.TrimSuffix("it claims that it cannot hold more; "+c.Note, "; ")
	}
	return cmp.Or(c.Declined, c.Note)
}

// score returns the pages of a strategy's answer, or a sign that it gave none.
func score(c plan.Candidate, won bool) render.Cell {
	switch {
	case c.Error != "":
		return render.Cell{Text: "failed"}
	case c.Declined != "":
		return render.Cell{Text: "-"}
	}
	return render.Cell{Text: fmt.Sprint(c.Pages), Marked: won}
}
