package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
)

var logFormats = []string{"plain", "text", "json"}

// newLogger returns the log on standard error, in one of logFormats.
func newLogger(cmd *cobra.Command, format string) (*slog.Logger, error) {
	switch format, err := config.Choose(format, logFormats); format {
	case "plain":
		return slog.New(plainLog{cmd.ErrOrStderr()}), nil
	case "text":
		return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), nil)), nil
	default:
		return nil, inFlag("log-format", err)
	}
}

// A plainLog gives each message as other commands give theirs. A message is a whole
// sentence, so its attributes, which are for programs, are left out.
type plainLog struct{ stderr io.Writer }

func (plainLog) Enabled(context.Context, slog.Level) bool { return true }
func (l plainLog) WithAttrs([]slog.Attr) slog.Handler     { return l }
func (l plainLog) WithGroup(string) slog.Handler          { return l }

func (l plainLog) Handle(_ context.Context, r slog.Record) error {
	if isTerminal(l.stderr) { // where progress may be showing
		fmt.Fprint(l.stderr, eraseLine)
	}
	if r.Level < slog.LevelWarn {
		say(l.stderr, render.Clean(r.Message))
	} else {
		notice(l.stderr, "%s", r.Message)
	}
	return nil
}
