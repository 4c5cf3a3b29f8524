package suite

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
)

// worstShown is how many of its worst instances are named for each of so many contenders.
// For more contenders it is one.
const worstShown = 3

// worst names the instances on which the plugins do worst or, if there is none, every contender.
func (s *Summary) worst(d *render.Document) {
	var chosen []int
	hasPlugin := slices.ContainsFunc(s.Contenders, func(c plan.Contender) bool { return c.Foreign })
	for i, c := range s.Contenders {
		if c.Foreign || !hasPlugin {
			chosen = append(chosen, i)
		}
	}
	each := worstShown
	if len(chosen) > worstShown {
		each = 1
	}
	d.Heading("Where each does worst")
	for _, i := range chosen {
		results := s.worstFirst(i)
		if len(results) == 0 {
			d.Line("On no instance does %s do worse than another strategy, or fall short of the bound.", s.Contenders[i])
		}
		for _, r := range results[:min(len(results), each)] {
			d.Line("%s on %s: %s.", s.Contenders[i], r.Name, shortfall(r, i))
			d.Command(s.Repeat(r.Name))
		}
	}
}

// worstFirst returns the results on which a contender is behind: its failures, and then
// the others by how far it is from the best here, and from the bound.
func (s *Summary) worstFirst(contender int) []*Result {
	standing := func(r *Result) []float64 {
		c := &r.Cells[contender]
		if c.Failure() != "" {
			return []float64{-1}
		}
		return []float64{r.Share(c.Figure, r.best()), r.Share(c.Figure, cmp.Or(r.Bound, r.best()))}
	}
	behind := slices.DeleteFunc(slices.Clone(s.Results), func(r *Result) bool { return slices.Min(standing(r)) >= 1 })
	slices.SortStableFunc(behind, func(a, b *Result) int { return slices.Compare(standing(a), standing(b)) })
	return behind
}

// shortfall sets a contender's figure beside the best one and the bound.
func shortfall(r *Result, contender int) string {
	c := &r.Cells[contender]
	winners := r.Winners()
	text := shown(r, contender)
	if c.Pages > 0 {
		text = r.Say(c.Figure)
	}
	if c.Error == "" && c.Failure() != "" {
		text += ", and one of its runs failed"
	}
	if winners != nil && !slices.Contains(winners, contender) {
		best := &r.Cells[winners[0]]
		text += fmt.Sprintf(", where %s has %s", best.Strategy, r.Say(best.Figure))
	}
	if r.Bound > 0 {
		text += "; the bound is " + r.ShownBound()
	}
	return text
}
