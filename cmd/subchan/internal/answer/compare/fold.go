package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
)

// InBrackets says how a table of figures shows their spread.
const InBrackets = "Brackets give the lowest and the highest figure, if those differ."

// A Folding says which runs are shown as one contender, since they differ only in one option.
type Folding struct {
	Option string  `json:"option"`
	Groups []Group `json:"groups"`

	Runs []plan.Contender `json:"-"`
}

// A Group is the runs of one contender, by their indexes.
type Group struct {
	Label string `json:"label"`
	Runs  []int  `json:"runs"`
}

// A Spread is the figures of some runs. Each is 0 for a run with no plan.
type Spread struct {
	Runs                int
	Median, Best, Worst float64

	// worstPlan is the worst figure that is not 0, and failure that of the first run with one.
	worstPlan float64
	failure   string
}

// Fold returns one contender for each set of runs that differ only in an option. A run that
// repeats another is dropped, since it would count twice.
func Fold(runs []plan.Contender, option string) (contenders []plan.Contender, _ *Folding, _ error) {
	f := &Folding{Option: option}
	var values [][]string // each group's
	for _, run := range runs {
		value, rest, has := without(run, option)
		i := slices.IndexFunc(f.Groups, func(g Group) bool {
			_, other, _ := without(f.Runs[g.Runs[0]], option)
			return has && other == rest
		})
		if i < 0 {
			i = len(f.Groups)
			f.Groups = append(f.Groups, Group{})
			values = append(values, nil)
		} else if slices.Contains(values[i], value) {
			continue
		}
		f.Groups[i].Runs = append(f.Groups[i].Runs, len(f.Runs))
		f.Runs = append(f.Runs, run)
		values[i] = append(values[i], value)
	}
	for i, g := range f.Groups {
		c := f.standIn(g, values[i])
		if slices.ContainsFunc(contenders, func(other plan.Contender) bool { return other.Label == c.Label }) {
			return nil, nil, fmt.Errorf("two different strategies would be shown as %q; give each a label", c.Label)
		}
		f.Groups[i].Label = c.Label
		contenders = append(contenders, c)
	}
	return contenders, f, nil
}

// without returns a run's value of an option, and its strategy with all other options.
func without(run plan.Contender, option string) (value, rest string, has bool) {
	options, err := run.Strategy.Describe().Resolve(run.Options)
	if err != nil {
		return "", "", false
	}
	others := maps.Clone(options)
	value, has = others[option]
	delete(others, option)
	return value, plan.Contender{Strategy: run.Strategy, Options: others}.String(), has
}

// standIn returns the contender that a group is shown as. It is never asked.
func (f *Folding) standIn(g Group, values []string) plan.Contender {
	c := f.Runs[g.Runs[0]]
	c.Label = c.String()
	if len(g.Runs) == 1 {
		return c
	}
	c.Label = withoutOption(c.Label, f.Option)
	if slices.ContainsFunc(g.Runs, func(run int) bool { return withoutOption(f.Runs[run].String(), f.Option) != c.Label }) {
		c.Label = withoutOption(Spec(c), f.Option)
	}
	options := strategy.Options{}
	maps.Copy(options, c.Options)
	options[f.Option] = strings.Join(values, " ") // so that it passes for none of its runs
	c.Options = options
	return c
}

// withoutOption takes an option out of a label such as "mine:rounds=9,seed=1".
func withoutOption(label, option string) string {
	name, list, _ := strings.Cut(label, ":")
	others := slices.DeleteFunc(strings.Split(list, ","), func(assignment string) bool {
		key, _, _ := strings.Cut(assignment, "=")
		return strings.EqualFold(strings.ReplaceAll(key, "-", "_"), option)
	})
	return strings.TrimSuffix(name+":"+strings.Join(others, ","), ":")
}

// Folds reports whether any contender stands for several runs. The folding may be nil.
func (f *Folding) Folds() bool {
	return f != nil && slices.ContainsFunc(f.Groups, func(g Group) bool { return len(g.Runs) > 1 })
}

// Note says whose figures are medians, and then how their spread is shown.
func (f *Folding) Note(shown string) string {
	var counts []string
	for _, g := range f.Groups {
		if len(g.Runs) > 1 {
			counts = append(counts, fmt.Sprintf("%d runs of %s", len(g.Runs), g.Label))
		}
	}
	return fmt.Sprintf("Figures are medians of %s that differ only in %s. %s", inProse(counts), f.Option, shown)
}

// Fold replaces the cells of a finished row by each group's median, unless the folding is nil.
// Of two middle runs it takes the worse, so that the median is always a plan that was made.
func (r *Row) Fold(f *Folding) {
	if f == nil {
		return
	}
	folded := make([]Cell, len(f.Groups))
	for i, g := range f.Groups {
		var (
			runs    []Cell
			failure string
		)
		for _, run := range g.Runs {
			c := r.Cells[run]
			runs = append(runs, c)
			if c.Error != "" {
				failure = cmp.Or(failure, c.Strategy+": "+c.Error)
			}
		}
		slices.SortStableFunc(runs, r.bestFirst)
		median := runs[len(runs)/2]
		median.Strategy = g.Label
		if len(runs) > 1 {
			median.Spread = spreadOf(runs, median.Figure, failure)
		}
		folded[i] = median
	}
	r.Cells = folded
}

// spreadOf returns the spread of some runs, the best of which is first.
func spreadOf(runs []Cell, median float64, failure string) *Spread {
	s := &Spread{Runs: len(runs), Median: median, Best: runs[0].Figure, Worst: runs[len(runs)-1].Figure, failure: failure}
	for _, c := range runs {
		s.worstPlan = cmp.Or(c.Figure, s.worstPlan)
	}
	return s
}

func (r *Row) bestFirst(a, b Cell) int {
	switch {
	case r.Beats(a.Figure, b.Figure):
		return -1
	case r.Beats(b.Figure, a.Figure):
		return 1
	}
	return 0
}

// Range returns the figures of the runs that the cell stands for, which may be just its own.
func (c *Cell) Range() Spread {
	if c.Spread != nil {
		return *c.Spread
	}
	return Spread{Runs: 1, Median: c.Figure, Best: c.Figure, Worst: c.Figure}
}

// Ends returns the best figure of the cell's runs, and the worst of those that have a plan.
func (c *Cell) Ends() (best, worst float64) {
	s := c.Range()
	return s.Best, cmp.Or(s.worstPlan, s.Worst)
}

// Failure returns how the cell's contender failed in any of its runs, or nothing.
func (c *Cell) Failure() string { return cmp.Or(c.Range().failure, c.Error) }

// shownSpread returns what follows a median in a table, or nothing if all runs have the same figure.
func (r *Row) shownSpread(c *Cell) string {
	switch s := c.Range(); {
	case s.Best == s.Worst:
		return ""
	case s.Worst == 0:
		return fmt.Sprintf(" (no plan to %s)", r.Format(s.Best))
	default:
		return fmt.Sprintf(" (%s to %s)", r.Format(min(s.Best, s.Worst)), r.Format(max(s.Best, s.Worst)))
	}
}
