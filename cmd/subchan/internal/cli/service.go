package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/roster"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// This is what plan, verify and the readers of plan files do for a service.

func (c planCommand) planService(cmd *cobra.Command, cfg *config.Config, known *roster.Roster) error {
	planner, err := newPlanner(cfg, known)
	if err := cmp.Or(err, notEmpty(cmd, "keep"), notForAService(cmd), settled(cmd, cfg)); err != nil {
		return err
	}
	request := service.Request{Question: cfg.Question, Reserve: cfg.Reserve, Now: time.Now()}
	if *c.keep != "" {
		// Judging the old trees again would take most of the time, and send does that anyway.
		file, err := input.Read(cmd.Context(), input.Plan, *c.keep, cmd.InOrStdin())
		if err == nil {
			request.Keep, err = parseService(file)
		}
		if err != nil {
			return inFlag("keep", err)
		}
	}

	ctx, cancel := searchContext(cmd, cfg)
	defer cancel()
	bar := c.out.showProgress("planning", unknownTotal, false)
	planner.Progress = bar.describe
	p, err := service.Answer(ctx, planner, request)
	bar.stop()
	if _, ok := errors.AsType[*service.FitError](err); ok {
		return ending{exitNo, err.Error()}
	} else if err != nil {
		return cfg.Explain(err)
	}

	report := service.Report{Plan: p, Old: request.Keep, Now: request.Now}
	if err := cmp.Or(relocate(p.Media(), c.out.path), c.out.deliver(c.out.result(report), nil)); err != nil {
		return err
	}
	if !output.IsStdout(c.out.path) {
		for _, line := range slices.Concat([]string{p.Answer()}, report.Changes(), cfg.Tracks) {
			fmt.Fprintln(cmd.ErrOrStderr(), strings.Join(render.Wrap(render.Clean(line), render.Width(cmd.ErrOrStderr())), "\n"))
		}
	}
	return failed(p.Failures)
}

// notForAService refuses the flags that are about one plan's channels.
func notForAService(cmd *cobra.Command, more ...string) error {
	for _, name := range append(more, "chart", "draw", "explain") {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is for one plan, and a service has one for each item; use verify --item NAME", name)
		}
	}
	return nil
}

// verifyService judges every item, and the link that they share.
func (c *verifyCommand) verifyService(cmd *cobra.Command, file input.File) error {
	if err := notForAService(cmd, "first-window", "windows", "keep-order", "duration", "tuners", "receiver-bandwidth",
		"receiver-storage", "outage", "policy", "synchronized"); err != nil {
		return err
	}
	p, err := parseService(file)
	if err != nil {
		return err
	}
	verdict := service.Verdict{Report: service.Report{Plan: p}}
	if verdict.Faults, err = p.Evaluate(); err != nil {
		return inFile(file.Name, err)
	}
	if err := c.out.check(pathsOf(p.Media())...); err != nil {
		return err
	}
	return cmp.Or(c.out.deliver(c.out.result(verdict), nil), c.out.answerNo(verdict.Fault()))
}

// readService reads a service's plan file, and returns what is wrong with it too.
func readService(cmd *cobra.Command, path string) (p *service.Plan, faults []string, err error) {
	file, err := input.Read(cmd.Context(), input.Plan, path, cmd.InOrStdin())
	if err != nil {
		return nil, nil, err
	}
	return judgeService(file)
}

func judgeService(file input.File) (p *service.Plan, faults []string, err error) {
	if p, err = parseService(file); err == nil {
		faults, err = p.Evaluate()
		err = inFile(file.Name, err)
	}
	return p, faults, err
}

func parseService(file input.File) (*service.Plan, error) {
	p, err := service.Parse(file.Text)
	if err != nil {
		return nil, inFile(file.Name, err)
	}
	return p, anchor(p.Media(), file.Dir)
}

// addItemFlag lets a command that reads one plan take an item of a service.
func addItemFlag(cmd *cobra.Command) {
	cmd.Flags().String("item", "", "of a service, take the item of this `NAME`")
}

// planOfItem returns the plan of the item that --item names. A lone item need not be named.
func planOfItem(cmd *cobra.Command, file input.File) (*plan.Plan, error) {
	p, err := parseService(file)
	if err != nil {
		return nil, err
	}
	name, _ := cmd.Flags().GetString("item") // the flag exists
	var names []string
	for _, it := range p.Items {
		if names = append(names, it.Name); it.Name == name || name == "" && len(p.Items) == 1 {
			return it.Plan, nil
		}
	}
	if name == "" {
		return nil, fmt.Errorf("%s is a service, whose items each have a plan; pick one, as with --item %.60q", file.Name, names[0])
	}
	return nil, fmt.Errorf("--item: %s has no item %.60q; %s", file.Name, name, config.Suggest(name, names))
}

// pathsOf returns the paths of the files that some items are in.
func pathsOf(items []*media.Item) (paths []string) {
	for _, it := range items {
		paths = append(paths, service.Paths(*it)...)
	}
	return paths
}
