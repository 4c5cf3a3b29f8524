package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/report"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/saved"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/shell"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/sequence"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

type verifyCommand struct {
	trees, sequences []string
	out              *destination
	draw             *drawFlag

	// reading says how the sequences were read.
	reading []string
}

func newVerify() *cobra.Command {
	cmd := newCommand("verify [PLAN]", "Judge a plan file, a saved comparison, or a typed schedule",
		`Every figure is worked out again from the trees. With a plan file, flags replace
what it says. PLAN may also be a folder from compare --save. The exit status is
1 if a page misses its window, or if a file states a figure that is false.`,
		`  subchan verify plan.json
  subchan verify -m 9 --tree '((1-3) (4-7) (8-12))' --draw 1
  subchan verify -m 2 --tree '(1 (2 3))' --chart tree.svg --save plan.json
  subchan verify --windows 4,2,4 --keep-order --tree '(2 1 2 3)'
  subchan verify --windows 2,4,4 --sequence ABAC`)
	c := &verifyCommand{}
	cmd.Flags().StringArrayVar(&c.trees, "tree", nil, "one channel's `LAYOUT`; repeatable")
	cmd.Flags().StringArrayVar(&c.sequences, "sequence", nil, "one channel's `CYCLE`: ABAC or '0 1 0 2'")
	config.AddFlags(cmd.Flags(), config.FirstWindow, config.Windows, config.KeepOrder, config.Duration,
		config.Tuners, config.ReceiverBandwidth, config.ReceiverStorage, config.Outage, config.Policy, config.Synchronized)
	complete(cmd, "policy", policy.All())
	c.out = newDestination(cmd).withChart("the layouts")
	c.draw = newDrawFlag(cmd)
	cmd.Flags().StringVar(&c.out.save, "save", "", "save a plan `FILE`, with its figures as found")
	addItemFlag(cmd)
	cmd.RunE = c.run
	return cmd
}

func (c *verifyCommand) run(cmd *cobra.Command, args []string) error {
	path := optional(args)
	sources := min(len(path), 1) + min(len(c.trees), 1) + min(len(c.sequences), 1)
	if sources != 1 {
		return usageError(cmd, "give either a plan file or --tree or --sequence")
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return c.runSaved(cmd, path)
	}
	cfg, err := c.load(cmd, path)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("save") && output.IsStdout(c.out.save) {
		return errors.New("--save takes the name of a file")
	}
	if err := cmp.Or(c.out.check(path), c.draw.check(c.out), settled(cmd, cfg)); err != nil {
		return err
	}
	p, err := c.plan(cmd, path, cfg)
	if p == nil && saved.IsPart(path) {
		return fmt.Errorf("%s is no plan file; to judge a saved comparison, give its folder: subchan verify %s", path, shell.Path(filepath.Dir(path)))
	}
	if err != nil {
		return err
	}
	verdict, err := report.Judge(p)
	if err != nil {
		return inFile(path, err)
	}
	if cfg.AsksQuestion() { // and what the file states was found for another one
		verdict.False = nil
		verdict.Claims = nil
	}
	if cfg.Has(config.Windows) {
		if err := verdict.Renumber(cfg.TypedWindows); err != nil {
			return err
		}
	}
	if c.out.save != "" {
		c.out.saved = c.savePlan(p, cfg.AsksQuestion() || verdict.Fault() != "")
	}
	return cmp.Or(c.out.deliver(c.content(verdict), verdict.Picture), c.out.answerNo(verdict.Fault()))
}

// load reads the settings. A plan file stands on its own, whatever the environment holds. A
// sequence numbers the windows as they were typed, as papers do.
func (c *verifyCommand) load(cmd *cobra.Command, path string) (*config.Config, error) {
	cfg, err := config.Load(cmd.Context(), config.Sources{Flags: cmd.Flags(), NoVariables: path != ""})
	if err != nil || c.sequences == nil || cfg.TypedWindows == nil || cfg.Has(config.KeepOrder) {
		return cfg, err
	}
	c.reading = []string{"The windows were taken in the order typed; --keep-order=false sorts them."}
	if err := cmd.Flags().Set("keep-order", "true"); err != nil {
		return nil, err
	}
	return c.load(cmd, path)
}

func (c *verifyCommand) content(v report.Verdict) writeFunc {
	if c.out.isStream() {
		for _, line := range c.reading {
			notice(c.out.cmd.ErrOrStderr(), "%s", line)
		}
		return c.out.result(v)
	}
	d := v.Document()
	d.Preface(c.reading...)
	v.View().Detail(d, report.Detail{Trees: c.draw.channels})
	return c.out.document(d)
}

