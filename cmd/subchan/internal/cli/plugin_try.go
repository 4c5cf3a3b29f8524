package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/plugin"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/report"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/request"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

// debugTimeout is how long a call may stay in a debugger.
const debugTimeout = 24 * time.Hour

type pluginTryCommand struct {
	plugins *pluginFlags
	out     *destination
	draw    *drawFlag
	suite   *suiteFlags
	request string
	debug   bool
}

func newPluginTry() *cobra.Command {
	cmd := newCommand("try PLUGIN [CONFIG]", "Make one call to a strategy, and show all of it",
		`PLUGIN is a path or a name, with options as for -s. The settings are those of
plan. This shows the request, what the plugin prints, its trees and each late
page. The exit status is 1 if it declines, and 3 if it fails or a page is late.`,
		`  subchan plugin try ./subchan-strategy-mine -m 9 -c 3
  subchan plugin try ./subchan-strategy-mine:slack=2 --windows 4,5,7x2 --draw 1
  subchan plugin try ./subchan-strategy-mine -m 9 --debug`)
	c := &pluginTryCommand{plugins: addSearchFlags(cmd), suite: newSuiteFlags(cmd), out: &destination{cmd: cmd}}
	cmd.Flags().StringVar(&c.request, "request", "", "put the request that was saved in `FILE`")
	cmd.Flags().BoolVar(&c.debug, "debug", false, "give the plugin your input and no time limit")
	c.out.withChart("the trees")
	c.draw = newDrawFlag(cmd)
	for _, name := range []string{"strategy", "plugin", "plugin-output"} {
		cmd.Flags().Lookup(name).Hidden = true
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 || args[0] == "" {
			return usageError(cmd, "PLUGIN is missing")
		} else if len(args) > 2 {
			return usageError(cmd, "%q is one argument too many, or part of a value that needs quotes", args[len(args)-1])
		}
		return nil
	}
	cmd.RunE = c.run
	return cmd
}

func (c *pluginTryCommand) run(cmd *cobra.Command, args []string) error {
	if err := cmp.Or(c.suite.check(cmd, "instance"), c.name(cmd, args[0])); err != nil {
		return err
	}
	cfg, known, err := c.plugins.begin(c.out, optional(args[1:]), false)
	if err != nil {
		return err
	}
	defer known.Close()
	if err := c.pose(cmd, cfg); err != nil {
		return err
	}
	contenders := cfg.Contenders(known, nil)
	if err := cmp.Or(c.draw.check(c.out), settled(cmd, cfg)); err != nil {
		return err
	}
	if len(contenders) > 1 {
		return fmt.Errorf("one call takes one strategy with one value for each option, but this names %d", len(contenders))
	}
	contender := contenders[0]
	if err := checkStarted(contender); err != nil {
		return err
	}
	call := &plugin.Call{Name: contender.Label}
	if call.Request, err = c.requestFor(cmd, cfg, contender); err != nil {
		return cfg.Explain(err)
	}
	channels := call.Request.Channels
	if !contender.Strategy.Describe().MultiChannel {
		call.Request.Channels = 1
	}
	if err := c.print(call.Asked(), "\n"); err != nil {
		return err
	}
	ctx, cancel := searchContext(cmd, cfg)
	defer cancel()
	call.Proposal, call.Err = contender.Strategy.Propose(ctx, call.Request)
	known.Close() // so that all that it printed comes before the verdict
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	call.Judge()
	return c.report(call, channels)
}

// name has the roster run the plugin that the command's argument names.
func (c *pluginTryCommand) name(cmd *cobra.Command, arg string) (err error) {
	var stdin *os.File
	if c.debug {
		// A plugin is outside the terminal's process group, and would be stopped for reading it.
		var pipe *os.File
		if stdin, pipe, err = os.Pipe(); err != nil {
			return err
		}
		go func() {
			defer pipe.Close()
			_, _ = io.Copy(pipe, cmd.InOrStdin()) // the plugin sees any failure as the end of its input
		}()
	}
	info, err := os.Stat(arg)
	isFile := err == nil && info.Mode().IsRegular()
	c.plugins.showOutput = true
	c.plugins.adjust = func(o *roster.Options) {
		// An installed copy of a plugin would clash with the one at a path.
		o.Trying = true
		o.NoSearch = len(o.Programs) > 0
		if c.debug {
			o.Input = stdin
			o.Timeout = debugTimeout
		}
	}
	switch {
	case isFile && cmd.Flags().Changed("strategy"): // which gives its options, as for check
		c.plugins.programs = append(c.plugins.programs, arg)
		return nil
	case isFile && filepath.Base(arg) == arg:
		arg = "./" + arg
	}
	return cmd.Flags().Set("strategy", arg)
}

