package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/scaffold"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/strategies"
)

var languages = []string{"go", "python"}

type pluginNewCommand struct{ language, dir, clone string }

func newPluginNew() *cobra.Command {
	cmd := newCommand("new NAME", "Write a small working plugin, with its test",
		`A Go plugin is built against a clone of subchan: by default, the one you are in.
A Python plugin needs no clone, only the grpcio and protobuf libraries.`,
		`  subchan plugin new mine --lang python
  subchan plugin new mine --dir ../mine --sdk .`)
	c := &pluginNewCommand{}
	cmd.Flags().StringVar(&c.language, "lang", languages[0], "the `LANGUAGE`: "+strings.Join(languages, " or "))
	cmd.Flags().StringVar(&c.dir, "dir", "", "write into `DIR`, by default NAME")
	cmd.Flags().StringVar(&c.clone, "sdk", "", "for Go, the `PATH` of a clone of subchan")
	complete(cmd, "lang", languages)
	cmd.RunE = c.run
	return cmd
}

func (c *pluginNewCommand) run(cmd *cobra.Command, args []string) error {
	p, err := c.source(cmd, args[0])
	if err != nil {
		return err
	}
	next, err := p.Write(c.dir)
	if err != nil {
		return err
	}
	return output.Write(cmd.Context(), "", cmd.OutOrStdout(), func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "Wrote the plugin %s. Put your idea in %s. Next:\n\n  %s\n",
			args[0], p.Idea, render.CleanLines(strings.Join(next, "\n  ")))
		return err
	})
}

func (c *pluginNewCommand) source(cmd *cobra.Command, name string) (*scaffold.Plugin, error) {
	switch language, err := config.Choose(c.language, languages); {
	case err != nil:
		return nil, inFlag("lang", err)
	case slices.Contains(names(strategies.All()), name):
		return nil, fmt.Errorf("%s is the name of a built-in strategy; choose another", name)
	case language == "go":
		return scaffold.Go(name, c.clone)
	case c.clone != "":
		return nil, errors.New("--sdk is for Go; a Python plugin gets its own copy of the SDK")
	}
	p, err := scaffold.Python(cmd.Context(), name)
	return p, errors.Join(cmd.Context().Err(), err)
}
