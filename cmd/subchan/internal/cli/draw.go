package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/plan"
)

// A drawFlag picks the channels whose trees are drawn.
type drawFlag struct {
	text     string
	channels []int64 // as in report.Detail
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
	case strings.EqualFold(f.text, "all"):
		f.channels = []int64{}
	default:
		f.channels, err = quantity.Set(f.text, plan.MaxChannels)
	}
	return inFlag("draw", err)
}
