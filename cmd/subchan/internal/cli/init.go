package cli

import (
	_ "embed"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
)

//go:embed starter.yaml
var starter string

func newInit() *cobra.Command {
	cmd := newCommand("init [FILE]", "Write a commented starter config",
		"It goes to standard output unless a file is named.",
		`  subchan init my.yaml
  subchan plan my.yaml`)
	flagged := cmd.Flags().StringP("output", "o", "", "write to `FILE`, as the argument does")
	force := cmd.Flags().Bool("force", false, "replace a file that exists")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *flagged != "" && len(args) > 0 {
			return usageError(cmd, "name one file, with or without -o")
		}
		path := *flagged + optional(args)
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !*force && !output.IsStdout(path) {
			return fmt.Errorf("%s exists; name another file, or add --force to replace it", path)
		}
		err := output.Write(cmd.Context(), path, cmd.OutOrStdout(), func(w io.Writer) error {
			_, err := io.WriteString(w, starter)
			return err
		})
		if err == nil && !output.IsStdout(path) {
			notice(cmd.ErrOrStderr(), "wrote %s; next, run: subchan plan %[1]s", path)
		}
		return err
	}
	return cmd
}
