package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/saved"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
)

// A saveFlag names the folder that a comparison is saved in. Its methods do nothing if there is none.
type saveFlag struct {
	dir    string
	writer *saved.Writer
}

// open makes the folder, so that the command's other files can go there too. The caller must discard it.
func (f *saveFlag) open(out *destination) (err error) {
	switch {
	case !out.cmd.Flags().Changed("save"):
		return nil
	case output.IsStdout(f.dir):
		return errors.New("--save takes the name of a folder")
	}
	if f.writer, err = saved.Create(out.cmd.Context(), f.dir); err != nil {
		return inFlag("save", err)
	}
	f.writer.Relocate = relocate
	for _, path := range []string{out.path, out.chart} {
		if f.writer.Replaces(path) {
			return fmt.Errorf("--save would replace %s; write that to another file", path)
		}
	}
	out.commit = f.writer.Commit
	return nil
}

func (f *saveFlag) isSet() bool { return f.writer != nil }

// begin says what is saved, and protects the command's inputs.
func (f *saveFlag) begin(cmd *cobra.Command, args []string, c saved.Comparison, inputs ...string) error {
	if !f.isSet() {
		return nil
	}
	own := saved.Files(f.dir)
	for _, path := range inputs {
		if input.Among(path, own...) {
			return fmt.Errorf("--save would replace %s, which is also an input; name another folder", path)
		}
	}
	c.Command = commandLine(cmd, args)
	return inFlag("save", f.writer.Begin(c))
}

func (f *saveFlag) add(instance, family string, row *compare.Row) error {
	if !f.isSet() {
		return nil
	}
	return f.writer.Add(instance, family, row)
}

func (f *saveFlag) discard() {
	if f.isSet() {
		f.writer.Discard()
	}
}
