package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/shell"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/suite"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

// suiteFlags name a suite, and perhaps some of its instances.
type suiteFlags struct {
	name string
	only []string
}

func newSuiteFlags(cmd *cobra.Command) *suiteFlags {
	f := &suiteFlags{}
	cmd.Flags().StringVar(&f.name, "suite", "", "take the questions of a `SUITE`: name or file")
	cmd.Flags().StringArrayVar(&f.only, "instance", nil, "take only the suite's instance `NAME`")
	_ = cmd.RegisterFlagCompletionFunc("suite", cobra.FixedCompletions(suite.Names(), cobra.ShellCompDirectiveDefault)) // the flag exists
	return f
}

// check refuses an empty name, and the flags that are of no use without a suite.
func (f *suiteFlags) check(cmd *cobra.Command, dependent ...string) error {
	if f.name == "" && cmd.Flags().Changed("suite") {
		return errors.New("--suite: the value is empty")
	}
	for _, flag := range dependent {
		if f.name == "" && cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s is for a suite, so give --suite too", flag)
		}
	}
	return nil
}

// instances returns the chosen instances. The faults, notices and inputs of a file's go into cfg.
func (f *suiteFlags) instances(cmd *cobra.Command, cfg *config.Config) (all []suite.Instance, err error) {
	all = suite.BuiltIn(strings.ToLower(f.name))
	cfg.RefuseQuestion(all == nil)
	for i := range all {
		all[i].Effort = cfg.Effort
		all[i].Timeout = cfg.Timeout
	}
	if all == nil {
		if all, err = f.read(cmd, cfg); err != nil {
			return nil, err
		}
	}
	if f.only == nil || cfg.Err() != nil {
		return all, cfg.Err()
	}
	var known []string
	for _, in := range all {
		known = append(known, in.Name)
	}
	for _, name := range f.only {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("--instance: %s has no %.60q; its first is %q, and its CSV names them all", f.name, name, known[0])
		}
	}
	return slices.DeleteFunc(all, func(in suite.Instance) bool { return !slices.Contains(f.only, in.Name) }), nil
}

// read returns a file's instances. One with ranges of -m and -c is an instance for each pair.
func (f *suiteFlags) read(cmd *cobra.Command, cfg *config.Config) (all []suite.Instance, _ error) {
	if _, err := os.Stat(f.name); errors.Is(err, os.ErrNotExist) && f.name != input.Stdin {
		return nil, fmt.Errorf("--suite: %.60q is no file and no built-in suite; %s", f.name, config.Suggest(f.name, suite.Names()))
	}
	configs, err := config.LoadSuite(cmd.Context(), config.Sources{Path: f.name, Stdin: cmd.InOrStdin(), Flags: cmd.Flags(), Ranges: true})
	if err != nil {
		return nil, err
	}
	for _, own := range configs {
		c := newQuestions(own.Config)
		gatherFrom(cfg, own)
		if len(all)+len(c.FirstWindows)*len(c.ChannelCounts) > config.MaxInstances {
			return nil, fmt.Errorf("with its ranges, %s has more instances than the limit of %d", f.name, config.MaxInstances)
		}
		in := suite.Instance{Family: own.Family, Effort: cfg.Effort, Timeout: cmp.Or(own.Timeout, cfg.Timeout)}
		if own.Has(config.Effort) {
			in.Effort = own.Effort
		}
		for _, m := range c.FirstWindows {
			for _, channels := range c.ChannelCounts {
				in.Name = own.Name
				in.Question = c.At(m, channels)
				if len(c.FirstWindows) > 1 {
					in.Name += fmt.Sprint("-m", m)
				}
				if len(c.ChannelCounts) > 1 {
					in.Name += fmt.Sprint("-c", channels)
				}
				all = append(all, in)
			}
		}
	}
	return all, nil
}

// gatherFrom adds an instance's faults and inputs to a run's, and those of its notices that are new.
func gatherFrom(cfg *config.Config, own config.Instance) {
	cfg.GatherFaults(own.Config)
	cfg.Inputs = append(cfg.Inputs, own.Inputs...)
	if own.NamesOwnStrategies() {
		own.Notices = append(own.Notices, "its strategies play no part, since the command names those of the whole suite")
	}
	for _, text := range own.Notices {
		if !slices.ContainsFunc(cfg.Notices, func(earlier string) bool { return strings.HasSuffix(earlier, text) }) {
			cfg.Notices = append(cfg.Notices, own.Name+": "+text)
		}
	}
}

