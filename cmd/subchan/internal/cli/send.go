package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
)

// remindEvery is the least time between two notes of the same trouble.
const remindEvery = 10 * time.Second

type sendCommand struct {
	to, span, ttl, device string

	// out is the capture, if there is one.
	out *destination
}

func newSend() *cobra.Command {
	cmd := newCommand("send PLAN", "Put a plan on the air, as FLUTE over UDP",
		`The plan must be made with --transport flute, and its media must be unchanged.
Slots count from 1970, so a restarted sender carries on in phase. Without --for
it runs until it is stopped, and a capture ends once a viewer has everything.`,
		`  subchan send plan.json --to 239.1.1.1:5004
  subchan send plan.json --to 239.1.1.1:5004 --for 5min --pcap air.pcap`)
	c := &sendCommand{out: &destination{cmd: cmd}}
	flags := cmd.Flags()
	flags.StringVar(&c.to, "to", "", "a unicast or multicast `ADDRESS:PORT`")
	flags.StringVar(&c.span, "for", "", "stop after this `TIME`")
	flags.StringVar(&c.out.path, "pcap", "", "write a capture `FILE`, and send nothing")
	flags.StringVar(&c.ttl, "ttl", "1", "the `HOPS` that multicast may travel")
	flags.StringVar(&c.device, "interface", "", "send multicast from the interface of this `NAME`")
	cmd.RunE = c.run
	return cmd
}

func (c *sendCommand) run(cmd *cobra.Command, args []string) error {
	to, toErr := address(cmd, "to", c.to)
	span, spanErr := ifGiven(cmd, "for", c.span, quantity.Duration)
	ttl, ttlErr := quantity.Int(c.ttl, 0, 255)
	if err := cmp.Or(toErr, spanErr, inFlag("ttl", ttlErr), notEmpty(cmd, "pcap", "interface")); err != nil {
		return err
	}
	if cmd.Flags().Changed("ttl") && !to.Addr().IsMulticast() {
		return fmt.Errorf("--ttl is for a multicast address, which %s is not", to.Addr())
	}
	sender, err := c.prepare(cmd, args[0], to)
	if err != nil {
		return onAir(err)
	}
	defer sender.Close()

	var sent send.Sent
	t, summary := send.Transmission{To: to, For: span}, cmd.OutOrStdout()
	if c.out.path == "" {
		sent, err = c.transmit(cmd, sender, t, int(ttl))
	} else if sent, err = c.capture(cmd, sender, t, int(ttl)); output.IsStdout(c.out.path) {
		summary = cmd.ErrOrStderr()
	}
	if stopped := errors.Is(err, context.Canceled) && c.out.path == ""; err != nil && !stopped {
		return onAir(err)
	}
	return output.Write(context.WithoutCancel(cmd.Context()), "", summary, func(w io.Writer) error {
		return sent.Document().WriteText(w, false)
	})
}

// prepare makes every check that must pass before the first packet.
func (c *sendCommand) prepare(cmd *cobra.Command, path string, to link.Address) (*send.Sender, error) {
	verdict, err := readAndJudge(cmd, path)
	if err != nil {
		return nil, err
	}
	b, err := send.FromPlan(verdict.Plan)
	if fault := verdict.Fault(); fault != "" && verdict.Plan.Transport != "" {
		return nil, ending{exitNo, "this plan is not valid, so nothing is sent: " + fault}
	} else if err != nil {
		return nil, inFile(path, err)
	}
	if !output.IsStdout(c.out.path) && input.Among(c.out.path, append(mediaOf(verdict.Plan), path)...) {
		return nil, fmt.Errorf("--pcap: %s is also an input; write to another file", c.out.path)
	}
	if err := cmp.Or(inFlag("to", b.Reaches(to)), output.Check(c.out.path)); err != nil {
		return nil, err
	}
	bar := c.out.showProgress("checking the media", unknownTotal, false)
	defer bar.stop()
	sender, err := send.New(cmd.Context(), b)
	return sender, inFile(path, err)
}

func (c *sendCommand) transmit(cmd *cobra.Command, sender *send.Sender, t send.Transmission, ttl int) (send.Sent, error) {
	transmitter, err := sender.Transmitter(t.To, ttl, c.device)
	if err != nil {
		return send.Sent{}, err
	}
	defer transmitter.Close()
	say(cmd.ErrOrStderr(), fmt.Sprintf("Sending to %s at up to %s, as FLUTE session (TSI) %d", t.To, render.Rate(sender.Bandwidth()), sender.TSI))

	bar := c.out.showProgress("sending", unknownTotal, false)
	defer bar.stop()
	var shown, noted send.Sent
	var notedAt time.Time
	t.Paced = true
	t.Watch = func(sent send.Sent) {
		if lately := sent.Since(shown); lately.Time >= time.Second {
			bar.describe("sending " + render.Rate(lately.Rate()))
			shown = sent
		}
		if time.Since(notedAt) < remindEvery {
			return
		}
		if troubles := sent.Since(noted).Troubles(); troubles != nil {
			interject(cmd, "%s", strings.Join(troubles, "; "))
			noted, notedAt = sent, time.Now()
		}
	}
	return sender.Send(cmd.Context(), transmitter, t)
}

func (c *sendCommand) capture(cmd *cobra.Command, sender *send.Sender, t send.Transmission, ttl int) (sent send.Sent, err error) {
	t.For = cmp.Or(t.For, sender.Longest)
	bar := c.out.showProgress("writing the capture", int64(t.For), true)
	defer bar.stop()
	t.Watch = func(sent send.Sent) { bar.done.Store(int64(sent.Time)) }
	err = output.Write(cmd.Context(), c.out.path, cmd.OutOrStdout(), func(w io.Writer) error {
		capture, err := link.NewCaptureWriter(w, ttl)
		if err == nil {
			sent, err = sender.Send(cmd.Context(), capture, t)
		}
		return err
	})
	return sent, err
}
