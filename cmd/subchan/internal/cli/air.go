package cli

import (
	"errors"
	"log/slog"
	"net/http"
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/serve"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
)

// This is what send and receive share.

// address reads a flag that has no default, so that nothing goes on the air by accident.
func address(cmd *cobra.Command, flag, text string) (link.Address, error) {
	if !cmd.Flags().Changed(flag) {
		return link.Address{}, usageError(cmd, "--%s ADDRESS:PORT is missing", flag)
	}
	return ifGiven(cmd, flag, text, link.ParseAddress)
}

// notEmpty refuses an empty value, as from a shell variable that is not set. An empty
// --pcap would otherwise mean the network.
func notEmpty(cmd *cobra.Command, flags ...string) error {
	for _, name := range flags {
		if f := cmd.Flags().Lookup(name); f.Changed && f.Value.String() == "" {
			return usageError(cmd, "--%s is empty", name)
		}
	}
	return nil
}

// An operation is the flags for running unattended.
type operation struct {
	logFormat, metricsText string

	log     *slog.Logger
	metrics netip.AddrPort
}

func newOperation(cmd *cobra.Command) *operation {
	o := &operation{}
	cmd.Flags().StringVar(&o.metricsText, "metrics", "", "serve /metrics and /healthz at `[ADDRESS:]PORT`")
	cmd.Flags().StringVar(&o.logFormat, "log-format", "plain", "`FORM` is plain, text or json")
	complete(cmd, "log-format", logFormats)
	return o
}

func (o *operation) read(cmd *cobra.Command) (err error) {
	if o.metrics, err = ifGiven(cmd, "metrics", o.metricsText, serve.ParseAddress); err == nil {
		o.log, err = newLogger(cmd, o.logFormat)
	}
	return err
}

// monitor serves the metrics, if they were asked for, until stop is called.
func (o *operation) monitor(handler func() http.Handler) (stop func(), err error) {
	if !o.metrics.IsValid() {
		return func() {}, nil
	}
	location, stop, err := serve.Start(handler(), o.metrics)
	if err == nil {
		o.log.Info("Metrics are at "+location+"metrics", "url", location+"metrics")
	}
	return stop, inFlag("metrics", err)
}

// readKey reads the file that a flag names, if it is given.
func readKey[K any](cmd *cobra.Command, flag, path string, parse func([]byte) (K, error)) (K, error) {
	return ifGiven(cmd, flag, path, func(path string) (key K, err error) {
		file, err := input.Read(cmd.Context(), input.Key, path, cmd.InOrStdin())
		if err != nil {
			return key, err
		}
		key, err = parse(file.Text)
		return key, inFile(file.Name, err)
	})
}

// onAir gives a fault of the disk or the network its exit status.
func onAir(err error) error {
	if failure, ok := errors.AsType[air.Failure](err); ok {
		return errors.Join(ending{status: exitFailure}, failure)
	}
	return err
}
