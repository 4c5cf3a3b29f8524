package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
)

// normalizeFlag lets a flag be spelled as its key is in a config.
func normalizeFlag(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	return pflag.NormalizedName(strings.ReplaceAll(name, "_", "-"))
}

func flagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		name, shorthands := unknown.GetSpecifiedName(), unknown.GetSpecifiedShortnames()
		if whole, _, _ := strings.Cut(shorthands, "="); slices.Contains(names, whole) {
			return fmt.Errorf("%w; did you mean --%s?", err, whole)
		}
		for _, other := range cmd.Root().Commands() {
			if shorthands == "" && other.Flags().Lookup(name) != nil && config.Nearest(name, names) == "" {
				return fmt.Errorf("%w; it is a flag of \"%s\"", err, other.CommandPath())
			}
		}
		if near := config.Nearest(name, names); near != "" && shorthands == "" {
			return fmt.Errorf("%w; did you mean --%s?", err, near)
		}
	}
	return usageError(cmd, "%v", err)
}

func usageError(cmd *cobra.Command, format string, args ...any) error {
	return fmt.Errorf("%s; see \"%s --help\"", fmt.Sprintf(format, args...), cmd.CommandPath())
}

// argument checks for the one argument that a command's usage line names, which
// is optional if it stands in brackets there.
func argument(cmd *cobra.Command, args []string) error {
	_, name, takesOne := strings.Cut(cmd.Use, " ")
	switch {
	case len(args) == 0 && takesOne && !strings.HasPrefix(name, "["):
		return usageError(cmd, "%s is missing", name)
	case len(args) == 1 && takesOne && args[0] == "":
		return usageError(cmd, "%s is empty", strings.Trim(name, "[]"))
	case len(args) > 1 || len(args) == 1 && !takesOne:
		return usageError(cmd, "%q is one argument too many, or part of a value that needs quotes", args[len(args)-1])
	}
	return nil
}

// optional returns a command's argument, or "" if it has none.
func optional(args []string) string { return strings.Join(args, "") }

// newCommand returns a command whose flags stay in the order given.
func newCommand(use, short, long, example string) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Long: strings.TrimSpace(short + ".\n\n" + long), Example: example, Args: argument}
	cmd.Flags().SortFlags = false
	return cmd
}

// group makes a command that only holds others refuse a name that is none of them.
// Left to itself, cobra would print the help and report success.
func group(cmd *cobra.Command) {
	cmd.Args = noUnknownCommand
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
}

// noUnknownCommand is given the arguments that are left once a command is found.
func noUnknownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var known []string
	for _, sub := range cmd.Commands() {
		if !sub.Hidden {
			known = append(known, sub.Name())
		}
	}
	if len(known) == 0 {
		return usageError(cmd, "%q is one argument too many", args[0])
	}
	return fmt.Errorf("unknown command %.40q; %s", args[0], config.Suggest(args[0], known))
}

// addHelpAndCompletion adds cobra's own two commands, as strict as the rest.
func addHelpAndCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "completion":
			group(cmd)
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				topic, rest, _ := root.Find(args) // its only error is that there is a rest
				return noUnknownCommand(topic, rest)
			}
		}
	}
}

// inFlag names the flag that an error is about.
func inFlag(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("--%s: %w", name, err)
}

// ifGiven reads a flag, which is zero if it is left out.
func ifGiven[T any](cmd *cobra.Command, flag, text string, read func(string) (T, error)) (value T, err error) {
	if cmd.Flags().Changed(flag) {
		value, err = read(text)
	}
	return value, inFlag(flag, err)
}
