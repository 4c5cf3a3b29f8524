package suite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
)

// A Summary is the results of a suite, or of the part that was finished.
type Summary struct {
	*Suite
	Results []*Result
	Origin  *compare.Origin

	// Against, if it is not nil, is an earlier run.
	Against *Earlier

	// Repeat returns the command that runs one instance again.
	Repeat func(instance string) string
}

// tallies returns each contender's, and the highest share of the bound among them.
func (s *Summary) tallies(results []*Result) (all []tally, best float64) {
	for i := range s.Contenders {
		all = append(all, tallyOf(results, i))
		best = max(best, all[i].ofBound.value())
	}
	return all, best
}

// groups sorts the results by a key, in the order in which each first comes. It leaves
// out those whose key is empty.
func (s *Summary) groups(key func(*Result) string) (keys []string, members map[string][]*Result) {
	members = map[string][]*Result{}
	for _, r := range s.Results {
		if k := key(r); k != "" {
			members[k] = append(members[k], r)
			if len(members[k]) == 1 {
				keys = append(keys, k)
			}
		}
	}
	return keys, members
}

// Document returns the summary. There must be a result.
func (s *Summary) Document() *render.Document {
	d := &render.Document{Answer: s.headline()}
	if len(s.Results) < len(s.Instances) {
		d.Line("The run was stopped after %d of its %d instances.", len(s.Results), len(s.Instances))
	}
	if line := s.verdicts(); line != "" {
		d.Line("%s", line)
	}
	if s.Against != nil {
		d.Line("%s", s.Changes())
	}
	if s.HasPlan() {
		d.Chart(s.Chart())
	}
	if len(s.Results) == 1 {
		s.single(d, s.Results[0])
	} else {
		s.families(d)
		s.verdictTable(d)
		s.bands(d)
		s.terms(d)
		if len(s.Contenders) > 1 {
			d.Line("A strategy wins where no other here does as well, and ties where it shares the best.")
		}
		d.Line("Times are of the strategies' own calls, while other instances run on the other cores.")
		s.worst(d)
	}
	if s.Against != nil {
		s.against(d)
	}
	return d
}

// terms says what the shares and the verdicts are.
func (s *Summary) terms(d *render.Document) {
	lists := countLists(s.Results)
	if lists < len(s.Results) {
		d.Line(`No schedule beats the bound. "Of bound" is how near a strategy comes to it on average, counting 0 where it has no plan.`)
	}
	if lists > 0 {
		d.Line("For a list, the share is of all its pages, however few of them can fit.")
	}
}

func (s *Summary) scope() string {
	if len(s.Results) == 1 {
		return s.Results[0].Name
	}
	return digits.Count(len(s.Results), "instance") + " of " + s.Name
}

func (s *Summary) headline() string {
	tallies, best := s.tallies(s.Results)
	if !s.HasPlan() {
		return "No strategy gave a plan on " + s.scope()
	}
	// Where no bound is known, wins decide. Lists go by how many are fitted whole.
	onlyLists := countLists(s.Results) == len(s.Results)
	rank := func(t tally) float64 { return t.ofBound.value() }
	if onlyLists {
		rank = func(t tally) float64 { return float64(t.fitted) + t.ofBound.value()/2 }
	} else if best == 0 {
		rank = func(t tally) float64 { return float64(t.wins + t.ties) }
	}
	top := slices.MaxFunc(tallies, func(a, b tally) int { return cmp.Compare(rank(a), rank(b)) })
	var leaders []string
	for i, t := range tallies {
		if rank(t) == rank(top) {
			leaders = append(leaders, s.Contenders[i].String())
		}
	}
	who := leaders[0]
	average := "on average "
	if len(leaders) > 1 {
		who += " ties with " + digits.Count(len(leaders)-1, "other")
	} else if len(tallies) > 1 {
		who += " does best"
	}
	if len(s.Results) == 1 {
		average = ""
	}
	result := fmt.Sprintf("%s%s of the bound", average, top.ofBound)
	switch {
	case onlyLists && len(s.Results) == 1:
		result = fmt.Sprintf("%s of %d", s.Results[0].Say(s.Results[0].best()), s.Results[0].Listed())
	case onlyLists:
		result = fmt.Sprintf("it fits %s whole", digits.Count(top.fitted, "list"))
	case best == 0:
		result = fmt.Sprintf("best on %d of them", top.wins+top.ties)
	}
	if top.runs > 1 {
		result += fmt.Sprintf(", by the median of %d runs", top.runs)
	}
	if len(tallies) == 1 {
		return fmt.Sprintf("%s on %s: %s", who, s.scope(), result)
	}
	return fmt.Sprintf("On %s, %s: %s", s.scope(), who, result)
}

// families adds a table for each family and, if there are several, one of them all.
func (s *Summary) families(d *render.Document) {
	names, members := s.groups(func(r *Result) string { return r.Family })
	for _, name := range names {
		s.family(d, name, members[name])
	}
	if len(names) > 1 {
		s.family(d, "All families", s.Results)
	}
}

