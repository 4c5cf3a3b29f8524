package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/picture"
	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/core/plan"
)

// A drawFlag picks the channels whose trees are drawn.
type drawFlag struct {
	text     string
	channels []int64 // nil for all of them
}

func newDrawFlag(cmd *cobra.Command) *drawFlag {
	f := &drawFlag{}
	cmd.Flags().StringVar(&f.text, "draw", "", "draw the trees of `CHANNELS`: 1,3 or 1..4 or all")
	return f
}

func (f *drawFlag) check(out *destination) (err error) {
	switch {
	case f.text == "":
	case out.isStream() || out.format == render.HTML:
		err = errors.New("it is for the table format; a web page has trees already")
	case !strings.EqualFold(f.text, "all"):
		f.channels, err = quantity.Set(f.text, plan.MaxChannels)
	}
	return inFlag("draw", err)
}

// add draws the chosen channels at the end of a document, and returns it.
func (f *drawFlag) add(d *render.Document, p *plan.Plan) *render.Document {
	if f.text == "" {
		return d
	}
	var chosen []int
	for i := range p.Channels {
		if f.channels == nil || slices.Contains(f.channels, int64(i+1)) {
			chosen = append(chosen, i+1)
		}
	}
	report.Trees(d, p, chosen)
	if len(f.channels) > 0 && slices.Max(f.channels) > int64(len(p.Channels)) {
		d.Line("There is no channel past %d to draw.", len(p.Channels))
	}
	return d
}

// pictureUnder returns the picture of a plan that may be invalid, under a title.
func pictureUnder(title string, p *plan.Plan) (chart.Chart, error) {
	pic, err := picture.New(p)
	if err != nil {
		return chart.Chart{}, err
	}
	c := pic.Layout()
	c.Title = render.Clean(title)
	return c, nil
}
