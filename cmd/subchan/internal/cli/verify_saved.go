package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/saved"
)

// runSaved judges the comparison that is saved in a folder.
func (c *verifyCommand) runSaved(cmd *cobra.Command, dir string) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains(documentFlags, f.Name) {
			err = fmt.Errorf("--%s is for one plan, and %s is a folder; give one of the plan files in it", f.Name, dir)
		}
	})
	if err := cmp.Or(err, c.out.check(saved.Files(dir)...)); err != nil {
		return err
	}
	bar := c.out.showProgress("verifying", unknownTotal, false)
	verdict, err := saved.Check(cmd.Context(), dir)
	bar.stop()
	if err != nil {
		return err
	}
	return cmp.Or(c.out.deliver(c.out.result(verdict), nil), c.out.answerNo(verdict.Fault()))
}
