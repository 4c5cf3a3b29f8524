package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/config"
)

func newPlugin() *cobra.Command {
	cmd := newCommand("plugin", "List, write, check and serve strategies",
		`A plugin is a program named subchan-strategy-NAME. It is found in --plugin-dir,
in $SUBCHAN_PLUGIN_DIR and in subchan/plugins under your config folder, or is
given by --plugin. It runs with your rights.`,
		`  subchan plugin list
  subchan plugin new mine
  subchan plugin check mine/subchan-strategy-mine`)
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		var known []string
		for _, sub := range cmd.Commands() {
			known = append(known, sub.Name())
		}
		return fmt.Errorf("unknown command %q; %s", args[0], config.Suggest(args[0], known))
	}
	cmd.AddCommand(newPluginList(), newPluginNew(), newPluginCheck(), newPluginServe())
	return cmd
}
