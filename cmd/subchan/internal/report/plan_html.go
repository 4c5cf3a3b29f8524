package report

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/picture"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/plan"
)

// treesShown is the most trees that a page draws.
const treesShown = 8

func fallbackPictured(p *plan.Plan) string { return "The picture is of " + Fallback(p) + "." }

// Picture returns the chart of how each channel is split, under the plan's headline.
func Picture(p *plan.Plan) (chart.Chart, error) {
	pic, err := picture.New(p)
	if err != nil {
		return chart.Chart{}, err
	}
	c, s := pic.Layout(), setupOf(p)
	title, note := headline(p, s), floor(p, s)
	if p.Shortfall != "" {
		title, note = p.Shortfall, fallbackPictured(p)+" "+title+"."
	}
	c.Title = render.Clean(title)
	c.Notes = slices.Insert(c.Notes, 0, render.Clean(note))
	return c, nil
}

// Page is Plan with what a web page has room for: the picture, a timeline and the trees.
func Page(p *plan.Plan) (*render.Document, error) {
	pic, err := picture.New(p)
	if err != nil {
		return nil, err
	}
	d, layout := Plan(p), pic.Layout()
	layout.Notes[0] += " Point at a part, or tap it, for its pages and period."
	if p.Shortfall != "" {
		layout.Notes = slices.Insert(layout.Notes, 0, fallbackPictured(p))
	}
	d.Lead(layout)
	d.Heading("Timeline")
	d.Chart(pic.Timeline())
	d.Fold("How the layouts were chosen, and their trees")
	Standings(d, p, true)
	Explain(d, p)
	for i := range min(len(p.Channels), treesShown) {
		addTree(d, pic.Terms, i+1)
	}
	if len(p.Channels) > treesShown {
		d.Line("These are the first %d of %d trees. In a terminal, --draw shows any of them.", treesShown, len(p.Channels))
	}
	return d, nil
}

// Trees draws the layouts of some channels, counted from 1.
func Trees(d *render.Document, p *plan.Plan, channels []int) {
	terms, err := picture.NewTerms(p)
	if err != nil {
		d.Line("The trees cannot be drawn: %v", err)
		return
	}
	for _, channel := range channels {
		addTree(d, terms, channel)
	}
}

func addTree(d *render.Document, terms picture.Terms, channel int) {
	d.Heading("Tree of channel %d", channel)
	d.Drawing(terms.Tree(channel))
}
