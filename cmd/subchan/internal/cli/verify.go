package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
)

type verifyCommand struct {
	trees []string
	save  string
	out   *destination
	draw  *drawFlag
}

func newVerify() *cobra.Command {
	cmd := newCommand("verify [PLAN]", "Judge a plan file, or trees given by --tree",
		`Every figure is worked out again from the trees. With a plan file, flags replace
what it says. The exit status is 1 if a page misses its window.`,
		`  subchan verify plan.json
  subchan verify -m 9 --tree '((1-3) (4-7) (8-12))' --draw 1
  subchan verify -m 2 --tree '(1 (2 3))' --chart tree.svg --save plan.json
  subchan verify --windows 4,2,4 --keep-order --tree '(2 1 2 3)'`)
	c := &verifyCommand{}
	cmd.Flags().StringArrayVar(&c.trees, "tree", nil, "one channel's `LAYOUT`; repeatable")
	config.AddFlags(cmd.Flags(), config.FirstWindow, config.Windows, config.KeepOrder, config.Duration,
		config.Tuners, config.ReceiverBandwidth, config.ReceiverStorage, config.Outage, config.Policy, config.Synchronized)
	complete(cmd, "policy", policy.All())
	c.out, c.draw = newDestination(cmd).withChart("the layouts"), newDrawFlag(cmd)
	cmd.Flags().StringVar(&c.save, "save", "", "save a plan `FILE`, for schedule and simulate")
	addItemFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *verifyCommand) run(cmd *cobra.Command, args []string) error {
	path := optional(args)
	if (path == "") == (len(c.trees) == 0) {
		return usageError(cmd, "give either a plan file or --tree")
	}
	// A plan file stands on its own, whatever the environment holds.
	cfg, err := config.Load(cmd.Context(), config.Sources{Flags: cmd.Flags(), NoVariables: path != ""})
	if err != nil {
		return err
	}
	if err := cmp.Or(c.out.check(path), c.checkSave(path)); err != nil {
		return err
	}
	if err := cmp.Or(c.draw.check(c.out), settled(cmd, cfg)); err != nil {
		return err
	}
	var file input.File
	if path != "" {
		if file, err = input.Read(cmd.Context(), input.Plan, path, cmd.InOrStdin()); err != nil {
			return err
		} else if service.Is(file.Text) && !cmd.Flags().Changed("item") {
			return c.verifyService(cmd, file)
		}
	}
	p, err := c.plan(cmd, path, file, cfg)
	if err != nil {
		return err
	}
	if err := c.out.check(mediaOf(p)...); err != nil {
		return err
	}
	verdict, err := judge(cmd, path, p)
	if err == nil && cfg.Has(config.Windows) {
		err = verdict.Renumber(cfg.TypedWindows)
	}
	if err != nil {
		return err
	}
	main := c.out.result(verdict)
	if !c.out.isStream() {
		main = c.out.document(c.draw.add(verdict.Document(), p))
	}
	if c.save != "" {
		if err := output.Write(cmd.Context(), c.save, nil, func(w io.Writer) error { return render.WriteJSON(w, p) }); err != nil {
			return err
		}
	}
	return cmp.Or(c.out.deliver(main, func() (chart.Chart, error) {
		if fault := verdict.Fault(); fault != "" {
			return pictureUnder("Invalid: "+fault, p)
		}
		return report.Picture(p)
	}), c.out.answerNo(verdict.Fault()))
}

func (c *verifyCommand) checkSave(planPath string) error {
	switch {
	case !c.out.cmd.Flags().Changed("save"):
		return nil
	case planPath != "":
		return fmt.Errorf("--save is for the trees of --tree; %s is a plan file already", planPath)
	case output.IsStdout(c.save):
		return errors.New("--save takes the name of a file")
	case output.Collide(c.save, c.out.path) || output.Collide(c.save, c.out.chart):
		return fmt.Errorf("--save names %s, as --output or --chart does", c.save)
	}
	return output.Check(c.save)
}

// plan returns the plan file or the trees, under the settings that were given.
func (c *verifyCommand) plan(cmd *cobra.Command, path string, file input.File, cfg *config.Config) (p *plan.Plan, err error) {
	switch {
	case cfg.Has(config.FirstWindow) && cfg.Has(config.Windows):
		return nil, errors.New("--windows and --first-window both give the first window; keep one")
	case path != "":
		p, err = parsePlan(cmd, path, file)
	case !cfg.Has(config.FirstWindow) && !cfg.Has(config.Windows):
		return nil, usageError(cmd, "--tree needs windows to be judged against; give -m or --windows")
	default:
		p, err = parseTrees(c.trees)
	}
	if err != nil {
		return nil, err
	}
	return p, inFile(path, amend(p, cfg))
}

// amend replaces what a plan says by the settings that were given.
func amend(p *plan.Plan, cfg *config.Config) error {
	switch m := cfg.Pages.FirstWindow; {
	case cfg.Has(config.Duration) && p.Video.Slot() != nil:
		return errors.New("it already says how long its pages last, so --duration has no part")
	case cfg.Has(config.KeepOrder) && !cfg.Has(config.Windows):
		return errors.New("--keep-order numbers the pages of --windows, which is not given")
	case m > 0 && (len(p.Items) > 1 || p.Transport != "" || p.KeepOrder || len(p.Items) == 1 && !p.Items[0].IsTitle()):
		return errors.New("its pages are numbered by their windows, so --first-window cannot change those")
	case m > 0 && len(p.Items) == 1:
		p.Items[0].FirstWindow = m
	}
	if windows := cfg.Pages.Windows; cfg.Has(config.Windows) {
		p.Listed, p.KeepOrder, p.FirstWindow, p.VideoPages = windows, !slices.IsSorted(windows), slices.Min(windows), 0
	}
	if cfg.Has(config.Synchronized) {
		p.Unsynchronized = cfg.Link.Unsynchronized
	}
	if cfg.Has(config.Tuners) && cfg.Receiver.Tuners != p.Tuners {
		for i := range p.Channels {
			p.Channels[i].Listen = nil // those times were for another receiver
		}
	}
	p.FirstWindow, p.Video.Duration = cmp.Or(cfg.Pages.FirstWindow, p.FirstWindow), cmp.Or(cfg.Video.Duration, p.Video.Duration)
	p.Policy, p.Tuners = cmp.Or(cfg.Receiver.Policy, p.Policy), cmp.Or(cfg.Receiver.Tuners, p.Tuners)
	p.ReceiverBandwidth = cmp.Or(cfg.Receiver.Bandwidth, p.ReceiverBandwidth)
	if cfg.Has(config.ReceiverStorage) { // which is checked even if the plan missed its own
		p.ReceiverStorage, p.Shortfall = cfg.Receiver.Storage, ""
	}
	if cfg.Has(config.Outage) {
		if p.Outage == 0 && p.Loss == 0 || cfg.Link.Outage == 0 {
			return errors.New("--outage checks a plan's repair pages against a break, so it needs both; simulate can replay a break in any plan")
		}
		p.Outage = cfg.Link.Outage
	}
	return nil
}

func parseTrees(texts []string) (*plan.Plan, error) {
	p := &plan.Plan{Policy: policy.FixedDelay}
	for i, text := range texts {
		tree, err := layout.Parse(text)
		if err != nil {
			return nil, fmt.Errorf("--tree, channel %d: %w", i+1, err)
		}
		p.Channels = append(p.Channels, plan.Channel{Tree: tree})
	}
	return p, nil
}