// savePlan writes a plan that has been judged. One that was changed loses its proofs.
func (c *verifyCommand) savePlan(p *plan.Plan, isChanged bool) writeFunc {
	return func(w io.Writer) error {
		if isChanged {
			p.Proof = ""
			for i := range p.Channels {
				p.Channels[i].Proven = false
			}
		}
		return cmp.Or(relocate(p.Media(), c.out.save), render.WriteJSON(w, p))
	}
}

// plan returns the plan file or the trees, under the settings that were given.
func (c *verifyCommand) plan(cmd *cobra.Command, path string, cfg *config.Config) (p *plan.Plan, err error) {
	switch {
	case cfg.Has(config.FirstWindow) && cfg.Has(config.Windows):
		return nil, errors.New("--windows and --first-window both give the first window; keep one")
	case path != "":
		p, err = c.out.readPlan(path)
	case !cfg.Has(config.FirstWindow) && !cfg.Has(config.Windows):
		return nil, usageError(cmd, "--tree or --sequence needs windows to be judged against; give -m or --windows")
	case c.sequences != nil:
		p, err = c.parseSequences(len(cfg.Pages.Windows))
	default:
		p, err = parseTrees(c.trees)
	}
	if err == nil && path != "" && cmd.Flags().Changed("item") {
		var it *plan.Item
		if it, err = pickItem(cmd, path, p); err == nil {
			p = it.Plan
		}
	}
	if err != nil || !cfg.AsksQuestion() {
		return p, err
	}
	return p, inFile(path, amend(p, cfg))
}

// amend replaces what a plan says by the settings that were given.
func amend(p *plan.Plan, cfg *config.Config) error {
	switch m := cfg.Pages.FirstWindow; {
	case p.Service:
		return errors.New("a flag replaces what one plan says, and a service has a plan for each item; use verify --item NAME")
	case cfg.Has(config.Duration) && p.Video.Slot() != nil:
		return errors.New("it already says how long its pages last, so --duration cannot change that")
	case cfg.Has(config.KeepOrder) && !cfg.Has(config.Windows):
		return errors.New("--keep-order numbers the pages of --windows, which is not given")
	case m > 0 && (len(p.Items) > 1 || p.Transport == content.FLUTE || p.KeepOrder || len(p.Items) == 1 && !p.Items[0].IsTitle()):
		return errors.New("its pages are numbered by their windows, so --first-window cannot change those")
	case m > 0 && len(p.Items) == 1:
		p.Items[0].FirstWindow = m
	}
	if windows := cfg.Pages.Windows; cfg.Has(config.Windows) {
		p.Listed = windows
		p.KeepOrder = !slices.IsSorted(windows)
		p.FirstWindow = slices.Min(windows)
		p.VideoPages = 0
	}
	if cfg.Has(config.Synchronized) {
		p.Unsynchronized = cfg.Link.Unsynchronized
	}
	if cfg.Has(config.Tuners) && cfg.Receiver.Tuners != p.Tuners {
		for i := range p.Channels {
			p.Channels[i].Listen = nil // those times were for another receiver
		}
	}
	p.FirstWindow = cmp.Or(cfg.Pages.FirstWindow, p.FirstWindow)
	p.Video.Duration = cmp.Or(cfg.Video.Duration, p.Video.Duration)
	p.Policy = cmp.Or(cfg.Receiver.Policy, p.Policy)
	p.Tuners = cmp.Or(cfg.Receiver.Tuners, p.Tuners)
	p.ReceiverBandwidth = cmp.Or(cfg.Receiver.Bandwidth, p.ReceiverBandwidth)
	if cfg.Has(config.ReceiverStorage) { // which is checked even if the plan missed its own
		p.ReceiverStorage = cfg.Receiver.Storage
		p.Missed = slices.DeleteFunc(slices.Clone(p.Missed), func(s sizing.Setting) bool { return s == sizing.ReceiverStorage })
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

func (c *verifyCommand) parseSequences(pages int) (*plan.Plan, error) {
	schedule, err := sequence.Read(c.sequences, pages)
	if err != nil {
		return nil, inFlag("sequence", err)
	}
	c.reading = append(schedule.Notes, c.reading...)
	p := &plan.Plan{Policy: policy.FixedDelay}
	for _, tree := range schedule.Trees {
		p.Channels = append(p.Channels, plan.Channel{Tree: tree})
	}
	return p, nil
}
