package cli

import (
	"github.com/spf13/cobra"
)

func newPlugin() *cobra.Command {
	cmd := newCommand("plugin", "List, write, try, check and serve strategies",
		`A plugin is a program that adds a strategy. It runs with your rights. Give its
path, as in -s ./PATH or --plugin PATH. Or name it subchan-strategy-NAME, and
put it in --plugin-dir, $SUBCHAN_PLUGIN_DIR or subchan/plugins under your config
folder.`,
		`  subchan plugin list
  subchan plugin new mine --lang python
  subchan plugin try mine/subchan-strategy-mine -m 9
  subchan plugin check mine/subchan-strategy-mine`)
	group(cmd)
	cmd.AddCommand(newPluginList(), newPluginNew(), newPluginTry(), newPluginCheck(), newPluginServe())
	return cmd
}
