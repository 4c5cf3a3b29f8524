package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/monitor"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
)

type sendCommand struct {
	to, span, ttl, device string
	tsi, key, state       string
	*operation

	options send.Options

	// hangups asks a service's sender to read its plan again. It is nil for any other.
	hangups chan os.Signal

	// out is the capture, if there is one.
	out *destination
}

func newSend() *cobra.Command {
	cmd := newCommand("send PLAN", "Put a plan on the air, as FLUTE over UDP",
		`The plan must be made with --transport flute or --service. A restarted sender
continues the same schedule. The sender of a service reads PLAN again on SIGHUP,
and sends files as they change. Without --for it runs until it is stopped, and a
capture ends once a viewer has everything.`,
		`  subchan send plan.json --to 239.1.1.1:5004
  subchan send plan.json --to 239.1.1.1:5004 --for 5min --pcap air.pcap
  subchan send service.json --to 239.1.1.1:5004 --key private.pem --metrics 9100`)
	c := &sendCommand{out: &destination{cmd: cmd}, operation: newOperation(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&c.to, "to", "", "a unicast or multicast `ADDRESS:PORT`")
	flags.StringVar(&c.span, "for", "", "stop after this `TIME`")
	flags.StringVar(&c.out.path, "pcap", "", "write a capture `FILE`, and send nothing")
	flags.StringVar(&c.ttl, "ttl", "1", "multicast travels at most `HOPS`")
	flags.StringVar(&c.device, "interface", "", "send multicast from the interface of this `NAME`")
	flags.StringVar(&c.tsi, "tsi", "", "the `NUMBER` of the session, or of a directory's")
	flags.StringVar(&c.key, "key", "", "sign a service with the private key in `FILE`")
	flags.StringVar(&c.state, "state", "", "note what is on the air in `FILE` (PLAN.state)")
	cmd.RunE = c.run
	return cmd
}

func (c *sendCommand) run(cmd *cobra.Command, args []string) error {
	to, toErr := address(cmd, "to", c.to)
	span, spanErr := ifGiven(cmd, "for", c.span, quantity.Duration)
	ttl, ttlErr := quantity.Int(c.ttl, 0, 255)
	tsi, tsiErr := ifGiven(cmd, "tsi", c.tsi, func(text string) (*uint32, error) {
		n, err := quantity.Int(text, 0, math.MaxUint32)
		return new(uint32(n)), err
	})
	key, keyErr := readKey(cmd, "key", c.key, directory.ParsePrivateKey)
	if err := cmp.Or(toErr, spanErr, inFlag("ttl", ttlErr), tsiErr, notEmpty(cmd, "pcap", "interface", "key", "state"), keyErr, c.read(cmd)); err != nil {
		return err
	}
	if cmd.Flags().Changed("ttl") && !to.Addr().IsMulticast() {
		return fmt.Errorf("--ttl is for a multicast address, which %s is not", to.Addr())
	}
	c.options = send.Options{To: to, TSI: tsi, Key: key, Log: c.log}
	sender, err := c.prepare(cmd, args[0])
	if _, ok := errors.AsType[send.AddressError](err); ok {
		return inFlag("to", err)
	} else if err != nil {
		return onAir(err)
	}
	defer sender.Close()

	var sent send.Sent
	t := send.Transmission{For: span}
	summary := cmd.OutOrStdout()
	if c.out.path == "" {
		sent, err = c.transmit(cmd, args[0], sender, t, int(ttl))
	} else {
		sent, err = c.capture(cmd, sender, t, int(ttl))
		if output.IsStdout(c.out.path) {
			summary = cmd.ErrOrStderr()
		}
	}
	if stopped := errors.Is(err, context.Canceled) && c.out.path == ""; err != nil && !stopped {
		return onAir(err)
	}
	err = output.Write(context.WithoutCancel(cmd.Context()), "", summary, func(w io.Writer) error {
		return sentDocument(sent).WriteText(w, false)
	})
	if err == nil && sent.Down != nil && sent.Dropped == sent.Packets {
		return ending{exitFailure, fmt.Sprintf("cannot send to %s: %v", to, sent.Down)}
	}
	return err
}

func (c *sendCommand) transmit(cmd *cobra.Command, path string, sender *send.Sender, t send.Transmission, ttl int) (send.Sent, error) {
	transmitter, err := sender.Transmitter(ttl, c.device)
	if err != nil {
		return send.Sent{}, err
	}
	defer transmitter.Close()

	var (
		reload    func() error
		reloading sync.WaitGroup
	)
	ctx, cancel := context.WithCancel(cmd.Context())
	defer reloading.Wait()
	defer cancel()
	if c.hangups != nil {
		reload = c.reloader(ctx, path, sender)
		reloading.Go(func() { c.reloadOnHangups(ctx, reload) })
	}
	stop, err := c.monitor(func() http.Handler { return monitor.Sender(sender, reload) })
	if err != nil {
		return send.Sent{}, err
	}
	defer stop()

	what := "as FLUTE session"
	if sender.IsService() {
		what = "with the directory as session"
	}
	c.log.Info(fmt.Sprintf("Sending to %s at up to %s, %s (TSI) %d", c.options.To, render.Rate(sender.Bandwidth()), what, sender.TSI),
		"to", c.options.To.String(), "tsi", sender.TSI)
	bar := c.out.showProgress("sending", unknownTotal, false)
	defer bar.stop()
	t.Paced = true
	t.Watch = watchSending(bar, c.log)
	return sender.Send(ctx, transmitter, t)
}

func (c *sendCommand) capture(cmd *cobra.Command, sender *send.Sender, t send.Transmission, ttl int) (sent send.Sent, err error) {
	t.For = cmp.Or(t.For, sender.Longest())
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
