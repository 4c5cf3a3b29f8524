package cli

import (
	"cmp"
	"errors"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/report"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/simulate"
)

// maxViewers is the largest sample.
const maxViewers = 10_000_000

type simulateCommand struct {
	viewers, seed, loss, burst, outage, bandwidth string
	out                                           *destination
}

func newSimulate() *cobra.Command {
	cmd := newCommand("simulate PLAN", "Replay viewers slot by slot",
		`It replays every arrival in the cycle if that is quick, and a sample if not. The
exit status is 1 if a viewer stalls, a table breaks its rules, the receiver must
take or hold too much, or under random --loss clearly fewer than 99% of viewings
are on time.`,
		`  subchan simulate plan.json
  subchan simulate plan.json --viewers 100 --seed 7 --chart buffer.svg
  subchan simulate plan.json --loss 1% --burst 50
  subchan simulate plan.json --outage 3s`)
	c := &simulateCommand{}
	cmd.Flags().StringVar(&c.viewers, "viewers", "", "replay a sample of `N` viewers")
	cmd.Flags().StringVar(&c.seed, "seed", "1", "the `NUMBER` that picks the sample")
	cmd.Flags().StringVar(&c.loss, "loss", "", "also lose this `SHARE` of packets: 1%")
	cmd.Flags().StringVar(&c.burst, "burst", strconv.Itoa(simulate.DefaultBurst), "a mean burst loses `N` packets")
	cmd.Flags().StringVar(&c.outage, "outage", "", "also give each viewer one break of this `TIME`")
	cmd.Flags().StringVar(&c.bandwidth, "receiver-bandwidth", "", "check this `RATE`, not the plan's limit")
	c.out = newDestination(cmd).withChart("what viewers saw")
	addItemFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

// options reads the flags. The bandwidth is 0 unless it is given.
func (c *simulateCommand) options(cmd *cobra.Command) (_ simulate.Options, bandwidth int64, _ error) {
	viewers, viewersErr := ifGiven(cmd, "viewers", c.viewers, func(text string) (int64, error) { return quantity.Int(text, 1, maxViewers) })
	loss, lossErr := ifGiven(cmd, "loss", c.loss, func(text string) (float64, error) { return quantity.Percent(text, 100*flute.MaxLoss) })
	bandwidth, bandwidthErr := ifGiven(cmd, "receiver-bandwidth", c.bandwidth, quantity.Rate)
	outage, outageErr := ifGiven(cmd, "outage", c.outage, quantity.Duration)
	seed, seedErr := quantity.Int(c.seed, 0, math.MaxInt64)
	burst, burstErr := quantity.Int(c.burst, 1, simulate.MaxBurst)
	if cmd.Flags().Changed("burst") && !cmd.Flags().Changed("loss") {
		burstErr = errors.New("bursts need a share of packets to lose; add --loss 1%")
	}
	return simulate.Options{Viewers: int(viewers), Seed: uint64(seed), Loss: loss, Burst: float64(burst), Outage: outage}, bandwidth,
		cmp.Or(viewersErr, inFlag("seed", seedErr), lossErr, inFlag("burst", burstErr), outageErr, bandwidthErr)
}

func (c *simulateCommand) run(cmd *cobra.Command, args []string) error {
	options, bandwidth, err := c.options(cmd)
	if err := cmp.Or(err, c.out.check(args[0])); err != nil {
		return err
	}
	// The evaluator gives the length of a slot and the items' rates here, not the verdict.
	verdict, err := c.out.readAndJudge(args[0])
	if err != nil {
		return err
	}
	replay, err := report.NewReplay(verdict.Plan, options, bandwidth)
	if err != nil {
		return inFile(args[0], err)
	}
	bar := c.out.showProgress("replaying", simulate.Steps, false)
	options.Progress = &bar.done
	replay.Result, err = simulate.Run(cmd.Context(), verdict.Plan, options)
	if err == nil && replay.BurstsBreak() {
		bar.describe("looking for settings that cover the bursts")
		replay.Cover = coverBursts(cmd.Context(), verdict.Plan, options)
		err = cmd.Context().Err()
	}
	bar.stop()
	if err != nil {
		return inFile(args[0], err)
	}
	return errors.Join(c.out.deliver(c.out.result(replay), replay.Chart), c.out.answerNo(replay.Fault()))
}
