package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/report"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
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
}

func newPlan() *cobra.Command {
	cmd := newCommand("plan [CONFIG]", "Plan a broadcast: the best layout for each channel",
		`What you leave open is the question, and subchan picks the rest:
  titles, with -c or --bandwidth         the shortest wait
  --max-wait, or items with deadlines    the fewest channels or least bandwidth
  tables, with --bandwidth               a plan that meets every deadline
  -m or --windows, with -c               the most pages

In place of a config you can give a playlist, or a list of items in a CSV file
or a workbook. A flag beats a SUBCHAN_* variable, which beats the config. With
no strategy named, the built-ins compete.`,
		`  subchan plan --duration 2h -c 5
  subchan plan --duration 2h --bitrate 4Mbps --max-wait 30s -o plan.json
  subchan plan film.m3u8 --bandwidth 24Mbps --receiver-bandwidth 8Mbps
  subchan plan --items tables.csv
  subchan plan --file firmware.bin --bandwidth 1Mbps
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
	b := cfg.Check(cfg.Question)
	planner, err := newPlanner(cfg, known)
	if err := cmp.Or(err, notEmpty(cmd, "keep"), c.draw.check(c.out), settled(cmd, cfg)); err != nil {
		return err
	}
	if planner.Keep, err = c.readKept(); err != nil {
		return inFlag("keep", err)
	}
	if *c.explain && (c.out.isStream() || c.out.format == render.HTML) {
		notice(cmd.ErrOrStderr(), "--explain adds nothing to %s; a plan file and a web page have every contest anyway", strings.ToUpper(string(c.out.format)))
	}
	planner.Now = time.Now()
	detail := c.detail(cfg, b)
	planner.Brief = !c.showsContest(detail, b)
	if c.out.format == render.CSV { // which has no room for notes, though a miss is explained beside it
		planner.Advice = plan.RemediesOnly
	}

	p, err := c.plan(cfg, planner, b)
	if err != nil {
		return withAdvice(cfg, err)
	}
	if planner.MaxDepth > 0 && p.Repeats() {
		notice(cmd.ErrOrStderr(), "the plan is not of depth %d, since it gives some pages several leaves", planner.MaxDepth)
	}
	addFlags(cfg, p)
	view := report.Of(p, planner.Keep, planner.Now)
	headline := slices.Concat(view.Headline(), cfg.Tracks)
	if planner.Keep == nil {
		headline = append(headline, c.takeover(p, planner.Now)...)
	}
	p.Notes = slices.Concat(cfg.Tracks, p.Notes)
	if err := c.out.deliver(c.content(p, view, detail), view.Picture); err != nil {
		return errors.Join(err, failed(p.Failures))
	}
	c.sumUp(p, headline)
	if len(p.Missed) == 0 {
		return failed(p.Failures)
	}
	return errors.Join(failed(p.Failures), c.out.answerNo(strings.Join(append([]string{p.Shortfall}, p.Advice...), "\n")))
}

// addFlags ends each of a plan's alternatives with the flags that ask for it.
func addFlags(cfg *config.Config, p *plan.Plan) {
	for _, a := range p.Alternatives {
		for _, sentences := range [][]string{p.Advice, p.Notes} {
			if i := slices.Index(sentences, a.String()); i >= 0 {
				sentences[i] = cfg.Advise(a)
			}
		}
	}
}

// withAdvice returns a planner's error in the user's terms, with any remedies after it.
func withAdvice(cfg *config.Config, err error) error {
	none, ok := errors.AsType[*plan.NoLayoutError](err)
	if !ok {
		return cfg.Explain(err)
	}
	for _, a := range none.Alternatives {
		err = fmt.Errorf("%w\n%s", err, cfg.Advise(a))
	}
	return err
}

// readKept reads the plan that --keep names, if it does. Only a new plan may replace that.
// Judging its trees again would take most of the time, and send does that anyway.
func (c planCommand) readKept() (*plan.Plan, error) {
	if *c.keep == "" {
		return nil, nil
	}
	if c.out.format != render.JSON && protect(c.out.path, *c.keep) != nil || protect(c.out.chart, *c.keep) != nil {
		return nil, fmt.Errorf("only a new plan may replace %s; write JSON to it, or write to another file", *c.keep)
	}
	old, err := c.out.readPlan(*c.keep)
	if err == nil && !old.Service {
		err = fmt.Errorf("%s: this is not the plan of a service; make one with --service", *c.keep)
	}
	return old, err
}

// takeover says what a service does to the one that it is about to be written over, if any.
func (c planCommand) takeover(p *plan.Plan, now time.Time) []string {
	path := c.out.path
	if !p.Service || c.out.format != render.JSON || output.IsStdout(path) {
		return nil
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := input.Read(c.out.cmd.Context(), input.Plan, path, nil)
	if err != nil {
		return nil
	}
	old, err := plan.Parse(file.Name, file.Text)
	if err != nil || !old.Service {
		return nil
	}
	lines := report.Takeover(p, old, now)
	if lines == nil {
		return nil
	}
	return slices.Insert(lines, 0, fmt.Sprintf("%s held a service, and --keep was not given. If that service is on the air, this plan changes it as follows.", path))
}

// detail returns what the report adds to the answer. Strategies are set side by side for someone
// who names them or counts pages. An operator's terminal has no use for that, and it can take
// longer than the plan.
func (c planCommand) detail(cfg *config.Config, b *sizing.Broadcast) report.Detail {
	isAsked := *c.explain || cfg.NamesStrategies()
	return report.Detail{Standings: isAsked || b.Unknown == sizing.MostPages, Declined: isAsked, Explain: *c.explain, Trees: c.draw.channels}
}

// showsContest reports whether the output tells of strategies that did not win. For the many
// plans of a service, it does so only if asked.
func (c planCommand) showsContest(detail report.Detail, b *sizing.Broadcast) bool {
	if detail.Explain || c.out.format == render.HTML {
		return true
	}
	return b.Question.Service == nil && (detail.Standings || c.out.format == render.JSON)
}

// plan answers the question and, if the plan is to be stored, readies it for that.
func (c planCommand) plan(cfg *config.Config, planner plan.Planner, b *sizing.Broadcast) (*plan.Plan, error) {
	cmd := c.out.cmd
	ctx, cancel := searchContext(cmd, cfg)
	defer cancel()
	bar := c.out.showProgress("planning", unknownTotal, false)
	defer bar.stop()
	planner.Progress = bar.describe
	p, err := unlessInterrupted(cmd.Context(), func() (*plan.Plan, error) { return planner.Solve(ctx, b) })
	if err != nil || c.out.format != render.JSON {
		return p, err
	}
	// A sender refuses media that have changed since. Only what has a page map can be sent.
	bar.describe("reading the media")
	for i := range p.Items {
		if it := &p.Items[i]; it.PageMap != "" {
			if it.Digest, _, err = it.Checksums(cmd.Context()); err != nil {
				return nil, err
			}
		}
	}
	return p, relocate(p.Media(), c.out.path)
}

// sumUp gives the answer on standard error, if the report went to a file.
func (c planCommand) sumUp(p *plan.Plan, lines []string) {
	if output.IsStdout(c.out.path) {
		return
	}
	if len(p.Missed) > 0 {
		lines = slices.Insert(lines, 0, fmt.Sprintf("The goal was missed, so %s holds %s.", c.out.path, report.Fallback(p)))
	}
	stderr := c.out.cmd.ErrOrStderr()
	for _, line := range lines {
		fmt.Fprintln(stderr, strings.Join(render.Wrap(render.Clean(line), render.Width(stderr)), "\n"))
	}
}

// newPlanner returns the planner that the settings describe. Their faults go into cfg.
func newPlanner(cfg *config.Config, known *roster.Roster) (planner plan.Planner, err error) {
	planner = strategies.PlannerFor(cfg.Question)
	planner.Contenders = cfg.Contenders(known, planner.Contenders)
	planner.PerChannel = cfg.PerChannel(known)
	planner.Effort = cfg.Effort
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

func (c planCommand) content(p *plan.Plan, view report.View, detail report.Detail) writeFunc {
	return func(w io.Writer) error {
		switch c.out.format {
		case render.JSON:
			return render.WriteJSON(w, p)
		case render.CSV:
			return view.WriteCSV(w)
		case render.HTML:
			page, err := view.Page()
			if err != nil {
				return err
			}
			return page.WriteHTML(w)
		}
		d := view.Document()
		view.Detail(d, detail)
		return c.out.document(d)(w)
	}
}
