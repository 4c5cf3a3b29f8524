package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/plugins/sdk"
	"github.com/subchan/subchan/strategies"
)

func newPluginServe() *cobra.Command {
	cmd := newCommand("serve NAME", "Serve a built-in strategy as a plugin",
		"subchan runs this itself for --isolate.",
		"  subchan plan -m 9 --isolate")
	builtIns := append(strategies.All(), strategies.Classics()...)
	cmd.ValidArgs = names(builtIns)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		builtIn, err := config.Choose(args[0], builtIns)
		if err != nil {
			return fmt.Errorf("the built-in strategy %w", err)
		}
		sdk.Serve(builtIn.Strategy)
		return nil
	}
	return cmd
}