func (c *compareCommand) runSuite(cmd *cobra.Command, args []string, cfg *config.Config, known *roster.Roster) error {
	instances, err := c.suite.instances(cmd, cfg)
	if err != nil {
		return err
	}
	defaults := slices.DeleteFunc(strategies.PlannerFor(sizing.Question{}).Contenders, func(k plan.Contender) bool { return k.Reserve && cfg.Effort < strategy.High })
	lineup, err := c.lineUp(cfg, cfg.Contenders(known, defaults))
	if err != nil {
		return err
	}
	summary := &suite.Summary{
		Suite:  &suite.Suite{Name: c.suite.name, Instances: instances, Contenders: lineup.contenders, Over: lineup.over, KeepsPlans: c.save.isSet()},
		Origin: lineup.origin,
		Repeat: func(instance string) string {
			return commandLine(cmd, args, "instance") + " --instance " + shell.Word(instance)
		},
	}
	inputs := append(slices.Compact(cfg.Inputs), c.against)
	if err := cmp.Or(settled(cmd, cfg), c.out.check(inputs...), c.readEarlier(cmd, summary)); err != nil {
		return err
	}
	if err := c.save.begin(cmd, args, lineup.toSave(c.suite.name, len(instances)), inputs...); err != nil {
		return err
	}

	// What is finished when a signal comes is still written.
	ctx := cmd.Context()
	cmd.SetContext(context.WithoutCancel(ctx))
	err = c.out.deliver(func(w io.Writer) error { return c.fillSuite(ctx, w, summary, known) },
		func() (chart.Chart, error) { return summary.Chart(), nil })
	if err == nil && !output.IsStdout(c.out.path) {
		d := summary.Document()
		d.Width = render.Width(cmd.ErrOrStderr())
		_ = d.WriteText(cmd.ErrOrStderr(), false) // the file has what was asked for
	} else if err == nil && c.out.isStream() && summary.Against != nil {
		say(cmd.ErrOrStderr(), summary.Changes())
	}
	if err == nil && !summary.HasPlan() {
		return errors.Join(failed(summary.Failures()), c.out.answerNo("no strategy gave a plan"))
	}
	return errors.Join(err, failed(summary.Failures()))
}

func (c *compareCommand) readEarlier(cmd *cobra.Command, summary *suite.Summary) error {
	if !cmd.Flags().Changed("against") || summary.Contenders == nil {
		return nil
	}
	file, err := input.Read(cmd.Context(), input.Results, c.against, cmd.InOrStdin())
	if err == nil {
		summary.Against, err = suite.ReadEarlier(file.Name, file.Text, summary.Suite)
	}
	return inFlag("against", err)
}

// fillSuite runs a suite, and writes its rows as they come or else its summary. Being
// cancelled is an error only while there is no result.
func (c *compareCommand) fillSuite(ctx context.Context, w io.Writer, summary *suite.Summary, known *roster.Roster) error {
	var workers []suite.Worker
	for _, worker := range known.Workers(min(runtime.GOMAXPROCS(0), len(summary.Instances))) {
		workers = append(workers, worker)
	}
	var records render.Records
	if c.out.isStream() {
		records = render.NewRecords(w, c.out.format, summary.Columns()...)
	}
	bar := c.out.showProgress("comparing", int64(summary.Answers()), c.out.isStream())
	summary.Progress = bar.add
	err := summary.Run(ctx, workers, func(r *suite.Result) error {
		if err := c.save.add(r.Name, r.Family, &r.Row); err != nil {
			return err
		}
		summary.Results = append(summary.Results, r)
		if records == nil {
			return nil
		}
		return cmp.Or(summary.WriteRecords(records, r), output.Flush(w))
	})
	bar.stop()
	switch {
	case err != nil && (ctx.Err() == nil || summary.Results == nil):
		return err
	case err != nil:
		notice(c.out.cmd.ErrOrStderr(), "stopped; the %d instances that were finished are kept, of %d", len(summary.Results), len(summary.Instances))
	}
	if records != nil {
		return records.Close()
	}
	return c.out.document(summary.Document())(w)
}

// commandLine returns the command that is running, without its output and some other flags.
func commandLine(cmd *cobra.Command, args []string, without ...string) string {
	without = slices.Concat(without, documentFlags, []string{"against", "chart", "panel", "save"})
	words := []string{cmd.CommandPath()}
	for _, arg := range args {
		words = append(words, shell.Path(arg))
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		name := "--" + f.Name
		values := []string{f.Value.String()}
		if list, ok := f.Value.(interface{ GetSlice() []string }); ok {
			values = list.GetSlice()
		}
		if f.Shorthand != "" {
			name = "-" + f.Shorthand
		}
		for _, value := range values {
			switch {
			case slices.Contains(without, f.Name):
			case f.Name == "plugin-env":
				variable, _, _ := strings.Cut(value, "=") // its value may be a secret
				words = append(words, name, shell.Word(variable))
			case f.NoOptDefVal == "":
				words = append(words, name, shell.Word(value))
			case value == f.NoOptDefVal:
				words = append(words, name)
			default:
				words = append(words, name+"="+shell.Word(value))
			}
		}
	})
	return strings.Join(words, " ")
}
