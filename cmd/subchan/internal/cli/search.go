package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
)

// pluginFlags says where a command finds plugins, and how it runs them.
type pluginFlags struct {
	programs, dirs, env []string
	showOutput          bool

	// adjust, if it is set, has the last word on the roster's options.
	adjust func(*roster.Options)
}

func newPluginFlags(cmd *cobra.Command) *pluginFlags {
	p := &pluginFlags{}
	cmd.Flags().StringArrayVar(&p.programs, "plugin", nil, "add the plugin at `PATH`; repeatable")
	cmd.Flags().StringArrayVar(&p.dirs, "plugin-dir", nil, "find plugins by name in `DIR`; repeatable")
	p.addRunFlags(cmd)
	return p
}

func (p *pluginFlags) addRunFlags(cmd *cobra.Command) {
	config.AddFlags(cmd.Flags(), config.PluginTimeout)
	cmd.Flags().BoolVar(&p.showOutput, "plugin-output", false, "show what plugins print, as it comes")
	cmd.Flags().StringArrayVar(&p.env, "plugin-env", nil, "pass plugins the variable `NAME` or NAME=VALUE")
}

// open lists the strategies, and starts the plugins that were given by path.
func (p *pluginFlags) open(cmd *cobra.Command, cfg *config.Config) (*roster.Roster, error) {
	for _, variable := range p.env {
		name, _, hasValue := strings.Cut(variable, "=")
		if _, isSet := os.LookupEnv(name); name == "" || !hasValue && !isSet {
			return nil, fmt.Errorf("--plugin-env: there is no variable %.40q; set it, or give NAME=VALUE", name)
		}
	}
	options := cfg.PluginOptions(p.programs, p.dirs)
	options.Env = p.env
	if p.showOutput {
		options.Output = cmd.ErrOrStderr()
	}
	if p.adjust != nil {
		p.adjust(&options)
	}
	known, err := roster.Open(cmd.Context(), options)
	if err != nil {
		return nil, err
	}
	for _, text := range known.Notices {
		notice(cmd.ErrOrStderr(), "%s", text)
	}
	return known, nil
}

// addSearchFlags gives a command the flags that plan and compare share, with its
// own among them.
func addSearchFlags(cmd *cobra.Command, own ...config.Key) *pluginFlags {
	shared := config.KeysIn(config.Carried, config.Link, config.Receiver, config.Pages)
	config.AddFlags(cmd.Flags(), slices.DeleteFunc(shared, func(key config.Key) bool { return key == config.MaxWait })...) // a comparison has no goal
	config.AddFlags(cmd.Flags(), own...)
	config.AddFlags(cmd.Flags(), config.Strategies, config.Effort, config.Timeout, config.Isolate)
	plugins := newPluginFlags(cmd)
	_ = cmd.RegisterFlagCompletionFunc("strategy", plugins.completeStrategy) // the flag exists
	complete(cmd, "policy", policy.All())
	complete(cmd, "spare", config.Spares)
	complete(cmd, "transport", content.Transports())
	complete(cmd, "receiver-kind", config.Kinds)
	complete(cmd, "effort", strategy.Efforts())
	return plugins
}

// load reads a command's settings, from the config at path if that is not empty.
func load(cmd *cobra.Command, path string, ranges bool) (*config.Config, error) {
	return config.Load(cmd.Context(), config.Sources{Path: path, Stdin: cmd.InOrStdin(), Flags: cmd.Flags(), Ranges: ranges})
}

// begin reads the settings, checks the destination and lists the strategies. That
// comes last, so that no plugin starts in vain or takes input meant for subchan.
func (p *pluginFlags) begin(out *destination, path string, ranges bool) (*config.Config, *roster.Roster, error) {
	cfg, err := load(out.cmd, path, ranges)
	if err != nil {
		return nil, nil, err
	}
	if err := out.check(cfg.Inputs...); err != nil {
		return nil, nil, cmp.Or(cfg.Err(), err)
	}
	known, err := p.open(out.cmd, cfg)
	if err != nil {
		return nil, nil, err
	}
	if err := out.protect(known.Programs()...); err != nil {
		known.Close()
		return nil, nil, err
	}
	return cfg, known, nil
}

// settled returns the faults in the settings or, if there are none, gives the notices.
func settled(cmd *cobra.Command, cfg *config.Config) error {
	if err := cmp.Or(cmd.Context().Err(), cfg.Err()); err != nil {
		return err
	}
	for _, text := range cfg.Notices {
		notice(cmd.ErrOrStderr(), "%s", text)
	}
	return nil
}

// searchContext returns the context for searches, which alone heed the timeout.
func searchContext(cmd *cobra.Command, cfg *config.Config) (context.Context, context.CancelFunc) {
	if cfg.Timeout == 0 {
		return context.WithCancel(cmd.Context())
	}
	return context.WithTimeout(cmd.Context(), cfg.Timeout)
}

// checkStarted returns the failure of a plugin that did not start.
func checkStarted(contender plan.Contender) error {
	if broken, ok := contender.Strategy.(roster.Broken); ok {
		return failed([]plan.Candidate{{Strategy: contender.Label, Error: broken.Err.Error()}})
	}
	return nil
}

// unlessInterrupted returns what a search gives. If ctx is cancelled it waits only a moment for
// the search to end, since one step of that can take longer than a user who has given up will.
func unlessInterrupted[T any](ctx context.Context, search func() (T, error)) (result T, err error) {
	const moment = 300 * time.Millisecond
	var (
		found    T
		foundErr error
		done     = make(chan struct{})
	)
	go func() {
		defer close(done)
		found, foundErr = search()
	}()
	select {
	case <-done:
		return found, foundErr
	case <-ctx.Done():
	}
	select {
	case <-done:
	case <-time.After(moment):
	}
	return result, ctx.Err()
}
