package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/scaffold"
	"github.com/subchan/subchan/strategies"
)

func newPluginNew() *cobra.Command {
	cmd := newCommand("new NAME", "Write a small working Go plugin, with a test",
		"The plugin is built against a clone of subchan: by default, the one you are in.",
		"  subchan plugin new mine --dir ../mine --sdk .")
	dir := cmd.Flags().String("dir", "", "write into `DIR`, by default NAME")
	clone := cmd.Flags().String("sdk", "", "the `PATH` of a clone of subchan")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if slices.Contains(names(strategies.All()), args[0]) {
			return fmt.Errorf("%s is the name of a built-in strategy; choose another", args[0])
		}
		next, err := scaffold.Write(args[0], *dir, *clone)
		if err != nil {
			return err
		}
		return output.Write(cmd.Context(), "", cmd.OutOrStdout(), func(w io.Writer) error {
			_, err := fmt.Fprintf(w, "Wrote the plugin %s. Its idea is in main.go. Next:\n\n  %s\n", args[0], render.CleanLines(strings.Join(next, "\n  ")))
			return err
		})
	}
	return cmd
}
