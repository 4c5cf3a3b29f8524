package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/monitor"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/serve"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
)

type receiveCommand struct {
	from, source, pcap, device string
	serve, span, quota, trust  string
	*operation
	options receive.Options
	out     *destination
}

func newReceive() *cobra.Command {
	cmd := newCommand("receive", "Receive a broadcast, into files or for a player",
		`It needs no plan, and may start at any moment. It ends once it has everything,
or with --serve or --follow when it is stopped. On the same --dir it goes on
from where it was. The exit status is 1 if anything was late or missing. Without
--trust, anyone who can reach the address can forge the broadcast.`,
		`  subchan receive --from 239.1.1.1:5004 --serve 8080
  subchan receive --from 239.1.1.1:5004 --pcap air.pcap --item News --dir news
  subchan receive --from 239.1.1.1:5004 --follow --trust public.pem --dir files`)
	c := &receiveCommand{operation: newOperation(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&c.from, "from", "", "the `ADDRESS:PORT` that the broadcast is sent to")
	flags.StringVar(&c.source, "source", "", "hear only the sender at this IP `ADDRESS`")
	flags.StringVar(&c.pcap, "pcap", "", "read a capture `FILE` in place of the network")
	flags.StringArrayVar(&c.options.Items, "item", nil, "take only the item of this `NAME`; repeatable")
	flags.StringVar(&c.options.Dir, "dir", "", "keep the files in `DIR`")
	flags.StringVar(&c.serve, "serve", "", "serve HLS at `[ADDRESS:]PORT` (default loopback)")
	flags.BoolVar(&c.options.Store, "store", false, "with --serve, keep whole titles too")
	flags.BoolVar(&c.options.Follow, "follow", false, "keep the files up to date until stopped")
	flags.StringVar(&c.trust, "trust", "", "take only what the public key in `FILE` signed")
	flags.StringVar(&c.span, "for", "", "stop after this `TIME`")
	flags.StringVar(&c.quota, "quota", "", "use at most this `SIZE` of disk (default 32GB)")
	flags.StringVar(&c.device, "interface", "", "join groups on the interface of this `NAME`")
	c.out = newDestination(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *receiveCommand) run(cmd *cobra.Command, _ []string) error {
	from, fromErr := address(cmd, "from", c.from)
	source, sourceErr := ifGiven(cmd, "source", c.source, from.ParseSource)
	span, spanErr := ifGiven(cmd, "for", c.span, quantity.Duration)
	quota, quotaErr := ifGiven(cmd, "quota", c.quota, quantity.Bytes)
	server, serveErr := ifGiven(cmd, "serve", c.serve, serve.ParseAddress)
	trust, trustErr := readKey(cmd, "trust", c.trust, directory.ParsePublicKey)
	if err := cmp.Or(fromErr, sourceErr, spanErr, quotaErr, serveErr, notEmpty(cmd, "pcap", "dir", "interface", "trust"), trustErr,
		c.read(cmd), c.out.check(c.pcap, c.trust)); err != nil {
		return err
	} else if slices.Contains(c.options.Items, "") {
		return usageError(cmd, "--item is empty")
	} else if c.options.Store && !server.IsValid() {
		return usageError(cmd, "--store keeps titles for players, so it needs --serve; --follow keeps them as files")
	}
	var capture receive.Capture
	if c.pcap != "" {
		var err error
		var done func()
		if capture, done, err = openCapture(cmd, c.pcap); err != nil {
			return inFile(c.pcap, err)
		}
		defer done()
	} else if from.IsSourceSpecific() && !source.IsValid() {
		c.log.Warn(fmt.Sprintf("routers forward %s only to a receiver that names its sender; add --source", from.Addr()))
	}

	o := &c.options
	o.From = from
	o.Source = source
	o.Quota = quota
	o.Trust = trust
	o.Log = c.log
	o.OnDemand = server.IsValid() && capture == nil
	r, err := receive.New(cmd.Context(), *o)
	if err != nil {
		return onAir(err)
	}
	defer r.Close()
	stop, err := c.monitor(func() http.Handler { return monitor.Receiver(r) })
	if err != nil {
		return err
	}
	defer stop()
	return onAir(c.receive(cmd, r, capture, server, span))
}

func (c *receiveCommand) receive(cmd *cobra.Command, r *receive.Receiver, capture receive.Capture, server netip.AddrPort, span time.Duration) (err error) {
	ctx := cmd.Context()
	var timeUp <-chan time.Time
	if span > 0 {
		timeUp = time.After(span)
	}
	if server.IsValid() {
		location, stop, err := serve.Start(serve.Handler(r), server)
		if err != nil {
			return inFlag("serve", err)
		}
		defer stop()
		c.log.Info("Serving at "+location+receive.Playlist, "url", location+receive.Playlist)
		c.log.Info("For a browser, the titles are at "+location, "url", location)
	}

	if capture != nil {
		err = r.Replay(capture, span)
	} else if err = r.Listen(c.device); err == nil {
		c.log.Info("Listening on "+c.options.From.String(), "from", c.options.From.String())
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
	if err := c.out.deliver(c.out.result(receptionReport{got}), nil); err != nil {
		return err
	}
	if !server.IsValid() && c.options.Dir == "" && len(got.Items) > 0 {
		c.log.Warn("the files were checked but not kept; add --dir or --serve")
	}
	if server.IsValid() && len(got.Items) > 0 && ctx.Err() == nil {
		if span == 0 {
			c.log.Info("Still serving; press Ctrl-C to stop")
		}
		select {
		case <-ctx.Done():
		case <-timeUp:
		}
	}
	return c.out.answerNo(got.Fault())
}

// openCapture opens a capture, which ends with the command's context even if it is a pipe
// that has nothing to give.
func openCapture(cmd *cobra.Command, path string) (_ receive.Capture, done func(), err error) {
	var file io.ReadCloser
	if info, statErr := os.Stat(path); path != input.Stdin && (statErr != nil || info.Mode().IsRegular() || info.IsDir()) {
		if file, err = os.Open(path); err != nil {
			return nil, nil, input.WithoutPath(err)
		}
	} else {
		file = readPipe(cmd, path)
	}
	capture, err := link.NewCaptureReader(file)
	if err != nil && cmd.Context().Err() != nil {
		return noCapture{}, func() {}, nil //nolint:nilerr // one who stops the receiver still gets its report
	} else if err != nil {
		file.Close()
	}
	return capture, func() { file.Close() }, err
}

func readPipe(cmd *cobra.Command, path string) io.ReadCloser {
	r, w := io.Pipe()
	context.AfterFunc(cmd.Context(), func() { w.CloseWithError(context.Canceled) })
	copyAll := func() (err error) {
		from := cmd.InOrStdin()
		if path != input.Stdin {
			file, err := os.Open(path) // which waits for a writer
			if err != nil {
				return err
			}
			defer file.Close()
			from = file
		}
		_, err = io.Copy(w, from)
		return err
	}
	go func() { w.CloseWithError(copyAll()) }()
	return r
}

type noCapture struct{}

func (noCapture) Read() (link.Datagram, error) { return link.Datagram{}, io.EOF }