// pose checks the question in the settings, or puts a suite's instance in its place.
func (c *pluginTryCommand) pose(cmd *cobra.Command, cfg *config.Config) error {
	switch {
	case c.request != "" && (cfg.AsksQuestion() || c.suite.name != ""):
		return errors.New("--request gives the windows and the channels, so leave out the settings that do")
	case c.suite.name != "":
		instances, err := c.suite.instances(cmd, cfg)
		if err := cmp.Or(err, cfg.Err()); err != nil {
			return err
		} else if len(instances) > 1 {
			return errors.New("one call takes one instance of a suite; name it with --instance")
		}
		cfg.Question = instances[0].Question
		cfg.Effort = instances[0].Effort
	case c.request == "":
		cfg.Check(cfg.Question)
	}
	if cfg.Link.Fewest {
		return errors.New("one call is for a given number of channels; plan and compare find the fewest")
	}
	return nil
}

// requestFor returns the saved request, or else the one for all the channels of the settings.
func (c *pluginTryCommand) requestFor(cmd *cobra.Command, cfg *config.Config, contender plan.Contender) (req strategy.Request, err error) {
	if c.request != "" {
		file, err := input.Read(cmd.Context(), input.Request, c.request, cmd.InOrStdin())
		if err != nil {
			return req, err
		}
		if req, err = request.Parse(file.Text); err != nil {
			return req, inFile(file.Name, err)
		}
	} else {
		q := cfg.Question
		q.Receiver.Policy = compare.PolicyFor(contender, q)
		if req, err = requestOf(cmd.Context(), q); err != nil {
			return req, err
		}
		req.Effort = cfg.Effort
	}
	options := strategy.Options{}
	maps.Copy(options, req.Options)
	maps.Copy(options, contender.Options)
	req.Options, err = contender.Strategy.Describe().Resolve(options)
	return req, err
}

// requestOf returns a question's windows and channels. Where those take a search, they
// are the ones that flat subchannels end with.
func requestOf(ctx context.Context, q sizing.Question) (strategy.Request, error) {
	setup, err := q.Setup()
	if unknown, _ := q.Unknown(); err == nil && unknown != sizing.MostPages {
		var p *plan.Plan
		if p, err = (plan.Planner{Contenders: []plan.Contender{strategies.PlannerFor(q).Reference}, Advice: plan.NoAdvice}).Answer(ctx, q); err == nil {
			setup, err = p.Setup()
		}
	}
	if err != nil {
		return strategy.Request{}, err
	}
	paging, err := setup.Paging()
	if err != nil {
		return strategy.Request{}, err
	}
	req := strategy.Request{Windows: paging.Windows, Channels: setup.Channels, Policy: q.Receiver.Policy, Unsynchronized: q.Link.Unsynchronized}
	if setup.IsLimited() { // such a receiver's channels are filled in turn
		req.Channels = 1
	}
	return req, nil
}

// print writes a document to the terminal, and then some more text.
func (c *pluginTryCommand) print(d *render.Document, after string) error {
	return output.Write(c.out.cmd.Context(), "", c.out.cmd.OutOrStdout(), func(w io.Writer) error {
		err := c.out.document(d)(w)
		_, afterErr := io.WriteString(w, after)
		return cmp.Or(err, afterErr)
	})
}

// report says what came of a call, for a question of so many channels.
func (c *pluginTryCommand) report(call *plugin.Call, channels int) error {
	d := call.Answered()
	if next := call.NextChannel(); channels > call.Request.Channels && next != "" {
		d.Line("%s fills one channel at a time, so this was channel 1 of %d. %s", call.Name, channels, next)
	}
	var draw func() (chart.Chart, error)
	if call.Err == nil && len(call.Proposal.Trees) > 0 && (c.draw.text != "" || c.out.chart != "") {
		p, err := call.Plan()
		if err != nil {
			d.Line("The trees cannot be drawn: %v", err)
		} else {
			report.Of(p, nil, time.Time{}).Detail(d, report.Detail{Trees: c.draw.channels})
			draw = func() (chart.Chart, error) { return report.PictureUnder(call.Verdict(), p) }
		}
	}
	switch err := c.out.deliver(c.out.document(d), draw); {
	case err != nil:
		return err
	case call.IsDeclined():
		return ending{status: exitNo}
	case call.Err != nil || !call.Report.Valid():
		return ending{status: exitFailure}
	}
	return nil
}
