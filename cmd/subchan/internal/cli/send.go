package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/monitor"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/media"
)

// remindEvery is the least time between two notes of the same trouble.
const remindEvery = 10 * time.Second

type sendCommand struct {
	to, span, ttl, device string
	tsi, key, state       string
	*operation

	options send.Options

	// hangups asks a service's sender to read its plan again.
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
	flags.StringVar(&c.ttl, "ttl", "1", "the `HOPS` that multicast may travel")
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
	t, summary := send.Transmission{For: span}, cmd.OutOrStdout()
	if c.out.path == "" {
		sent, err = c.transmit(cmd, args[0], sender, t, int(ttl))
	} else if sent, err = c.capture(cmd, sender, t, int(ttl)); output.IsStdout(c.out.path) {
		summary = cmd.ErrOrStderr()
	}
	if stopped := errors.Is(err, context.Canceled) && c.out.path == ""; err != nil && !stopped {
		return onAir(err)
	}
	err = output.Write(context.WithoutCancel(cmd.Context()), "", summary, func(w io.Writer) error {
		return sent.Document().WriteText(w, false)
	})
	if err == nil && sent.Down != nil && sent.Dropped == sent.Packets {
		return ending{exitFailure, fmt.Sprintf("cannot send to %s: %v", to, sent.Down)}
	}
	return err
}

// prepare makes every check that must pass before the first packet.
func (c *sendCommand) prepare(cmd *cobra.Command, path string) (*send.Sender, error) {
	bar := c.out.showProgress("checking the media", unknownTotal, false)
	defer bar.stop()
	file, err := input.Read(cmd.Context(), input.Plan, path, cmd.InOrStdin())
	if err != nil {
		return nil, err
	} else if service.Is(file.Text) {
		return c.prepareService(cmd, path, file)
	}
	p, err := parsePlan(cmd, path, file)
	if err != nil {
		return nil, err
	}
	verdict, err := judge(cmd, path, p)
	if err != nil {
		return nil, err
	}
	b, err := send.FromPlan(p)
	switch fault := verdict.Fault(); {
	case fault != "" && p.Transport != "":
		return nil, notValid(fault)
	case err != nil:
		return nil, inFile(path, err)
	case c.key != "" || c.state != "":
		return nil, fmt.Errorf("--key and --state are for a service, which %s is not; plan again with --service", file.Name)
	}
	if err := c.checkCapture(path, itemsOf(p)); err != nil {
		return nil, err
	}
	sender, err := send.New(cmd.Context(), b, c.options)
	return sender, inMedia(path, err)
}

func notValid(fault string) error {
	return ending{exitNo, "this plan is not valid, so nothing is sent: " + fault}
}

// inMedia names the plan in an error about its media.
func inMedia(path string, err error) error {
	if _, ok := errors.AsType[send.AddressError](err); ok {
		return err
	}
	return inFile(path, err)
}

func (c *sendCommand) checkCapture(path string, items []*media.Item) error {
	if !output.IsStdout(c.out.path) && input.Among(c.out.path, append(pathsOf(items), path, c.key)...) {
		return fmt.Errorf("--pcap: %s is also an input; write to another file", c.out.path)
	}
	return output.Check(c.out.path)
}

func (c *sendCommand) prepareService(cmd *cobra.Command, path string, file input.File) (*send.Sender, error) {
	isLive := c.out.path == "" && path != input.Stdin
	if isLive {
		c.hangups = make(chan os.Signal, 1)
		signal.Ignore(syscall.SIGHUP) // which would otherwise end the program
		signal.Notify(c.hangups, syscall.SIGHUP)
	}
	p, faults, err := judgeService(file)
	if err != nil {
		return nil, err
	} else if len(faults) > 0 {
		return nil, notValid(faults[0])
	} else if err := c.checkCapture(path, p.Media()); err != nil {
		return nil, err
	}
	var was *service.Plan
	if isLive {
		if c.state = cmp.Or(c.state, path+".state"); input.Among(c.state, append(pathsOf(p.Media()), path, c.key)...) {
			return nil, fmt.Errorf("--state: %s is also an input; write to another file", c.state)
		}
		if was, err = c.readState(cmd); err != nil {
			return nil, fmt.Errorf("%w\nto start afresh, remove %s", err, c.state)
		}
		c.options.Save = func(p *service.Plan) error {
			return output.Write(context.Background(), c.state, nil, func(w io.Writer) error { return render.WriteJSON(w, p) })
		}
	}
	sender, err := send.NewService(cmd.Context(), p, was, c.options)
	return sender, inMedia(path, err)
}

