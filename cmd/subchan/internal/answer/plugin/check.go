package plugin

import (
	"errors"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/strategy/conformance"
)

// Conformance returns the outcome of checking a plugin, and its pages beside flat.
func Conformance(name string, breach error, counts []*compare.Summary) *render.Document {
	d := &render.Document{Answer: name + " passes the conformance checks"}
	if failure, ok := errors.AsType[*conformance.Failure](breach); ok {
		r := failure.Request
		d.Answer = name + " fails the conformance checks"
		d.Line("The smallest failing request is windows %v on %s, %s:", r.Windows, digits.Count(r.Channels, "channel"), r.Policy)
		d.Drawing(strings.Split(failure.Err.Error(), "\n"))
	} else if breach != nil {
		d.Answer = name + " fails the conformance checks: " + breach.Error()
	}
	for _, s := range counts {
		d.Heading("Pages on %s, beside flat subchannels (%s)", digits.Count(s.ChannelCounts[0], "channel"), s.Flat)
		t := d.Table("page 1's window", name, s.Flat.String(), "gain", "upper bound")
		for _, row := range s.Rows {
			c := row.Cells[0]
			t.Row(row.FirstWindow, c.Score(), row.Flat.Pages, c.Against(row.Flat), row.PageBound)
		}
		t.Notes = s.InTurnNotes()
	}
	return d
}
