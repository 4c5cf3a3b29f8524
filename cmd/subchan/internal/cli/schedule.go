package cli

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/layout"
)

type scheduleCommand struct {
	from, slots string
	out         *destination
}

func newSchedule() *cobra.Command {
	cmd := newCommand("schedule PLAN", "List what each slot sends",
		`Slots count from 0 and channels from 1. Any slot is reached at once. A plan made
from a playlist also gives the file, offset and length of each page, and a plan
of items their names and times. Its table leaves out idle slots; CSV has them.`,
		`  subchan schedule plan.json --slots 10
  subchan schedule plan.json --from 1_000_000_000 --slots 3600 --format csv`)
	c := &scheduleCommand{}
	cmd.Flags().StringVar(&c.from, "from", "0", "the first `SLOT`")
	cmd.Flags().StringVar(&c.slots, "slots", "24", "list `N` slots")
	c.out = newDestinationIn(cmd, plainFormats)
	addItemFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *scheduleCommand) run(cmd *cobra.Command, args []string) error {
	from, fromErr := quantity.Int(c.from, 0, layout.MaxPeriod)
	slots, slotsErr := quantity.Int(c.slots, 1, layout.MaxPeriod)
	if err := cmp.Or(inFlag("from", fromErr), inFlag("slots", slotsErr), c.out.check(args[0])); err != nil {
		return err
	}
	verdict, err := c.out.readAndJudge(args[0])
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("slots") && c.out.format == render.Text {
		slots = verdict.SlotsToFill(slots)
	}
	if err := c.out.deliver(func(w io.Writer) error { return verdict.Schedule(w, c.out.format, from, slots) }, nil); err != nil {
		return err
	}
	if fault := verdict.Fault(); fault != "" {
		return ending{exitNo, "this schedule is not valid: " + fault}
	}
	return nil
}
