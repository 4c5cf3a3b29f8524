package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
)

type verifyCommand struct {
	trees []string
	out   *destination
	draw  *drawFlag
}

func newVerify() *cobra.Command {
	cmd := newCommand("verify [PLAN]", "Judge a plan file, or trees given by --tree",
		`Every figure is worked out again from the trees. With a plan file, flags replace
what it says. The exit status is 1 if a page misses its window.`,
		`  subchan verify plan.json
  subchan verify -m 9 --tree '((1-3) (4-7) (8-12))' --draw 1
  subchan verify --windows 2,4,4 --tree '(1 2 1 3)'`)
	c := &verifyCommand{}
	cmd.Flags().StringArrayVar(&c.trees, "tree", nil, "one channel's `LAYOUT`; repeatable")
	config.AddFlags(cmd.Flags(), config.FirstWindow, config.Windows, config.Duration, config.Tuners, config.Policy, config.Synchronized)
	complete(cmd, "policy", policy.All())
	c.out, c.draw = newDestination(cmd), newDrawFlag(cmd)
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
	if err := c.out.check(path); err != nil {
		return err
	}
	if err := cmp.Or(c.draw.check(c.out), settled(cmd, cfg)); err != nil {
		return err
	}
	p, err := c.plan(cmd, path, cfg)
	if err != nil {
		return err
	}
	verdict, err := judge(cmd, path, p)
	if err != nil {
		return err
	}
	if c.out.format == render.Text {
		err = c.out.writeDocument(c.draw.add(verdict.Document(), p))
	} else {
		err = c.out.writeResult(verdict)
	}
	return cmp.Or(err, c.out.answerNo(verdict.Fault()))
}

// plan returns the plan file or the trees, under the settings that were given.
func (c *verifyCommand) plan(cmd *cobra.Command, path string, cfg *config.Config) (p *plan.Plan, err error) {
	switch {
	case cfg.Has(config.FirstWindow) && cfg.Has(config.Windows):
		return nil, errors.New("--windows and --first-window both give the first window; keep one")
	case path != "":
		p, err = readPlan(cmd, path)
	case !cfg.Has(config.FirstWindow) && !cfg.Has(config.Windows):
		return nil, usageError(cmd, "--tree needs windows to be judged against; give -m or --windows")
	default:
		p, err = parseTrees(c.trees)
	}
	if err != nil {
		return nil, err
	}
	goal := cfg.Goal
	if cfg.Has(config.Windows) {
		p.Listed, p.FirstWindow, p.VideoPages = goal.Windows, goal.Windows[0], 0
	}
	if cfg.Has(config.Synchronized) {
		p.Unsynchronized = goal.Unsynchronized
	}
	if cfg.Has(config.Tuners) && goal.Tuners != p.Tuners {
		for i := range p.Channels {
			p.Channels[i].Listen = nil // those times were for another receiver
		}
	}
	p.FirstWindow, p.Policy, p.Tuners = cmp.Or(goal.FirstWindow, p.FirstWindow), cmp.Or(goal.Policy, p.Policy), cmp.Or(goal.Tuners, p.Tuners)
	if cfg.Has(config.Duration) && p.Video.Slot() != nil {
		return nil, fmt.Errorf("--duration: %s already says how long its pages last", path)
	}
	p.Video.Duration = cmp.Or(goal.Video.Duration, p.Video.Duration)
	return p, nil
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
