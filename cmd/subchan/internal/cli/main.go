// Package cli is the subchan command: one file for each subcommand, and a few for
// what they share.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// version is replaced by the linker in a release archive.
var version = "0.1.0"

// patience is how long a command has to tidy up after a signal. Only one that is
// blocked, on a full pipe say, needs it.
const patience = 3 * time.Second

// Main runs the program with its own arguments, and returns its exit status.
func Main() int {
	// Asking for SIGPIPE turns it into an error from Write, so that plugins are
	// still stopped in good order.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done := make(chan int, 1)
	go func() { done <- run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr) }()
	select {
	case status := <-done:
		return status
	case received := <-signals:
		cancel()
		select {
		case <-done:
		case <-time.After(patience):
		}
		if received == os.Interrupt && isTerminal(os.Stderr) {
			fmt.Fprint(os.Stderr, eraseLine) // or the prompt would follow the echoed "^C"
		}
		return exitSignal + int(received.(syscall.Signal))
	}
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addHelpAndCompletion(root) // after SetOut, since the scripts keep the writer that they find
	return conclude(stderr, root.ExecuteContext(ctx))
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "subchan",
		Short: "Plan periodic broadcasts, so that viewers wait least",
		Long: `subchan cuts a video into pages and repeats them on a few channels, early pages
more often. It finds the schedule with the shortest wait for your bandwidth, or
the least bandwidth for your wait. It plans carousels of tables and files too.`,
		Example: `  subchan plan --duration 2h --bitrate 4Mbps --bandwidth 18Mbps
  subchan plan --duration 100min --max-wait 45s
  subchan plugin new mine --lang python`,
		Version:       version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(flagError)
	root.SetGlobalNormalizationFunc(normalizeFlag)
	root.AddCommand(commands()...)
	groupFlagsInHelp(root)
	return root
}