// readState returns what an earlier sender had on the air, or nil if there was none.
func (c *sendCommand) readState(cmd *cobra.Command) (*service.Plan, error) {
	info, err := os.Stat(c.state)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	was, _, err := readService(cmd, c.state)
	if err != nil || info == nil {
		return nil, err
	}
	c.log.Info("Going on from "+c.state, "state", c.state)
	return was.After(time.Since(info.ModTime()) - touchEvery), nil
}

// touchEvery is how often the state file's time is set, to show when the sender last ran.
const touchEvery = 10 * time.Second

// tend takes up a service's plan on each SIGHUP, until ctx ends.
func (c *sendCommand) tend(ctx context.Context, cmd *cobra.Command, path string, sender *send.Sender) {
	for touch := time.Tick(touchEvery); ctx.Err() == nil; {
		select {
		case now := <-touch:
			_ = os.Chtimes(c.state, now, now) // if it cannot be written, that has been said
		case <-c.hangups:
			sender.Reload(ctx, func() (*service.Plan, error) {
				p, faults, err := readService(cmd, path)
				if len(faults) > 0 {
					err = errors.New(faults[0])
				}
				return p, err
			})
		case <-ctx.Done():
		}
	}
}

func (c *sendCommand) transmit(cmd *cobra.Command, path string, sender *send.Sender, t send.Transmission, ttl int) (send.Sent, error) {
	transmitter, err := sender.Transmitter(ttl, c.device)
	if err != nil {
		return send.Sent{}, err
	}
	defer transmitter.Close()
	var (
		mu     sync.Mutex
		latest = monitor.Progress{At: time.Now()}
	)
	stop, err := c.monitor(func() http.Handler {
		return monitor.Sender(sender, func() monitor.Progress {
			mu.Lock()
			defer mu.Unlock()
			return latest
		})
	})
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
	if c.hangups != nil {
		var tending sync.WaitGroup
		ctx, cancel := context.WithCancel(cmd.Context())
		defer tending.Wait()
		defer cancel()
		tending.Go(func() { c.tend(ctx, cmd, path, sender) })
	}

	bar := c.out.showProgress("sending", unknownTotal, false)
	defer bar.stop()
	note := c.noteProgress(bar)
	t.Paced, t.Watch = true, func(sent send.Sent) {
		mu.Lock()
		latest = monitor.Progress{Sent: sent, At: time.Now()}
		mu.Unlock()
		note(sent)
	}
	return sender.Send(cmd.Context(), transmitter, t)
}

// noteProgress returns what shows the rate, and logs troubles now and then.
func (c *sendCommand) noteProgress(bar *progress) func(send.Sent) {
	var shown, noted send.Sent
	var notedAt time.Time
	return func(sent send.Sent) {
		if lately := sent.Since(shown); lately.Time >= time.Second {
			bar.describe("sending " + render.Rate(lately.Rate()))
			shown = sent
		}
		if time.Since(notedAt) < remindEvery || sent.Down != nil {
			return
		}
		if lately := sent.Since(noted); lately.Troubles() != nil {
			c.log.Warn(strings.Join(lately.Troubles(), "; "), "late", lately.Late, "dropped", lately.Dropped)
			noted, notedAt = sent, time.Now()
		}
	}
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
