package cli

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/saved"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

// newQuestions returns a comparison with no contenders, in which what the settings leave
// open is filled in. Its faults and notices go into cfg.
func newQuestions(cfg *config.Config) compare.Comparison {
	q := cfg.Question
	q.Video.MaxWait = 0
	c := compare.Comparison{
		Question: q, FirstWindows: cfg.FirstWindows, ChannelCounts: cfg.ChannelCounts,
		Flat: strategies.PlannerFor(q).Reference, Effort: cfg.Effort,
	}
	cfg.Notices = append(cfg.Notices, cfg.Tracks...)
	for _, key := range []config.Key{config.MaxWait, config.MaxDepth, config.PerChannel} {
		if cfg.Has(key) {
			cfg.Notices = append(cfg.Notices, fmt.Sprintf("%s is only for plan, so it plays no part here", key))
		}
	}
	if len(c.FirstWindows) == 0 {
		c.FirstWindows = []int64{0}
		if needsFirstWindow(q) {
			c.FirstWindows[0] = plan.DefaultFirstWindow
			cfg.Notices = append(cfg.Notices, fmt.Sprintf("no first window was given, so it is %d", plan.DefaultFirstWindow))
		}
	}
	if len(c.ChannelCounts) == 0 {
		c.ChannelCounts = []int64{0}
		if q.Link.Bandwidth == 0 && len(q.Items) == 0 && !q.Link.Fewest {
			c.ChannelCounts[0] = 1
			if cfg.Has(config.MaxWait) {
				cfg.Notices = append(cfg.Notices, "no link was given, so this is for one channel; add -c or --bandwidth")
			}
		}
	}
	cfg.Check(c.At(slices.Max(c.FirstWindows), slices.Max(c.ChannelCounts)))
	cfg.Check(c.At(c.FirstWindows[0], c.ChannelCounts[0]))
	return c
}

// newComparison is newQuestions with the contenders.
func newComparison(cfg *config.Config, known *roster.Roster) compare.Comparison {
	c := newQuestions(cfg)
	largest := c.At(slices.Max(c.FirstWindows), slices.Max(c.ChannelCounts))

	// Of the built-ins, only the paper's are quick enough for a long range.
	defaults := slices.DeleteFunc(strategies.All(), func(k plan.Contender) bool {
		largest.Receiver.Policy = compare.PolicyFor(k, c.Question)
		if _, err := largest.Unknown(); err != nil {
			return true
		}
		return !c.IsFew() && !k.Baseline || k.Reserve && cfg.Effort < strategy.High
	})
	if !c.IsFew() && !cfg.NamesStrategies() {
		cfg.Notices = append(cfg.Notices, fmt.Sprintf("with more than %d first windows, only the quick strategies take part; name others with -s", compare.Few))
	}
	c.Contenders = cfg.Contenders(known, defaults)
	return c
}

// A lineup is who takes part in a comparison.
type lineup struct {
	contenders, runs []plan.Contender
	over             *compare.Folding
	origin           *compare.Origin
}

// lineUp folds runs as --over says, and takes the sums of their plugins. Its notices go into cfg.
func (c *compareCommand) lineUp(cfg *config.Config, runs []plan.Contender) (l lineup, err error) {
	if err := cfg.Err(); err != nil {
		return l, err
	}
	l.contenders = runs
	if c.over != "" {
		option, err := config.OptionOf(runs, c.over)
		if err != nil {
			return l, inFlag("over", err)
		}
		if l.contenders, l.over, err = compare.Fold(runs, option); err != nil {
			return l, inFlag("over", err)
		}
		runs = l.over.Runs
		if !l.over.Folds() {
			cfg.Notices = append(cfg.Notices, fmt.Sprintf("no two runs differ only in %s, so each has its own row; give a range, as in -s NAME:%[1]s=1..5", option))
		}
	}
	l.runs = runs
	l.origin = &compare.Origin{Version: version, IsFolded: l.over != nil}
	l.origin.Sums, err = roster.Sums(runs)
	return l, err
}

func (l lineup) toSave(suite string, questions int) saved.Comparison {
	return saved.Comparison{Suite: suite, Questions: questions, Runs: l.runs, Over: l.over, Origin: l.origin}
}

// needsFirstWindow reports whether nothing else in a question can settle its pages.
func needsFirstWindow(q sizing.Question) bool {
	if len(q.Items)+len(q.Pages.Windows)+len(q.Video.Parts) > 0 {
		return false
	}
	hasBytes := q.Video.Bitrate > 0 || q.Link.Bandwidth > 0 || q.Link.Transport != ""
	if q.Video.Duration > 0 && (q.Video.Preload > 0 || q.Receiver.Storage != sizing.Storage{}) {
		return false // these need pages of a known length
	}
	return q.Video.Duration == 0 || !hasBytes && q.Pages.Size == 0 && q.Pages.Duration == 0
}