func (s *Summary) family(d *render.Document, name string, results []*Result) {
	var measures []string
	for _, r := range results {
		if !slices.Contains(measures, r.Measure()) {
			measures = append(measures, r.Measure())
		}
	}
	name += ": " + digits.Count(len(results), "instance")
	if len(measures) == 1 {
		name += ", ranked by " + measures[0]
	}
	d.Heading("%s%s", name, render.BestIsMarked)
	t := d.Table("strategy", ofGoal(results), "best runs", "worst runs", "lists fitted", "wins", "ties", "no plan", "failed", "time")
	tallies, best := s.tallies(results)
	for i, y := range tallies {
		var fitted string
		if y.lists > 0 {
			fitted = fmt.Sprintf("%d of %d", y.fitted, y.lists)
		}
		var wins, ties any = y.wins, y.ties
		if len(tallies) == 1 { // it has nobody to beat
			wins, ties = "", ""
		}
		t.Row(render.Words(s.Contenders[i].String()), render.Cell{Text: y.ofBound.String(), Marked: best > 0 && y.ofBound.value() == best},
			y.bestRuns, y.worstRuns, fitted, wins, ties, render.OrBlank(y.none), render.OrBlank(y.failed), seconds(y.seconds))
	}
	t.DropEmpty()
	if s.inTurnNote(results) != "" {
		t.Notes = []string{s.inTurnNote(results)}
	}
	if s.Over.Folds() {
		t.Notes = append(t.Notes, s.Over.Note("The best runs and the worst runs are picked on each instance."))
	}
}

// inTurnNote counts the figures that are not of a strategy's answer for all channels at
// once, although it can give one. It is empty if there is none.
func (s *Summary) inTurnNote(results []*Result) string {
	var counts []string
	for i, c := range s.Contenders {
		if n := tallyOf(results, i).inTurn; n > 0 {
			counts = append(counts, fmt.Sprintf("%s on %s", c, digits.Count(n, "instance")))
		}
	}
	if counts == nil {
		return ""
	}
	return "Some figures come from asking for one channel at a time, and not for all at once: " + strings.Join(counts, ", ") + "."
}

// shown returns a contender's figure, or why it has none.
func shown(r *Result, contender int) string {
	if c := &r.Cells[contender]; c.Pages > 0 || c.Error != "" {
		return r.Shown(c)
	}
	return "no plan"
}

// single adds all that is known of one result.
func (s *Summary) single(d *render.Document, r *Result) {
	d.Line("%s", describe(r))
	t := d.Table("strategy", r.Measure(), ofGoal(s.Results), "verdict", "depth", "waste", "buffer", "time")
	for i := range r.Cells {
		c := &r.Cells[i]
		y := tallyOf(s.Results, i)
		line := []any{render.Words(c.Strategy), render.Cell{Text: shown(r, i), Marked: y.wins+y.ties > 0}, "", c.Verdict, "", "", "", seconds(y.seconds)}
		if c.Pages > 0 {
			line[2] = y.ofBound
			line[4] = c.ShownDepth()
			line[5] = render.Percent(c.Waste)
			line[6] = c.Buffer()
		}
		t.Row(line...)
		if c.InTurn {
			t.Notes = []string{compare.InTurnMark + " From asking for one channel at a time, and not for all at once."}
		}
		if c.Declined != "" {
			d.Line("%s gave no plan: %s", c.Strategy, c.Declined)
		}
	}
	if s.Over.Folds() {
		t.Notes = append(t.Notes, s.Over.Note(compare.InBrackets))
	}
	if r.Bound > 0 {
		t.Row(render.Words("bound"), r.ShownBound())
	}
	t.DropEmpty()
	if slices.Contains(t.Titles, "buffer") {
		d.Line("%s", compare.BufferTerm)
	}
}

// describe says in a sentence what an instance asks.
func describe(r *Result) string {
	const listed = 40
	q := r.Question()
	var on string
	if q.Link.Channels > 0 {
		on = ", on " + digits.Count(q.Link.Channels, "channel")
	}
	switch n := len(q.Pages.Windows); {
	case n > listed:
		return fmt.Sprintf("It has %d windows%s.", n, on)
	case n > 0:
		return fmt.Sprintf("Its windows are %s%s.", render.Joined(q.Pages.Windows), on)
	case len(q.Items) > 0:
		return fmt.Sprintf("It has %s%s.", digits.Count(len(q.Items), "item"), on)
	case q.Pages.FirstWindow > 0:
		return fmt.Sprintf("Its first window is %d%s.", q.Pages.FirstWindow, on)
	}
	return fmt.Sprintf("It is one video%s.", on)
}

// HasPlan reports whether any contender gave a plan for any instance.
func (s *Summary) HasPlan() bool {
	return slices.ContainsFunc(s.Results, func(r *Result) bool { return r.best() > 0 })
}

// Failures returns the first failure of each contender that had one.
func (s *Summary) Failures() (failures []plan.Candidate) {
	for i, c := range s.Contenders {
		if at := slices.IndexFunc(s.Results, func(r *Result) bool { return r.Cells[i].Failure() != "" }); at >= 0 {
			r := s.Results[at]
			where := ""
			if others := tallyOf(s.Results, i).failed - 1; others > 0 {
				where = " (and on " + digits.Count(others, "other instance") + ")"
			}
			failures = append(failures, plan.Candidate{Strategy: c.String(), Error: "on " + r.Name + where + ": " + r.Cells[i].Failure()})
		}
	}
	return failures
}
