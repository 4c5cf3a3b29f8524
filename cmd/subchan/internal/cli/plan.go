package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/cmd/subchan/internal/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/strategies"
)

type planCommand struct {
	plugins *pluginFlags
	out     *destination
	draw    *drawFlag
	explain *bool
	keep    *string

	// named says that the user chose the strategies, and standings that the report lists them.
	named, standings bool
}

func newPlan() *cobra.Command {
	cmd := newCommand("plan [CONFIG]", "Plan a broadcast: the best layout for each channel",
		`What you leave open is the question, and subchan picks the rest:
  titles, with -c or --bandwidth         the shortest wait
  --max-wait, or items with deadlines    the fewest channels or least bandwidth
  tables, with --bandwidth               a plan that meets every deadline
  -m or --windows, with -c               the most pages

In place of a config you can give a playlist, or a CSV file of items. A flag
beats a SUBCHAN_* variable, which beats the config. With no strategy named, the
built-ins compete.`,
		`  subchan plan --duration 2h -c 5
  subchan plan --duration 2h --bitrate 4Mbps --max-wait 30s -o plan.json
  subchan plan film.m3u8 --bandwidth 24Mbps --receiver-bandwidth 8Mbps
  subchan plan --items tables.csv
  subchan plan -m 9 -c 5 --draw 1 --explain`)
	c := planCommand{
		plugins: addSearchFlags(cmd, config.MaxWait, config.MaxDepth, config.Service, config.Reserve), out: newDestination(cmd, render.HTML).withChart("each channel's split"),
		draw: newDrawFlag(cmd), explain: cmd.Flags().Bool("explain", false, "show every contest, and each strategy's notes"),
		keep: cmd.Flags().String("keep", "", "leave unchanged items as they are in this `PLAN`"),
	}
	cmd.RunE = c.run
	return cmd
}

func (c planCommand) run(cmd *cobra.Command, args []string) error {
	cfg, known, err := c.plugins.begin(c.out, optional(args), false)
	if err != nil {
		return err
	}
	defer known.Close()
	if cfg.Service {
		return c.planService(cmd, cfg, known)
	}
	cfg.Check(cfg.Question)
	planner, err := newPlanner(cfg, known)
	if err := cmp.Or(err, c.draw.check(c.out), settled(cmd, cfg)); err != nil {
		return err
	}

	ctx, cancel := searchContext(cmd, cfg)
	defer cancel()
	bar := c.out.showProgress("planning", unknownTotal, false)
	planner.Progress = bar.describe
	// Strategies are set side by side for someone who names them or counts pages. An
	// operator's terminal has no use for that, and it can take longer than the plan.
	unknown, _ := cfg.Unknown()
	c.named = cfg.NamesStrategies()
	c.standings = *c.explain || c.named || unknown == sizing.MostPages
	planner.Brief = !c.standings && c.out.format != render.JSON && c.out.format != render.HTML
	p, err := planner.Answer(ctx, cfg.Question)
	if err == nil && c.out.format == render.JSON {
		err = c.locateMedia(cmd.Context(), p, bar)
	}
	bar.stop()
	if err != nil {
		return cfg.Explain(err)
	}
	p.Notes = append(cfg.Tracks, p.Notes...)
	if err := c.out.deliver(c.content(p), func() (chart.Chart, error) { return report.Picture(p) }); err != nil {
		return errors.Join(err, failed(p.Failures))
	}
	if !output.IsStdout(c.out.path) {
		lines := append(report.Headline(p), cfg.Tracks...)
		if p.Shortfall != "" {
			lines = slices.Insert(lines, 0, fmt.Sprintf("The goal was missed, so %s holds %s.", render.Clean(c.out.path), report.Fallback(p)))
		}
		for _, line := range lines {
			fmt.Fprintln(cmd.ErrOrStderr(), strings.Join(render.Wrap(line, render.Width(cmd.ErrOrStderr())), "\n"))
		}
	}
	if ext := extension(c.out.path); c.out.format == render.Text && !cmd.Flags().Changed("format") && (ext == "yaml" || ext == "yml") {
		notice(cmd.ErrOrStderr(), "%s holds the report as text; a plan file ends in .json", c.out.path)
	}
	if p.Shortfall == "" {
		return failed(p.Failures)
	}
	return errors.Join(failed(p.Failures), c.out.answerNo(strings.Join(append([]string{p.Shortfall}, p.Advice...), "\n")))
}

// newPlanner returns the planner that the settings describe. Their faults go into cfg.
func newPlanner(cfg *config.Config, known *roster.Roster) (planner plan.Planner, err error) {
	planner = strategies.PlannerFor(cfg.Question)
	planner.Contenders, planner.PerChannel, planner.Effort = cfg.Contenders(known, planner.Contenders), cfg.PerChannel(known), cfg.Effort
	planner.MaxDepth = cfg.MaxDepth
	if cfg.NamesStrategies() {
		for i := range planner.Contenders {
			planner.Contenders[i].Reserve = false
		}
	}
	// The reference too comes from the roster, which may isolate it.
	planner.Reference, err = known.Find(planner.Reference.String()).Contender()
	return planner, err
}

// locateMedia readies a plan to be stored. It says where the media are and, if the plan can
// be sent, records their digests, so that a sender refuses media that have changed since.
func (c planCommand) locateMedia(ctx context.Context, p *plan.Plan, bar *progress) (err error) {
	bar.describe("reading the media")
	for i := 0; p.Transport != "" && i < len(p.Items); i++ {
		if p.Items[i].Digest, _, err = p.Items[i].Checksums(ctx); err != nil {
			return err
		}
	}
	return relocate(itemsOf(p), c.out.path)
}

func (c planCommand) content(p *plan.Plan) writeFunc {
	return func(w io.Writer) error {
		switch c.out.format {
		case render.JSON:
			return render.WriteJSON(w, p)
		case render.CSV:
			return report.PlanCSV(w, p)
		case render.HTML:
			page, err := report.Page(p)
			if err != nil {
				return err
			}
			return page.WriteHTML(w)
		}
		d := report.Plan(p)
		if c.standings {
			report.Standings(d, p, *c.explain || c.named)
		}
		if *c.explain {
			report.Explain(d, p)
		}
		return c.out.document(c.draw.add(d, p))(w)
	}
}
