package report

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/picture"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
)

// treesShown is the most trees that a page draws.
const treesShown = 8

func fallbackPictured(p *plan.Plan) string { return "The picture is of " + Fallback(p) + "." }

// Picture returns the chart of how each channel is split, under the plan's headline.
func (v sessionView) Picture() (chart.Chart, error) {
	p, s := v.Plan, v.setup
	pic, err := picture.New(p)
	if err != nil {
		return chart.Chart{}, err
	}
	c := pic.Layout()
	title, note := headline(p, s), floor(p, s)
	if len(p.Missed) > 0 {
		title, note = p.Shortfall, fallbackPictured(p)+" "+title+"."
	}
	c.Title = render.Clean(title)
	c.Notes = slices.Insert(c.Notes, 0, render.Clean(note))
	return c, nil
}

// Page is Document with what a web page has room for: the picture, a timeline and the trees.
func (v sessionView) Page() (*render.Document, error) {
	p := v.Plan
	pic, err := picture.New(p)
	if err != nil {
		return nil, err
	}
	d, layout := v.Document(), pic.Layout()
	layout.Notes[0] += " Point at a part, or tap it, for its pages and period."
	if len(p.Missed) > 0 {
		layout.Notes = slices.Insert(layout.Notes, 0, fallbackPictured(p))
	}
	d.Lead(layout)
	d.Heading("Timeline")
	d.Chart(pic.Timeline())
	d.Fold("How the layouts were chosen, and their trees")
	v.Detail(d, Detail{Standings: true, Declined: true, Explain: true})
	for i := range min(len(p.Channels), treesShown) {
		addTree(d, pic.Terms, i+1)
	}
	if len(p.Channels) > treesShown {
		d.Line("These are the first %d of %d trees. In a terminal, --draw shows any of them.", treesShown, len(p.Channels))
	}
	return d, nil
}

// PictureUnder returns the picture of layouts that may be invalid, under a title.
func PictureUnder(title string, p *plan.Plan) (chart.Chart, error) {
	pic, err := picture.New(p)
	if err != nil {
		return chart.Chart{}, err
	}
	c := pic.Layout()
	c.Title = render.Clean(title)
	return c, nil
}

// trees draws the layouts of some channels, counted from 1, or of all if none is listed.
func (v sessionView) trees(d *render.Document, channels []int64) {
	terms, err := picture.NewTerms(v.Plan)
	if err != nil {
		d.Line("The trees cannot be drawn: %v", err)
		return
	}
	for i := range v.Channels {
		if len(channels) == 0 || slices.Contains(channels, int64(i+1)) {
			addTree(d, terms, i+1)
		}
	}
	if len(channels) > 0 && slices.Max(channels) > int64(len(v.Channels)) {
		d.Line("There is no channel past %d to draw.", len(v.Channels))
	}
}

func addTree(d *render.Document, terms picture.Terms, channel int) {
	d.Heading("Tree of channel %d", channel)
	d.Drawing(terms.Tree(channel))
}
