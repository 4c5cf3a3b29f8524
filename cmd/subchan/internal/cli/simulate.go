package cli

import (
	"cmp"
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/core/simulate"
)

// maxViewers is the largest sample.
const maxViewers = 10_000_000

type simulateCommand struct {
	viewers, seed string
	out           *destination
}

func newSimulate() *cobra.Command {
	cmd := newCommand("simulate PLAN", "Replay viewers slot by slot",
		`It replays every arrival in the cycle if that is quick, and a sample if not. The
exit status is 1 if a viewer stalls.`,
		`  subchan simulate plan.json
  subchan simulate plan.json --viewers 100 --seed 7 --chart buffer.svg`)
	c := &simulateCommand{}
	cmd.Flags().StringVar(&c.viewers, "viewers", "", "replay a sample of `N` viewers")
	cmd.Flags().StringVar(&c.seed, "seed", "1", "the `NUMBER` that picks the sample")
	c.out = newDestination(cmd).withChart("the buffer over time")
	cmd.RunE = c.run
	return cmd
}

func (c *simulateCommand) run(cmd *cobra.Command, args []string) error {
	var (
		viewers    int64
		viewersErr error
	)
	if cmd.Flags().Changed("viewers") {
		viewers, viewersErr = quantity.Int(c.viewers, 1, maxViewers)
	}
	seed, seedErr := quantity.Int(c.seed, 0, math.MaxInt64)
	if err := cmp.Or(inFlag("viewers", viewersErr), inFlag("seed", seedErr), c.out.check(args[0])); err != nil {
		return err
	}
	// The evaluator gives only the length of a slot here, not the verdict.
	verdict, err := readAndJudge(cmd, args[0])
	if err != nil {
		return err
	}
	replay := report.Replay{Plan: verdict.Plan, Seed: uint64(seed)}
	bar := c.out.showProgress("replaying", unknownTotal, false)
	replay.Result, err = simulate.Run(cmd.Context(), replay.Plan, simulate.Options{Viewers: int(viewers), Seed: replay.Seed})
	bar.stop()
	if err != nil {
		return inFile(args[0], err)
	}
	if err := c.out.writeResult(replay); err != nil {
		return err
	}
	return errors.Join(c.out.writeChart(func() (chart.Chart, error) { return replay.Chart(), nil }), c.out.answerNo(replay.Fault()))
}
