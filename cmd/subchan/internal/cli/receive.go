package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/serve"
	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
)

type receiveCommand struct {
	from, pcap, device string
	serve, span, quota string
	options            receive.Options
	out                *destination
}

func newReceive() *cobra.Command {
	cmd := newCommand("receive", "Receive a broadcast, into files or for a player",
		`It needs no plan, and may start at any moment. It ends once it has everything,
or with --serve when it is stopped. The exit status is 1 if anything was late or
missing. Anyone who can reach the address can forge the broadcast.`,
		`  subchan receive --from 239.1.1.1:5004 --serve 8080
  subchan receive --from 239.1.1.1:5004 --pcap air.pcap --item News --dir news`)
	c := &receiveCommand{}
	flags := cmd.Flags()
	flags.StringVar(&c.from, "from", "", "the `ADDRESS:PORT` that the broadcast is sent to")
	flags.StringVar(&c.pcap, "pcap", "", "read a capture `FILE` in place of the network")
	flags.StringVar(&c.options.Item, "item", "", "take only the item of this `NAME`")
	flags.StringVar(&c.options.Dir, "dir", "", "keep the files in `DIR`")
	flags.StringVar(&c.serve, "serve", "", "serve HLS at `[ADDRESS:]PORT` (default loopback)")
	flags.StringVar(&c.span, "for", "", "stop after this `TIME`")
	flags.StringVar(&c.quota, "quota", "", "use at most this `SIZE` of disk (default 32GB)")
	flags.StringVar(&c.device, "interface", "", "join groups on the interface of this `NAME`")
	c.out = newDestination(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *receiveCommand) run(cmd *cobra.Command, _ []string) error {
	from, fromErr := address(cmd, "from", c.from)
	span, spanErr := ifGiven(cmd, "for", c.span, quantity.Duration)
	quota, quotaErr := ifGiven(cmd, "quota", c.quota, quantity.Bytes)
	server, serveErr := ifGiven(cmd, "serve", c.serve, serve.ParseAddress)
	if err := cmp.Or(fromErr, spanErr, quotaErr, serveErr, notEmpty(cmd, "pcap", "item", "dir", "interface"), c.out.check(c.pcap)); err != nil {
		return err
	}
	var capture *link.CaptureReader
	if c.pcap != "" {
		file, err := openCapture(cmd, c.pcap)
		if err == nil {
			defer file.Close()
			capture, err = link.NewCaptureReader(file)
		}
		if err != nil {
			return inFile(c.pcap, err)
		}
	}

	c.options.Quota = quota
	c.options.Notice = func(format string, args ...any) { interject(cmd, format, args...) }
	r, err := receive.New(cmd.Context(), c.options)
	if err != nil {
		return onAir(err)
	}
	defer r.Close()
	return onAir(c.receive(cmd, r, from, capture, server, span))
}

func (c *receiveCommand) receive(cmd *cobra.Command, r *receive.Receiver, from link.Address, capture *link.CaptureReader,
	server netip.AddrPort, span time.Duration,
) (err error) {
	ctx := cmd.Context()
	var timeUp <-chan time.Time
	if span > 0 {
		timeUp = time.After(span)
	}
	if server.IsValid() {
		location, stop, err := serve.Start(r, server)
		if err != nil {
			return inFlag("serve", err)
		}
		defer stop()
		say(cmd.ErrOrStderr(), "Serving at "+location)
	}

	if capture != nil {
		err = r.Replay(capture, from, span)
	} else if err = r.Listen(from, c.device); err == nil {
		say(cmd.ErrOrStderr(), "Listening on "+from.String())
		bar := c.out.showProgress("waiting for the broadcast", unknownTotal, false)
		err = r.Wait(span, func(delivered, known int64) { bar.describe(fmt.Sprintf("received %d of %d files", delivered, known)) })
		bar.stop()
	}
	if none, ok := errors.AsType[*receive.NoItemError](err); ok {
		return fmt.Errorf("--item: %w; %s", err, config.Suggest(none.Item, none.Items))
	} else if err != nil && ctx.Err() == nil {
		return inFile(c.pcap, err)
	}

	// One who stops the receiver still gets its report.
	cmd.SetContext(context.WithoutCancel(ctx))
	got := r.Reception()
	if err := c.out.deliver(c.out.result(got), nil); err != nil {
		return err
	}
	if !server.IsValid() && c.options.Dir == "" && len(got.Items) > 0 {
		notice(cmd.ErrOrStderr(), "the files were checked but not kept; add --dir or --serve")
	}
	if server.IsValid() && len(got.Items) > 0 && ctx.Err() == nil {
		if span == 0 {
			say(cmd.ErrOrStderr(), "Still serving; press Ctrl-C to stop")
		}
		select {
		case <-ctx.Done():
		case <-timeUp:
		}
	}
	return c.out.answerNo(got.Fault())
}

func openCapture(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == input.Stdin {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	file, err := os.Open(path)
	return file, input.WithoutPath(err)
}
